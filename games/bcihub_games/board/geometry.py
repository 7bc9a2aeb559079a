"""Where cells stand, in fractions of the surface. The hub flashes the very boxes that are drawn."""

from bcihub_games.board.layout import Grid, Spot

Box = tuple[float, float, float, float]

LEFT, TOP, WIDTH, HEIGHT = 0.05, 0.225, 0.9, 0.755
_GAP_X, _GAP_Y = 0.008, 0.017


def box(grid: Grid, spot: Spot) -> Box:
    """Left, top, width and height. The cells of a row share its width."""
    row, column = spot
    width, height = (WIDTH + _GAP_X) / len(grid[row]), (HEIGHT + _GAP_Y) / len(grid)
    return LEFT + column * width, TOP + row * height, width - _GAP_X, height - _GAP_Y
