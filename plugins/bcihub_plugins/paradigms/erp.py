"""Event-related potentials: the pilot attends to one choice, while each is stimulated in turn.

Sight, touch and hearing share all of this. They differ in timing and in their stimulator.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from bcihub.api import Choice, Control, Decision, Design, Paradigm, Reading, Response, Stimulus
from bcihub_plugins.paradigms.intents import Intents
from bcihub_plugins.paradigms.selection import Selection, fit_ratio, log_odds

_WINDOW_S = 0.8
_RATE_HZ = 250.0
# The usual calibration holds 240 targets.
_TRIALS, _ROUNDS = 24, 10


def _bump(peak_s: float, width_s: float, size_uv: float) -> np.ndarray:
    times_s = np.arange(round(_WINDOW_S * _RATE_HZ)) / _RATE_HZ
    return size_uv * np.exp(-0.5 * ((times_s - peak_s) / width_s) ** 2)


class Erp(Paradigm):
    """What the three senses share: rounds of stimuli, until one choice is sure enough."""

    default_decoder = "xdawn"
    uncalibrated_decoder = "umm"
    #: For the simulated pilot: where the sense's early response lies, and the P300's peak.
    sensory_site: ClassVar[str]
    p300_s: ClassVar[float]
    p300_uv: ClassVar[float]

    class Options(Paradigm.Options):
        intents: Intents = Field(
            (),
            description="Name the things that the pilot can attend to. Leave it empty to select "
            "among the game's own choices, which needs no mapping.",
        )
        on_s: float = Field(0.1, ge=0.02, le=2, description="Each flash lasts this many seconds.")
        off_s: float = Field(
            0.1,
            ge=0.02,
            le=1.4,
            description="This many seconds pass between the end of one flash and the start of the "
            "next.",
        )
        repetitions: int = Field(
            15,
            ge=1,
            le=50,
            description="One selection takes at most this many rounds. Every choice has its turn "
            "in each round.",
        )
        stop_early: bool = Field(
            True,
            description="Select as soon as bcihub is sure, and select nothing if it never is. If "
            "this is off, the best choice is taken after the last round, even when the pilot is "
            "not attending. With no calibration, it is still taken only if bcihub is sure.",
        )
        pause_s: float = Field(
            2.5,
            ge=2,
            le=30,
            description="The pilot rests for this many seconds after each selection.",
        )

    options: Options
    _last_items: tuple[str, ...] = ()

    def design(self) -> Design:
        intents = self.options.intents
        return Design(
            family="erp",
            classes=("nontarget", "target"),
            intents=intents,
            window_s=_WINDOW_S,
            band_hz=(1.0, 20.0),
            locked=True,
            trials=math.ceil(_TRIALS / (len(intents) or self._stimuli_per_round)),
            trial_rounds=_ROUNDS,
            gap_s=self.options.off_s,
            pause_s=self.options.pause_s,
        )

    @property
    def _stimuli_per_round(self) -> int:
        """How often each choice is stimulated in one round."""
        return 1

    def _groups(self, choices: Sequence[Choice]) -> list[tuple[str, ...]]:
        return [(choice.name,) for choice in choices]

    def stimuli(self, choices: Sequence[Choice], rng: np.random.Generator) -> Sequence[Stimulus]:
        groups = self._groups(choices)
        order = [groups[i] for i in rng.permutation(len(groups))]
        # The same stimulus twice running evokes little. With two, avoiding that would leave
        # a fixed rhythm, which evokes less still.
        if len(order) > 2 and order[0] == self._last_items:
            order.append(order.pop(0))
        self._last_items = order[-1] if order else ()
        period_s = self.options.on_s + self.options.off_s
        return [Stimulus(i * period_s, self.options.on_s, items) for i, items in enumerate(order)]

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        is_target = attended in stimulus.items
        early = _bump(0.11, 0.02, 1.0) + _bump(0.19, 0.03, -3.0 if is_target else -1.5)
        responses = [Response(early, _RATE_HZ, self.sensory_site, jitter_s=0.005)]
        if is_target:
            late = _bump(self.p300_s, 0.07, self.p300_uv)
            responses.append(Response(late, _RATE_HZ, "CPz", jitter_s=0.03))
        return responses

    def label(self, stimulus: Stimulus, attended: str) -> str | None:
        return "target" if attended in stimulus.items else "nontarget"

    def fit(self, readings: Sequence[Reading], labels: Sequence[str]) -> Mapping[str, Any]:
        scores = log_odds(np.array([reading.probabilities for reading in readings]))
        return fit_ratio(scores, np.array(labels) == "target")

    def start(self, control: Control, choices: Sequence[str]) -> None:
        self._control = control
        self._selection = Selection(choices, control.fitted, control.weights)

    def decide(self, reading: Reading) -> Decision:
        selection = self._selection
        if reading.stimulus is None or not selection.choices:
            return Decision()
        if reading.log_ratios is None:
            selection.add(reading.stimulus.items, float(log_odds(reading.probabilities)))
        else:
            selection.add_weighed(reading.stimulus.items, reading.log_ratios)
        shares = selection.probabilities()
        evidence = dict(zip(selection.choices, shares.tolist(), strict=True))
        best = selection.choices[int(shares.argmax())]
        rounds = selection.fewest_stimuli // self._stimuli_per_round
        done = rounds >= self.options.repetitions
        sure = evidence[best] >= self._control.thresholds.get(best, self._control.threshold)
        if not self.options.stop_early:
            # A decoder that is still finding the pilot's response must never be made to guess.
            taken = done and (sure or reading.log_ratios is None)
            return Decision(evidence, best if taken else None, done=done)
        return Decision(evidence, best if sure else None, done=sure or done)


class P300(Erp):
    """Attending to one of several flashing items. Not for photosensitive pilots."""

    default_stimulator = "flash"
    sensory_site, p300_s, p300_uv = "Oz", 0.33, 13.0

    class Options(Erp.Options):
        flashing: Literal["single", "row_column"] = Field(
            "single",
            description="With single, one choice flashes at a time. With row_column, whole rows "
            "and columns do, which is quicker on a large grid.",
        )

    options: Options

    @property
    def _stimuli_per_round(self) -> int:
        return 2 if self.options.flashing == "row_column" else 1

    def _groups(self, choices: Sequence[Choice]) -> list[tuple[str, ...]]:
        if self.options.flashing == "single":
            return super()._groups(choices)
        lines: dict[tuple[str, int], list[str]] = {}
        for choice in choices:
            lines.setdefault(("row", choice.row), []).append(choice.name)
            lines.setdefault(("column", choice.column), []).append(choice.name)
        groups = [tuple(names) for names in lines.values()]
        # In a single row or column, flashing all of it tells nothing.
        if any(len(group) == len(choices) for group in groups):
            return super()._groups(choices) * 2
        return groups


class Tactile(Erp):
    """Attending to one of several vibrating places on the body. Works with the eyes closed."""

    default_stimulator = "tactors-audio"
    sensory_site, p300_s, p300_uv = "Cz", 0.4, 12.0

    class Options(Erp.Options):
        intents: Intents = Field(
            ("left_thigh", "right_thigh", "belly", "neck"),
            description="Give one name for each tactor, in the order of their channels.",
        )
        on_s: float = Field(
            0.22, ge=0.02, le=2, description="Each vibration lasts this many seconds."
        )
        off_s: float = Field(
            0.4,
            ge=0.02,
            le=1.4,
            description="This many seconds pass between the end of one vibration and the start of "
            "the next.",
        )

    options: Options


class Auditory(Erp):
    """Attending to one of a few tones. Works with the eyes closed."""

    default_stimulator = "tones"
    sensory_site, p300_s, p300_uv = "FCz", 0.38, 12.0

    class Options(Erp.Options):
        intents: Intents = Field(
            ("low", "high"),
            description="Give one name for each tone, from the lowest to the highest.",
        )
        on_s: float = Field(0.15, ge=0.02, le=2, description="Each tone lasts this many seconds.")
        off_s: float = Field(
            0.3,
            ge=0.02,
            le=1.4,
            description="This many seconds pass between the end of one tone and the start of the "
            "next.",
        )

    options: Options
