"""Finds single intents, sequences and long holds in the stream of decisions, for one target."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from bcihub.engine.rules import Route, Rules, Trigger


@dataclass
class _Effort:
    """What the pilot is keeping up on one input."""

    held: str | None = None
    hold_due_s: float = math.inf
    quiet_until_s: float = -math.inf


@dataclass(frozen=True)
class _Fired:
    """The newest intent, which may become the first half of a sequence."""

    intent: str
    time_s: float
    input_number: int


class Gestures:
    """Follows the decisions for one target, and says which of its routes fire.

    Each input can keep up an intent of its own, and a sequence may go from one input to another.
    `routes` are those of every target, as waiting is also for another target's gestures.
    """

    def __init__(self, target: str, routes: Sequence[Route], rules: Rules) -> None:
        self._rules = rules
        self._routes: dict[Trigger, list[Route]] = {}
        for route in routes:
            if route.target == target:
                self._routes.setdefault(route.trigger, []).append(route)
            elif rules.wait_for_gestures:
                self._routes.setdefault(route.trigger, [])
        self._starts_sequence = {intents[0] for intents, _ in self._routes if len(intents) == 2}
        self._efforts: defaultdict[int, _Effort] = defaultdict(_Effort)
        self._previous: _Fired | None = None
        #: The intent whose own command is kept back. It is always `_previous`'s.
        self._waiting: str | None = None

    def update(
        self, time_s: float, intent: str | None, held: str | None, input_number: int
    ) -> list[Route]:
        """The routes that fire now. `intent` fires again and again while it is `held`."""
        effort = self._efforts[input_number]
        fresh = intent is not None and intent != effort.held
        if fresh or held != effort.held:
            effort.hold_due_s = time_s + self._rules.hold_s if fresh and held else math.inf
            effort.quiet_until_s = -math.inf
        effort.held = held if fresh or held == effort.held else None

        fired: list[Route] = []
        if intent is not None:
            newest = _Fired(intent, time_s, input_number)
            fired += self._fresh(newest) if fresh else self._repeat(newest)
        if time_s >= effort.hold_due_s and held and ((held,), True) in self._routes:
            fired += self._routes[(held,), True]
            effort.hold_due_s, effort.quiet_until_s = math.inf, math.inf
            self._forget_sequence(input_number)
        if self._waiting and not self._may_go_on(time_s, self._waiting):
            fired += self._plain(self._waiting)
            self._waiting = None
        return fired

    def forget(self, input_number: int, keep_sequence: bool) -> None:
        """Forget what one input keeps up, and unless `keep_sequence`, a sequence that it began."""
        self._efforts.pop(input_number, None)
        if not keep_sequence:
            self._forget_sequence(input_number)

    def _forget_sequence(self, input_number: int) -> None:
        if self._previous and self._previous.input_number == input_number:
            self._previous = self._waiting = None

    def _fresh(self, newest: _Fired) -> list[Route]:
        first = self._previous
        sequence = self._routes.get(((first.intent, newest.intent), False)) if first else None
        if (
            first
            and sequence is not None
            and newest.time_s - first.time_s <= self._rules.sequence_s
        ):
            # The second intent lingers, and must not send its own command straight after.
            self._efforts[newest.input_number].quiet_until_s = (
                newest.time_s + self._rules.sequence_s
            )
            self._previous = self._waiting = None
            return sequence
        self._previous = newest
        if not self._rules.wait_for_gestures:
            return self._plain(newest.intent)
        overtaken, self._waiting = self._waiting, newest.intent
        return self._plain(overtaken) if overtaken else []

    def _repeat(self, newest: _Fired) -> list[Route]:
        if newest.time_s < self._efforts[newest.input_number].quiet_until_s or self._waiting:
            return []
        self._previous = newest
        return [route for route in self._plain(newest.intent) if route.kind == "tap"]

    def _may_go_on(self, time_s: float, intent: str) -> bool:
        """Whether `intent` may yet turn out to be the start of a sequence or a long hold."""
        kept_up = any(effort.held == intent for effort in self._efforts.values())
        if kept_up and ((intent,), True) in self._routes:
            return True
        since_s = time_s - self._previous.time_s if self._previous else math.inf
        return intent in self._starts_sequence and since_s <= self._rules.sequence_s

    def _plain(self, intent: str) -> list[Route]:
        return self._routes.get(((intent,), False), [])
