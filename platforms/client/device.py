"""A board's registers and memories, read and written in blocks of the serial protocol."""

from collections.abc import Callable, Mapping

from ...gateware.control.identity import MAGIC, Identity
from ...gateware.control.protocol import BLOCK, VERSION, Command, Space
from ...gateware.control.register_map import REGISTERS
from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from .connection import Connection, ControlError

#: Called with the bytes written so far, and their total.
Progress = Callable[[int, int], object]


class Device:
    """The board on `connection`. `identity` and `registers` are as last fetched."""

    identity: Identity
    registers: bytes

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def read(self) -> Settings:
        """Fetch the registers, and return the settings in them."""
        self.refresh()
        return self.settings()

    def refresh(self) -> None:
        """Fetch the registers."""
        block = self.connection.send(Command(Space.REGISTERS, 0))
        if block[:2] != MAGIC + bytes([VERSION]) or len(block) != BLOCK:
            raise ControlError(
                f"the board speaks version {int.from_bytes(block[1:2])} of the protocol and this "
                f"monoscope version {VERSION}; build its image again, or use the matching monoscope"
            )
        self.identity, self.registers = Identity.decode(block), block

    def settings(self) -> Settings:
        """Those in `registers`. Any that an older image lacks have their defaults."""
        codes = {
            register.name: register.read(self.registers)
            for register in REGISTERS.values()
            if register.address < self.identity.end
        }
        try:
            return Settings.unpack(codes)
        except SettingError as error:
            raise ControlError(f"the board is newer than this monoscope: {error}") from None

    def write_settings(self, settings: Settings) -> None:
        """Write the registers that differ, in one command so that they change in one frame."""
        old, new = self.settings().pack(), settings.pack()
        changed = [register for name, register in REGISTERS.items() if new[name] != old[name]]
        if not changed:
            return
        if changed[-1].address >= self.identity.end:
            raise SettingError(f"the board is too old for {changed[-1].name}; build it again")
        block = bytearray(self.registers)
        for register in changed:
            value = register.to_bytes(new[register.name])
            block[register.address : register.addresses.stop] = value
        first, stop = changed[0].address, changed[-1].addresses.stop
        self.write(Space.REGISTERS, {first: bytes(block[first:stop])})

    def write(
        self, space: Space, runs: Mapping[int, bytes], progress: Progress | None = None
    ) -> None:
        """Store `runs` of bytes, by first address, with a command for each block that they span."""
        done, total = 0, sum(map(len, runs.values()))
        for address, data in runs.items():
            while data:
                room = BLOCK - address % BLOCK
                part, data = data[:room], data[room:]
                self.connection.send(Command(space, address, part))
                address, done = address + len(part), done + len(part)
                if progress:
                    progress(done, total)
