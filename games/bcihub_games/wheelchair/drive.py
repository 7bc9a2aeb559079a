"""The rules of one drive: checkpoints, limits and the score."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from bcihub.api import Outcome, UserError
from bcihub.dsp import bits_per_selection
from bcihub_games.wheelchair.chair import Chair, SteppingChair
from bcihub_games.wheelchair.course import Course
from bcihub_games.wheelchair.route import Point, Pose, Route

#: A course that sets no limit allows as much over the best as 22 commands are over 14.
ALLOWANCE = 22 / 14
#: The time limit, for each command that is allowed.
STEP_LIMIT_S, CONTINUOUS_LIMIT_S = 45.0, 15.0
TICK_S = 0.05


class Effort(NamedTuple):
    """What a drive has taken on each way, what the best would take, and how much is a lot."""

    unit: str
    used: list[int]
    best: list[int]
    most: int


class Drive:
    """One drive of a chair on a course, with its checkpoints, limits and score.

    `events` lists what happened, in words for the pilot, with the time. Raises UserError if the
    course cannot be driven with `moves` alone.
    """

    def __init__(self, course: Course, chair: Chair, moves: Sequence[str]) -> None:
        self.course = course
        self.chair = chair
        self.moves = moves
        self.stepping = isinstance(chair, SteppingChair)
        self.mode = "step" if self.stepping else "continuous"
        self.routes = [Route(chair.floor, goals, moves) for goals in course.ways()]
        self.optimum = self._optimum()
        self.limit = course.max_commands or math.ceil(max(self.optimum) * ALLOWANCE) + 2
        each_s = STEP_LIMIT_S if self.stepping else CONTINUOUS_LIMIT_S
        self.limit_s = each_s * self.limit * len(self.routes)
        self.time_s = 0.0
        self.way = 0
        self.reached = 0
        self.commands = [0] * len(self.routes)
        #: Squares and quarter turns, for each way.
        self.moved = [0] * len(self.routes)
        #: How many commands started a shortest way.
        self.right = 0
        self.poses = [chair.pose]
        self.events: list[tuple[float, str]] = []
        self.finished = False
        #: The newest step or turn, unless it reached a checkpoint.
        self.undoable: Outcome | None = None
        self._undone = 0
        self._pose_before = chair.pose
        self._obstacles_told = 0

    @property
    def route(self) -> Route:
        return self.routes[self.way]

    @property
    def out_of_commands(self) -> bool:
        return self.stepping and self.commands[self.way] >= self.limit

    @property
    def over(self) -> bool:
        return self.finished or self.out_of_commands or self.time_s >= self.limit_s

    def best(self) -> list[str]:
        """Every move that starts a shortest way from where the chair is."""
        return self.route.best(self.chair.pose, self.reached)

    def ahead(self) -> list[Point]:
        """A shortest way from where the chair is, as places a metre apart."""
        return _places(self.route.ahead(self.chair.pose, self.reached))

    def best_way(self) -> list[Point]:
        """The same for the whole way out."""
        return _places(self.routes[0].ahead(self.course.start, 0))

    def trail(self) -> list[Point]:
        """Where the chair has been."""
        return _places(self.poses)

    def effort(self) -> Effort:
        """What is counted against the best: commands, or if they can be held, moves."""
        unit, used = ("Commands", self.commands) if self.stepping else ("Moves", self.moved)
        return Effort(unit, used, self.optimum, self.limit)

    def begin(self, move: str, held: bool) -> None:
        """Count a command and give it to the chair: a tap, or a press if `held`."""
        self.commands[self.way] += 1
        is_right, goal = move in self.best(), (self.way, self.reached)
        self.right += is_right
        self._pose_before = self.chair.pose
        self.chair.begin(move, held)
        self._take_stock()
        can_undo = self.stepping and goal == (self.way, self.reached)
        self.undoable = Outcome(self.time_s, not is_right) if can_undo else None

    def undo(self) -> None:
        """Take back the `undoable` command, if any. Its time, and any bump, still count."""
        if self.undoable is None or not isinstance(self.chair, SteppingChair):
            return
        self.commands[self.way] -= 1
        self.right -= not self.undoable.is_wrong
        if self.chair.pose != self._pose_before:
            self.chair.go_back_to(self._pose_before)
            self.poses.pop()
            self.moved[self.way] -= 1
        self.undoable = None
        self._undone += 1
        self._tell("Undone")

    def advance(self, elapsed_s: float) -> None:
        """Move the chair on in time, until the drive is over."""
        # In ticks, so that a long frame skips no wall and no checkpoint.
        while elapsed_s > 0 and not self.over:
            tick_s = min(elapsed_s, TICK_S)
            elapsed_s -= tick_s
            self._tick(tick_s)

    def score(self) -> dict[str, Any]:
        """The details of the result so far, as JSON values."""
        used = sum(self.commands)
        accuracy = self.right / used if used else None
        rate = None
        if accuracy is not None and self.time_s:
            rate = bits_per_selection(accuracy, len(self.moves)) * used * 60 / self.time_s
        return {
            "course": self.course.name,
            "mode": self.mode,
            "path": [list(square) for square in _places(self.poses)],
            "checkpoints": self.way * len(self.route.goals) + self.reached,
            "commands_used": used,
            "undone": self._undone,
            "moves": sum(self.moved),
            "optimum": sum(self.optimum),
            "collisions": len(self.chair.collisions),
            "accuracy": accuracy,
            "chance": 1 / len(self.moves),
            "bits_per_minute": rate,
            "assisted": self.chair.assist,
        }

    def _tick(self, tick_s: float) -> None:
        self.time_s += tick_s
        self.chair.advance(tick_s)
        self._take_stock()

    def _optimum(self) -> list[int]:
        """The fewest moves for each way."""
        pose, lengths = self.course.start, []
        for route in self.routes:
            if route.to_go(pose, 0) is None:
                raise UserError(
                    f"The course '{self.course.name}' cannot be driven with "
                    f"{' and '.join(self.moves) or 'no moves'} alone.",
                    "Under mapping.wheelchair, give one intent forward and another left or right.",
                )
            poses = route.ahead(pose, 0)
            lengths.append(len(poses) - 1)
            pose = poses[-1].after("right", 2)
        return lengths

    def _take_stock(self) -> None:
        """Note what the chair has just done: a bump, a new pose, or a checkpoint."""
        chair = self.chair
        if len(chair.obstacles) > self._obstacles_told:
            self._obstacles_told = len(chair.obstacles)
            self._tell("Blocked" if chair.assist else "Bump")
        if chair.pose != self.poses[-1]:
            self.poses.append(chair.pose)
            self.moved[self.way] += 1
        if chair.pose.square == self.route.goals[self.reached]:
            self._reach_goal()

    def _reach_goal(self) -> None:
        self.reached += 1
        if self.reached < len(self.route.goals):
            self._tell(f"Checkpoint {self.course.at(*self.chair.pose.square)}")
        elif self.way + 1 < len(self.routes):
            self.way, self.reached = self.way + 1, 0
            # The chair turns round by itself, so that both ways take as many commands.
            self.chair.turn(2)
            self.poses[-1] = self.chair.pose
            self._tell("Turning round for the way back")
        else:
            self.finished = True
            self._tell("Course complete")

    def _tell(self, words: str) -> None:
        self.events.append((self.time_s, words))


def _places(poses: Sequence[Pose]) -> list[Point]:
    # A turn stays on its square, which is given only once.
    return [square for square, _ in groupby(pose.square for pose in poses)]
