"""How the chair moves: by whole steps, or for as long as a command is held."""

import math
from abc import ABC, abstractmethod

from bcihub_games.wheelchair.route import DIRECTIONS, DRIVES, TURNS, Pose, Square

STEP_S = 0.9
TURN_S = 2.5
#: A held turn rests on each heading, so that a pilot who lets go late does not overshoot.
TURN_REST_S = 1.5
TAP_M = 0.4
#: How far past the middle of its square the chair touches what stands in the next.
CLEARANCE_M = 0.3
#: Assistance starts to slow the chair this far before the place where it stops it.
SLOW_M = 0.5


class Chair(ABC):
    """A wheelchair on a floor of squares.

    `pose` is what the rules count. `x`, `y` and `quarters` are the smooth values to draw.
    """

    def __init__(self, floor: frozenset[Square], pose: Pose, assist: bool) -> None:
        self.floor = floor
        self.pose = pose
        self.assist = assist
        self.x, self.y, self.quarters = map(float, pose)
        self.held: str | None = None
        #: The squares that it ran into, or that assistance stopped it before.
        self.obstacles: list[Square] = []
        #: The heading that it is turning to. Unlike `pose.heading`, it does not wrap round.
        self._goal = pose.heading

    @property
    def collisions(self) -> list[Square]:
        return [] if self.assist else self.obstacles

    @abstractmethod
    def begin(self, move: str, held: bool) -> None:
        """Carry out a tap, or a press if `held`."""

    @abstractmethod
    def advance(self, elapsed_s: float) -> None:
        """Move on by a moment."""

    def release(self, move: str) -> None:
        """Let go of `move`, if it is the one that is held."""
        if self.held == move:
            self.held = None

    def halt(self) -> None:
        """Stop, and let go of whatever is held."""
        self.held = None

    def park(self) -> None:
        """Stop at the pilot's own wish."""
        self.halt()

    def turn(self, quarters: int) -> None:
        """Turn by so many quarters, clockwise. `pose` changes at once, and the picture follows."""
        self._goal += quarters
        self.pose = self.pose._replace(heading=self._goal % 4)

    def _glide(self, elapsed_s: float, left_s: float) -> None:
        """Close in evenly on the middle of the square and on the heading, due in `left_s`."""
        share = elapsed_s / left_s if elapsed_s < left_s else 1.0
        self.x += (self.pose.x - self.x) * share
        self.y += (self.pose.y - self.y) * share
        self.quarters += (self._goal - self.quarters) * share


class SteppingChair(Chair):
    """A chair that moves one square or one quarter turn for each command."""

    _left_s = 0.0

    def begin(self, move: str, held: bool) -> None:
        self.held = move if held else None
        self._left_s = STEP_S
        if move in TURNS:
            self.turn(TURNS[move])
        elif self.pose.after(move).square in self.floor:
            self.pose = self.pose.after(move)
        else:
            self.obstacles.append(self.pose.after(move).square)

    def go_back_to(self, pose: Pose) -> None:
        """Return to where it stood before its last step or turn."""
        self._left_s = STEP_S
        self.turn((pose.heading - self.pose.heading + 1) % 4 - 1)
        self.pose = pose

    def advance(self, elapsed_s: float) -> None:
        before = _eased(self._left_s)
        self._left_s = max(0.0, self._left_s - elapsed_s)
        self._glide(before - _eased(self._left_s), before)


class DrivenChair(Chair):
    """A chair that rolls while a command is held.

    A turn ends on a heading, in the middle of the square. That keeps the chair lined up with
    doorways, which no pilot could do with seconds of lag.
    """

    def __init__(self, floor: frozenset[Square], pose: Pose, assist: bool, speed_m_s: float):
        super().__init__(floor, pose, assist)
        self.speed_m_s = speed_m_s
        self._move: str | None = None
        self._tap_m = 0.0
        self._rest_s = 0.0
        self._touching: Square | None = None

    def begin(self, move: str, held: bool) -> None:
        self._move, self.held = move, move if held else None
        self._tap_m = 0.0 if held else TAP_M
        # A turn that is under way is not doubled by a second press.
        if move in TURNS and (self._goal - self.quarters) * TURNS[move] <= 0:
            self.turn(TURNS[move])

    def turn(self, quarters: int) -> None:
        super().turn(quarters)
        self._rest_s = TURN_REST_S
        self._touching = None

    def halt(self) -> None:
        super().halt()
        self._move = None
        self.turn(round(self.quarters) - self._goal)

    def advance(self, elapsed_s: float) -> None:
        if self._move is None:
            return
        if turning := abs(self._goal - self.quarters):
            self._glide(elapsed_s, turning * TURN_S)
        elif self._move in DRIVES:
            self._roll(self._move, elapsed_s)
        elif self.held:
            self._rest_s -= elapsed_s
            if self._rest_s <= 0:
                self.turn(TURNS[self._move])

    def _roll(self, move: str, elapsed_s: float) -> None:
        dx, dy = (DRIVES[move] * each for each in DIRECTIONS[self.pose.heading])
        past_m = (self.x - self.pose.x) * dx + (self.y - self.pose.y) * dy
        beyond = self.pose.after(move)
        room_m = math.inf
        if beyond.square not in self.floor:
            room_m = max(0.0, (0.0 if self.assist else CLEARANCE_M) - past_m)
        slowing = min(1.0, 0.25 + room_m / SLOW_M) if self.assist else 1.0
        distance_m = self.speed_m_s * slowing * elapsed_s
        if not self.held:
            distance_m = min(distance_m, self._tap_m)
            self._tap_m -= distance_m
        if distance_m > room_m:
            distance_m = room_m
            if self._touching != beyond.square:
                self.obstacles.append(beyond.square)
            self._touching = beyond.square
        elif distance_m:
            self._touching = None
        self.x += dx * distance_m
        self.y += dy * distance_m
        if past_m + distance_m > 0.5:
            self.pose = beyond


def _eased(left_s: float) -> float:
    return 1 - math.cos(math.pi * left_s / STEP_S)
