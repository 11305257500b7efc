"""Finds where the sequencer's instructions begin, for each kind of line in each standard."""

from collections.abc import Sequence

from amaranth import Array, Cat, Module, Value

from ..dsp.delay import register
from ..dsp.pipeline import takes
from ..dsp.select import select
from ..standards import Standard, StandardSet
from ..timing.beam import Beam
from . import captions, vitc, vits, wss
from .allocation import LINES, Service
from .allocator import FIELD_LINE, HALF_LINE
from .events import Event
from .sequencer_rom import SequencerRom
from .teletext import serialiser

#: The services whose events are the same in every standard that has them.
_FIXED = {
    Service.WSS: wss.EVENTS,
    Service.CAPTIONS: captions.EVENTS,
    Service.TELETEXT: serialiser.EVENTS,
}


@takes(register.latency)
def entry_point(
    m: Module,
    rom: SequencerRom,
    standards: StandardSet,
    standard: Value,
    service: Value,
    beam: Beam,
) -> Value:
    """Adds every kind of line to `rom`, and gives the address of the present one."""
    rate = rom.scanning.sample_rate
    # The test lines are the only ones that differ within a field, and they are 17 and 18. The beam
    # counts from 0, so its lowest bit of whole lines is set on line 18.
    even_line = FIELD_LINE.convert(beam.half_line, HALF_LINE)[0]
    kind = Cat(service, beam.second_field, even_line)
    by_code = [*Service] + [Service.NONE] * (2 ** len(Value.cast(service)) - len(Service))

    def entries(member: Standard) -> tuple[int, ...]:
        """The address of each `kind` of line."""
        return tuple(
            rom.add(member.raster, _events(member, rate, owner, second_field, line))
            for line in (17, 18)
            for second_field in (False, True)
            for owner in by_code
        )

    tables = {member: entries(member) for member in standards.members if not member.mac}
    distinct = list(dict.fromkeys(table for table in tables.values() if any(table))) or [(0,)]

    def table_number(member: Standard) -> int:
        """Any table will do for a standard without services: the allocator gives it no line."""
        return distinct.index(tables[member]) if tables.get(member) in distinct else 0

    number = register(m, standards.select(standard, table_number), "table")
    return register(m, _select_in_logic(distinct, number, kind), "entry")


def _select_in_logic(tables: Sequence[Sequence[int]], number: Value, index: Value) -> Value:
    """`tables[number][index]`. Synthesis would put one table of them all in a block RAM."""
    return Value.cast(Array(select(index, dict(enumerate(table))) for table in tables)[number])


def _events(
    standard: Standard, rate: int, service: Service, second_field: bool, line: int
) -> Sequence[Event]:
    if standard.raster not in LINES.get(service, {}):
        return []
    if service is Service.VITS:
        return vits.events(standard, rate, second_field, line)
    if service is Service.VITC:
        return vitc.events(standard.raster)
    return _FIXED.get(service, [])
