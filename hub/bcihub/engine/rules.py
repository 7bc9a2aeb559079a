"""The part of a profile that can change during a run, as plain data that a recording keeps."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from bcihub.api import Action, Control, Schema

#: The target through which a pilot controls the hub itself.
HUB = "hub"
MAIN = "main"
MODE = "mode "
AXIS_SMOOTHING_S = 0.5

#: A route's intents in order, and whether it is a long hold.
Trigger = tuple[tuple[str, ...], bool]


def hub_actions(modes: Sequence[str]) -> list[Action]:
    """What a pilot can ask of the hub itself, given the profile's modes."""
    labels = {
        "pause": "Pause",
        "resume": "Resume",
        "next": "Start the next game",
        "standby": "Go on standby",
        "wake": "Wake from standby",
        "stop": "Emergency stop",
    }
    if modes:
        labels |= {MODE + mode: f"Switch to mode {mode}" for mode in (MAIN, *modes)}
    return [Action(name, label, "once") for name, label in labels.items()]


class AxisSettings(Schema):
    """How one axis follows its intents."""

    gain: float = Field(
        1.0,
        ge=-20,
        le=20,
        description="A higher gain moves the axis further for the same effort. "
        "Below 0, it turns the direction round.",
    )
    dead_zone: float | None = Field(
        None,
        ge=0,
        le=0.95,
        description="How clear an intent must be before anything moves. Empty is as trained.",
    )
    smoothing_s: float = Field(
        AXIS_SMOOTHING_S,
        ge=0,
        le=5,
        description="Longer smoothing is steadier, and slower to answer.",
    )


class Push(AxisSettings):
    """How one intent moves an axis. Two opposed intents have one each, in a route of its own.

    Its `dead_zone` is None until the model's has been filled in.
    """

    sign: Literal[-1, 1] = 1
    #: The opposed intent, if there is one.
    against: str | None = None


class Route(Schema):
    """One line of a mapping: an intent, a sequence of two or a long hold, and its action."""

    mode: str = MAIN
    target: str
    intents: tuple[str, ...]
    hold: bool = False
    action: str
    kind: Literal["tap", "once", "hold", "silent", "axis"] = "tap"
    axis: Push | None = None

    @property
    def is_negative(self) -> bool:
        """True for the first of two opposed intents, which moves its axis below 0."""
        return self.axis is not None and self.axis.sign < 0

    @property
    def goal(self) -> str:
        """What it brings about, as `Game.wanted` would ask for it."""
        goes_below_zero = self.axis and self.axis.sign * self.axis.gain < 0
        return f"-{self.action}" if goes_below_zero else self.action

    @property
    def trigger(self) -> Trigger:
        return self.intents, self.hold

    @property
    def plain(self) -> bool:
        """True for a single intent, and False for a sequence or a long hold."""
        return len(self.intents) == 1 and not self.hold

    @property
    def to_hub(self) -> bool:
        return self.target == HUB

    @property
    def axis_intents(self) -> tuple[str, ...]:
        """The intent that moves its axis, or the two that are opposed, the negative one first."""
        if not (self.axis and self.axis.against):
            return self.intents
        opposed = (self.axis.against,)
        return self.intents + opposed if self.is_negative else opposed + self.intents

    @property
    def wording(self) -> str:
        """The trigger as a profile writes it."""
        if self.axis:
            return " vs ".join(self.axis_intents)
        return f"hold {self.intents[0]}" if self.hold else " then ".join(self.intents)


class Rules(Schema):
    """All that the engine needs of a profile: the thresholds, the mapping and its timing."""

    control: Control = Control()
    routes: tuple[Route, ...] = ()
    sequence_s: float = 4.0
    hold_s: float = 4.0
    wait_for_gestures: bool = False
    marker_delay_s: float = 0.0
    #: The game that takes a selected choice as its action, when there are no fixed intents.
    direct_target: str | None = None
    #: The thresholds of each further input.
    inputs: tuple[Control, ...] = ()
    # The defaults below are the behaviour of recordings of format version 1.
    #: When a held action is released although the pilot keeps it up. None means never.
    longest_hold_s: float | None = None
    #: Whether the pilot can pause before the game has begun.
    pause_in_countdown: bool = False
    #: Whether control goes on without a failed electrode. It cannot change during a run.
    carry_on: bool = False
    #: The devices that stay in their safe state while it does.
    kept_safe: tuple[str, ...] = ()

    @property
    def controls(self) -> tuple[Control, ...]:
        """The thresholds of every input, the main one first."""
        return self.control, *self.inputs
