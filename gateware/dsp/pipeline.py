"""Latencies that are stated once, by each stage, and added up from there.

A component has a `latency` attribute, and so has a function that is decorated with `takes`.
`delay.align` then brings parallel paths together:

    chroma = Pipeline(filter=band, gain=product, limit=register)
    luma = align(m, luma, arrives=luminance.latency, due=chroma.latency)
"""

from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", covariant=True)


class Stage(Protocol):
    """Anything whose output is `latency` clocks behind its input."""

    @property
    def latency(self) -> int: ...


class StageFunction(Protocol[_Arguments, _Result]):
    """A function that makes a `Stage`'s logic."""

    latency: int

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result: ...


def takes(
    clocks: int,
) -> Callable[[Callable[_Arguments, _Result]], StageFunction[_Arguments, _Result]]:
    """Gives a function that makes logic a `latency` of `clocks`."""

    def decorate(function: Callable[_Arguments, _Result]) -> StageFunction[_Arguments, _Result]:
        stage = cast(StageFunction[_Arguments, _Result], function)
        stage.latency = clocks
        return stage

    return decorate


class Pipeline:
    """Named stages in series, each a `Stage` or its class, a number of clocks, or None if it is
    not built.

    Times are clocks from the first stage's input. A pipeline is itself a `Stage`.
    """

    def __init__(self, **stages: Stage | type[Any] | int | None) -> None:
        self._spans: dict[str, range] = {}
        self.latency = 0
        for name, stage in stages.items():
            clocks = 0 if stage is None else stage if isinstance(stage, int) else stage.latency
            self._spans[name] = range(self.latency, self.latency + clocks)
            self.latency += clocks

    def before(self, stage: str) -> int:
        """The time at the input of `stage`."""
        return self._spans[stage].start

    def after(self, stage: str) -> int:
        """The time at the output of `stage`."""
        return self._spans[stage].stop

    def onwards(self, stage: str) -> int:
        """The clocks from the input of `stage` to the end of the pipeline."""
        return self.latency - self.before(stage)
