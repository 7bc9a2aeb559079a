"""The wheelchair as a game plugin."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from bcihub.api import (
    Action,
    Choice,
    Command,
    FilePath,
    Game,
    Outcome,
    Result,
    Say,
    Setup,
    UserError,
    plain_name,
    suggest,
)
from bcihub_games.wheelchair.chair import DrivenChair, SteppingChair
from bcihub_games.wheelchair.controls import action_for
from bcihub_games.wheelchair.course import SHIPPED, Course, read_course
from bcihub_games.wheelchair.drive import Drive
from bcihub_games.wheelchair.route import MOVES, TURNS
from bcihub_games.wheelchair.steered_chair import SteeredChair
from bcihub_games.wheelchair.steered_drive import SteeredDrive

if TYPE_CHECKING:
    import pygame

    from bcihub_games.wheelchair.view import View

ACTIONS = (
    Action("forward", "Forward", "hold", "#4ade80", "up", "up"),
    Action("back", "Back", "hold", "#c79bff", "down", "down"),
    Action("left", "Left", "hold", "#5cc8ff", "left", "left"),
    Action("right", "Right", "hold", "#fbbf24", "right", "right"),
    Action("stop", "Stop", "tap", "#ff7a7a", "square", "s"),
    Action("steer", "Steer", "axis", "#5cc8ff"),
    Action("speed", "Speed", "axis", "#4ade80", "up"),
    Action("undo", "Undo", "tap", "#c79bff", "down"),
)
# Rows and columns as on a joystick, for paradigms that select among the actions themselves.
_PLACES = {"forward": (0, 1), "left": (1, 0), "right": (1, 2), "back": (2, 1), "stop": (1, 1)}


class Wheelchair(Game):
    """Drive a wheelchair to the checkpoints of a furnished apartment."""

    class Options(Game.Options):
        course: Literal["apartment", "studio", "house", "hall"] | FilePath = Field(
            "apartment",
            union_mode="left_to_right",
            description="Choose apartment, studio (a short first drive), house (a long tour) or "
            "hall (for steering). Or give the path of your own course, starting from the "
            "profile's folder.",
        )
        mode: Literal["auto", "step", "continuous", "steer"] = Field(
            "auto",
            description="With step, each command moves the chair one metre or a quarter turn. "
            "With continuous, it moves while a command is held. With steer, it turns and rolls "
            "freely by the axes. With auto, it steers if that axis is the only way to turn, steps "
            "for single selections or if undo is mapped, and is otherwise continuous.",
        )
        speed_m_s: float = Field(
            0.3,
            ge=0.1,
            le=1.5,
            description="At its top speed, the chair goes this many metres a second.",
        )
        assist: bool = Field(
            False,
            description="Slow the chair down and stop it before obstacles. The run is then marked "
            "as assisted.",
        )
        hints: bool = Field(True, description="Show the shortest way and the next move.")
        speak: bool = Field(
            True,
            description="Say checkpoints and bumps aloud, and in step mode the next move, so that "
            "the pilot can drive with closed eyes.",
        )

    options: Options
    drive: Drive
    _view: "View | None" = None

    def actions(self) -> Sequence[Action]:
        return ACTIONS

    def usual_actions(self, count: int, sustained: bool) -> Sequence[str]:
        return ("forward", "left", "right", "back")[:count] if count >= 3 else ()

    def check(self) -> None:
        self._course()

    def mapping_warnings(self, controls: Mapping[str, str]) -> Sequence[str]:
        if controls.keys() & {"steer", "speed"} and not self._is_steered(controls):
            return ["The wheelchair follows its axes only with 'mode: steer', so they do nothing."]
        if "undo" in controls and (self._is_steered(controls) or self.options.mode == "continuous"):
            return ["The wheelchair can undo only with 'mode: step', so 'undo' does nothing."]
        return ()

    def start(self, setup: Setup) -> None:
        self.drive = self._drive_for(setup)
        self._setup = setup
        self._events_said = 0
        self._hint_due = True

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if isinstance(self.drive.chair, SteeredChair):
            self.drive.chair.is_heard = bool(levels)
        self.drive.advance(elapsed_s)

    def command(self, command: Command) -> None:
        if self.over:
            return
        if command.phase == "move":
            if isinstance(self.drive.chair, SteeredChair):
                self.drive.chair.follow(command.action, command.value)
        elif command.phase == "release":
            self.drive.chair.release(command.action)
        elif command.action == "stop":
            self.drive.chair.park()
        elif command.action == "undo":
            self.drive.undo()
            self._hint_due = True
        elif command.action in MOVES:
            self.drive.begin(command.action, held=command.phase == "press")
            self._hint_due = True

    def halt(self) -> None:
        self.drive.chair.halt()

    def wanted(self) -> str | None:
        drive = self.drive
        # A press is one step, so the pilot has to let go before the next.
        if drive.over or (drive.stepping and drive.chair.held):
            return None
        return next((action_for(move, self._setup.controls) for move in drive.best()), None)

    def choices(self) -> Sequence[Choice]:
        names = MOVES if self.drive.stepping else _PLACES
        offered = [each for each in ACTIONS if each.name in names]
        return [Choice(each.name, each.label, *_PLACES[each.name]) for each in offered]

    def undoable(self) -> Outcome | None:
        return None if self.over else self.drive.undoable

    def requests(self) -> Sequence[Say]:
        drive = self.drive
        words = [event for _, event in drive.events[self._events_said :]]
        if self._hint_due and self.options.hints and drive.stepping and not drive.over:
            words += [f"Next, {move}" for move in drive.best()[:1]]
        self._events_said, self._hint_due = len(drive.events), False
        return [Say(". ".join(words))] if words and self.options.speak else []

    @property
    def time_s(self) -> float:
        return self.drive.time_s

    @property
    def over(self) -> bool:
        return self.drive.over

    def result(self) -> Result:
        return Result(self.drive.finished, self.drive.score())

    def draw(self, surface: "pygame.Surface") -> None:
        from bcihub_games.wheelchair.view import View

        self._view = self._view or View(self.drive, ACTIONS, self._setup, self.options.hints)
        self._view.draw(surface)

    def _is_steered(self, controls: Mapping[str, str]) -> bool:
        by_axis_alone = "steer" in controls and not controls.keys() & TURNS.keys()
        return self.options.mode == "steer" or (self.options.mode == "auto" and by_axis_alone)

    def _drive_for(self, setup: Setup) -> Drive:
        options, course, controls = self.options, self._course(), setup.controls
        place = course.floor(), course.start, options.assist
        has_all = setup.direct or not controls
        if self._is_steered(controls):
            cruises = not (has_all or controls.keys() & {"speed", "forward"})
            return SteeredDrive(course, SteeredChair(*place, options.speed_m_s, cruises))
        suits_steps = setup.selections or "undo" in controls
        steps = options.mode == "step" or (options.mode == "auto" and suits_steps)
        chair = SteppingChair(*place) if steps else DrivenChair(*place, options.speed_m_s)
        return Drive(course, chair, [move for move in MOVES if has_all or move in controls])

    def _course(self) -> Course:
        shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}
        path = Path(self.options.course)
        if isinstance(self.options.course, str) or not (path.suffix or path.exists()):
            if plain_name(path.name) not in shipped:
                raise UserError(f"There is no course '{path.name}'.", suggest(path.name, shipped))
            path = shipped[plain_name(path.name)]
        return read_course(path)
