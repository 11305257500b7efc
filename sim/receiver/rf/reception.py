"""From a modulated recording to its picture, sound and figures."""

from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ...findings import Measurement, Section
from ...recording import Recording, RecordingError
from ...spool import Spool
from ..expected import Expected
from ..judging import holds, not_judged, within
from ..limits.outputs import modulation_limits
from ..lock import lock_to
from ..reception import Reception, receive_signal, with_picture
from ..sound import receive_sound
from ..sound.carriers import find_carriers
from .detector import Detected, Detector
from .measure import CarrierLevels, modulation_levels, sound_levels, spectrum_figure, worst_spur
from .tuning import Tuning

_MEASURED = 16  # pieces of the detector's: more than a frame
_CHANNEL = 150e3  # hertz from its vision carrier, within which a signal is on a channel
_SQUELCH = -35  # decibels from the peak carrier: what is weaker is a spur, and not sound
_SPURS = "Spurs in the channel, below peak"


def receive_rf(
    recording: Recording,
    tuning: Tuning,
    expected: Expected,
    *,
    wide: bool | None = None,
    staircase: bool = True,
) -> Reception:
    """As `receive`, for IF or RF. The reception's own `recording` is the detected video.

    See `Detector` for `staircase`. The tuner follows a carrier that is not where it is tuned, and
    the signal then fails.
    """
    detector, system = Detector(recording, tuning, staircase), tuning.system
    limits = modulation_limits(expected.case)
    pieces = detector.pieces()
    head = list(islice(pieces, _MEASURED))
    first_whole, first_video = (
        Recording(np.concatenate([getattr(piece, name) for piece in head]), detector.rate)
        for name in ("whole", "video")
    )
    lock = lock_to(first_video)
    carrier_levels = CarrierLevels.of(lock, system)
    volts = lock.raster.white / carrier_levels.picture
    stretch = lock.raster.sync / abs(lock.depth * volts) - 1

    def restored(piece: Detected) -> np.ndarray:
        """Volts from blanking, with the sync at the size that it has in video."""
        sync = np.minimum((piece.luma - carrier_levels.blanking) * volts, 0)
        return (piece.video - carrier_levels.blanking) * volts + stretch * sync

    video, intercarrier = Spool(), Spool()
    for piece in chain(head, pieces):
        video.append(restored(piece))
        intercarrier.append(piece.whole)
    detected = Recording(video, detector.rate, 1.0, "detected, with its sync restored")
    without_sound = replace(expected, sound=None, audio=None)
    reception = receive_signal(detected, without_sound, wide, trap=system.sound)
    if not reception.video:
        raise RecordingError("the carrier has no analogue video; tune another channel")

    found, peak = modulation_levels(carrier_levels, reception.video, limits)
    error = detector.frequency() - tuning.vision
    found.append(holds("Channel as set", abs(error) < _CHANNEL))
    found.append(within("Vision carrier error", error, "Hz", 0, limits.carrier))
    carriers = find_carriers(first_whole, detector.rate, system)
    levels = sound_levels(first_whole, carriers, peak, limits) if carriers else []
    if levels and levels[0].value < _SQUELCH:
        carriers, levels = None, []
    found += levels
    if (spur := worst_spur(first_whole, lock, system, carriers, peak)) is not None:
        found.append(Measurement(_SPURS, spur, "dB", low=limits.spurs))
    else:
        field = lock.raster.lines * lock.raster.period
        found.append(not_judged(_SPURS, "the recording has no field sync", seconds=field))
    facts = {
        "System": f"{system.name}, {'positive' if system.positive else 'negative'} modulation",
        "Vision carrier": f"{tuning.vision / 1e6:g} MHz" + ", inverted" * tuning.inverted,
    }
    if recording.volts_per_code:
        microvolts = 1e6 * peak * recording.volts_per_code / np.sqrt(2)
        facts["Peak carrier"] = f"{20 * np.log10(microvolts):.1f} dBµV"
    modulation = Section("Modulation", found, facts, [spectrum_figure(detector, peak)])

    overview, *others = reception.sections
    sections = [overview, modulation, *others]
    whole = Recording(intercarrier, detector.rate) if carriers else detected
    sound = receive_sound(whole, reception.video, expected)
    reception = replace(reception, sections=[*sections, *sound.sections], audio=sound.audio)
    return with_picture(reception, expected)
