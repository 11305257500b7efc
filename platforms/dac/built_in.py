"""A DAC that a board has already: weighted resistors that meet at its socket."""

from collections.abc import Sequence
from dataclasses import replace

from ...gateware.image import Image
from ...gateware.output.calibration import Calibration
from ..headers import HeaderPin
from .circuit import Circuit, Driver
from .network import levels


def jack(driver: Driver, headers: Sequence[HeaderPin]) -> Circuit:
    circuit = Circuit("jack", len(headers), driver, headers[-1].series_tolerance)
    for bit, header in enumerate(headers):
        circuit.drive(bit, header, f"pin{bit}", circuit.end)
    circuit.terminate()
    return circuit


def calibrated_images(
    images: Sequence[Image], driver: Driver, headers: Sequence[HeaderPin]
) -> tuple[Image, ...]:
    """`images`, each calibrated for the nominal values of those resistors."""
    calibration = Calibration(tuple(levels(jack(driver, headers)).tolist()))
    return tuple(replace(image, calibrated_dac=True, calibration=calibration) for image in images)
