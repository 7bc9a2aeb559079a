"""Drives the actuators, with no game."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bcihub.api import Choice, Command, UserError
from bcihub.engine.engine import Step
from bcihub.model.model import Model
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.activity import Activity
from bcihub.session.choices import actions_by_intent, active_intents, intent_choices
from bcihub.session.context import open_context
from bcihub.session.games import seed_or_random
from bcihub.session.session import Session, open_session

if TYPE_CHECKING:
    import pygame

# A stand-in pilot takes each intent in turn, resting between, so that devices can be tried.
_TURN_S = 5.0
_SELECTION_TURN_S = 30.0
_KEPT_COMMANDS = 10_000


class Controlling(Activity):
    """Control with no game, for a number of seconds. The window shows the last commands.

    It begins, and goes on after the menu, once `wait_s` have been counted down.
    """

    headline = "Driving the actuators"
    unattended = True

    def __init__(self, session: Session, seconds: float, wait_s: float = 0.0) -> None:
        self._wait_s = wait_s
        self._session = session
        self._seconds = seconds
        self._spent_s = 0.0
        self.interrupt()
        self.actions = actions_by_intent(session.profile.routes, session.actuators)
        self.commands: list[Command] = []

    def interrupt(self) -> None:
        self.countdown_s = self._wait_s

    def command(self, command: Command) -> None:
        if command.phase != "move":
            self.commands.append(command)
        del self.commands[:-_KEPT_COMMANDS]

    def advance(self, elapsed_s: float, step: Step) -> None:
        profile = self._session.profile
        if self.countdown_s is not None:
            self.countdown_s -= elapsed_s
            if self.countdown_s <= 0:
                self.countdown_s = None
                self._session.loop.order("go")
        self._spent_s += elapsed_s
        self.done = self._spent_s >= self._seconds
        self.actions = actions_by_intent(profile.routes, self._session.actuators, step.state.mode)
        self.stimulating = not step.halted or any(route.to_hub for route in profile.routes)
        active = [name for each in profile.every_input for name in active_intents(each.design)]
        turn = int(self._spent_s / (_SELECTION_TURN_S if profile.design.locked else _TURN_S))
        self.aim = active[turn // 2 % len(active)] if turn % 2 else None

    def choices(self) -> Sequence[Choice]:
        return intent_choices(self._session.profile.design, self.actions)

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        from bcihub.session.window import cues

        cues.last_commands(surface, self.commands[-5:])


def control(
    profile: Profile,
    model: Model | None,
    operator: Operator,
    *,
    window: bool = False,
    fullscreen: bool = False,
    seconds: float | None = None,
    headless: bool = False,
    seed: int | None = None,
) -> dict[str, Any]:
    """Drive the actuators, and give the document that `bcihub run` prints. Raises UserError.

    Visual stimuli always bring a window.
    """
    if not profile.design.intents:
        raise UserError(
            "Without a game there are no choices to select among.",
            "List the intents under 'paradigm:', and map them to an actuator.",
        )
    if not profile.actuators:
        operator.warn("The profile has no actuators, so nothing will be sent.")
    hidden = headless or not (window or profile.flickers)
    # At full speed and without an end, a stand-in pilot would only fill the disk.
    real_time = not (headless and seconds)
    with (
        open_context(profile, operator, hidden, fullscreen, real_time=real_time) as context,
        open_session(context) as session,
    ):
        activity = Controlling(session, seconds or math.inf)
        info = session.prepare(seed_or_random(seed), activity)
        run = session.begin("control", model)
        session.carry_out(activity)
    return {
        "recording": str(run.path),
        "simulated": info.simulated,
        "uncalibrated": model is None,
        "brain_only": profile.is_brain_only(None),
        "commands": [vars(command) for command in activity.commands],
    }
