"""A chair that turns and rolls freely, by as much as it is asked to."""

import math
from itertools import product

from bcihub_games.wheelchair.chair import TAP_M, Chair
from bcihub_games.wheelchair.route import DRIVES, TURNS, Point, Pose, Square

#: At full steering, in quarter turns a second.
TURN_RATE = 0.18
RADIUS_M = 0.25
# At full steering it keeps this share of its speed.
_SPEED_IN_TURNS = 0.25
# A bump ends only once the chair is this far clear, so that scraping along a wall counts once.
_CLEAR_M = 0.05
_ASSIST_M = 0.3
_TURNING_ROUND_RATE = 0.8


class SteeredChair(Chair):
    """Follows `steer` and `speed`, each from -1 to 1. It slows in turns, and slides along walls.

    A held move stands for the full value. With `cruises`, it rolls on by itself.
    """

    def __init__(
        self, floor: frozenset[Square], pose: Pose, assist: bool, speed_m_s: float, cruises: bool
    ) -> None:
        super().__init__(floor, pose, assist)
        self.speed_m_s = speed_m_s
        self.cruises = cruises
        self.axes = {"steer": 0.0, "speed": 0.0}
        #: False while the hub cannot hear the pilot. A chair that cruises then waits.
        self.is_heard = True
        #: True from the pilot's "stop" until they steer again. It does not cruise meanwhile.
        self.is_parked = False
        self._tapped, self._tap_s = "", 0.0
        self._touching = False
        self._quarters_left = 0.0

    @property
    def steer(self) -> float:
        """How hard it turns: -1 is fully left."""
        return TURNS.get(self._move) or self.axes["steer"]

    @property
    def speed(self) -> float:
        """The share of its top speed that is asked for. Below 0 is backwards."""
        cruising = float(self.cruises and self.is_heard and not self.is_parked)
        return DRIVES.get(self._move) or self.axes["speed"] or cruising

    @property
    def _move(self) -> str:
        return self.held or (self._tapped if self._tap_s > 0 else "")

    def follow(self, axis: str, value: float) -> None:
        """Take an axis's new value."""
        self.axes[axis] = value
        self.is_parked &= not value

    def park(self) -> None:
        self.halt()
        self.is_parked = True

    def begin(self, move: str, held: bool) -> None:
        self.is_parked = False
        self.held = move if held else None
        self._tapped, self._tap_s = move, 0.0 if held else TAP_M / self.speed_m_s

    def halt(self) -> None:
        super().halt()
        self.axes = dict.fromkeys(self.axes, 0.0)
        self._tap_s, self.is_heard = 0.0, False

    def turn(self, quarters: int) -> None:
        self._quarters_left += quarters

    def advance(self, elapsed_s: float) -> None:
        if self._quarters_left:
            turned = min(self._quarters_left, _TURNING_ROUND_RATE * elapsed_s)
            self.quarters += turned
            self._quarters_left -= turned
        else:
            self.quarters += self.steer * TURN_RATE * elapsed_s
            self._roll(elapsed_s)
        self._tap_s -= elapsed_s
        self.pose = Pose(round(self.x), round(self.y), round(self.quarters) % 4)

    def _roll(self, elapsed_s: float) -> None:
        share = self.speed * (1 - (1 - _SPEED_IN_TURNS) * abs(self.steer))
        if self.assist:
            room_m, _, _ = nearest_obstacle(self.floor, (self.x, self.y))
            share *= min(1.0, 0.4 + (room_m - RADIUS_M) / _ASSIST_M)
        angle, distance_m = self.quarters * math.pi / 2, share * self.speed_m_s * elapsed_s
        self.x += math.sin(angle) * distance_m
        self.y -= math.cos(angle) * distance_m
        # Twice, for the two walls of a corner.
        for _ in range(2):
            self._keep_clear()

    def _keep_clear(self) -> None:
        room_m, square, (x, y) = nearest_obstacle(self.floor, (self.x, self.y))
        if room_m < RADIUS_M:
            self.x = x + (self.x - x) * RADIUS_M / room_m
            self.y = y + (self.y - y) * RADIUS_M / room_m
            if not self._touching:
                self.obstacles.append(square)
        self._touching = room_m < RADIUS_M + _CLEAR_M * self._touching


def nearest_obstacle(floor: frozenset[Square], point: Point) -> tuple[float, Square, Point]:
    """The distance, up to 1 m, to the nearest square that is no floor; that square; its edge."""
    x, y = point
    nearest = 1.0, (round(x), round(y)), point
    for dx, dy in product((-1, 0, 1), repeat=2):
        column, row = square = round(x) + dx, round(y) + dy
        if square not in floor:
            edge = min(max(x, column - 0.5), column + 0.5), min(max(y, row - 0.5), row + 0.5)
            nearest = min(nearest, (math.dist(point, edge), square, edge))
    return nearest
