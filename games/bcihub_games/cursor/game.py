"""The cursor task as a game plugin."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from bcihub.api import Action, Command, Result, Setup
from bcihub_games.cursor.rules import GOALS, MIDDLE, TARGETS, Cuts, Steering, drive_of
from bcihub_games.trainer import TICK_S, TICKS_PER_S, Trainer

if TYPE_CHECKING:
    import pygame

    from bcihub_games.cursor.view import View

UP = Action("up", "Up", "tap", "#ffb648", "up", "up")
DOWN = Action("down", "Down", "tap", "#c08cff", "down", "down")
REST = Action("rest", "Rest", "silent", "#9aa5bd", "dash")
# Long enough for the two selections that an outer target takes.
_SELECTING_S = 20.0

Phase = Literal["rest", "aim", "cross", "outcome"]


@dataclass(frozen=True)
class Trial:
    target: int
    reached: int
    forgiven: bool

    @property
    def hit(self) -> bool:
        return self.reached == self.target


class Cursor(Trainer):
    """Steer a comet up or down, into one of four gates."""

    class Options(Trainer.Options):
        rounds: int = Field(6, ge=1, le=50, description="How many times each target comes.")
        aim_s: float = Field(
            2.5,
            ge=1,
            le=60,
            description="The seconds for which a target shows before the cursor moves.",
        )
        crossing_s: float = Field(
            2, ge=1, le=20, description="The seconds that the cursor takes to cross."
        )

    options: Options

    def actions(self) -> Sequence[Action]:
        return UP, DOWN, REST

    def start(self, setup: Setup) -> None:
        aim_s = max(self.options.aim_s, _SELECTING_S if setup.selections else 0)
        self._crossing_ticks = round(self.options.crossing_s * TICKS_PER_S)
        self._phases_s: dict[Phase, float] = {
            "rest": 1.5,
            "aim": aim_s,
            "cross": self.options.crossing_s,
            "outcome": 1.5,
        }
        self.begin(setup, TARGETS * self.options.rounds, sum(self._phases_s.values()))
        rng = random.Random(setup.seed)
        rounds = [rng.sample(range(TARGETS), TARGETS) for _ in range(self.options.rounds)]
        self._targets = [target for each in rounds for target in each]
        self.trials: list[Trial] = []
        self.cuts = Cuts()
        self._steering = Steering(self.options.crossing_s)
        self._forgiveness = 0.5
        self._reset()

    @property
    def target(self) -> int:
        return self._targets[self.turn]

    def phase(self) -> tuple[Phase, float]:
        """The phase of the trial, and the share of it that has passed."""
        since_s = self.turn_time_s
        for name, length_s in self._phases_s.items():
            if since_s < length_s:
                return name, since_s / length_s
            since_s -= length_s
        return "outcome", 1.0

    def tick(self, levels: Mapping[str, float]) -> None:
        if not self.by_taps:
            self.drive = drive_of(levels)
        phase, _ = self.phase()
        if phase == "cross":
            self._sum += self.drive
            share = len(self.path) / self._crossing_ticks
            self.path.append(share * self.cuts.height(self._sum / len(self.path)))
        elif phase == "outcome" and len(self.trials) == self.turn:
            self._judge()
        if phase in ("aim", "cross"):
            crossed_s = self.turn_time_s + TICK_S - self._phases_s["rest"] - self._phases_s["aim"]
            self._steering.update(self.target, crossed_s, self._score, self.drive)

    def end_turn(self) -> None:
        if not self.by_taps:
            self.cuts.adapt(self._score)
            self._steering.learn(self.target, self._score)
        self._reset()

    def command(self, command: Command) -> None:
        """Without levels, each tap turns the cursor to the next target."""
        if (
            not self.by_taps
            or command.phase == "release"
            or self.phase()[0] not in ("aim", "cross")
        ):
            return
        if command.action == UP.name:
            self.drive = min((goal for goal in GOALS if goal > self.drive), default=self.drive)
        elif command.action == DOWN.name:
            self.drive = max((goal for goal in GOALS if goal < self.drive), default=self.drive)

    def wanted(self) -> str | None:
        phase, _ = self.phase()
        if self.over or phase == "outcome":
            return None
        goal = GOALS[self.target]
        if phase == "rest" or (self.by_taps and self.drive == goal):
            return REST.name
        if self.by_taps:
            return UP.name if self.drive < goal else DOWN.name
        if self.target in MIDDLE and not self.setup.simulated:
            # People find their own ways to a middle target, so any label would be a guess.
            return None
        return UP.name if (goal > 0) != self._steering.turned else DOWN.name

    def result(self) -> Result:
        trials, hits = self.trials, sum(each.hit for each in self.trials)
        forgiven = sum(each.forgiven for each in trials)
        return self.scored(
            hits / len(trials) if trials else None,
            1 / TARGETS,
            hits=hits,
            assisted_hits=hits + forgiven if self.options.assist else None,
            trials=len(trials),
        )

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.cursor.view import View

        return View(self, self.options.sound)

    @property
    def _score(self) -> float:
        return self._sum / self._crossing_ticks

    def _reset(self) -> None:
        self.drive = self._sum = 0.0
        #: The cursor's height, from -1 to 1, after each tick of this crossing.
        self.path = [0.0]

    def _judge(self) -> None:
        reached = self.cuts.target(self._score)
        # Carried from miss to miss, so that the share forgiven is exact and not left to luck.
        if reached != self.target:
            self._forgiveness += self.assist
        forgiven = self._forgiveness >= 1
        self._forgiveness -= forgiven
        self.trials.append(Trial(self.target, reached, forgiven))
