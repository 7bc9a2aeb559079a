"""The feedback bar as a game plugin."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from pydantic import Field

from bcihub.api import Action, Setup
from bcihub_games.feedback_bar.rules import RAISE, REST, Flight
from bcihub_games.trainer import Trainer

if TYPE_CHECKING:
    import pygame

    from bcihub_games.feedback_bar.view import View


class FeedbackBar(Trainer):
    """Lift a balloon by imagining a movement, and let it sink by resting."""

    class Options(Trainer.Options):
        rounds: int = Field(
            6, ge=2, le=30, description="The pilot rests and then imagines this many times."
        )
        block_s: float = Field(
            10, ge=4, le=60, description="Each rest and each imagery lasts this many seconds."
        )

    options: Options
    state: Flight

    def actions(self) -> Sequence[Action]:
        return RAISE, REST

    def start(self, setup: Setup) -> None:
        options = self.options
        self.state = Flight(setup, options.rounds, options.block_s, options.assist)

    def halt(self) -> None:
        self.state.halt()

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.feedback_bar.view import View

        return View(self.state, self.options.sound)
