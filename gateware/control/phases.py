"""The four-clock cycle in which the bus time-multiplexes its memories."""

from enum import IntEnum

from amaranth import Module, Signal, Value

from ..dsp.delay import register


class Phase(IntEnum):
    """The first three serve one address of the `RegisterFile`'s scan, and the last the master.

    | Phase  | Memories' address | Memories' output | `RegisterFile.byte` | Table's address |
    |--------|-------------------|------------------|---------------------|-----------------|
    | READ   | scan              | master           |                     | label           |
    | SELECT | scan              | scan             | master              | master          |
    | WRITE  | scan              |                  | scan                | label           |
    | MASTER | master            |                  |                     | master          |
    """

    READ = 0
    SELECT = 1
    WRITE = 2
    MASTER = 3

    @property
    def previous(self) -> "Phase":
        """The phase in which to load a register that is to be valid in this one."""
        return Phase((self - register.latency) % len(Phase))


def during(m: Module, phase: Value, wanted: Phase) -> Signal:
    """`phase == wanted`, decoded ahead of time into a flip-flop."""
    strobe = Signal(name=f"in_{wanted.name.lower()}")
    m.d.sync += strobe.eq(phase == wanted.previous)
    return strobe


def for_master(phase: Value) -> Value:
    """High in `MASTER` and low in `READ`, to steer what follows from the two reads of a cycle.
    The other phases make no difference there, so one bit is enough: it is high in `SELECT` too."""
    return phase[0]
