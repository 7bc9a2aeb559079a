"""Where things stand, in fractions of the surface. The hub flashes these same boxes."""

from dataclasses import dataclass

from bcihub_games.board.layout import Grid
from bcihub_games.box import Box
from bcihub_games.pointer import Spot

_TOP, _HEIGHT = 0.225, 0.755
_GAP_X, _GAP_Y = 0.008, 0.017


@dataclass(frozen=True)
class Geometry:
    """Where the header and the cells stand, between two side margins."""

    margin: float

    @property
    def header(self) -> Box:
        return self.margin, 0.025, 1 - 2 * self.margin, _TOP - 0.05

    def cell(self, grid: Grid, spot: Spot) -> Box:
        """The box of the cell at `spot`. The cells of a row share its width."""
        row, column = spot
        width = (1 - 2 * self.margin + _GAP_X) / len(grid[row])
        height = (_HEIGHT + _GAP_Y) / len(grid)
        return self.margin + column * width, _TOP + row * height, width - _GAP_X, height - _GAP_Y

    def way_out(self, grid: Grid, row: int) -> Box:
        """The tab that stands for leaving a row."""
        left, top, _, height = self.cell(grid, (row, 0))
        return left - 0.03, top, 0.025, height


WIDE = Geometry(0.05)
#: Leaves the sides to the hub's targets, for a pilot who gives `next` and `select` by looking.
NARROW = Geometry(0.16)
