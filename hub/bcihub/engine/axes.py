"""Turns probabilities into values that move, for actions of the kind "axis"."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from bcihub.api import Command
from bcihub.engine.rules import Push, Route

# A value that stands is sent again this often, since a device may have gone safe meanwhile.
_REPEAT_S = 0.25
_LONGEST_STEP_S = 0.25

#: An axis goes by its target and its action.
_Axis = tuple[str, str]


@dataclass(frozen=True)
class AxisValue:
    """Where one axis stands. `intents` are the one that moves it, or the two that are opposed."""

    target: str
    action: str
    intents: tuple[str, ...]
    value: float


def smoothing_share(step_s: float, smoothing_s: float) -> float:
    """The share of the way to a new reading that a smoothed value goes in one step."""
    return -math.expm1(-min(max(step_s, 0.0), _LONGEST_STEP_S) / max(smoothing_s, 1e-6))


def deflection(lead: float, push: Push) -> float:
    """Where one intent moves its axis: sign × gain × max(0, lead - dead zone) / (1 - dead zone).

    `lead` is its smoothed probability, less that of the opposed intent if there is one.
    """
    dead_zone = push.dead_zone or 0.0
    return push.sign * push.gain * max(0.0, lead - dead_zone) / (1 - dead_zone)


class Axes:
    """Follows the probabilities for every axis of one mode, and gives a command for each change."""

    def __init__(self) -> None:
        self._pushes: list[tuple[Route, Push]] = []
        self._intents: dict[_Axis, tuple[str, ...]] = {}
        #: For each push, the smoothed lead that `deflection` takes.
        self._leads: list[float] = []
        self._longest_s = math.inf
        self._last_s = 0.0
        #: When each intent began to move an axis, since the pilot was last seen to rest from it.
        self._moving_since_s: dict[str, float] = {}
        #: The last command of each axis that is not neutral.
        self._sent: dict[_Axis, Command] = {}
        #: Whether the last step stopped an axis that had moved for too long.
        self.cut_short = False

    def set_routes(self, routes: Sequence[Route], longest_s: float | None) -> None:
        """Go on from neutral with the axes among these routes. None moves for over `longest_s`."""
        self._pushes = [(route, route.axis) for route in routes if route.axis]
        self._intents = {(r.target, r.action): r.axis_intents for r, _ in self._pushes}
        self._leads = [0.0] * len(self._pushes)
        self._longest_s = longest_s or math.inf

    @property
    def values(self) -> tuple[AxisValue, ...]:
        """Every axis, as last sent."""
        return tuple(
            AxisValue(*key, intents, self._value_of(key)) for key, intents in self._intents.items()
        )

    def steer(
        self, time_s: float, probabilities: Mapping[str, float], barred: Collection[str]
    ) -> list[Command]:
        """The moves for one step. An intent with no probability leaves its axis neutral."""
        step_s, self._last_s, self.cut_short = time_s - self._last_s, time_s, False
        # For each axis: where its pushes move it, and the wording of the last of them.
        sums: dict[_Axis, tuple[float, str]] = {}
        moving: set[str] = set()
        # The axes that the hub holds at neutral, so that no intent is named for the move.
        forced: set[_Axis] = set()
        for number, (route, push) in enumerate(self._pushes):
            intent, key, part = route.intents[0], (route.target, route.action), 0.0
            if intent in probabilities and route.target not in barred:
                lead = probabilities[intent] - probabilities.get(push.against or "", 0.0)
                share = smoothing_share(step_s, push.smoothing_s)
                self._leads[number] += share * (lead - self._leads[number])
                part = deflection(self._leads[number], push)
                # A veto also empties the smoothing, and must not pass for letting go.
                if part or deflection(lead, push):
                    moving.add(intent)
            else:
                self._leads[number] = 0.0
                forced.add(key)
            if part and time_s - self._moving_since_s.setdefault(intent, time_s) >= self._longest_s:
                self.cut_short |= self._value_of(key) * part > 0
                part = 0.0
                forced.add(key)
            sums[key] = sums.get(key, (0.0, ""))[0] + part, route.wording
        for intent in probabilities.keys() - moving:
            self._moving_since_s.pop(intent, None)
        moves = (
            self._move(time_s, key, total, by if total or key not in forced else "")
            for key, (total, by) in sums.items()
        )
        return [move for move in moves if move]

    def to_neutral(self, time_s: float) -> list[Command]:
        """Empty the smoothing, and give a move to neutral for each axis that is not there."""
        self._leads = [0.0] * len(self._pushes)
        sent, self._sent, self.cut_short = self._sent, {}, False
        return [Command(time_s, *key, "move") for key in sent]

    def _value_of(self, key: _Axis) -> float:
        return self._sent[key].value if key in self._sent else 0.0

    def _move(self, time_s: float, key: _Axis, total: float, by: str) -> Command | None:
        # Adding 0 turns -0.0 into 0.0.
        value, before = round(min(1.0, max(-1.0, total)), 2) + 0.0, self._sent.get(key)
        is_due = before is not None and time_s - before.time_s >= _REPEAT_S
        if value == self._value_of(key) and not is_due:
            return None
        self._sent[key] = move = Command(time_s, *key, "move", by, value)
        if not value:
            del self._sent[key]
        return move
