"""Where things stand, in fractions of the surface. The hub flashes these same boxes."""

from bcihub_games.box import Box
from bcihub_games.four_in_a_row.position import COLUMNS, ROWS

COLUMN_WIDTH, ROW_HEIGHT = 0.06, 0.119
#: The holes, without the frame around them.
HOLES: Box = (0.5 - COLUMNS * COLUMN_WIDTH / 2, 0.185, COLUMNS * COLUMN_WIDTH, ROWS * ROW_HEIGHT)
# The targets of a pilot who steps by looking. They lie far apart, and clear of the board.
LEFT_TARGET: Box = (0.015, 0.39, 0.12, 0.2)
RIGHT_TARGET: Box = (0.865, 0.39, 0.12, 0.2)
DROP_TARGET: Box = (0.135, 0.78, 0.12, 0.2)


def button(column: int) -> Box:
    """The numbered button above a column."""
    return HOLES[0] + (column + 0.08) * COLUMN_WIDTH, 0.03, 0.84 * COLUMN_WIDTH, 0.11


def centre(column: float, row: float) -> tuple[float, float]:
    """The middle of a hole. Rows count from the bottom."""
    return HOLES[0] + (column + 0.5) * COLUMN_WIDTH, HOLES[1] + (ROWS - row - 0.5) * ROW_HEIGHT


def column_at(x: float, y: float) -> int | None:
    """The column at a point, however high. None beside the board, or off the surface."""
    column = int((x - HOLES[0]) // COLUMN_WIDTH)
    return column if 0 <= column < COLUMNS and 0 <= y < 1 else None
