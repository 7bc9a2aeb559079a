"""The keys of a profile. Each plugin checks its own options."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from bcihub.api import Name, Schema, plain_name
from bcihub.engine.rules import AxisSettings as AxisSettings

VERSION = 2

_UNITS = {"v": "V", "mv": "mV", "uv": "uV", "µv": "uV", "μv": "uV", "nv": "nV"}

Unit = Annotated[
    Literal["V", "mV", "uV", "nV"],
    BeforeValidator(lambda unit: _UNITS.get(str(unit).lower(), unit)),
]
Threshold = Annotated[float, Field(gt=0, le=1)]


class Signal(Schema):
    """The section `signal`: what a source or a file does not say about itself."""

    labels: tuple[str, ...] = Field((), description="Names for a source that has none, in order.")
    channels: tuple[str, ...] = Field(
        (),
        description="The channels to use. Empty means all but auxiliary inputs "
        "and those that are flat in training.",
    )
    unit: Unit | None = Field(
        None, description="The source's unit, if it gives none or a wrong one."
    )
    rate_hz: float | None = Field(
        None, gt=0, description="The true rate of a file or stream that gives none, or a wrong one."
    )
    stream: str = Field(
        "",
        description="In a file with several EEG streams, the name, source id or number "
        "of the one to read.",
    )
    marker_delay_s: float = Field(
        0.0,
        ge=-1,
        le=1,
        description="The measured lag of the screen, speaker or tactor, added to each marker.",
    )
    longest_delay_s: float = Field(
        0.5,
        ge=0,
        le=2,
        description="How late, by their own timestamps, a source's samples may always arrive. "
        "Later ones send nothing.",
    )
    longest_burst_s: float = Field(
        0.0,
        ge=0,
        le=1,
        description="Let devices work on samples that come in bursts up to this far apart. "
        "A lost signal then takes that much longer to stop them.",
    )
    cleaning: list[Any] | None = Field(
        None,
        max_length=8,
        description="Cleaners for new models, in order, or [] for none. "
        "Empty removes blinks from imagery, if the cap allows that.",
    )
    carry_on: bool = Field(
        False, description="Let devices too go on without a failed electrode, as games do."
    )


class Sensitivity(Schema):
    """How readily one input's intents fire."""

    false_commands_per_minute: float = Field(
        2.0,
        ge=0,
        le=60,
        description="The budget: how many unwanted commands a minute of rest may bring. "
        "Empty lets a race choose its own threshold, and keeps all else to 2.",
    )
    threshold: Threshold | None = Field(
        None, description="The evidence that an intent needs, from 0 to 1. Empty uses the budget."
    )
    thresholds: dict[Name, Threshold] = Field(
        {}, description="The threshold of single intents, such as {feet: 0.9}."
    )
    smoothing_s: float | None = Field(
        None,
        ge=0,
        le=10,
        description="How slowly the bars rise. Empty lets bcihub choose, from the false commands "
        "that are allowed. Train again after changing it.",
    )
    refractory_s: float = Field(
        1.0,
        ge=0,
        le=30,
        description="The quiet after each command, in which no other can follow. "
        "Train again after changing it.",
    )


class ControlSettings(Sensitivity):
    """The section `control`: the main input's sensitivity, and the timing of all gestures."""

    sequence_s: float = Field(
        4.0, gt=0, le=120, description="The longest time between the two intents of a sequence."
    )
    hold_s: float = Field(
        4.0,
        gt=0,
        le=60,
        description="How long an intent is kept up, after it fires, to make a long hold.",
    )
    longest_hold_s: float = Field(
        30.0,
        gt=0,
        le=3600,
        description="A held key or motor is released after this long, until the pilot starts anew.",
    )
    wait_for_gestures: bool = Field(
        False,
        description="Keep back an intent's own command until it is clear that no sequence or "
        "long hold follows. Slower, but nothing extra is sent.",
    )
    axes: dict[Name, AxisSettings] = Field({}, description="How each axis moves, by its name.")


class Calibration(Schema):
    """The section `calibration`."""

    trials: int | None = Field(
        None,
        ge=3,
        le=500,
        description="Trials for each intent, or in all if there are no intents. "
        "Empty suits the paradigm.",
    )
    cues: str = Field("arrows", description="'arrows', or a game that can give cues, like 'race'.")
    break_s: float = Field(15.0, ge=0, le=600, description="The length of each break.")


class ForeignRecordings(Schema):
    """The section `recording`: how to read the trials in files of other programs."""

    events: dict[str, str] = Field({}, description="What each event in a file stands for.")
    trial_s: float | None = Field(None, gt=0, le=600, description="How long a trial lasts.")


class Alert(Schema):
    """The actuator command that goes out when the alarm begins."""

    actuator: str = Field(description="An actuator that is kept for this, such as MQTT.")
    action: str = Field(description="One of its actions.")


class AlarmSettings(Schema):
    """The section `alarm`: when a carer is called without the pilot asking."""

    lost_s: float | None = Field(
        30.0, ge=1, le=3600, description="Ring when the signal stays lost this long. null is never."
    )
    bad_s: float | None = Field(
        60.0,
        ge=1,
        le=3600,
        description="Ring when an electrode stays bad this long. null is never.",
    )
    send: Alert | None = Field(None, description="Also send this, for instance to a phone.")


class FurtherInput(Schema):
    """One entry of `inputs`: another paradigm beside the main one."""

    paradigm: Any = Field(description="What the pilot does.")
    stimulator: Any = Field(
        None, description="What presents its stimuli. Empty suits the paradigm."
    )
    decoder: Any = Field("auto", description="What recognises its intents.")
    control: Sensitivity = Field(
        Sensitivity(), description="Its own budget, thresholds, smoothing and refractory time."
    )
    channels: tuple[str, ...] = Field((), description="The channels to use. Empty means all.")
    trials: int | None = Field(
        None, ge=3, le=500, description="Trials for each intent in a calibration."
    )


#: Per game or actuator: each trigger's action, or list of actions.
MappingSection = dict[str, dict[str, str | list[str]]]


class ProfileFile(Schema):
    """A whole profile, before the plugins that it names have checked their parts."""

    version: int = Field(
        VERSION, ge=1, description="The format's version. An older profile opens as it is."
    )
    pilot: str = Field(
        min_length=1,
        max_length=80,
        description="The name under which models and recordings are kept.",
    )
    photosensitive: bool = Field(False, description="Refuse all flicker and flashing.")
    driver: Any = Field(
        None, description="Where the signal comes from. Training and evaluating need none."
    )
    signal: Signal = Field(Signal(), description="The channels, unit, delays and cleaning.")
    paradigm: Any = Field(description="What the pilot does.")
    stimulator: Any = Field(
        None,
        description="What presents the stimuli, or 'none' if other software does. "
        "Empty suits the paradigm.",
    )
    decoder: Any = Field("auto", description="What recognises the intents.")
    inputs: list[Any] = Field(
        [], max_length=4, description="Further paradigms beside the main one."
    )
    control: ControlSettings = Field(
        ControlSettings(), description="How readily a command goes out."
    )
    calibration: Calibration = Field(Calibration(), description="Its trials, cues and breaks.")
    actuators: list[Any] = Field(
        [], max_length=32, description="The devices. Two of one kind each need an 'id'."
    )
    alarm: AlarmSettings = Field(AlarmSettings(), description="When a carer is called.")
    mapping: MappingSection = Field(
        {}, description="What each intent does in each game and device."
    )
    modes: dict[str, MappingSection] = Field(
        {}, description="Other mappings to switch to, by name."
    )
    games: dict[str, dict[str, Any]] = Field({}, description="Each game's options, by its name.")
    recording: ForeignRecordings = Field(
        ForeignRecordings(), description="How to read recordings that were made elsewhere."
    )


def clashing_names(names: list[str]) -> str | None:
    """The first name that means the same as an earlier one."""
    seen: set[str] = set()
    for name in names:
        if plain_name(name) in seen:
            return name
        seen.add(plain_name(name))
    return None
