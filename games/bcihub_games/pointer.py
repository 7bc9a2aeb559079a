"""Reaching a cell with one or two commands: first its row, then the cell."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence, Sized

from pydantic import Field

from bcihub.api import Game, Setup

#: A cell's row and column, from 0.
Spot = tuple[int, int]
#: Rows of cells. What a cell holds is the game's own affair.
Rows = Sequence[Sized]

#: How far each action moves the highlight.
STEPS = {"next": 1, "previous": -1}


class PointerOptions(Game.Options):
    """The options of a game that can be scanned."""

    step_s: float = Field(
        2.0,
        ge=0.3,
        le=20,
        description="In scanning, the highlight stays on each place for this many seconds.",
    )
    lag_s: float = Field(
        2.0,
        ge=0,
        le=10,
        description="In scanning, the pilot usually takes this many seconds from seeing a "
        "highlight to selecting it: about 2 with imagery, and 0 with a key. Raise it if they keep "
        "getting the place after the one that they meant, and lower it if they get the one "
        "before.",
    )
    rest_s: float = Field(
        3.0,
        ge=0,
        le=30,
        description="In scanning, the pilot has this many seconds to let go after a selection. "
        "Nothing can be selected in that time.",
    )
    speak_scan: bool = Field(False, description="In scanning, say each highlighted place aloud.")


class Pointer(ABC):
    """A highlight that runs over the rows, or over the cells of `row` once that is chosen."""

    def __init__(self, grid: Rows) -> None:
        self.show(grid)

    def show(self, grid: Rows) -> None:
        """Start from the top of `grid`."""
        self.grid = grid
        self._enter(0 if len(grid) == 1 else None)

    @property
    @abstractmethod
    def lit(self) -> int | None:
        """The highlighted row, or cell of `row`. None if there is none."""

    @abstractmethod
    def select(self) -> Spot | None:
        """Take the highlighted row or cell. Returns the cell, once one is reached."""

    @abstractmethod
    def wanted(self, target: Spot) -> str | None:
        """The action that leads to `target` now."""

    @abstractmethod
    def advance(self, elapsed_s: float) -> None:
        """Move on in time."""

    def take(self, action: str) -> Spot | None:
        """Carry out "select", "next" or "previous". Returns the cell, once one is reached."""
        return self.select() if action == "select" else None

    def halt(self) -> None:  # noqa: B027
        """Take note that the pilot has been out of touch."""

    @property
    def on_way_out(self) -> bool:
        """True if the highlight is on the tab that leaves a row."""
        return False

    @property
    def _count(self) -> int:
        return len(self.grid if self.row is None else self.grid[self.row])

    def _enter(self, row: int | None) -> None:
        self.row = row
        self.since_s = 0.0

    def _take(self, index: int) -> Spot | None:
        if self.row is None and len(self.grid[index]) > 1:
            self._enter(index)
            return None
        return (index, 0) if self.row is None else (self.row, index)

    def _aim(self, target: Spot) -> int | None:
        """Where the highlight has to be. None in the wrong row."""
        if self.row is None:
            return target[0]
        return target[1] if self.row == target[0] else None


class Scanner(Pointer):
    """A pointer for one command: the highlight moves by itself.

    A row is left again after one pass without a selection.
    """

    def __init__(self, grid: Rows, step_s: float, lag_s: float, rest_s: float) -> None:
        super().__init__(grid)
        self.step_s = step_s
        self.rest_s = rest_s
        # A selection that comes `lag_s` after a highlight began falls in the middle of its step.
        self._delay_s = max(0.0, lag_s - step_s / 2)

    @property
    def lit(self) -> int | None:
        return self._index(self.since_s)

    @property
    def progress(self) -> float:
        """How much of this step has gone, from 0 to 1."""
        return (self.since_s - self.rest_s) / self.step_s % 1

    def advance(self, elapsed_s: float) -> None:
        self.since_s += elapsed_s
        scanned_s = self.since_s - self._delay_s
        if scanned_s > self.rest_s and self._index(scanned_s) is None:
            self.show(self.grid)

    def halt(self) -> None:
        self.since_s = 0.0

    def select(self) -> Spot | None:
        index = self._index(self.since_s - self._delay_s)
        return None if index is None else self._take(index)

    def wanted(self, target: Spot) -> str | None:
        return "select" if self.lit is not None and self.lit == self._aim(target) else None

    def _index(self, since_s: float) -> int | None:
        steps = math.floor((since_s - self.rest_s) / self.step_s)
        if steps < 0 or (self.row is not None and steps >= self._count):
            return None
        return steps % self._count


class Stepper(Pointer):
    """A pointer for two or three commands: the pilot moves the highlight, in any of `ways`.

    In a row, the highlight starts on the tab that leaves it, so a wrong row costs one selection.
    """

    _index: int

    def __init__(self, grid: Rows, rest_s: float, ways: Sequence[str]) -> None:
        super().__init__(grid)
        self.rest_s = rest_s
        self._ways = ways

    @property
    def lit(self) -> int | None:
        return self._index if self._index >= 0 else None

    def advance(self, elapsed_s: float) -> None:
        self.since_s += elapsed_s

    def take(self, action: str) -> Spot | None:
        if action in STEPS:
            self.move_to(self._index + STEPS[action])
        return super().take(action)

    def move_to(self, index: int) -> None:
        """Put the highlight there. Beyond the last place comes the first again."""
        self._index = self._first + (index - self._first) % self._places
        self.since_s = 0.0

    def select(self) -> Spot | None:
        if self.lit is not None:
            return self._take(self.lit)
        row = self.row or 0
        self._enter(None)
        self._index = row
        return None

    def wanted(self, target: Spot) -> str | None:
        if self.since_s < self.rest_s:
            return None
        aim = self._aim(target)
        if self.lit == aim:
            return "select"
        ahead = (self._first if aim is None else aim) - self._index
        return min(self._ways, key=lambda way: ahead * STEPS[way] % self._places)

    @property
    def on_way_out(self) -> bool:
        return self.lit is None

    @property
    def _places(self) -> int:
        return self._count - self._first

    @property
    def _first(self) -> int:
        # -1 is the tab that leaves the row.
        return -1 if self.row is not None and len(self.grid) > 1 else 0

    def _enter(self, row: int | None) -> None:
        super()._enter(row)
        self._index = self._first


def pointer_for(setup: Setup, options: PointerOptions, grid: Rows) -> Pointer | None:
    """The pointer that suits the pilot's controls. None for a pilot who selects directly."""
    if setup.direct:
        return None
    if ways := [way for way in STEPS if way in setup.controls]:
        return Stepper(grid, 0.0 if setup.selections else options.rest_s, ways)
    return Scanner(grid, options.step_s, options.lag_s, options.rest_s)


def goes_by_ear(setup: Setup, options: PointerOptions) -> bool:
    """Whether to say what is lit. A pilot who steps by tones or touch may see no screen."""
    return options.speak_scan or (setup.selections and not setup.direct)
