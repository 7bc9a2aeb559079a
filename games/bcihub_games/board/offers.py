"""The words on offer: which cell shows which, and how likely each cell is to be wanted."""

from bcihub_games.board.layout import Grid, cells_of
from bcihub_games.board.words.predictor import Predictor
from bcihub_games.board.words.spelling import is_word, key, unfinished
from bcihub_games.pointer import Spot


class OfferedWords:
    """Fills a grid's word cells, for one text after another."""

    def __init__(self, predictor: Predictor) -> None:
        self.predictor = predictor
        self._shown: dict[Spot, str] = {}

    def fill(self, grid: Grid, text: str) -> tuple[Grid, dict[Spot, float]]:
        """The grid with words in its word cells, and the weights of the cells that type."""
        spots = [spot for spot, cell in cells_of(grid) if cell.do == "word"]
        if not spots:
            return grid, {}
        guess = self.predictor.guess(text, len(spots))
        # A word that the pilot has spotted stays put while they type on.
        shown = self._shown.items() if unfinished(text) else ()
        kept = {spot: word for spot, word in shown if word in guess.words and spot in spots}
        free = (spot for spot in spots if spot not in kept)
        fresh = (word for word in guess.words if word not in kept.values())
        self._shown = kept | dict(zip(free, fresh, strict=False))

        letters = "".join(cell.typed for _, cell in cells_of(grid) if len(cell.typed) == 1)
        rows = [list(row) for row in grid]
        chances = dict.fromkeys(spots, 0.0)
        for spot, word in self._shown.items():
            label = word.upper() if letters.isupper() else _as_begun(word, unfinished(text))
            rows[spot[0]][spot[1]] = grid[spot[0]][spot[1]].offering(label)
            chances[spot] = guess.words[word]
        for spot, cell in cells_of(grid):
            if cell.typed == " " or (len(cell.typed) == 1 and is_word(cell.typed)):
                chances[spot] = guess.letters.get(key(cell.typed)[:1], 0.0)
        # They average 1, so every other cell, such as the call, is as easy to select as ever.
        total = sum(chances.values())
        weights = {s: round(c / total * len(chances), 3) for s, c in chances.items() if total}
        return tuple(map(tuple, rows)), weights


def _as_begun(word: str, begun: str) -> str:
    """The word with a capital first letter, if the pilot typed one."""
    return word[0].upper() + word[1:] if begun[:1].isupper() else word
