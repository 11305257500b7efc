"""The boards that `monoscope build` knows, in a module for each maker's design."""

import runpy

from ...gateware.registers import SettingError
from ..board import Board
from .icebreaker import ICEBREAKER
from .icepi_zero import ICEPI_ZERO, ICEPI_ZERO_RGB
from .icesugar import ICESUGAR
from .icesugar_pro import ICESUGAR_PRO
from .orangecrab import ORANGECRAB
from .ulx3s import ULX3S, ULX3S_JACK, other_sizes
from .upduino import UPDUINO

__all__ = ["ICEBREAKER", "ULX3S", "find_board"]

BOARDS = {
    board.name: board
    for board in (
        *(ICEBREAKER, ULX3S, ICESUGAR, UPDUINO, ORANGECRAB, *other_sizes(ULX3S)),
        *(ULX3S_JACK, *other_sizes(ULX3S_JACK), ICESUGAR_PRO, ICEPI_ZERO, ICEPI_ZERO_RGB),
    )
}


def find_board(name: str) -> Board:
    """A board, as `--board` chooses it. Raises `SettingError` if there is none.

    Parameters
    ----------
    name: one that `monoscope list` shows, or the path of a `.py` file that sets `BOARD` to a
        `Board`. That file is run.
    """
    if name.endswith(".py"):
        return _load(name)
    if name not in BOARDS:
        raise SettingError(
            f"there is no board {name!r}; use one of {', '.join(BOARDS)}, or a .py file of your own"
        )
    return BOARDS[name]


def _load(path: str) -> Board:
    try:
        board = runpy.run_path(path).get("BOARD")
    except (OSError, SettingError):
        raise
    except Exception as error:
        raise SettingError(f"{path} fails with {type(error).__name__}: {error}; mend it") from None
    if not isinstance(board, Board):
        raise SettingError(f"{path} describes no board; set BOARD to a Board in it")
    return board
