"""Steady-state visual evoked potentials: the pilot looks at one of several flickering targets."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from bcihub.api import Choice, Design, Name, Paradigm, Response, Stimulus, suggest
from bcihub_plugins.paradigms.intents import Intents, SlidingOptions

_ROUND_S = 0.5
_RATE_HZ = 1000.0
_LATENCY_S = 0.1
_HARMONICS_UV = (5.0, 2.2)


class Ssvep(Paradigm):
    """Looking at flickering targets. Quick to learn, but not for photosensitive pilots."""

    default_decoder = "cca-lda"
    uncalibrated_decoder = "cca"
    default_stimulator = "flicker"

    class Options(SlidingOptions):
        intents: Intents = Field(
            ("left", "right"),
            min_length=1,
            description="Give one name for each flickering target. You may add one for rest, and "
            "name it as 'idle'.",
            examples=[("left", "right", "forward", "rest")],
        )
        frequencies_hz: dict[Name, Annotated[float, Field(ge=4, le=60)]] = Field(
            {"left": 13.0, "right": 17.0},
            description="Say how many times a second each target flickers, from 4 to 60. Each "
            "intent needs a frequency of its own, and the idle intent has none.",
        )
        window_s: float = Field(
            3.0,
            ge=0.5,
            le=9,
            description="Each decision looks back on this many seconds of signal. A longer window "
            "is steadier, and slower to answer.",
        )

        @model_validator(mode="after")
        def _one_frequency_each(self) -> Self:
            active = [name for name in self.intents if name != self.idle]
            for name in active:
                if name not in self.frequencies_hz:
                    raise ValueError(f"frequencies_hz has nothing for '{name}'. Add it there")
            for name in self.frequencies_hz:
                if name not in active:
                    raise ValueError(f"'{name}' cannot have a frequency. {suggest(name, active)}")
            if len(set(self.frequencies_hz.values())) < len(active):
                raise ValueError("two intents have the same frequency")
            return self

    options: Options

    def design(self) -> Design:
        options = self.options
        frequencies_hz = options.frequencies_hz.values()
        return Design(
            family="ssvep",
            classes=options.intents,
            intents=options.intents,
            idle=options.idle,
            window_s=options.window_s,
            band_hz=(min(9.0, min(frequencies_hz) - 1), max(45.0, max(frequencies_hz) + 2)),
            step_s=options.step_s,
            crops_s=(0.5, 1.0, 1.5, 2.0),
            score_at_s=max(4.0, options.window_s + 0.5),
            trials=8,
            trial_s=max(5.0, options.window_s + 2),
            frequencies_hz=dict(options.frequencies_hz),
        )

    def stimuli(self, choices: Sequence[Choice], rng: np.random.Generator) -> Sequence[Stimulus]:
        names, frequencies_hz = zip(*self.options.frequencies_hz.items(), strict=True)
        return [Stimulus(0.0, _ROUND_S, names, frequencies_hz)]

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        times_s = stimulus.onset_s + np.arange(round(stimulus.duration_s * _RATE_HZ)) / _RATE_HZ
        wave = np.zeros(len(times_s))
        for item, frequency_hz in zip(stimulus.items, stimulus.frequencies_hz, strict=True):
            # The other targets are still seen, out of the corner of the eye.
            share = 1.0 if item == attended else 0.08
            for harmonic, size_uv in enumerate(_HARMONICS_UV, start=1):
                wave += share * size_uv * np.sin(2 * np.pi * harmonic * frequency_hz * times_s)
        return [Response(np.pad(wave, (round(_LATENCY_S * _RATE_HZ), 0)), _RATE_HZ, "Oz")]
