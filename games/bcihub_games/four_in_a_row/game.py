"""Four in a row as a game plugin."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from bcihub.api import Action, Choice, Command, Game, Outcome, Result, Say, Setup, UserError
from bcihub_games.four_in_a_row.match import Match, MatchOptions
from bcihub_games.four_in_a_row.rehearsal import Rehearsal
from bcihub_games.four_in_a_row.table import ACTIONS, COLUMN_NAMES

if TYPE_CHECKING:
    import pygame

    from bcihub_games.four_in_a_row.view import View

_OUT_OF_REACH = "The pilot cannot reach every column of four in a row."
_REMEDY = "Map an intent to select, or one to each of column_1 to column_7."


class FourInARow(Game):
    """Drop discs into seven columns, and be the first with four in a row."""

    class Options(MatchOptions):
        pass

    options: Options
    gives_cues = True
    table: Match | Rehearsal

    def actions(self) -> Sequence[Action]:
        return tuple(ACTIONS.values())

    def mapping_warnings(self, controls: Mapping[str, str]) -> Sequence[str]:
        playable = not controls or "select" in controls or set(COLUMN_NAMES) <= set(controls)
        return () if playable else [f"{_OUT_OF_REACH} {_REMEDY}"]

    def start(self, setup: Setup) -> None:
        if not setup.direct and self.mapping_warnings(setup.controls):
            raise UserError(_OUT_OF_REACH, _REMEDY)
        self.table = Rehearsal(setup) if setup.cue_s else Match(setup, self.options)

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if not self.over:
            self.table.advance(elapsed_s)

    def command(self, command: Command) -> None:
        if isinstance(self.table, Match) and command.phase != "release" and not self.over:
            self.table.take(command.action)

    def halt(self) -> None:
        if isinstance(self.table, Match) and self.table.pointer:
            self.table.pointer.halt()

    def wanted(self) -> str | None:
        return self.table.wanted()

    def choices(self) -> Sequence[Choice]:
        table = self.table
        # Before the start, the hub checks its stimulator against the choices.
        if isinstance(table, Match) and table.time_s and not table.pilots_turn:
            return ()
        # A full column flashes on, since a target stands out less among fewer.
        weights = [float(i in table.position.open_columns) for i in range(len(COLUMN_NAMES))]
        return [
            Choice(name, ACTIONS[name].label, 0, i, ACTIONS[name].box, weights[i])
            for i, name in enumerate(COLUMN_NAMES)
        ]

    def undoable(self) -> Outcome | None:
        return self.table.undoable if isinstance(self.table, Match) else None

    def requests(self) -> Sequence[Say]:
        if isinstance(self.table, Rehearsal):
            return ()
        asked, self.table.requests = self.table.requests, []
        return asked

    @property
    def time_s(self) -> float:
        return self.table.time_s

    @property
    def over(self) -> bool:
        return self.table.over

    def result(self) -> Result:
        return self.table.result() if isinstance(self.table, Match) else Result(self.over)

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.four_in_a_row.view import View

        return View(self.table, self.options.sound and not self.table.setup.cue_s)
