"""Boards: linked grids of cells, read from YAML."""

from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from bcihub.api import Document, FilePath, Name, Schema, UserError, plain_name, suggest
from bcihub_games.board.pictures import Picture, read_picture
from bcihub_games.board.words.spelling import is_word
from bcihub_games.pointer import Spot

VERSION = 2
MAX_GRIDS, MAX_ROWS, MAX_COLUMNS = 50, 8, 10
STANDARD = Path(__file__).with_name("standard.yaml")

_Words = Annotated[str, Field(min_length=1, max_length=200)]
_Deed = Literal["space", "delete", "delete_word", "clear", "speak", "call", "end_call", "word"]
_DO_LABELS = {"call": "Call carer", "end_call": "Stop calling"}


class DeviceCommand(Schema):
    """A command for one of the profile's actuators."""

    actuator: _Words = Field(description="Name one of the profile's actuators.")
    action: Name = Field(description="Name one of that actuator's actions.")


class Cell(Schema):
    """What selecting a cell does. It may do several of these things."""

    label: _Words | None = Field(
        None, description="The cell shows these words. Without them, it shows what it does."
    )
    type: _Words | None = Field(None, description="The cell adds this to the text.")
    say: _Words | None = Field(None, description="The cell says this aloud.")
    do: _Deed | None = Field(
        None,
        description="The cell edits or speaks the text, calls the carer, ends a call, or holds an "
        "offered word.",
    )
    send: DeviceCommand | None = Field(
        None,
        description="The cell sends this action to this actuator, under the same safety rules as "
        "any command.",
    )
    open: _Words | None = Field(None, description="The cell opens the grid of this name.")
    picture: FilePath | None = Field(
        None,
        description="The cell shows this PNG, JPEG, GIF, BMP or WebP file above its label. The "
        "path starts from the board's folder.",
    )

    @model_validator(mode="before")
    @classmethod
    def _bare_word_types_itself(cls, value: Any) -> Any:
        if value is None or isinstance(value, list):
            raise ValueError("a cell is a word, such as A, or a group, such as {say: Hello}")
        return value if isinstance(value, dict) else {"type": value}

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.type or self.say or self.do or self.send or self.open):
            raise ValueError("this cell does nothing: give it type, say, do, send or open")
        if self.do == "word" and self.model_fields_set != {"do"}:
            raise ValueError("a cell for an offered word can do nothing else: write {do: word}")
        return self

    def offering(self, word: str) -> Self:
        """This word cell, with `word` in it as its label."""
        return self.model_copy(update={"label": word})

    @property
    def typed(self) -> str:
        return (self.type or "") + (" " if self.do == "space" else "")

    @property
    def caption(self) -> str:
        if self.do == "word":
            return self.label or " "
        deed = self.do or (self.send.action if self.send else "")
        deed = _DO_LABELS.get(deed, deed.replace("_", " ").capitalize())
        return self.label or (self.type or "").strip() or self.say or deed or self.open or "Space"


_Row = Annotated[tuple[Cell, ...], Field(min_length=1, max_length=MAX_COLUMNS)]
Grid = Annotated[tuple[_Row, ...], Field(min_length=1, max_length=MAX_ROWS)]


def cells_of(grid: Grid) -> Iterator[tuple[Spot, Cell]]:
    """Each cell of a grid with its place, row by row."""
    for row, cells in enumerate(grid):
        for column, cell in enumerate(cells):
            yield (row, column), cell


class _BoardFile(Schema):
    """What a board's YAML file may hold."""

    version: int = Field(ge=1)
    grids: dict[str, Grid] = Field(min_length=1, max_length=MAX_GRIDS)


class Layout:
    """A board whose links all lead somewhere, and back to `home`, its first grid.

    Raises UserError, naming the line, if the file is no such board.
    """

    def __init__(self, path: Path) -> None:
        self._document = document = Document(path)
        match document.data:
            case {"version": int(version)} if version > VERSION:
                cause = f"this board is version {version}, newer than this bcihub can read."
                raise document.error(("version",), cause, "Update bcihub.")
        self.grids = document.check(_BoardFile).grids
        self.home = next(iter(self.grids))
        self._names: dict[str, str] = {}
        for name in self.grids:
            if self._names.setdefault(plain_name(name), name) != name:
                raise document.error(("grids", name), f"two grids are '{name}'.", "Rename one.")
        self._check_links()
        #: The cells' pictures, by their paths.
        self.pictures = self._read_pictures()

    def add_word_cells(self, count: int) -> None:
        """Put a row of word cells above each grid of letters, unless the board has its own."""
        if any(cell.do == "word" for grid in self.grids for _, cell in self.cells(grid)):
            return
        for name, grid in self.grids.items():
            if any(len(cell.typed) == 1 and is_word(cell.typed) for _, cell in cells_of(grid)):
                self.grids[name] = ((Cell(do="word"),) * count, *grid)

    def cells(self, grid: str) -> Iterator[tuple[Spot, Cell]]:
        """Each cell of the grid of this name with its place, row by row."""
        return cells_of(self.grids[grid])

    def opens(self, cell: Cell) -> str | None:
        """The name of the grid that a cell opens, as `grids` spells it. None if it opens none."""
        return self._names.get(plain_name(cell.open)) if cell.open else None

    def way_to(self, grid: str, suits: Callable[[Cell], bool]) -> list[tuple[str, Spot]]:
        """The fewest selections from `grid` that end on a cell that `suits`. Empty if none do."""
        ways: dict[str, list[tuple[str, Spot]]] = {grid: []}
        queue = deque(ways)
        while queue:
            here = queue.popleft()
            for spot, cell in self.cells(here):
                way = [*ways[here], (here, spot)]
                if suits(cell):
                    return way
                if (there := self.opens(cell)) and there not in ways:
                    ways[there] = way
                    queue.append(there)
        return []

    def check_actuators(self, actuators: tuple[str, ...]) -> None:
        """Raise UserError if a cell sends to an actuator that is not among `actuators`."""
        for grid in self.grids:
            for spot, cell in self.cells(grid):
                if cell.send and cell.send.actuator not in actuators:
                    cause = (
                        f"'{cell.caption}' sends to '{cell.send.actuator}', "
                        "which is not among the profile's actuators."
                    )
                    remedy = (
                        suggest(cell.send.actuator, actuators) if actuators else "Add it there."
                    )
                    raise self._document.error(("grids", grid, *spot), cause, remedy)

    def _read_pictures(self) -> dict[Path, Picture]:
        pictures = {}
        for grid in self.grids:
            for spot, cell in self.cells(grid):
                try:
                    if cell.picture and cell.picture not in pictures:
                        pictures[cell.picture] = read_picture(cell.picture)
                except UserError as error:
                    place = ("grids", grid, *spot)
                    raise self._document.error(place, error.cause, error.remedy) from None
        return pictures

    def _check_links(self) -> None:
        for grid in self.grids:
            for spot, cell in self.cells(grid):
                if cell.open and not self.opens(cell):
                    cause = f"there is no grid '{cell.open}' to open."
                    remedy = suggest(cell.open, self.grids)
                    raise self._document.error(("grids", grid, *spot), cause, remedy)
        # A pilot who cannot reach a keyboard would be shut in.
        for grid in list(self.grids)[1:]:
            if not self.way_to(grid, lambda cell: self.opens(cell) == self.home):
                cause = f"no cell leads from '{grid}' back to '{self.home}'."
                remedy = f"Add the cell {{open: {self.home}}} to it."
                raise self._document.error(("grids", grid), cause, remedy)
