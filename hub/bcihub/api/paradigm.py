"""Paradigms: what the pilot is shown or feels, and how a decoder's output becomes an intent."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from bcihub.api.commands import Choice
from bcihub.api.plugin import Plugin
from bcihub.api.signal import Array
from bcihub.dsp import Accumulator

#: What the hub takes for an artifact. A "swing" is an amplitude far beyond any brain signal's.
Artifact = Literal["blink", "muscle", "pop", "movement", "swing"]


@dataclass(frozen=True)
class Design:
    """What a paradigm asks of the hub, of a decoder and of the pilot."""

    #: Decoders name the families that they suit: "imagery", "ssvep", "erp", or one of your own.
    family: str
    #: What the decoder tells apart, in the order of its probabilities.
    classes: tuple[str, ...]
    #: What the pilot can express. Empty means: select among the game's current choices.
    intents: tuple[str, ...]
    window_s: float
    band_hz: tuple[float, float]
    #: The intent that sends nothing, if there is one.
    idle: str | None = None
    #: If true, one window starts at each stimulus. If false, a window slides on at each step.
    locked: bool = False
    step_s: float = 0.05
    #: Sliding windows: where training windows start after a cue, and when a trial is scored.
    crops_s: tuple[float, ...] = (0.5,)
    score_at_s: float = 2.5
    #: Calibration: the number of trials for each intent (in all, when there are no fixed
    #: intents), and the length of one: in seconds if windows slide, in rounds if they are locked.
    trials: int = 15
    trial_s: float = 4.0
    trial_rounds: int = 1
    #: The quiet between two rounds of stimuli, and after a selection.
    gap_s: float = 0.0
    pause_s: float = 2.0
    #: Each class's flicker, for decoders that use it.
    frequencies_hz: Mapping[str, float] = field(default_factory=dict)
    codes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    code_rate_hz: float = 60.0
    #: What an intent's own name stands for, to a decoder that starts from other people.
    meanings: Mapping[str, str] = field(default_factory=dict)
    #: The artifacts that are this paradigm's signal, or come with it, and so do not block it.
    #: An electrode that is flat, railed, humming or swinging for long still does.
    tolerates: tuple[Artifact, ...] = ()
    #: False if eyes or muscles make the signal. A run that uses it is marked so.
    brain_only: bool = True
    #: True if each intent is a distinct act that fires once, as a blink or a clench is. Its
    #: calibration is then short, and sets no threshold: the decoder fits its own limits.
    switch: bool = False
    #: False if no intent can be kept up, so that a mapping with `hold` is refused.
    can_hold: bool = True
    #: What a calibration's cue says, for intents whose names do not say enough.
    instructions: Mapping[str, str] = field(default_factory=dict)
    #: True if each locked window starts at a game's `Outcome`, and not at a stimulus. The two
    #: classes are then the intents: the idle one for a right selection, and one for a wrong one.
    judges_outcomes: bool = False
    #: Set it if other programs' recordings mark self-paced acts, and not cues. A trial then begins
    #: this long before its event, and all the time between such trials is rest.
    lead_s: float | None = None

    @property
    def detects_targets(self) -> bool:
        """True if each window tells whether its stimulus was the attended one, as with the P300.

        The second class then means "attended", and a selection adds up many stimuli.
        """
        flickers = bool(self.frequencies_hz or self.codes)
        one_class_an_intent = len(self.classes) > 2 and set(self.classes) == set(self.intents)
        return self.locked and not (flickers or one_class_an_intent or self.judges_outcomes)


@dataclass(frozen=True)
class Stimulus:
    """The choices named in `items`, stimulated together.

    They are simply on, unless `frequencies_hz` or `codes` gives a flicker for each item.
    In a paradigm's round, `onset_s` counts from the round's start. Everywhere else it is the
    actual onset, on the clock of the samples.
    """

    onset_s: float
    duration_s: float
    items: tuple[str, ...]
    frequencies_hz: tuple[float, ...] = ()
    codes: tuple[tuple[int, ...], ...] = ()
    code_rate_hz: float = 60.0

    def level(self, item: str, time_s: float) -> float:
        """How strongly `item` is stimulated at `time_s`, from 0 to 1."""
        since_s = time_s - self.onset_s
        if item not in self.items or not 0 <= since_s < self.duration_s:
            return 0.0
        index = self.items.index(item)
        if self.frequencies_hz:
            # The phase follows the clock, so flicker carries on smoothly from round to round.
            return 0.5 + 0.5 * math.sin(2 * math.pi * self.frequencies_hz[index] * time_s)
        if self.codes:
            # Rounding keeps a frame that is shown a little early on its own bit.
            code = self.codes[index]
            return float(code[round(since_s * self.code_rate_hz) % len(code)])
        return 1.0


@dataclass(frozen=True, eq=False)
class Response:
    """What a stimulus evokes in a skilled pilot: `wave_uv`, strongest under electrode `site`.

    The simulated pilot scales it by its skill, shifts it by about `jitter_s`, and misses it in
    a lapse of attention.
    """

    wave_uv: Array
    rate_hz: float
    site: str
    jitter_s: float = 0.0
    #: The hub fills in the paradigm's name, as a pilot may have more skill in one than in another.
    paradigm: str = ""


@dataclass(frozen=True, eq=False)
class Reading:
    """The decoder's probabilities for the window that ended at `time_s`."""

    time_s: float
    probabilities: Array
    stimulus: Stimulus | None = None
    #: What `Decoder.weigh` gave for this window. If it is there, it replaces the probabilities.
    log_ratios: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Control:
    """How much evidence an intent needs: set by training, unless the profile overrides it."""

    threshold: float = 0.8
    thresholds: Mapping[str, float] = field(default_factory=dict)
    smoothing_s: float = 0.5
    refractory_s: float = 1.0
    #: What `Paradigm.fit` returned.
    fitted: Mapping[str, Any] = field(default_factory=dict)
    #: Each of the game's choices with its `Choice.weight`. Empty if they are all alike.
    weights: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Decision:
    """Evidence by intent, the intent that fires now, and the one that is being kept up.

    `done` ends a selection, with or without an intent: the stimuli then pause.
    """

    evidence: Mapping[str, float] = field(default_factory=dict)
    intent: str | None = None
    held: str | None = None
    done: bool = False


class Paradigm(Plugin, ABC):
    """Says what is presented and which windows are cut, and turns readings into intents.

    As it stands, it smooths the probabilities and fires at a threshold, which suits any paradigm
    whose classes are its intents. `start` and `decide` must use no clock and no randomness,
    or replay will disagree.
    """

    #: What `decoder: auto` means for this paradigm.
    default_decoder: ClassVar[str] = "auto"
    #: The decoder that `--uncalibrated` uses. None means that a calibration is always needed.
    uncalibrated_decoder: ClassVar[str | None] = None
    #: The stimulator to use when the profile names none. None means that there are no stimuli.
    default_stimulator: ClassVar[str | None] = None
    #: The cleaners of a new model when the profile names none, as far as they suit the cap.
    default_cleaning: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def design(self) -> Design:
        """Describe the task, from the options alone."""

    def stimuli(self, choices: Sequence[Choice], rng: np.random.Generator) -> Sequence[Stimulus]:
        """The next round of stimuli, in order of onset."""
        return ()

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        """What the simulated pilot's brain makes of `stimulus` while it attends to `attended`.

        A paradigm without stimuli gets an empty one, with the intent as `attended`: as each intent
        begins, or if it judges outcomes, as each is shown.
        """
        return ()

    def label(self, stimulus: Stimulus, attended: str) -> str | None:
        """The class of a locked window, for training and scoring. None leaves it out."""
        return attended if attended in self.design().classes else None

    def fit(self, readings: Sequence[Reading], labels: Sequence[str]) -> Mapping[str, Any]:
        """Learn from out-of-fold readings of locked windows. Return JSON values."""
        return {}

    def start(self, control: Control, choices: Sequence[str]) -> None:
        """Begin from empty evidence. `choices` are the intents, or else the game's choices."""
        design = self.design()
        self._classes = design.classes
        limits = [
            math.inf if name == design.idle else control.thresholds.get(name, control.threshold)
            for name in design.classes
        ]
        self._accumulator = Accumulator(limits, control.smoothing_s, control.refractory_s)

    def decide(self, reading: Reading) -> Decision:
        """Take in one clean reading."""
        fired = int(self._accumulator.update(reading.time_s, reading.probabilities))
        held = int(self._accumulator.held)
        return Decision(
            evidence=dict(zip(self._classes, self._accumulator.evidence.tolist(), strict=True)),
            intent=self._classes[fired] if fired >= 0 else None,
            held=self._classes[held] if held >= 0 else None,
        )
