"""Matches a running image to the known boards, to name the other images that it could run."""

from collections.abc import Sequence

from ...gateware.control.identity import Identity
from ...gateware.settings import Settings
from ..board import Board, find_image


class Catalogue:
    """`boards`, as seen from the running image whose registers give `identity`.

    `board` is the first of them that has that image, if any does. Boards with the same chip share
    their images, so it need not be the board that is connected.
    """

    def __init__(self, boards: Sequence[Board], identity: Identity) -> None:
        self._boards, self._identity = boards, identity
        ranked = sorted(boards, key=lambda board: len(board.boot_images) != identity.slots)
        self.board = next(
            (board for board in ranked if any(map(identity.tells, board.images))), None
        )

    def boot_slots(self) -> list[str]:
        """The names of the images that the running one can warm-boot, by slot."""
        names = [image.name for image in self.board.boot_images] if self.board else []
        return names if len(names) == self._identity.slots else []

    def remedy(self, settings: Settings, logo: bool) -> str | None:
        """How to get an image that can send `settings`, or None if there is none."""
        own = self.board
        found = find_image([own, *self._boards] if own else self._boards, settings, logo=logo)
        if not found:
            return None
        board, image = found
        verb = "use" if board is own and image.name in self.boot_slots() else "build"
        where = "" if board is own else f" --board {board.name}"
        return f"{verb} --image {image.name}{where}"

    def calibration_remedy(self) -> str:
        """How to get an image that has calibration."""
        for image in self.board.images if self.board else ():
            if image.calibrated_dac:
                return f"build --image {image.name}"
        return "build an image that has, with this monoscope"
