"""The limits of video, services and outputs follow the width of the DAC."""

from dataclasses import fields, replace

import pytest
from monoscope.sim.receiver.limits import outputs, services, video, waveforms
from monoscope.sim.receiver.limits.case import Case

LIMITS = [
    video.video_limits,
    waveforms.insertion_limits,
    waveforms.pattern_limits,
    services.service_limits,
    outputs.component_limits,
    outputs.modulation_limits,
    outputs.mac_limits,
]
AT_LEAST = ("signal_to_noise", "teletext_eye", "spurs", "eye")


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("case", [Case(), Case(shaped=False), Case(modulated=True)], ids=str)
def test_every_limit_has_a_reason_and_tightens_with_the_dac(limits, case):
    widths = [limits(replace(case, dac_bits=bits)) for bits in range(4, 13)]
    for field in fields(limits(None)):
        values = [getattr(one, field.name) for one in widths]
        assert values == sorted(values, reverse=field.name not in AT_LEAST), field.name
        assert field.metadata["reason"]


@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("sound", [False, True])
def test_the_limits_at_8_bits_and_more_are_those_of_the_design(bits, sound):
    case = Case(dac_bits=bits, sound=sound)
    assert video.video_limits(case) == video.video_limits(Case(dac_bits=12))
    assert waveforms.insertion_limits(case) == waveforms.insertion_limits(Case(dac_bits=12))
    assert services.service_limits(case) == services.service_limits(Case(dac_bits=12))
    patterns = waveforms.pattern_limits(case)
    assert (patterns.response, patterns.pulse, patterns.differential_gain) == (0.005, 0.005, 0.003)
    assert patterns.signal_to_noise >= {8: 62, 10: 72}[bits]
