"""Turns intents into commands by the profile's mapping, and keeps the hub's own state."""

from dataclasses import dataclass, replace
from typing import Literal

from bcihub.api import Command
from bcihub.engine.gestures import Gestures
from bcihub.engine.rules import HUB, MAIN, MODE, Route, Rules

_PHASE_WORDS = {"waiting": "get ready", "paused": "paused", "over": "the game is over"}


@dataclass(frozen=True)
class State:
    phase: Literal["waiting", "running", "paused", "over"] = "running"
    standby: bool = False
    stopped: bool = False
    mode: str = MAIN

    @property
    def why_silent(self) -> str | None:
        if self.stopped:
            return "emergency stop"
        return "standby" if self.standby else _PHASE_WORDS.get(self.phase)

    def after(self, action: str) -> "State":
        """The state after an action of the hub. It is the same if the action does not apply."""
        if action in ("stop", "release"):
            return replace(self, stopped=action == "stop")
        if action in ("standby", "wake"):
            return replace(self, standby=action == "standby")
        if action.startswith(MODE):
            return replace(self, mode=action.removeprefix(MODE))
        match action, self.phase:
            case ("go", "waiting") | ("resume", "paused"):
                return replace(self, phase="running")
            case "pause", "running":
                return replace(self, phase="paused")
            case ("wait", _) | ("next", "over"):
                return replace(self, phase="waiting")
            case "over", _:
                return replace(self, phase="over")
        return self


class Router:
    def __init__(self, rules: Rules) -> None:
        self.state = State()
        self._pressed: list[Command] = []
        # An intent that the hub acted on does nothing more until the pilot has let go of it.
        self._spent: str | None = None
        self.set_rules(rules)

    def set_rules(self, rules: Rules) -> None:
        self._rules = rules
        if not any(route.mode == self.state.mode for route in rules.routes):
            self.state = replace(self.state, mode=MAIN)
        self._forget_gestures()

    def let_go(self, time_s: float) -> list[Command]:
        """Release what is pressed, and forget any gesture that was under way."""
        self._forget_gestures()
        return self.release(time_s, None)

    def order(self, time_s: float, action: str) -> list[Command]:
        before, self.state = self.state, self.state.after(action)
        return self.let_go(time_s) if self.state != before else []

    def route(self, time_s: float, intent: str | None, held: str | None) -> list[Command]:
        commands = self.release(time_s, held)
        if held != self._spent:
            self._spent = None
        if self.state.stopped or self._spent:
            return commands
        fired = [
            route for each in self._gestures.values() for route in each.update(time_s, intent, held)
        ]
        for route in fired:
            if route.to_hub and (action := self._hub_action(route.action)):
                self._spent = held
                commands += self.order(time_s, action)
                return [*commands, Command(time_s, HUB, action, intent=route.wording)]
        if self.state.why_silent:
            return commands
        if intent and self._rules.direct_target:
            commands.append(Command(time_s, self._rules.direct_target, intent, intent=intent))
        sent = [route for route in fired if not route.to_hub and route.kind != "silent"]
        return commands + [self._command(time_s, route, held) for route in sent]

    def _hub_action(self, action: str) -> str | None:
        """What the pilot's `action` does in the present state, if anything."""
        if self.state.standby and action != "wake":
            return None
        if action == "pause" and self.state.phase == "paused" and not self._can_resume:
            return "resume"
        return action if self.state.after(action) != self.state else None

    def _command(self, time_s: float, route: Route, held: str | None) -> Command:
        if route.kind != "hold" or held != route.intents[-1]:
            return Command(time_s, route.target, route.action, intent=route.wording)
        self._pressed.append(Command(time_s, route.target, route.action, "press", route.wording))
        self._pressed_by = held
        return self._pressed[-1]

    def release(self, time_s: float, held: str | None) -> list[Command]:
        """Release what is pressed, unless the intent that pressed it is still `held`."""
        if not self._pressed or held == self._pressed_by:
            return []
        pressed, self._pressed = self._pressed, []
        return [replace(command, time_s=time_s, phase="release") for command in pressed]

    def _forget_gestures(self) -> None:
        routes = [route for route in self._rules.routes if route.mode == self.state.mode]
        self._can_resume = any(route.to_hub and route.action == "resume" for route in routes)
        self._gestures = {
            target: Gestures(target, routes, self._rules)
            for target in dict.fromkeys(route.target for route in routes)
        }
