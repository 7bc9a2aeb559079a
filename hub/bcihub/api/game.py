"""Games: they know actions, never EEG."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from bcihub.api.commands import Action, Choice, Command, Costs
from bcihub.api.plugin import Plugin

if TYPE_CHECKING:
    import pygame


@dataclass(frozen=True)
class Setup:
    """The circumstances of one run of a game."""

    seed: int = 0
    pilot: str = "Pilot"
    #: Where this game may keep files for this pilot, once it has made the folder.
    folder: Path | None = None
    #: The actions that the pilot can reach, each with how: {"green": "right hand"}, or for a
    #: sequence "feet then right hand". It follows edits of the mapping, so read it as you draw.
    controls: Mapping[str, str] = field(default_factory=dict)
    #: True if commands come as single selections, seconds apart, and cannot be held.
    selections: bool = False
    #: True if the pilot selects among `Game.choices`: a command's action is then a choice's name.
    direct: bool = False
    #: True if no person is playing, so the game must set itself a task and an end.
    simulated: bool = False
    #: Above 0 in calibration: play yourself, show no feedback, and want each action this long.
    cue_s: float = 0.0
    #: The ids of the actuators that `Send` can reach.
    actuators: tuple[str, ...] = ()
    #: True if it was opened from the home screen, so that the pilot can leave it by themselves.
    at_home: bool = False
    #: True if the hub rings for a `Call`. If not, a game that calls the carer does so itself.
    hub_rings: bool = False
    #: The part of the game's document to open on, such as a board's grid, for an editor's preview.
    page: str = ""


@dataclass(frozen=True)
class Say:
    """Asks the hub to speak, with the system's voice where there is one.

    `language` is a tag such as "de" or "pt-BR". Without a voice for it, the usual one speaks.
    """

    text: str
    language: str = ""


@dataclass(frozen=True)
class Call(Say):
    """Asks the hub to ring and say this until a carer answers. With no text, it ends the call."""


@dataclass(frozen=True)
class Send:
    """Asks the hub for an actuator command. It passes the same safety gate as any other."""

    actuator: str
    action: str


@dataclass(frozen=True)
class Outcome:
    """A selection that the game has shown at `time_s` of its own clock, and can still take back.

    `is_wrong` is None where the pilot's aim is unknown. Like `Game.wanted`, it guides simulated
    pilots and is recorded as a training label, and no decision ever sees it.
    """

    time_s: float
    is_wrong: bool | None = None


@dataclass(frozen=True)
class Result:
    """How a run went. `finished` means that the task was completed within its limit.

    Free use, which has no task, is finished whenever it ends, and sets the detail "free_use".

    `details` are JSON values, printed with the run. The progress report knows "accuracy"
    (0 to 1), "chance" (the accuracy of guessing), "false_commands", "bits_per_minute" and
    "assisted" (true keeps the run apart from unassisted ones).
    """

    finished: bool
    details: Mapping[str, Any] = field(default_factory=dict)


class Game(Plugin, ABC):
    """One run of a game. The hub makes a new instance for each, and calls from its main thread.

    The hub adds the countdown, pausing, evidence bars and stimuli. Import pygame only in `draw`:
    a headless run never calls it.
    """

    #: True if it honours `Setup.cue_s`, and so can give the cues of a calibration.
    gives_cues: ClassVar[bool] = False
    #: For each option that names a file of the coach's own, the one that is played without it.
    documents: ClassVar[Mapping[str, Path]] = {}

    @abstractmethod
    def actions(self) -> Sequence[Action]:
        """What a profile can map intents to, from the options alone."""

    def usual_actions(self, count: int, sustained: bool) -> Sequence[str]:
        """The actions that `count` intents get at home, where the profile maps none. In order.

        `sustained` is true for imagery and flicker, and false for switches and selections.
        Give none if such a pilot cannot play: the home screen then leaves the game out.
        """
        names = [each.name for each in self.actions() if each.kind not in ("silent", "axis")]
        if "select" in names and count:
            return ("next", "select") if "next" in names and count > 1 else ("select",)
        return names if len(names) <= count else ()

    def command_costs(self) -> Costs | None:
        """What hits, mistakes and delays cost here, from the options alone.

        The hub then takes the threshold that pays best, unless a coach has set one or a device is
        connected. None keeps to the budget of false commands.
        """
        return None

    def check(self) -> None:
        """Raise UserError if a file that the options name cannot be played."""

    def mapping_warnings(self, controls: Mapping[str, str]) -> Sequence[str]:
        """What a coach should know about playing with only these of `Setup.controls`."""
        return ()

    @abstractmethod
    def start(self, setup: Setup) -> None:
        """Begin at time 0. Raise UserError if it cannot be played in this set-up."""

    @abstractmethod
    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        """Move on in time. `levels` is each action's probability now; empty while blocked."""

    @abstractmethod
    def command(self, command: Command) -> None:
        """Take a command. Any phase may come for a "hold" action: selections only tap."""

    def halt(self) -> None:
        """The signal is lost, or the run is paused or stopped: stop whatever the pilot moves."""

    def wanted(self) -> str | None:
        """The action or choice that a perfect pilot would go for now.

        It guides simulated pilots, and is recorded as a training label. Give a "silent" action
        to ask for rest, and None where nothing is asked or the pilot's aim is unknown.
        For an axis, its name asks for more of it, and "-" before its name for the other way.
        """
        return None

    def choices(self) -> Sequence[Choice]:
        """What can be selected now, in a `direct` set-up. It may change after any command."""
        active = [each for each in self.actions() if each.kind not in ("silent", "axis")]
        return [Choice(each.name, each.label, column=i) for i, each in enumerate(active)]

    def undoable(self) -> Outcome | None:
        """The selection that the game's action "undo" would take back now, if there is one.

        Give None after a selection that spoke, called or worked a device.
        """
        return None

    def requests(self) -> Sequence[Say | Send]:
        """What the game has asked of the hub since the last call."""
        return ()

    @property
    @abstractmethod
    def time_s(self) -> float:
        """The game's own clock. It stops when the run is over."""

    @property
    @abstractmethod
    def over(self) -> bool:
        """True once the task is done or its limit is reached."""

    @abstractmethod
    def result(self) -> Result:
        """How it went. Also called for a run that was left early."""

    def baselines(self) -> Mapping[str, float]:
        """Median times in seconds of strategies that use no brain signal, by name."""
        return {}

    @abstractmethod
    def draw(self, surface: "pygame.Surface") -> None:
        """Fill the surface, whatever its size. Once over, show the results."""

    def close(self) -> None:
        """Let go of files and sockets. May be called twice, and without `start`."""
