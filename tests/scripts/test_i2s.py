import numpy as np
import soundfile
from monoscope.scripts.rig.i2s import I2sStimulus


def test_the_stimulus_is_philips_i2s_and_repeats(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.array([[-0x7FFF, 0x6000]], np.int16), 32_000)
    bits = I2sStimulus(tmp_path / "a.wav", 40_960_000)(1280, 2560)["i2s_data"][10::20]
    frame = f"0{0x8001:016b}{0:016b}{0x6000:016b}{0:015b}"
    assert "".join(map(str, bits)) == 2 * frame
