"""The rules of a match: when each side may move, and how the pilot reaches a column."""

import random
from typing import Literal

from pydantic import Field

from bcihub.api import Outcome, Result, Say, Setup
from bcihub_games.four_in_a_row.first_disc import take_turn_to_begin
from bcihub_games.four_in_a_row.position import COLUMNS
from bcihub_games.four_in_a_row.table import COLUMN_NAMES, OPPONENT, PILOT, Opponent, Table
from bcihub_games.four_in_a_row.thinking import STRENGTHS, Thought
from bcihub_games.pointer import PointerOptions, Scanner, Stepper, goes_by_ear, pointer_for

#: The computer never moves sooner, so that the pilot sees it happen.
_PONDER_S = 1.0
#: With nobody playing, a turn that lasts this long ends the match.
_SIMULATED_TURN_S = 600.0


class MatchOptions(PointerOptions):
    """What a profile can set."""

    opponent: Opponent = Field(
        "easy",
        description="The pilot plays against the computer at easy, medium or hard. With mouse, "
        "the opponent is a person who clicks on a column.",
    )
    opponent_name: str = Field(
        "",
        max_length=40,
        description="The screen calls the opponent by this name. If it is empty, that is "
        "Computer, or Guest for a person.",
    )
    first: Literal["pilot", "opponent", "in_turn"] = Field(
        "pilot",
        description="Choose who drops the first disc. With in_turn, that changes from game to "
        "game.",
    )
    think_s: float = Field(
        5.0,
        ge=0,
        le=120,
        description="The pilot has this many seconds to look at the board before the columns "
        "flash or are scanned. A pilot who steps from column to column need not wait.",
    )
    confirm: bool = Field(
        False,
        description="Drop a disc only when its column is selected twice running, so that one "
        "false command drops nothing.",
    )
    sound: bool = Field(True, description="Play a sound for each disc and at the end.")


class Match(Table):
    """The pilot against an opponent. `requests` collects what is to be said."""

    def __init__(self, setup: Setup, options: MatchOptions) -> None:
        name = options.opponent_name or ("Guest" if options.opponent == "mouse" else "Computer")
        first = PILOT if options.first == "pilot" else OPPONENT
        if options.first == "in_turn":
            first = take_turn_to_begin(setup)
        super().__init__(setup, options.opponent, name, first)
        self.requests: list[Say] = []
        #: The column that the pilot has selected once, and has yet to confirm.
        self.marked: int | None = None
        #: The column under the mouse.
        self.hovered: int | None = None
        by_columns = bool(setup.controls) and "select" not in setup.controls
        self.pointer = None if by_columns else pointer_for(setup, options, [range(COLUMNS)])
        #: The time to think before the pilot's commands count. Stepping is in no hurry anyway.
        self.think_s = 0.0 if isinstance(self.pointer, Stepper) else options.think_s
        if isinstance(self.pointer, Scanner):
            self.think_s = max(0.0, self.think_s - self.pointer.rest_s)
        #: The pilot's newest disc, until the opponent has answered it.
        self.undoable: Outcome | None = None
        self._position_before = self.position
        self._undone = 0
        self._confirm = options.confirm
        self._by_ear = goes_by_ear(setup, options)
        self._rng = random.Random(setup.seed)
        #: For each disc of a simulated pilot, whether it went where it was meant to.
        self._as_meant: list[bool] = []
        self._thought: Thought | None = None
        self._said_aim: int | None = None
        self._begin_turn()

    @property
    def pilots_turn(self) -> bool:
        """True while the pilot's commands count."""
        return self.turn == PILOT and not self.decided and self.since_move_s >= self.think_s

    @property
    def mouses_turn(self) -> bool:
        """True while a click counts."""
        waiting = self.turn == OPPONENT and self.opponent == "mouse"
        return waiting and not self.decided and self.since_move_s >= 0

    @property
    def over(self) -> bool:
        return super().over or (self.setup.simulated and self.since_move_s >= _SIMULATED_TURN_S)

    @property
    def verdict(self) -> str:
        """How it ended, in a few words."""
        if self.winner is None:
            return "A draw" if self.decided else "Out of time"
        name = self.names[self.winner]
        return "You win!" if name == "You" else f"{name} wins!"

    @property
    def aimed_at(self) -> int | None:
        if self.mouses_turn:
            return self.hovered if self.hovered in self.position.open_columns else None
        lit = self.pointer.lit if self.pointer and self.pilots_turn else None
        return None if lit is None else self.position.open_columns[lit]

    def advance(self, elapsed_s: float) -> None:
        self.time_s += elapsed_s
        if self._thought:
            self._thought.work()
        if self.pilots_turn and len(self.position.open_columns) == 1:
            self._drop(self.position.open_columns[0])
        elif self.pilots_turn and self.pointer:
            self.pointer.advance(elapsed_s)
            self._say_aim()
        elif self.turn == OPPONENT and self._plan is not None and self.since_move_s >= _PONDER_S:
            self._drop(self._plan)

    def take(self, action: str) -> None:
        """Carry out one of the pilot's commands. Out of turn, only "undo" does anything."""
        if action == "undo":
            self._undo()
            return
        if not self.pilots_turn:
            return
        if action in COLUMN_NAMES:
            self._choose(COLUMN_NAMES.index(action))
        elif self.pointer and (spot := self.pointer.take(action)):
            self._choose(self.position.open_columns[spot[1]])
        else:
            self._say_aim()

    def click(self, column: int) -> None:
        """Drop the disc of the person with the mouse, if it is their turn and there is room."""
        if self.mouses_turn and column in self.position.open_columns:
            self._drop(column)

    def wanted(self) -> str | None:
        # Only a simulated pilot has a plan. What a person means to play is their own affair.
        if self._plan is None or not self.pilots_turn:
            return None
        if self.pointer:
            return self.pointer.wanted((0, self.position.open_columns.index(self._plan)))
        return COLUMN_NAMES[self._plan]

    def result(self) -> Result:
        """The outcome. A lost match is finished too."""
        outcome = {PILOT: "won", OPPONENT: "lost", None: "drawn"}[self.winner]
        details: dict[str, object] = {
            "outcome": outcome if self.decided else None,
            "opponent": self.opponent,
            "columns": [move.hole[0] + 1 for move in self.moves],
            "undone": self._undone,
        }
        if self._as_meant:
            accuracy = sum(self._as_meant) / len(self._as_meant)
            details |= {"accuracy": accuracy, "chance": 1 / COLUMNS}
        return Result(self.decided, details)

    @property
    def _plan(self) -> int | None:
        return self._thought.column if self._thought else None

    def _choose(self, column: int) -> None:
        if column not in self.position.open_columns:
            return
        if self._confirm and column != self.marked:
            self.marked = column
            if self.pointer:
                self.pointer.halt()
            self._say(f"{column + 1}. Again to drop")
            return
        is_wrong = None if self._plan is None else column != self._plan
        if is_wrong is not None:
            self._as_meant.append(not is_wrong)
        self._position_before = self.position
        self._drop(column)
        if not self.decided:
            self.undoable = Outcome(self.time_s, is_wrong)

    def _undo(self) -> None:
        if self.undoable is None:
            return
        if self.undoable.is_wrong is not None:
            self._as_meant.pop()
        self.moves.pop()
        self.position, self.turn, self.undoable = self._position_before, PILOT, None
        self._undone += 1
        self._say("Undone")
        self._begin_turn()

    def _drop(self, column: int) -> None:
        self.undoable = None
        self._say(f"{self.names[self.turn]}, {column + 1}")
        super()._drop(column)
        self._begin_turn()
        if self.decided:
            self._say(self.verdict)

    def _begin_turn(self) -> None:
        self.marked = self._thought = self._said_aim = None
        if self.decided:
            return
        own = "medium" if self.setup.simulated else ""
        if strength := STRENGTHS.get(own if self.turn == PILOT else self.opponent):
            # A generator of its own, so that no move depends on how far an earlier search got.
            self._thought = Thought(self.position, strength, random.Random(self._rng.random()))
        if self.pointer:
            self.pointer.show([self.position.open_columns])
        if isinstance(self.pointer, Stepper):
            self.pointer.move_to(len(self.position.open_columns) // 2)

    def _say_aim(self) -> None:
        before, self._said_aim = self._said_aim, self.aimed_at
        if self._said_aim is not None and self._said_aim != before:
            self._say(str(self._said_aim + 1))

    def _say(self, words: str) -> None:
        if self._by_ear:
            self.requests.append(Say(words))
