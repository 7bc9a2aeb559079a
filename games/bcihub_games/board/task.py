"""Copy spelling: a set text, the next cell towards it, and the score."""

from typing import Any

from bcihub.api import UserError
from bcihub.dsp import bits_per_selection
from bcihub_games.board.layout import Cell, Grid, Layout, cells_of
from bcihub_games.board.message import MARKS, Draft
from bcihub_games.pointer import Spot

#: Room for a slow pilot, with mistakes: this long for each character, and once more.
LIMIT_PER_CHARACTER_S = 600.0


class CopyTask:
    """The task of spelling `text`, in upper or lower case.

    Raises UserError if the board cannot type it, or has no way to delete a mistake.
    """

    def __init__(self, text: str, layout: Layout) -> None:
        self.text = text
        self.limit_s = LIMIT_PER_CHARACTER_S * (len(text) + 1)
        self._layout = layout
        #: For each selection, whether it was right and how many cells there were to choose from.
        self._counted: list[tuple[bool, int]] = []
        if not layout.way_to(layout.home, lambda cell: cell.do == "delete"):
            remedy = "Add the cell {do: delete} to it."
            raise UserError("A copy task needs a board on which mistakes can be deleted.", remedy)
        draft = Draft()
        while not self.done(draft.text):
            way = self._way_on(layout.home, draft)
            if not way:
                raise UserError(
                    f"No cell of the board types '{text[len(draft.text) :][:1]}', as in '{text}'.",
                    "Change the task, or add the cell.",
                )
            grid, (row, column) = way[-1]
            draft = draft.after(layout.grids[grid][row][column])
        self.first_grid = self._way_on(layout.home, Draft())[-1][0]

    def done(self, typed: str) -> bool:
        """True if `typed` is the whole text, with or without the space that follows a word."""
        return typed.removesuffix(" ").casefold() == self.text.casefold()

    def on_track(self, draft: Draft) -> bool:
        """True if the draft is a beginning of the text, so that nothing needs deleting."""
        whole, typed = self.text.casefold() + " ", draft.text.casefold()
        # A mark will take the place of a space that the board added.
        closed_up = [typed[:-1] + mark for mark in MARKS if draft.spaced]
        return whole.startswith((typed, *closed_up))

    def target(self, name: str, grid: Grid, draft: Draft) -> Spot | None:
        """The cell to select next, in the grid of this name as it is shown. A word comes first."""
        if self.on_track(draft):
            words = (s for s, c in cells_of(grid) if c.do == "word" and self._helps(draft, c))
            if spot := next(words, None):
                return spot
        way = self._way_on(name, draft) if self.on_track(draft) else []
        way = way or self._layout.way_to(name, lambda cell: cell.do == "delete")
        return next((spot for _, spot in way), None)

    def count(self, name: str, grid: Grid, draft: Draft, spot: Spot) -> bool:
        """Score a selection, before it takes effect, and say whether it is right."""
        cell = grid[spot[0]][spot[1]]
        is_right = self._helps(draft, cell) or spot == self.target(name, grid, draft)
        self._counted.append((is_right, sum(map(len, grid))))
        return is_right

    def uncount(self) -> None:
        """Leave the newest selection out of the score. Its time still counts."""
        self._counted.pop()

    def score(self, time_s: float) -> dict[str, Any]:
        """The accuracy, chance and bits per minute so far. Empty before the first selection.

        Accuracy is by cell, however many commands it took to select one.
        """
        count = len(self._counted)
        if not count or not time_s:
            return {}
        rights, sizes = zip(*self._counted, strict=True)
        accuracy = sum(rights) / count
        bits = sum(bits_per_selection(accuracy, size) for size in sizes)
        return {
            "accuracy": accuracy,
            "chance": sum(1 / size for size in sizes) / count,
            "bits_per_minute": bits * 60 / time_s,
        }

    def _helps(self, draft: Draft, cell: Cell) -> bool:
        types = cell.typed or (cell.do == "word" and cell.label)
        erases = cell.do in ("delete", "delete_word", "clear")
        after = draft.after(cell)
        return bool(types) and not erases and after != draft and self.on_track(after)

    def _way_on(self, name: str, draft: Draft) -> list[tuple[str, Spot]]:
        return self._layout.way_to(name, lambda cell: self._helps(draft, cell))
