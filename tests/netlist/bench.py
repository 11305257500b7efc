"""Works a simulated board through its pins, as a technician would."""

import numpy as np
from monoscope.gateware.control.protocol import BAUD, Command, Reply, Space
from monoscope.gateware.control.register_map import BOOT, REGISTERS
from monoscope.gateware.formats import blanking_code
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.output.sideband import LANES
from monoscope.gateware.output_mode import CALIBRATED, LADDERS, PORTS
from monoscope.sim.uart import characters, levels

from tests.gateware.control.i2c import I2c
from tests.netlist.comparison import Comparison

#: Bit times to wait for the reply to a write, which is five characters long.
_REPLY_BITS = 65


class Bench:
    """A board with `image` in it, worked through its pins alone. Every clock is compared.

    `settings` are those of the present frame. `constant_outputs` names the outputs that have not
    changed in any frame so far.
    """

    def __init__(self, board, image, power_on):
        self.board, self.image = board, image
        self.settings = self.power_on = power_on
        self.pins = Comparison(
            board, lambda: Instrument(image, power_on, board.dac_bits, board.sample_rate)
        )
        self.pins.background = self._outside_signals
        self.constant_outputs = set(self.pins.outputs)

    @property
    def line(self):
        return round(self.settings.raster.line * self.board.sample_rate)

    def _outside_signals(self, start, clocks):
        """Noise for I2S, and line sync that is 100 ppm fast."""
        count = np.arange(start, start + clocks)
        sync = float(self.settings.raster.sync * self.board.sample_rate)
        signals = {
            "i2s_data": np.bitwise_count(count // 16 * 40503) & 1,
            "sync_n": count * 1.0001 % self.line > sync,
        }
        return {name: signal for name, signal in signals.items() if name in self.pins.inputs}

    def start(self):
        """The PLLs lock late. The ladders rest at blanking until the reset ends."""
        self.pins.run(300, drive={"steady": 0})
        trace = self.pins.run(3 * self.line, ["reset", *self.pins.outputs], {"steady": 1})
        release = np.argmin(trace["reset"])
        assert release > 15e-6 * self.board.sample_rate
        blanking = dict.fromkeys(PORTS, blanking_code(self.board.dac_bits))
        if self.image.calibration and self.power_on.output in CALIBRATED:
            blanking["dac"] = self.image.calibration.blanking_code
        for port, codes in self._codes(trace).items():
            assert (codes[release - 100 : release] == blanking[port]).all(), port
        self.settings = self.power_on
        self.pins.take_history()

    def _codes(self, trace):
        """For each ladder, the codes on its pins, in a row for each clock."""
        codes = {port: trace[port][:, None] for port in PORTS if port in trace}
        if "dac_fast" in trace:
            bits = self.board.dac_bits
            lanes = trace["dac_fast"].astype(int)[:, None] >> bits * np.arange(LANES)
            codes["dac"] = lanes % 2**bits
        return codes

    def write(self, space, address, data):
        """Over the serial port, at its real speed."""
        bit = self.board.sample_rate / BAUD
        line = np.append(
            levels(Command(space, address, data).encode(), bit), [1] * int(_REPLY_BITS * bit)
        )
        answer = self.pins.run(len(line), "uart_tx", {"uart_rx": line})["uart_tx"]
        assert Reply.decode(characters(answer, bit)) == Reply(0, False, b""), space

    def set(self, settings):
        """Write `settings`, and run to the end of the frame, where they take effect."""
        self.write(Space.REGISTERS, BOOT + 1, _register_bytes(settings))
        self.finish_frame()
        self.settings = settings

    def holds(self, settings):
        """Whether the registers up to `pattern`, read over I2C, hold `settings`."""
        count = REGISTERS["pattern"].address - BOOT
        return I2c(self.pins).read(BOOT + 1, count) == _register_bytes(settings)[:count]

    def first_ladder(self, lines):
        """The codes on the first ladder's pins over the next `lines`."""
        return self._codes(self.pins.run(lines * self.line, self.pins.outputs))["dac"]

    def finish_frame(self):
        """Runs just into the next frame, and checks that this one had a signal to compare."""
        self.pins.run(3 * self.line)
        while not self.pins.run(2 * self.line, "field_trigger")["field_trigger"].any():
            pass
        history, settings = self.pins.take_history(), self.settings
        self.constant_outputs -= {name for name, values in history.items() if np.ptp(values)}
        assert len(history["reset"]) > (settings.raster.lines - 8) * self.line
        codes = self._codes(history)
        for port in PORTS[: len(LADDERS[settings.output])]:
            used = np.count_nonzero(np.bincount(codes[port].ravel()))
            assert used > 2**self.board.dac_bits // 16, (port, settings)
        if self.image.fast_dac and settings.output in ("if", "rf"):
            assert np.mean(np.diff(codes["dac"]) != 0) > 0.5

    def tap_buttons(self):
        """Press and release every button. The debouncer samples them every 128 lines, and needs two
        samples that agree."""
        buttons = [name for name in self.pins.inputs if name.endswith("button")]
        for pressed in 1, 0:
            self.pins.run(262 * self.line, drive=dict.fromkeys(buttons, pressed))


def _register_bytes(settings):
    codes = settings.pack()
    return b"".join(register.to_bytes(codes[name]) for name, register in REGISTERS.items())
