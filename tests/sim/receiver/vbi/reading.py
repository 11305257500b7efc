"""Short ways to the blanking interval's sections."""

from dataclasses import replace

from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.vbi import receive_vbi
from monoscope.sim.receiver.video import tune


def read(recording, expected=None, services=()):
    """The sections, by title."""
    video = tune(lock_to(recording))
    expected = expected and replace(expected, services=tuple(services))
    return {section.title: section for section in receive_vbi(video, expected).sections}


def failures(sections):
    return [check.name for part in sections.values() for check in part.measurements if check.failed]
