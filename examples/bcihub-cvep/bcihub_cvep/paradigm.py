"""Each target flickers with a code of its own. One cycle of the codes is one stimulus."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from bcihub.api import (
    Choice,
    Control,
    Decision,
    Design,
    FilePath,
    Name,
    Paradigm,
    Reading,
    Response,
    Stimulus,
)
from bcihub_cvep.codes import Code, flashes, gold_codes
from bcihub_cvep.epochs import read_codes

_BITS_PER_S = 60.0
_TWO_TARGETS = ("left", "right")
# The simulated response to a flash: each wave's peak in seconds, width in seconds and size in µV.
_WAVES = ((0.075, 0.008, -2.0), (0.1, 0.01, 4.0), (0.135, 0.015, -2.0))
_WAVE_RATE_HZ = 600.0


class Cvep(Paradigm):
    """Looking at targets that flicker with pseudo-random codes. Not for photosensitive pilots."""

    default_decoder = "rcca"
    default_stimulator = "flicker"

    class Options(Paradigm.Options):
        intents: tuple[Name, ...] = Field(
            _TWO_TARGETS, min_length=2, max_length=63, description="One for each target."
        )
        cycles: int = Field(
            3, ge=1, le=10, description="The most cycles of 2.1 s that one selection takes."
        )
        codes_from: FilePath | None = Field(
            None,
            description="An .npz of epochs recorded elsewhere. The intents are then its codes: "
            "code_0, code_1 and so on. Empty means Gold codes.",
        )

        @model_validator(mode="after")
        def _one_code_each(self) -> Self:
            if len(set(self.intents)) < len(self.intents):
                raise ValueError("an intent is listed twice")
            if self.codes_from and self.intents != _TWO_TARGETS:
                raise ValueError("give intents or codes_from, and not both")
            return self

    options: Options

    @cached_property
    def _codes(self) -> dict[str, Code]:
        """By intent."""
        if self.options.codes_from:
            return read_codes(self.options.codes_from, _BITS_PER_S)
        return dict(zip(self.options.intents, gold_codes(), strict=False))

    @property
    def _cycle_s(self) -> float:
        return max(map(len, self._codes.values())) / _BITS_PER_S

    def design(self) -> Design:
        intents = tuple(self._codes)
        return Design(
            family="cvep",
            classes=intents,
            intents=intents,
            window_s=self._cycle_s,
            band_hz=(2.0, 50.0),
            # The decoder must know where in the code a window starts.
            locked=True,
            trials=5,
            trial_rounds=2,
            pause_s=1.5,
            codes=self._codes,
            code_rate_hz=_BITS_PER_S,
        )

    def stimuli(self, choices: Sequence[Choice], rng: np.random.Generator) -> Sequence[Stimulus]:
        names, codes = zip(*self._codes.items(), strict=True)
        return [Stimulus(0.0, self._cycle_s, names, codes=codes, code_rate_hz=_BITS_PER_S)]

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        times_s = np.arange(round(0.25 * _WAVE_RATE_HZ)) / _WAVE_RATE_HZ
        waves = [uv * np.exp(-0.5 * ((times_s - at) / wide) ** 2) for at, wide, uv in _WAVES]
        onsets = np.zeros(round(stimulus.duration_s * _WAVE_RATE_HZ))
        for item, code in zip(stimulus.items, stimulus.codes, strict=True):
            # The other targets are still seen, out of the corner of the eye.
            share = 1.0 if item == attended else 0.08
            for bit, is_long in flashes(code):
                onsets[round(bit * _WAVE_RATE_HZ / _BITS_PER_S)] += share * (1.3 if is_long else 1)
        return [Response(np.convolve(onsets, np.sum(waves, axis=0)), _WAVE_RATE_HZ, "Oz")]

    def start(self, control: Control, choices: Sequence[str]) -> None:
        self._control = control
        self._odds = np.ones(len(self._codes))
        self._cycles = 0

    def decide(self, reading: Reading) -> Decision:
        """Multiply the cycles' odds until one target is sure enough, or else select nothing."""
        self._odds = self._odds * np.maximum(reading.probabilities, 1e-12)
        self._odds /= self._odds.sum()
        self._cycles += 1
        evidence = dict(zip(self._codes, self._odds.tolist(), strict=True))
        best = max(evidence, key=lambda name: evidence[name])
        sure = evidence[best] >= self._control.thresholds.get(best, self._control.threshold)
        done = sure or self._cycles >= self.options.cycles
        return Decision(evidence, best if sure else None, done=done)
