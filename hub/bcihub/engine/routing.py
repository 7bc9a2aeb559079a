"""Turns intents into commands by the profile's mapping, and keeps the hub's own state."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from bcihub.api import Command
from bcihub.engine.axes import Axes
from bcihub.engine.gestures import Gestures
from bcihub.engine.rules import HUB, MAIN, Route, Rules
from bcihub.engine.state import Latches, State


@dataclass(frozen=True)
class _Press:
    """A held action that is on, with the intent that holds it and the number of its input."""

    command: Command
    intent: str
    input_number: int


class Router:
    """Turns each decision into commands, and keeps track of what is pressed.

    Inputs go by their numbers, and the main one's is 0.
    """

    def __init__(self, rules: Rules) -> None:
        self.state = State()
        self.axes = Axes()
        self._pressed: list[_Press] = []
        #: What each input keeps up.
        self._held: dict[int, str | None] = {}
        #: When each intent first pressed something since the pilot was last seen to rest from it.
        self._holding_since_s: dict[str, float] = {}
        #: For each input, an intent that the hub acted on. It does nothing more until it is let go.
        self._spent: dict[int, str | None] = {}
        #: The targets that get no command just now, whatever the mapping says.
        self.barred: Collection[str] = ()
        self.set_rules(rules)

    def set_rules(self, rules: Rules) -> None:
        """Go on with another mapping, in its main mode if it lacks the present one."""
        self._rules = rules
        if not any(route.mode == self.state.mode for route in rules.routes):
            self.state = replace(self.state, mode=MAIN)
        self._start_routes()

    def let_go(self, time_s: float) -> list[Command]:
        """Release what is pressed, and forget any gesture that was under way."""
        self._start_routes()
        return self.release_all(time_s)

    def let_go_of(self, time_s: float, input_number: int, keep_sequence: bool) -> list[Command]:
        """The same for one input. With `keep_sequence`, another may finish what it began."""
        for each in self._gestures.values():
            each.forget(input_number, keep_sequence)
        return self.release(time_s, None, input_number)

    def set_latches(self, latches: Latches) -> None:
        """Take the interlock's word for the stop, the pause, standby and the heartbeats."""
        self.state = replace(self.state, latches=latches)

    def order(self, time_s: float, action: str) -> list[Command]:
        """Carry out an action of the hub. Gives a release for what that lets go."""
        before, self.state = self.state, self._after(action)
        return self.let_go(time_s) if self.state != before else []

    def release_overdue(self, time_s: float) -> list[Command]:
        """Release what has been pressed for the longest time that a hold may last."""
        return self._release(time_s, lambda press: self._is_overheld(press.intent, time_s))

    def see_rest(self, probabilities: Mapping[str, float], intents: Collection[str]) -> None:
        """Take a clean reading of the input that has these intents.

        A hold's time starts anew only once the pilot has really let go. A stall or an artifact
        also empties the evidence, and must not pass for that.
        """
        for intent in [name for name in self._holding_since_s if name in intents]:
            if intent not in self._held.values() and probabilities.get(intent, 0.0) < 0.5:
                del self._holding_since_s[intent]

    def release_all(self, time_s: float) -> list[Command]:
        """Release whatever is pressed, and put every axis in neutral."""
        return self._release(time_s, lambda press: True) + self.axes.to_neutral(time_s)

    def steer(self, time_s: float, probabilities: Mapping[str, float]) -> list[Command]:
        """The moves of the axes, given the probabilities of the inputs that can be trusted."""
        if self.state.why_silent or self.state.latches.lapse or self.state.phase == "asking":
            # Whatever began that has let go of the axes.
            return []
        spent = self._spent.values()
        free = {name: each for name, each in probabilities.items() if name not in spent}
        return self.axes.steer(time_s, free, self.barred)

    def release(self, time_s: float, held: str | None, input_number: int = 0) -> list[Command]:
        """Release what an input has pressed, unless the intent that pressed it is still `held`."""
        self._held[input_number] = held
        return self._release(
            time_s, lambda press: press.input_number == input_number and press.intent != held
        )

    def route(
        self,
        time_s: float,
        intent: str | None,
        held: str | None,
        input_number: int = 0,
        hub_only: bool = False,
    ) -> list[Command]:
        """The commands for one decision: `intent` fires now, and `held` is being kept up."""
        commands = self.release(time_s, held, input_number)
        if held != self._spent.get(input_number):
            self._spent[input_number] = None
        if self.state.latches.stopped or self.state.latches.lapse or self._spent.get(input_number):
            return commands
        fired = [
            route
            for each in self._gestures.values()
            for route in each.update(time_s, intent, held, input_number)
        ]
        for route in fired:
            if route.to_hub and (action := self._hub_action(route.action)):
                self._spent[input_number] = held
                commands += self.order(time_s, action)
                return [*commands, Command(time_s, HUB, action, intent=route.wording)]
        if self.state.why_silent or hub_only or self.state.phase == "asking":
            return commands
        if intent and self._rules.direct_target and input_number == 0:
            commands.append(Command(time_s, self._rules.direct_target, intent, intent=intent))
        sent = [route for route in fired if not route.to_hub and route.kind != "silent"]
        made = (self._command(time_s, route) for route in sent if route.target not in self.barred)
        return commands + [command for command in made if command]

    def _hub_action(self, action: str) -> str | None:
        """What the pilot's `action` does in the present state, if anything."""
        latches = self.state.latches
        if latches.standby and action != "wake":
            return None
        if latches.paused_by == "coach" and action != "stop":
            return None
        if action == "pause" and latches.paused_by and not self._can_resume:
            return "resume"
        return action if self._after(action) != self.state else None

    def _after(self, action: str) -> State:
        # Recordings of format version 1 hold the end of an emergency stop as this order.
        if action == "release":
            return self.state.after("rearm", "coach")
        pausable = ("running", "waiting") if self._rules.pause_in_countdown else ("running",)
        if action == "pause" and self.state.phase not in (*pausable, "asking"):
            return self.state
        return self.state.after(action)

    def _command(self, time_s: float, route: Route) -> Command | None:
        """A press if the action is one to hold and its intent is still kept up, or else a tap."""
        tap = Command(time_s, route.target, route.action, intent=route.wording)
        intent = route.intents[-1]
        holders = [input_number for input_number, held in self._held.items() if held == intent]
        if route.kind != "hold" or not holders:
            return tap
        if self._is_overheld(intent, time_s):
            return None
        self._holding_since_s.setdefault(intent, time_s)
        self._pressed.append(_Press(replace(tap, phase="press"), intent, holders[0]))
        return self._pressed[-1].command

    def _is_overheld(self, intent: str, time_s: float) -> bool:
        held_s = time_s - self._holding_since_s.get(intent, time_s)
        return held_s >= (self._rules.longest_hold_s or math.inf)

    def _release(self, time_s: float, is_due: Callable[[_Press], bool]) -> list[Command]:
        due = [press for press in self._pressed if is_due(press)]
        if due:
            self._pressed = [press for press in self._pressed if press not in due]
        return [replace(press.command, time_s=time_s, phase="release") for press in due]

    def _start_routes(self) -> None:
        """Take up the present mode's routes, with no gesture under way and no smoothing."""
        routes = [route for route in self._rules.routes if route.mode == self.state.mode]
        self.axes.set_routes(routes, self._rules.longest_hold_s)
        steering = frozenset(route.intents[0] for route in routes if route.axis)
        routes = [route for route in routes if not route.axis]
        #: The intents that move an axis and do nothing else.
        self.only_steering = steering.difference(*(route.intents for route in routes))
        self._can_resume = any(route.to_hub and route.action == "resume" for route in routes)
        self._gestures = {
            target: Gestures(target, routes, self._rules)
            for target in dict.fromkeys(route.target for route in routes)
        }
