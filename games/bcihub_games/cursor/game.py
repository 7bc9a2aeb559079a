"""The cursor task as a game plugin."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from pydantic import Field

from bcihub.api import Action, Setup
from bcihub_games.cursor.crossings import DOWN, REST, UP, Crossings
from bcihub_games.trainer import Trainer

if TYPE_CHECKING:
    import pygame

    from bcihub_games.cursor.view import View


class Cursor(Trainer):
    """Steer a comet up or down, into one of four gates."""

    class Options(Trainer.Options):
        rounds: int = Field(
            6, ge=1, le=50, description="Each of the four gates is the target this many times."
        )
        aim_s: float = Field(
            2.5,
            ge=1,
            le=60,
            description="The pilot sees the target for this many seconds before the comet moves.",
        )
        crossing_s: float = Field(
            2,
            ge=1,
            le=20,
            description="The comet takes this many seconds to cross. It answers the pilot about a "
            "second late, so a longer crossing leaves more room to correct.",
        )

    options: Options
    state: Crossings

    def actions(self) -> Sequence[Action]:
        return UP, DOWN, REST

    def start(self, setup: Setup) -> None:
        options = self.options
        self.state = Crossings(
            setup, options.rounds, options.aim_s, options.crossing_s, options.assist
        )

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.cursor.view import View

        return View(self.state, self.options.sound)
