"""What `monoscope benchmark` measures."""
