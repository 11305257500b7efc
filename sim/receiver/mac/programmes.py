"""The audio of MAC's sound services, as programmes to be measured."""

from dataclasses import replace

import numpy as np
import scipy  # which loads the slow scipy.signal only if it is used

from ..limits.sound_noise import Digital
from ..sound.analogue import AUDIO_RATE
from ..sound.companding import deemphasise
from ..sound.programme import BOTH, LEFT, MEASURED, RIGHT, AudioChannel, Programme
from .multiplex import Demultiplexer
from .sound import Coding


def programmes(multiplex: Demultiplexer, mode: str | None) -> list[Programme]:
    """The main service and the second. Two mono services are one programme of dual sound.

    The signal does not say which of the generator's sources a channel carries, so that comes from
    the `mode` that was set. The second service has the right source first. In mono, every channel
    has the mean of both sources.
    """
    services = [
        _channels(decoder.coding, decoder.samples)
        for decoder in multiplex.decoders.values()
        if decoder.coding and not decoder.coding.scrambled
    ][:2]
    dual = [len(service) for service in services] == [1, 1]
    found = []
    for number, channels in enumerate(services):
        names = [["Mono"], ["Left", "Right"]][len(channels) - 1]
        names = (
            ["AB"[number]]
            if dual
            else [f"Service 2 {n.lower()}" for n in names]
            if number
            else names
        )
        mixes = (BOTH, BOTH) if mode == "mono" else (RIGHT, LEFT) if number else (LEFT, RIGHT)
        named = zip(channels, names, mixes, strict=False)
        found.append(tuple(replace(channel, name=name, mix=mix) for channel, name, mix in named))
    if dual and mode != "mono":
        return [Programme(found[0] + found[1])]
    return [Programme(service, stereo=len(service) == 2) for service in found]


def _channels(coding: Coding, samples: np.ndarray) -> list[AudioChannel]:
    samples = samples[: (MEASURED + 1) * coding.rate].astype(np.float32)
    if len(samples):
        samples = deemphasise(scipy.signal.resample_poly(samples, AUDIO_RATE, coding.rate))
    return [
        AudioChannel("", column, Digital(companded=not coding.linear), BOTH) for column in samples.T
    ]
