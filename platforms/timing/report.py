"""The verdict on a design's timing."""

from dataclasses import dataclass
from math import floor, inf
from typing import Any, Literal

#: `unrelated` and `synchronised` paths join clocks of unknown relation, and so have no slack. The
#: second kind ends in the first register of an `FFSynchronizer`, which is made for that.
Kind = Literal["setup", "hold", "unrelated", "synchronised"]


@dataclass(frozen=True)
class Path:
    """From the register `start` on the clock edge `launch` to `end` on the edge `capture`.

    `steps` are the pins along the path, each with its time after the launching edge in nanoseconds.
    """

    kind: Kind
    launch: str
    capture: str
    start: str
    end: str
    slack_ns: float | None = None
    steps: tuple[tuple[str, float], ...] = ()

    @property
    def clocks(self) -> str:
        return self.launch if self.launch == self.capture else f"{self.launch} to {self.capture}"

    @property
    def fails(self) -> bool:
        return self.kind == "unrelated" or (self.slack_ns or 0) < 0

    def fault(self) -> str:
        """What is wrong with a path that `fails`, and the remedy."""
        ends = f"the path from {self.start} to {self.end} ({self.clocks})"
        if self.slack_ns is None:
            return (
                f"{ends} joins clocks of unknown relation; "
                "use one clock with an enable, or end the path in an FFSynchronizer"
            )
        if self.kind == "hold":
            remedy = "take it on a falling edge, or cross through a Gearbox"
        elif self.launch == self.capture:
            remedy = "add a register to it, or use a smaller image or a faster board"
        else:
            remedy = "cross straight from one register to the next"
        miss = -rounded(self.slack_ns)
        return f"{ends} misses its {self.kind} time by {miss:.2f} ns; {remedy}"

    def summary(self) -> dict[str, Any]:
        """For `build.json`."""
        slack = None if self.slack_ns is None else rounded(self.slack_ns)
        names = ("kind", "launch", "capture", "start", "end")
        return {name: getattr(self, name) for name in names} | {"slack_ns": slack}

    def listing(self) -> str:
        """For a log."""
        slack = "" if self.slack_ns is None else f", slack {rounded(self.slack_ns):.2f} ns"
        title = f"Worst {self.kind} path, {self.clocks}{slack}: {self.start} to {self.end}\n"
        return title + "".join(f"{time:8.2f}  {pin}\n" for pin, time in self.steps)


@dataclass(frozen=True)
class Timing:
    """The worst path of each kind between each pair of clock edges."""

    paths: tuple[Path, ...]

    def worst(self, kind: Kind) -> Path:
        return min((path for path in self.paths if path.kind == kind), key=severity)

    @property
    def slack_ns(self) -> float:
        """The least setup slack."""
        return severity(self.worst("setup"))

    @property
    def crossings(self) -> list[Path]:
        """The paths from one clock to another, or between the edges of one."""
        return [path for path in self.paths if path.launch != path.capture]

    @property
    def failure(self) -> Path | None:
        return min((path for path in self.paths if path.fails), key=severity, default=None)

    def summary(self) -> dict[str, Any]:
        """For `build.json`."""
        return {
            "slack_ns": rounded(self.slack_ns),
            "hold_slack_ns": rounded(severity(self.worst("hold"))),
            "critical_path": self.worst("setup").summary(),
            "crossings": [path.summary() for path in self.crossings],
        }

    def listing(self) -> str:
        """The worst paths pin by pin, to append to nextpnr's log, whose own critical paths may be
        others or missing."""
        title = "\nMonoscope's timing, with the known errors of nextpnr's model corrected:\n"
        return "\n".join([title, *(path.listing() for path in self.paths)])


def severity(path: Path) -> float:
    """A sort key that puts the worst path first."""
    return {"unrelated": -inf, "synchronised": inf}.get(path.kind, path.slack_ns or 0)


def rounded(nanoseconds: float) -> float:
    """Rounded down to 10 ps, so that a negative slack never shows as zero."""
    return floor(round(nanoseconds * 100, 6)) / 100
