"""Finds the sequencer's program for each kind of line in each standard."""

from collections.abc import Sequence

from amaranth import Array, Cat, Module, Value

from ..dsp.delay import register
from ..dsp.select import select
from ..standards import Standard, StandardSet
from ..timing.beam import Beam
from . import captions, vitc, vits, wss
from .allocation import LINES, Service
from .events import Event
from .sequencer import Program
from .teletext import serialiser

_FIXED = {
    Service.WSS: wss.EVENTS,
    Service.CAPTIONS: captions.EVENTS,
    Service.TELETEXT: serialiser.EVENTS,
}


def entry_point(
    m: Module, program: Program, standards: StandardSet, standard: Value, service: Value, beam: Beam
) -> Value:
    """Adds every line to `program`, and gives the address of the present one a clock later."""
    rate = program.scanning.sample_rate
    # Bit 1 of the half-line count tells line 18 from line 17.
    kind = Cat(service, beam.second_field, beam.half_line[1])

    def entries(each: Standard) -> tuple[int, ...]:
        return tuple(
            program.add(each.raster, _events(each, rate, owner, second_field, line))
            for line in (17, 18)
            for second_field in (False, True)
            for owner in (*Service, Service.NONE)
        )

    tables = {each: entries(each) for each in standards.members if not each.mac}
    distinct = list(dict.fromkeys(each for each in tables.values() if any(each))) or [(0,)]
    which = standards.select(
        standard, lambda each: distinct.index(tables[each]) if tables.get(each) in distinct else 0
    )
    # One table over all of these would take a block RAM.
    chosen = Array(select(kind, dict(enumerate(table))) for table in distinct)
    return register(m, Value.cast(chosen[register(m, which, "table")]), "entry")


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
