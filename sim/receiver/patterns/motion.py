"""Checks later frames: the picture moves and steps when it should, and is otherwise still."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, nan
from typing import TYPE_CHECKING

from ...findings import Measurement
from ..colour import LUMA_WEIGHTS, U_WEIGHT, V_WEIGHT
from ..judging import at_most, exactly, not_judged
from ..standards import US
from . import areas
from .decoded import DecodedPicture, frame_count, later_frame
from .descriptions import animation
from .expected import Text
from .layers import INSET, PATTERN, UNKNOWN
from .reference import ReferencePicture
from .signal_path import SignalPath
from .text import measure_text

if TYPE_CHECKING:
    from ..reception import Reception

#: Seconds from power-on by which the clock shows its next second.
_TICKED = 1.02


def measure_motion(
    reception: "Reception", first: DecodedPicture, reference: ReferencePicture, path: SignalPath
) -> Iterator[Measurement]:
    """Checks the last frame, and the frames on both sides of each change for one cycle of
    patterns."""
    picture, count = path.picture, frame_count(reception)
    period = first.geometry.raster.period * first.geometry.raster.lines / first.geometry.pitch
    inset = picture.inset.source if picture.inset else None
    seen = [picture.pattern if reference.area(PATTERN).any() else None, inset]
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
        area, fields = reference.area(PATTERN), first.geometry.fields
        rows = (fields == parity for parity in set(fields))
        errors = [areas.detail_error(first.luma[r], reference.luma[r], area[r]) for r in rows]
        yield at_most(f"Error of the {pattern} in each field", errors, "%", path.limits.detail)
    if moving and count < 2 and (animation(inset) == "field" or first.geometry.pitch == 2):
        yield not_judged(f"Motion of the {moving}", "it is seen only once", "", 2 * period)

    still = not (stepping or bouncing or moving) and picture.output != "rgb"
    later = [frame for frame in sorted(frames) if 0 < frame < count]
    if later:
        wrong = sum(not _is_right(reception, n, reference if still else None, path) for n in later)
        yield exactly("Later frames that are wrong", wrong, 0)
    if picture.text.next_second and picture.text.time:
        frame = ceil(_TICKED / period) - picture.first_frame
        if frame < count:
            yield from _next_second(reception, frame, reference, path)
        else:
            reason = "the recording ends within its first second"
            yield not_judged("The clock runs", reason, "", (frame + 1) * period)


def _is_right(
    reception: "Reception", frame: int, reference: ReferencePicture | None, path: SignalPath
) -> bool:
    if not (decoded := later_frame(reception, frame, path.setup)):
        return False
    reference, limits = reference or path.reference(decoded, frame=frame), path.limits
    if path.picture.output == "rgb":  # whose first channel is green
        canvas, (red, green, blue) = reference.drawing.canvas, LUMA_WEIGHTS
        canvas.luma -= (
            red * canvas.chroma.imag / V_WEIGHT + blue * canvas.chroma.real / U_WEIGHT
        ) / green
        for field in canvas.anti_pal:
            reference.drawing.layer[canvas.box(field.x, field.y)] = UNKNOWN
    area = reference.area(PATTERN) & ~reference.near(path.clipped(decoded, reference), 0.5 * US, 2)
    levels = areas.luminance(decoded, reference, area, limits)
    inset = path.picture.inset
    if inset and inset.source != "picture":
        area |= reference.area(INSET)
    detail = areas.detail_error(decoded.luma, reference.luma, area)
    return detail <= limits.detail and all(level.passed for level in levels)


def _next_second(
    reception: "Reception", frame: int, reference: ReferencePicture, path: SignalPath
) -> Iterator[Measurement]:
    name = "Time a second later: wrong characters"
    if not (decoded := later_frame(reception, frame, path.setup)):
        yield exactly(name, nan, 0)
        return
    text = Text(time=path.picture.text.next_second)
    found, _ = measure_text(decoded, text, reference, path.limits)
    yield replace(found[0], name=name)
