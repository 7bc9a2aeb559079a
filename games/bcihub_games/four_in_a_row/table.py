"""What a match and a calibration share: the discs, whose turn it is, and the clock."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from bcihub.api import Action, Setup
from bcihub_games.four_in_a_row import geometry
from bcihub_games.four_in_a_row.position import COLUMNS, Hole, Position

PILOT, OPPONENT = 0, 1
#: Each side's colour and symbol. The symbols tell the discs apart for those who see no colours.
COLORS, SYMBOLS = ("#ffd23f", "#ff5d73"), ("circle", "diamond")
#: How long a disc takes to fall and settle, and how long the last is admired.
FALL_S, APPLAUSE_S = 0.9, 3.0

COLUMN_NAMES = tuple(f"column_{column + 1}" for column in range(COLUMNS))
_ACTIONS = (
    Action("select", "Drop", "once", COLORS[PILOT], "down", "down", geometry.DROP_TARGET),
    Action("next", "Right", "tap", "#5cc8ff", "right", "right", geometry.RIGHT_TARGET),
    Action("previous", "Left", "tap", "#c9a2ff", "left", "left", geometry.LEFT_TARGET),
    *(
        Action(name, str(i + 1), "once", COLORS[PILOT], "down", str(i + 1), geometry.button(i))
        for i, name in enumerate(COLUMN_NAMES)
    ),
    Action("undo", "Undo", "tap", "#c9a2ff", "up"),
    Action("wait", "Wait", "silent", "#a9b4d0", "dash"),
)
ACTIONS = {action.name: action for action in _ACTIONS}

#: Who sits opposite the pilot: the computer at a strength, or a person with the mouse.
Opponent = Literal["easy", "medium", "hard", "mouse"]


@dataclass(frozen=True)
class Move:
    """A disc of one side, which was let go at `time_s`."""

    side: int
    hole: Hole
    time_s: float


class Table(ABC):
    """A game under way."""

    def __init__(self, setup: Setup, opponent: Opponent, opponent_name: str, first: int) -> None:
        self.setup = setup
        self.opponent = opponent
        self.names = setup.pilot, opponent_name
        self.position = Position()
        self.moves: list[Move] = []
        self.time_s = 0.0
        #: The side that moves next.
        self.turn = first
        #: The discs that have won, once some have.
        self.line: set[Hole] = set()

    @property
    def since_move_s(self) -> float:
        """How long ago the last disc settled, or the game began. Negative while one falls."""
        return self.time_s - (self.moves[-1].time_s + FALL_S if self.moves else 0.0)

    @property
    def decided(self) -> bool:
        return bool(self.line) or not self.position.open_columns

    @property
    def winner(self) -> int | None:
        return self.moves[-1].side if self.line else None

    @property
    def over(self) -> bool:
        return self.decided and self.since_move_s >= APPLAUSE_S

    @property
    @abstractmethod
    def aimed_at(self) -> int | None:
        """The column above which the next disc hangs, if it hangs above one."""

    @abstractmethod
    def advance(self, elapsed_s: float) -> None:
        """Move on in time."""

    @abstractmethod
    def wanted(self) -> str | None:
        """The action that the pilot should go for now, if that is known."""

    def _drop(self, column: int) -> None:
        self.moves.append(Move(self.turn, (column, self.position.height(column)), self.time_s))
        self.position = self.position.after(column)
        self.line = self.position.lines()
        self.turn = 1 - self.turn
