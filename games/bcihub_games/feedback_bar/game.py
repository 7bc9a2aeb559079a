"""The feedback bar's rules: blocks of rest and imagery, with rewards above the pilot's own rest."""

import math
import statistics
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from pydantic import Field

from bcihub.api import Action, Command, Result, Setup
from bcihub_games.trainer import TICK_S, TICKS_PER_S, Trainer

if TYPE_CHECKING:
    import pygame

    from bcihub_games.feedback_bar.view import View

RAISE = Action("raise", "Raise", "tap", "#ffb648", "up", "up")
REST = Action("rest", "Rest", "silent", "#5cc8ff", "dash")
#: The start of each block is not scored: the pilot and the decoder need time to follow.
SETTLE_S = 2.0
TRAIL_S = 30
_SMOOTHING_S = 0.4
_BASELINE_S = 30
# Without this, a very steady rest would put the line within reach of any flutter.
_LEAST_MARGIN = 0.05
_TAP_S, _TAP_LEVEL, _UNTAPPED_LEVEL = 4.0, 0.85, 0.2


@dataclass
class Tally:
    """How many ticks were scored, and in how many the bar was on the right side of the line."""

    scored: int = 0
    right: int = 0

    @property
    def share(self) -> float | None:
        return self.right / self.scored if self.scored else None


class FeedbackBar(Trainer):
    """Lift a balloon by imagining a movement, and let it sink by resting."""

    class Options(Trainer.Options):
        rounds: int = Field(6, ge=2, le=30, description="How many times to rest and then imagine.")
        block_s: float = Field(
            10, ge=4, le=60, description="The seconds that each rest and each imagery lasts."
        )

    options: Options

    def actions(self) -> Sequence[Action]:
        return RAISE, REST

    def start(self, setup: Setup) -> None:
        self.begin(setup, self.options.rounds, 2 * self.options.block_s)
        self.level = _UNTAPPED_LEVEL
        self.trail = deque([self.level], maxlen=TRAIL_S * TICKS_PER_S)
        #: The level above which rewards come, once some rest has been seen.
        self.line: float | None = None
        #: The (time_s, level) of each reward, forgiven errors included.
        self.stars: list[tuple[float, float]] = []
        self.tallies = [{RAISE: Tally(), REST: Tally()} for _ in range(self.turns)]
        self._rest_levels: deque[float] = deque(maxlen=_BASELINE_S * TICKS_PER_S)
        self._credit_ticks = 0.0
        self._tapped_until_s = 0.0

    @property
    def task(self) -> Action:
        return REST if self.turn_time_s < self.options.block_s else RAISE

    @property
    def block_time_s(self) -> float:
        return self.turn_time_s % self.options.block_s

    def tick(self, levels: Mapping[str, float]) -> None:
        tapped = _TAP_LEVEL if self.time_s < self._tapped_until_s else _UNTAPPED_LEVEL
        reading = tapped if self.by_taps else levels.get(RAISE.name)
        if self.task is RAISE and self.block_time_s < TICK_S:
            self._move_line()
        # While control is blocked the bar holds still, and nothing is scored.
        if reading is not None:
            self.level += (reading - self.level) * -math.expm1(-TICK_S / _SMOOTHING_S)
            if self.block_time_s >= SETTLE_S:
                self._score()
        self.trail.append(self.level)

    def end_turn(self) -> None:
        # Or the last tap of the imagery would spoil the rest.
        self.halt()

    def command(self, command: Command) -> None:
        if command.action == RAISE.name and command.phase != "release":
            # A selection is too slow to repeat, so it lasts for the block.
            self._tapped_until_s = math.inf if self.setup.selections else self.time_s + _TAP_S

    def halt(self) -> None:
        self._tapped_until_s = 0.0

    def wanted(self) -> str | None:
        return None if self.over else self.task.name

    def total(self, task: Action) -> Tally:
        tallies = [each[task] for each in self.tallies]
        return Tally(sum(each.scored for each in tallies), sum(each.right for each in tallies))

    def result(self) -> Result:
        raised, rested = self.total(RAISE), self.total(REST)
        shares = [each.share for each in (raised, rested) if each.share is not None]
        return self.scored(
            statistics.fmean(shares) if len(shares) == 2 else None,
            0.5,
            stars=raised.right // TICKS_PER_S,
            assisted_stars=len(self.stars) if self.options.assist else None,
            raised_share=raised.share,
            rested_share=rested.share,
        )

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.feedback_bar.view import View

        return View(self, self.options.sound)

    def _move_line(self) -> None:
        """Only between blocks, so that no rest is scored against a line made from itself."""
        if self.by_taps:
            self.line = (_TAP_LEVEL + _UNTAPPED_LEVEL) / 2
        elif self._rest_levels:
            margin = max(_LEAST_MARGIN, statistics.pstdev(self._rest_levels))
            rest = statistics.fmean(self._rest_levels)
            # Half of the room above the resting level always stays within reach.
            self.line = min(rest + margin, (rest + 1) / 2)

    def _score(self) -> None:
        if self.task is REST and not self.by_taps:
            self._rest_levels.append(self.level)
        if self.line is None:
            return
        # A level that only creeps up to the line by rounding is not above it.
        above = self.level > self.line + 1e-3
        tally = self.tallies[self.turn][self.task]
        tally.scored += 1
        tally.right += above == (self.task is RAISE)
        if self.task is RAISE:
            self._credit_ticks += 1 if above else self.assist
            if self._credit_ticks >= TICKS_PER_S:
                self._credit_ticks -= TICKS_PER_S
                self.stars.append((self.time_s, self.level))
