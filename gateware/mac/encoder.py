"""The whole MAC encoder."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..formats import DAC_BITS, LEVEL, PIXEL, SPAN_BITS
from ..registers import SettingError
from ..sound.formats import AUDIO, Audio
from ..sound.settings import Mode
from ..timing.beam import Beam, Scanning
from ..timing.wall_clock import TIME
from .burst import DataBurst
from .framer import DUMMY
from .interpolator import Doubler
from .multiplex import SAMPLE, SAMPLE_SHIFT, TimeMultiplex
from .service import PICTURE, Announcer
from .settings import (
    CHANNELS,
    CODINGS,
    IDENTIFICATION_FRAMES,
    INTERPRETATION_FRAMES,
    SCRAMBLINGS,
    MacSettings,
)
from .sound import SERVICE, SoundCoder
from .special_lines import CHANNEL_ID
from .timing import Grid, clocks_per_sample
from .user import UserPackets

__all__ = ["MacEncoder"]

#: Grey as a `LEVEL`. It is a whole number of steps of the coarsest DAC, and so of every DAC.
GREY = 4 << SPAN_BITS - DAC_BITS[0]

#: Of the main sound, in D2-MAC and in D-MAC, where some receivers look nowhere else. The second
#: service has the next address.
SOUND_ADDRESSES = (224, 128)


class MacEncoder(wiring.Component):
    """Makes D2-MAC/packet or D-MAC/packet from the picture and beam of a 625-line scan.

    MAC line n is sent during the beam's line n + 3, with its sample 1 at clock `latency`.

    Parameters
    ----------
    name: of the network and the service.
    dmac, scrambling, teletext: whether to build these. Without one, its inputs are ignored.
    user_address: builds the `user` port, for packets at this address.
    channel_id: CHID, in line 625.

    Members
    -------
    enable: low holds the encoder at its start. It and the settings change at `beam.frame_end`.
    double_rate: D-MAC.
    wide: signals a 16:9 picture.
    sound, audio: the `sound` setting, and the samples. Dual sound is two mono services.
    teletext: 42 bytes for each blanking line on which the first is on offer from the start.
    teletext_on: announces teletext.
    user: 91 bytes for each packet. They take the slots that sound and service data leave, in
        D-MAC those of the second subframe.
    level: 1 V from black to white, around `GREY`.
    """

    enable: Signal
    double_rate: Signal
    wide: Signal
    settings: Any
    sound: Any
    beam: Beam
    pixel: Any
    audio: Audio
    time: Any
    teletext: Any
    teletext_on: Signal
    user: Any
    level: Signal

    def __init__(
        self,
        scanning: Scanning,
        name: str,
        *,
        dmac: bool = True,
        scrambling: bool = True,
        teletext: bool = True,
        user_address: int | None = None,
        channel_id: int = CHANNEL_ID,
    ) -> None:
        taken = [0, *(first + n for first in SOUND_ADDRESSES for n in (0, 1))]
        if user_address is not None and (user_address in taken or user_address not in range(DUMMY)):
            raise SettingError(
                f"user packets cannot have address {user_address}; "
                f"use 1 to {DUMMY - 1}, but not {', '.join(map(str, sorted(taken)[1:]))}"
            )
        if channel_id not in range(1 << 16):
            raise SettingError(f"the channel identity cannot be {channel_id}; use 0 to 65535")
        self._scanning, self._name = scanning, name
        self._dmac, self._scrambling, self._teletext = dmac, scrambling, teletext
        self._user_address, self._channel_id = user_address, channel_id
        self._holds = [hold for hold in (4, 2) if hold <= clocks_per_sample(scanning)]
        super().__init__(
            {
                "enable": In(1, init=1),  # pyright: ignore[reportCallIssue]
                "double_rate": In(1),
                "wide": In(1),
                "settings": In(MacSettings.layout(), init=MacSettings().pack()),  # pyright: ignore[reportCallIssue]
                "sound": In(Mode),
                "beam": In(scanning.layout),
                "pixel": In(PIXEL),
                "audio": In(AUDIO),
                "time": In(TIME),
                "teletext": In(stream.Signature(8)),
                "teletext_on": In(1),
                "user": In(stream.Signature(8)),
                "level": Out(LEVEL),
            }
        )

    @property
    def latency(self) -> int:
        shaping = sum(map(Doubler.latency, self._holds))
        first = DataBurst.origin(self._scanning) + clocks_per_sample(self._scanning)
        return first + TimeMultiplex.latency + shaping

    def elaborate(self, platform: object) -> Any:
        m = Module()
        fast = self.double_rate if self._dmac else Const(0)
        single, double = (
            register(
                m, self._scrambling & (self.settings.mac_scrambling == SCRAMBLINGS.index(each))
            )
            for each in ("single-cut", "double-cut")
        )
        picture = Signal(PICTURE)
        m.d.comb += [picture.vsam.eq(Cat(~single & ~double, single)), picture.wide.eq(self.wide)]
        services = self._services(m, fast)

        options = {"dmac": self._dmac, "teletext": self._teletext}
        m.submodules.announcer = announcer = Announcer(self._name, **options)
        m.submodules.sound = sound = SoundCoder()
        sources = [announcer.packets, sound.packets]
        if self._user_address is not None:
            m.submodules.user = user = UserPackets(self._user_address)
            wiring.connect(m, wiring.flipped(self.user), user.data)
            m.d.comb += user.subframe.eq(fast)
            sources.append(user.packets)
        m.submodules.burst = burst = DataBurst(
            self._scanning, len(sources), self._channel_id, **options
        )
        for source, port in zip(sources, burst.packets, strict=True):
            wiring.connect(m, source, port)
        wiring.connect(m, wiring.flipped(self.teletext), burst.teletext)
        self._schedule(m, announcer, burst, services)

        origin = DataBurst.origin(self._scanning)
        m.submodules.multiplex = multiplex = TimeMultiplex(self._scanning, origin)
        m.d.comb += [
            announcer.double_rate.eq(fast),
            announcer.teletext_on.eq(self.teletext_on),
            announcer.picture.eq(picture),
            announcer.services.eq(services),
            sound.services.eq(services),
            sound.audio.eq(self.audio),
            burst.beam.eq(self.beam),
            burst.double_rate.eq(fast),
            burst.picture.eq(picture),
            burst.time.eq(self.time),
            multiplex.beam.eq(self.beam),
            multiplex.pixel.eq(self.pixel),
            multiplex.data.eq(burst.o),
            multiplex.single_cut.eq(single),
            multiplex.double_cut.eq(double),
            multiplex.frame.eq(burst.frame),
            multiplex.count.eq(burst.count),
        ]

        sample, origin = multiplex.o, origin + multiplex.latency
        for hold in self._holds:
            m.submodules[f"doubler_{hold}"] = doubler = Doubler(SAMPLE, hold)
            tick = Grid(m, self._scanning, self.beam, origin).each(hold)
            m.d.comb += [doubler.i.eq(sample), doubler.tick.eq(tick)]
            sample, origin = doubler.o, origin + doubler.latency(hold)
        m.d.comb += self.level.eq((sample << SAMPLE_SHIFT) + GREY)
        return ResetInserter(~self.enable)(m)

    def _services(self, m: Module, fast: Value) -> Any:
        """The two sound services that the settings ask for."""
        services, settings = Signal(data.ArrayLayout(SERVICE, 2)), self.settings
        main, second = services[0], services[1]
        dual = self.sound == Mode.DUAL
        same = settings.mac_second_coding >= len(CODINGS)
        m.d.sync += [
            main.on.eq(self.sound != Mode.OFF),
            main.stereo.eq((self.sound != Mode.MONO) & ~dual),
            second.on.eq((self.sound != Mode.OFF) & (dual | settings.mac_second_sound.any())),
            second.stereo.eq(settings.mac_second_sound == CHANNELS.index("stereo")),
            Cat(main.linear, main.second_level).eq(settings.mac_coding),
            Cat(second.linear, second.second_level).eq(
                Mux(same, settings.mac_coding, settings.mac_second_coding)
            ),
            main.address.eq(Mux(fast, *SOUND_ADDRESSES[::-1])),
            second.address.eq(Mux(fast, *(first + 1 for first in SOUND_ADDRESSES[::-1]))),
            second.subframe.eq(fast),
        ]
        return services

    def _schedule(self, m: Module, announcer: Announcer, burst: DataBurst, services: Any) -> None:
        """Announce at a steady rate from the second frame, and at once when the sound changes."""
        announced = Signal.like(services)
        changed = register(m, announced.as_value() != services.as_value())

        def due(frames: int) -> Value:
            return changed | (burst.count[: frames.bit_length() - 1] == 1)

        m.d.sync += announcer.start.eq(burst.frame & due(IDENTIFICATION_FRAMES))
        with m.If(burst.frame):
            m.d.sync += [announced.eq(services), announcer.interpret.eq(due(INTERPRETATION_FRAMES))]
