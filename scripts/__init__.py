"""The `monoscope` command.

`cli` hands over to one of the `commands`. These share their flags (`options`), the `readers` of
users' files, the `writers` of their own, the `rig` that joins a simulation to the receiver, and the
`client` that talks to a board.
"""
