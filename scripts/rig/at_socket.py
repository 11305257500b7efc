"""The levels at the socket of many builds of a circuit, from the codes of the gateware's own
droop correction and quantiser, before and after calibration."""

from dataclasses import astuple, dataclass, replace
from functools import cache

import numpy as np
from amaranth import Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...gateware.formats import LEVEL_VOLTS, MIXED, SAMPLE_RATE, yuv
from ...gateware.output.calibration import Calibration
from ...gateware.output.dac import DacStage
from ...gateware.output.equaliser import DROOP_TAPS, Equaliser, droop_choice
from ...gateware.ports import Component
from ...platforms.board import Board
from ...platforms.board_circuits import circuits, design
from ...platforms.boards import ICEBREAKER, ULX3S
from ...platforms.dac.circuit import SUPPLY, Circuit
from ...platforms.dac.network import code_bits, levels, response
from ...platforms.dac.readings import simulated_readings
from ...platforms.dac.tolerance import BUILDS, SUBCARRIER, specimen
from ...sim.findings import Measurement
from ...sim.verilator import Model

#: The resistors' tolerance, and the supply's error, which is high and low in alternate builds.
TOLERANCE, SUPPLY_ERROR = 0.01, 0.03

_WHITE = 0.7
#: Blanking, sync, and every 1 % of the way to white.
_FLATS = np.r_[0, -0.3, np.linspace(0, _WHITE, 101)]
#: Luminance and the subcarrier's amplitude: line 330's staircase, and the colours of 75 % bars.
_STAIRCASE = [(step, 0.14) for step in np.linspace(0, _WHITE, 6)]
_COLOURS = [yuv(*(0.75 * _WHITE * (n >> bit & 1) for bit in range(3))) for n in range(1, 7)]
_BARS = [(y, np.hypot(u, v)) for y, u, v in _COLOURS]
#: Clocks of each flat level and of each colour, and those at the start of each that are left out.
_FLAT_CLOCKS, _COLOUR_CLOCKS, _SETTLING = 528, 4112, 16


@dataclass(frozen=True)
class SocketErrors:
    """The worst of each, in per cent or degrees. `luminance` is relative to the span from blanking
    to white."""

    luminance: float
    chroma: float
    differential_gain: float
    differential_phase: float


class _OutputStages(Component):
    """The droop correction and the calibrated `DacStage`, as in the output stage."""

    i: In(MIXED)
    filtered: In(1)
    table: In
    code: Out

    def __init__(self, bits: int) -> None:
        self._dac = DacStage(bits, Calibration.ideal(bits))
        super().__init__(table=self._dac.signature.members["table"], code=bits)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.equaliser = equaliser = Equaliser(MIXED, DROOP_TAPS)
        m.submodules.dac = dac = self._dac
        wiring.connect(m, wiring.flipped(self.table), dac.table)
        m.d.comb += [equaliser.i.eq(self.i), dac.i.eq(equaliser.o)]
        m.d.comb += equaliser.choice.eq(droop_choice(Const(1), self.filtered))
        m.d.comb += [dac.shaping.eq(1), self.code.eq(dac.code)]
        return m


@cache
def _gateware(bits: int) -> Model:
    return Model(_OutputStages(bits))


def socket_errors(circuit: Circuit, calibration: Calibration) -> SocketErrors:
    """What `circuit` gives when the gateware has that `calibration`."""
    model, table = _gateware(circuit.bits), list(calibration.memory())
    model.run(len(table), drive={"table": {"en": 1, "addr": range(len(table)), "data": table}})
    model["table.en"], model["filtered"] = 0, circuit.amplifier is not None

    def codes(volts: np.ndarray) -> np.ndarray:
        """The DAC codes for `volts`, both as [segment, clock], without each segment's settling."""
        drive = {"i": np.rint(volts.ravel() / float(LEVEL_VOLTS)).astype(int)}
        return model.run(volts.size, "code", drive)["code"].reshape(volts.shape)[:, _SETTLING:]

    flats = levels(circuit)[codes(np.repeat(_FLATS[:, None], _FLAT_CLOCKS, axis=1))].mean(axis=1)

    cycles = SUBCARRIER / SAMPLE_RATE
    wave = np.exp(2j * np.pi * cycles * np.arange(_COLOUR_CLOCKS))
    luminance, amplitude = np.transpose(_STAIRCASE + _BARS)
    sent = codes(luminance[:, None] + amplitude[:, None] * np.real(wave))
    by_code = code_bits(circuit.bits) @ response(circuit, [SUBCARRIER])[:, 0] * np.sinc(cycles)
    window = np.hanning(sent.shape[1])
    gains = 2 * by_code[sent] @ (window * wave[_SETTLING:].conj()) / window.sum() / amplitude
    steps = gains[: len(_STAIRCASE)]
    return SocketErrors(
        luminance=100 * abs(flats - flats[0] - _FLATS).max() / _WHITE,
        chroma=100 * abs(abs(gains) - 1).max(),
        differential_gain=100 * np.ptp(abs(steps)) / abs(steps).max(),
        differential_phase=np.ptp(np.angle(steps / steps[0], deg=True)),
    )


def cases() -> list[tuple[Board, str]]:
    boards = (ICEBREAKER, ULX3S)
    return [(board, name) for board in boards for name in circuits(board) if name != "rf"]


def measure(board: Board, name: str, calibrated: bool) -> list[Measurement]:
    """The 95th percentile of each error over `BUILDS` builds of the circuit `name`.

    If `calibrated`, each build is calibrated from its own readings, rounded to the millivolt.
    Otherwise the figures have no limits.
    """
    circuit, ideal, found = design(name, board), Calibration.ideal(board.dac_bits), []
    for seed in range(BUILDS):
        supply = SUPPLY * (1 + SUPPLY_ERROR * (-1) ** seed)
        built = specimen(circuit, seed, TOLERANCE, supply=supply)
        known = simulated_readings(levels(built)).calibration() if calibrated else ideal
        found.append(astuple(socket_errors(built, known)))
    errors = SocketErrors(*np.percentile(found, 95, axis=0).tolist())
    # A ladder's differential phase comes from its pins' skew, which no steady reading shows.
    phase_limit = 1 if name == "adv7123" else None
    figures = [
        Measurement("Luminance", errors.luminance, "%", high=0.25),
        Measurement("Chroma", errors.chroma, "%", high=1),
        Measurement("Diff. gain", errors.differential_gain, "%", high=0.5),
        Measurement("Diff. phase", errors.differential_phase, "°", high=phase_limit),
    ]
    return figures if calibrated else [replace(figure, high=None) for figure in figures]
