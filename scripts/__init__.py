"""The `monoscope` command.

`cli` dispatches to one of the `commands`. These share their flags (`options`), the `readers` and
`writers` of files, and the `rig` that connects a simulation to the receiver.
"""
