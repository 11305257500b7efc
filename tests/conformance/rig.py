"""A whole simulated instrument, with the real client or an I2C controller, and a receiver."""

from dataclasses import asdict

import numpy as np
from monoscope.gateware.control.register_map import BOOT, REGISTERS
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.settings import Settings
from monoscope.scripts.client import Monoscope
from monoscope.scripts.rig.reception import receive_output
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.recording import Recording
from monoscope.sim.virtual_board import VirtualBoard

from tests.conformance.viewing import colours_at, luminance, text_boxes
from tests.gateware.control.i2c import I2c
from tests.gateware.text.reading import misread


class Rig:
    """A virtual board, set over `interface`, and what was last received from it."""

    def __init__(self, image, flash=()):
        self.board, self.interface = VirtualBoard(image, Settings(), flash=flash), "serial"
        self.client = Monoscope(self.board)

    def set(self, settings):
        self.settings = settings
        if self.interface == "serial":
            self.client.set(**asdict(settings))
        else:
            codes = settings.pack()
            data = b"".join(register.to_bytes(codes[name]) for name, register in REGISTERS.items())
            assert I2c(self.board.model).write(BOOT + 1, data)
        return self.watch()

    def watch(self, frames=1):
        if self.settings.output not in ("if", "rf"):
            self.seen = receive(self.board.record(frames))
            return self.seen
        self.board.record(0)
        words = self.board.model.run(1_700_000, "dac_fast")["dac_fast"]
        codes = words.astype("<u4").view(np.uint8)
        ports = {"dac_fast": Recording(codes, 4 * SAMPLE_RATE, volts_per_code(8))}
        self.seen = receive_output(ports, self.settings, Expected())
        return self.seen

    def fact(self, name):
        return next((s.facts[name] for s in self.seen.sections if name in s.facts), None)

    def value(self, name):
        found = (check for part in self.seen.sections for check in part.measurements)
        return next((check.value for check in found if check.name == name), None)

    def reads(self, *texts):
        y = luminance(self.seen.frame)
        boxes = zip(text_boxes(y), texts, strict=True)
        return all(misread(y[box][:, 4:-4] > 0.5, text) == 0 for box, text in boxes)

    def colour(self, across=0.5, down=0.3):
        return colours_at(self.seen.frame, [across], [down])[0, 0]

    def loudness(self):
        return 0 if self.seen.audio is None else self.seen.audio.std()
