"""One channel of an ADV7123 video DAC on a module, from its data sheet (Analog Devices, Rev. D)."""

from .circuit import CABLE, GROUND, SUPPLY, Circuit, Driver, Part

BITS = 10

#: Equation 2, with the internal reference and the RSET of the tables of specifications.
_FULL_SCALE_AMPERES = 7.9896 * 1.235 / 560
_OUTPUT_OHMS, _OUTPUT_FARADS = 70e3, 10e-12  # table 2
#: The error of one bit's current, plus or minus, in codes of 10 bits. Ten such errors come to about
#: table 2's DNL limit of 1.
_BIT_ERROR = 0.25
#: The skew of the top bit alone that would give the typical glitch impulse, 10 pV s in table 4.
_SKEW = 10e-12 / (_FULL_SCALE_AMPERES * CABLE / 2 / 2)


def module(name: str, bits: int, driver: Driver) -> Circuit:
    """The DAC's top `bits`, as current sources into the module's own 75 ohm load."""
    circuit = Circuit(name, bits, driver, tolerance=0.001, skew=_SKEW)
    for bit in range(bits):
        codes = 2 ** (bit + BITS - bits)
        siemens = _FULL_SCALE_AMPERES * codes / (2**BITS - 1) / SUPPLY
        source = f"Gbit{bit}", f"bit{bit}", circuit.end, (siemens,)
        circuit.parts.append(Part(*source, "module", _BIT_ERROR / codes))
    circuit.parts.append(Part("Rmodule", circuit.end, GROUND, (CABLE,), "module", 0.01))
    circuit.stray("Routput", circuit.end, GROUND, _OUTPUT_OHMS)
    circuit.stray("Coutput", circuit.end, GROUND, _OUTPUT_FARADS)
    return circuit
