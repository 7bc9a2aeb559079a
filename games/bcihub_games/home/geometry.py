"""Where the tiles stand, in fractions of the surface. The hub flashes these same boxes."""

import math

from bcihub_games.box import Box

# The targets of a pilot who steps by looking, on either side of the tiles.
NEXT_TARGET: Box = (0.01, 0.44, 0.12, 0.24)
SELECT_TARGET: Box = (0.87, 0.44, 0.12, 0.24)

_MARGIN, _TOP, _HEIGHT = 0.15, 0.23, 0.675
_GAP_X, _GAP_Y = 0.014, 0.03
_WIDEST, _HIGHEST = 0.21, 0.44


def spot(index: int, count: int) -> tuple[int, int]:
    """The row and column of one of `count` tiles, in reading order."""
    return divmod(index, _columns(count))


def tile(index: int, count: int) -> Box:
    """The box of one of `count` tiles."""
    columns = _columns(count)
    rows = math.ceil(count / columns)
    across = min(_WIDEST, (1 - 2 * _MARGIN + _GAP_X) / columns)
    down = min(_HIGHEST, (_HEIGHT + _GAP_Y) / rows)
    left = (1 - columns * across + _GAP_X) / 2
    top = _TOP + (_HEIGHT - rows * down + _GAP_Y) / 2
    row, column = spot(index, count)
    return left + column * across, top + row * down, across - _GAP_X, down - _GAP_Y


def _columns(count: int) -> int:
    rows = 1 if count <= 4 else 2 if count <= 10 else math.ceil(math.sqrt(count / 2))
    return math.ceil(count / rows)
