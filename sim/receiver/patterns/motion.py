"""Follows the picture through the recording: it moves and steps when it should, and else stays."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, nan
from typing import TYPE_CHECKING

from ...findings import Measurement
from ..colour import LUMA_WEIGHTS, U_WEIGHT, V_WEIGHT
from ..judging import at_most, exactly, not_judged
from ..standards import US
from . import areas
from .channel import Channel
from .descriptions import animation
from .due import Due
from .expected import Text
from .layers import INSET, PATTERN, UNKNOWN
from .shown import Shown, frame_count, later_frame
from .text import measure_text

if TYPE_CHECKING:
    from ..reception import Reception

#: Seconds from power-on by which the clock shows its next second.
_TICKED = 1.02


def measure_motion(
    reception: "Reception", first: Shown, due: Due, channel: Channel
) -> Iterator[Measurement]:
    """Looks at the last frame, and at those round each change of one whole round of them."""
    picture, count = channel.picture, frame_count(reception)
    period = first.geometry.raster.period * first.geometry.raster.lines / first.geometry.pitch
    inset = picture.inset.source if picture.inset else None
    seen = [picture.pattern if due.area(PATTERN).any() else None, inset]
    bouncing, moving = (
        next((name for name in seen if name and animation(name) == every), None)
        for every in ("dwell", "field")
    )
    stepping = bool(picture.then) and picture.pattern in seen
    frames = {count - 1}
    if picture.dwell and (stepping or bouncing):
        change = picture.dwell - picture.first_frame % picture.dwell
        late = int(animation(inset) == "dwell")  # an inset is a frame behind
        for step in range(change, count, picture.dwell)[: max(len(picture.then) + 1, 2)]:
            frames |= {step - 1, step, step + late}
        if change + late >= count:
            name = bouncing.capitalize() if bouncing and not stepping else "Stepping"
            yield not_judged(name, "the recording ends too soon", "", (change + late + 1) * period)
    if animation(pattern := picture.pattern_in(0)) == "field":
        area, fields = due.area(PATTERN), first.geometry.fields
        rows = (fields == parity for parity in set(fields))
        errors = [areas.detail_error(first.luma[r], due.luma[r], area[r]) for r in rows]
        yield at_most(f"Error of the {pattern} in each field", errors, "%", channel.limits.detail)
    if moving and count < 2 and (animation(inset) == "field" or first.geometry.pitch == 2):
        yield not_judged(f"Motion of the {moving}", "it is seen only once", "", 2 * period)

    still = not (stepping or bouncing or moving) and picture.output != "rgb"
    later = [frame for frame in sorted(frames) if 0 < frame < count]
    if later:
        wrong = sum(not _is_right(reception, n, due if still else None, channel) for n in later)
        yield exactly("Later frames that are wrong", wrong, 0)
    if picture.text.next_second and picture.text.time:
        frame = ceil(_TICKED / period) - picture.first_frame
        if frame < count:
            yield from _next_second(reception, frame, due, channel)
        else:
            reason = "the recording ends within its first second"
            yield not_judged("The clock runs", reason, "", (frame + 1) * period)


def _is_right(reception: "Reception", frame: int, due: Due | None, channel: Channel) -> bool:
    if not (shown := later_frame(reception, frame, channel.setup)):
        return False
    due, limits = due or channel.due(shown, frame=frame), channel.limits
    if channel.picture.output == "rgb":  # whose first channel is green
        canvas, (red, green, blue) = due.drawing.canvas, LUMA_WEIGHTS
        canvas.luma -= (
            red * canvas.chroma.imag / V_WEIGHT + blue * canvas.chroma.real / U_WEIGHT
        ) / green
        for field in canvas.anti_pal:
            due.drawing.layer[canvas.box(field.x, field.y)] = UNKNOWN
    area = due.area(PATTERN) & ~due.near(channel.clipped(shown, due), 0.5 * US, 2)
    levels = areas.luminance(shown, due, area, limits)
    inset = channel.picture.inset
    if inset and inset.source != "picture":
        area |= due.area(INSET)
    detail = areas.detail_error(shown.luma, due.luma, area)
    return detail <= limits.detail and all(level.passed for level in levels)


def _next_second(
    reception: "Reception", frame: int, due: Due, channel: Channel
) -> Iterator[Measurement]:
    name = "Time a second later: wrong characters"
    if not (shown := later_frame(reception, frame, channel.setup)):
        yield exactly(name, nan, 0)
        return
    text = Text(time=channel.picture.text.next_second)
    found, _ = measure_text(shown, text, due, channel.limits)
    yield replace(found[0], name=name)
