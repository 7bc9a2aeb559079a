"""A first try of a game with the keyboard. No signal, model, actuator or recording is involved."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from bcihub.api import Action, Choice, Command, Frame, Game, Menu, Say, Setup, UserError, now_s
from bcihub.engine.engine import Step
from bcihub.engine.state import Latches, State
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.safety.signals import quit_on_signals
from bcihub.session.activity import Activity
from bcihub.session.games import COUNTDOWN_S, run_entry, seed_or_random
from bcihub.session.window.scene import KEYBOARD, Scene
from bcihub.session.window.speech import Voice

if TYPE_CHECKING:
    import pygame


def _key_and_use(action: Action) -> str:
    key, use = action.key.capitalize(), action.label or action.name
    return key if key == use else f"{key}: {use}"


class _TryOut(Activity):
    """One run of a game whose commands come from the keyboard."""

    feedback = False

    def __init__(self, name: str, game: Game) -> None:
        self._name = name
        self._game = game
        self._voice = Voice()
        self.by_key = {action.key: action for action in game.actions() if action.key}
        self.headline = "    ".join(map(_key_and_use, self.by_key.values()))
        self.countdown_s = COUNTDOWN_S
        self.state = State("waiting")
        self.commands: list[dict[str, Any]] = []

    def follow(self, latches: Latches) -> None:
        if latches != self.state.latches:
            self.state = replace(self.state, latches=latches)
            self._game.halt()

    def play_again(self) -> None:
        self.state = self.state.after("next")

    def key(self, key: str, down: bool) -> None:
        action = self.by_key[key]
        if self.state.why_silent or not (down or action.kind == "hold"):
            return
        phase: Literal["tap", "press", "release"] = "tap"
        if action.kind == "hold":
            phase = "press" if down else "release"
        self.commands.append({"time_s": self._game.time_s, "action": action.name, "phase": phase})
        self._game.command(Command(self._game.time_s, self._name, action.name, phase))

    def advance(self, elapsed_s: float, step: Step) -> None:
        if self.countdown_s is not None:
            self.countdown_s -= 0.0 if self.state.latches.why_silent else elapsed_s
            if self.countdown_s <= 0:
                self.countdown_s, self.state = None, self.state.after("go")
        elif self._game.over and self.state.phase == "waiting":
            self.done = True
        elif not self.state.why_silent:
            self._game.advance(elapsed_s, {})
        if self._game.over and self.state.phase == "running":
            self.state = self.state.after("over")
        for request in self._game.requests():
            if isinstance(request, Say):
                self._voice.say(request.text, request.language)

    def choices(self) -> Sequence[Choice]:
        return ()

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        self._game.draw(surface)


def play_with_keys(
    profile: Profile, name: str, operator: Operator, seed: int | None, fullscreen: bool
) -> dict[str, Any]:
    """Play by keyboard, and give the document that `bcihub play --keys` prints."""
    from bcihub.session.window.window import open_window

    use, seed = profile.game(name), seed_or_random(seed)
    if issubclass(use.plugin, Menu):
        raise UserError("The home screen cannot be tried with keys.", "Try one of its games.")
    runs: list[dict[str, Any]] = []
    baselines = None
    with quit_on_signals(operator.interlock), open_window(operator, fullscreen, False) as window:
        if window is None:
            raise UserError("Keys need a window, and there is no display.", "Leave out --keys.")
        while not operator.quitting:
            with closing(use.make()) as game:
                actions = [action for action in game.actions() if action.key]
                controls = {action.name: f"{action.key} key" for action in actions}
                actuators = tuple(profile.actuators)
                game.start(Setup(seed + len(runs), "You", controls=controls, actuators=actuators))
                activity = _TryOut(use.name, game)
                operator.on_next = activity.play_again
                window.game_keys = dict.fromkeys(activity.by_key, activity.key)
                before_s = now_s()
                while not (activity.done or operator.quitting):
                    activity.follow(operator.interlock.latches)
                    state = activity.state
                    step = Step(Frame(game.time_s, blocked=state.why_silent), (), state, False)
                    time_s = window.show(Scene(activity, step, operator, KEYBOARD))
                    activity.advance(time_s - before_s, step)
                    before_s = time_s
                runs.append(run_entry(game, seed + len(runs), game.result(), activity.commands))
                baselines = dict(game.baselines()) or None
    return {
        "game": use.name,
        "player": "keys",
        "simulated": False,
        "headless": False,
        "runs": runs,
        "baselines": baselines,
    }
