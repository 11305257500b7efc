"""The part of the receiver that judges the picture, with the rest left out for speed."""

from monoscope.sim.receiver import Reception
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.patterns import picture_sections
from monoscope.sim.receiver.picture import decode
from monoscope.sim.receiver.video import tune


def watched(recording):
    """A composite `recording`, decoded."""
    video = tune(lock_to(recording))
    frame = decode(video)
    return Reception(recording, video.standard.name, None, [], video.lock, frame, video=video)


def judged(reception, expected):
    (section,) = picture_sections(reception, expected)
    return section


def failures(reception, expected):
    """The value of each check that fails, by its name."""
    found = judged(reception, expected).measurements
    assert any(check.high is not None for check in found), found
    return {check.name: check.value for check in found if check.failed}
