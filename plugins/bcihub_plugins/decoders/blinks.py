"""Finds quick runs of blinks and of winks beside the eyes."""

import statistics
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from pydantic import Field

from bcihub.api import Array, Decoder, Examples, UserError, channel_name, electrode_position
from bcihub_plugins.decoders.strokes import StrokeRun, best_run
from bcihub_plugins.decoders.switch import UsualLevel, evidence_of, probabilities_of

# Left and right, the nearest to the eyes first.
_FOREHEAD = (("Fp1", "Fp2"), ("AF7", "AF8"), ("AF3", "AF4"), ("F3", "F4"), ("F7", "F8"))
_ALONE = ("Fpz", "Fp1", "Fp2", "AFz", "AF7", "AF8", "Fz")
# A Muse's reference is between the eyes, so its blinks are clearest behind the ears.
_MUSE = ("TP9", "TP10")
_WINKS = ("wink_left", "wink_right")

_STROKE_S = 0.1
_FASTEST_RATE_HZ = 250
# A stroke must reach both of these: a size, and a multiple of the channel's usual change.
_LEAST_UV = 50.0
_TIMES_USUAL = 5.0
# Strokes are followed down to this share of that, so that the evidence can grow gradually.
_FAINTEST = 0.7
_LONGEST_PERIODS_S = {"blinks": 0.5, "wink_left": 0.8, "wink_right": 0.8}
_WINK_SIDE_RATIO = 2.5
# An unfinished run shows the pilot that it is being seen, and stays far from any threshold.
_UNFINISHED = 0.25
# A calibration sets the limits at these multiples of the pilot's own, but within these ranges.
_SHARE_OF_OWN, _SIZES_UV = 0.4, (20.0, 80.0)
_SLOWER_THAN_OWN, _PERIODS = 1.3, (0.9, 1.3)


class BlinkRuns(Decoder):
    """Counts quick blinks, and winks, beside the eyes. Needs no calibration.

    After Rejer and Cieszyński, "An algorithm for detection of multiple blinks of single and both
    eyes from EOG signal". It follows d(t) = x(t) - x(t - 0.1 s) on the left and on the right. A
    blink is what both share, median(left, right, 0), so one loose electrode makes none. A wink is
    2.5 times as large on its own side. A run is as strong as its weakest stroke, and counts for as
    long as it is in the window. Winks have never been tried on a real recording.
    """

    families = ("blink",)
    needs_calibration = False

    class Options(Decoder.Options):
        blinks: int = Field(
            4,
            ge=2,
            le=5,
            description="The pilot must blink this many times in quick succession. With fewer, "
            "ordinary blinking gives more false commands.",
        )
        winks: int = Field(
            2, ge=2, le=3, description="The pilot must wink this many times in quick succession."
        )

    options: Options
    #: For each calibrated intent: the least size of a stroke in µV, and the longest period in s.
    limits_: dict[str, list[float]] | None = None
    _usual: UsualLevel

    def pick_channels(self) -> Sequence[str]:
        """Those nearest the eyes. Raises UserError if the cap has none that can serve."""
        channels = self.task.channels
        return [name for i, name in enumerate(channels) if any(i in pair for pair in self._pairs)]

    def fit(self, examples: Examples) -> None:
        """Set each intent's limits from the pilot's median run. Without one, the defaults stay."""
        self.limits_ = {}
        for intent in self._intents:
            label, period_s = self.task.design.classes.index(intent), _LONGEST_PERIODS_S[intent]
            runs = [
                self._calibration_run(intent, window)
                for window, its_label in zip(examples.windows, examples.labels, strict=True)
                if its_label == label
            ]
            if len(whole := [run for run in runs if run]) >= len(runs) / 2:
                size_uv = _SHARE_OF_OWN * statistics.median(run.size_uv for run in whole)
                own_s = _SLOWER_THAN_OWN * statistics.median(run.period_s for run in whole)
                self.limits_[intent] = [
                    float(np.clip(size_uv, *_SIZES_UV)),
                    float(np.clip(own_s / period_s, *_PERIODS) * period_s),
                ]

    def predict(self, window: Array) -> Array:
        """The evidence for the newest whole run, or else for the one that is nearest to whole."""
        changes_uv, usual_uv = self._changes(window), self._usual.levels_uv
        found = [(-np.inf, 0.0, self._intents[0])]
        for intent in self._intents:
            default = (_LEAST_UV, _LONGEST_PERIODS_S[intent])
            least_uv, period_s = (self.limits_ or {}).get(intent, default)
            wanted, strongest = self._strokes(intent), (0.0, -np.inf)
            for rows, signal in self._signals(intent, changes_uv):
                noise_uv = 0.0 if usual_uv is None else min(usual_uv[row] for row in rows)
                limit_uv = max(least_uv, _TIMES_USUAL * noise_uv)
                run = best_run(signal, self._rate_hz, wanted, _FAINTEST * limit_uv, period_s)
                if run and run.strokes == wanted:
                    strongest = max(strongest, (evidence_of(run.size_uv / limit_uv), run.end_s))
                elif run:
                    strongest = max(strongest, (_UNFINISHED * run.strokes / wanted, -np.inf))
            evidence, end_s = strongest
            found.append((end_s, evidence, intent))
        _, evidence, intent = max(found)
        return probabilities_of(self.task.design, intent, evidence)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        """Follow each channel's usual change."""
        if self._usual.is_due(elapsed_s):
            self._usual.add(self._changes(window))

    def reset(self) -> None:
        """Forget the usual change."""
        self._usual = UsualLevel(self._rate_hz)

    @cached_property
    def _intents(self) -> list[str]:
        return [name for name in self.task.design.classes if name in _LONGEST_PERIODS_S]

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        return _eye_pairs(self.task.channels, any(name in _WINKS for name in self._intents))

    @cached_property
    def _every(self) -> int:
        """Of a fast amplifier's samples, only every so many are looked at."""
        return max(1, int(self.task.rate_hz // _FASTEST_RATE_HZ))

    @property
    def _rate_hz(self) -> float:
        return self.task.rate_hz / self._every

    def _strokes(self, intent: str) -> int:
        return 2 * (self.options.winks if intent in _WINKS else self.options.blinks)

    def _changes(self, window: Array) -> Array:
        signal, lag = window[0, :, :: self._every], round(_STROKE_S * self._rate_hz)
        return signal[:, lag:] - signal[:, :-lag]

    def _signals(self, intent: str, changes_uv: Array) -> list[tuple[Sequence[int], Array]]:
        """Each signal in which the intent may show, after the rows that it is made of."""
        if intent in _WINKS:
            own, other = self._pairs[0] if intent == "wink_left" else self._pairs[0][::-1]
            return [((own,), changes_uv[own] * _is_a_wink(changes_uv[own], changes_uv[other]))]
        signals: list[tuple[Sequence[int], Array]] = []
        for pair in self._pairs:
            left, right = changes_uv[pair[0]], changes_uv[pair[1]]
            shared = np.maximum(np.minimum(left, right), np.minimum(np.maximum(left, right), 0.0))
            if len(self._intents) > 1:
                shared *= ~(_is_a_wink(left, right) | _is_a_wink(right, left))
            signals.append((pair, shared))
        return signals

    def _calibration_run(self, intent: str, window: Array) -> StrokeRun | None:
        """The strongest whole run, however faint and slow a calibration allows it to be."""
        wanted, period_s = self._strokes(intent), _PERIODS[1] * _LONGEST_PERIODS_S[intent]
        runs = [
            best_run(signal, self._rate_hz, wanted, _SIZES_UV[0], period_s)
            for _, signal in self._signals(intent, self._changes(window))
        ]
        whole = [run for run in runs if run and run.strokes == wanted]
        return max(whole, key=lambda run: run.size_uv, default=None)


def _is_a_wink(own_uv: Array, other_uv: Array) -> np.ndarray:
    return np.abs(own_uv) > _WINK_SIDE_RATIO * np.abs(other_uv)


def _eye_pairs(channels: Sequence[str], winks: bool) -> list[tuple[int, int]]:
    """The left and right rows to look in, the forehead's first. A lone one stands for both."""
    rows = {channel_name(name): i for i, name in enumerate(channels)}
    if not any(map(electrode_position, channels)):
        # This is where an OpenBCI board has them, unless it was wired otherwise.
        rows = dict(zip(("Fp1", "Fp2"), range(len(channels)), strict=False))
    pairs = [pair for pair in _FOREHEAD if set(pair) <= rows.keys()][:1]
    if not winks:
        pairs = pairs or [(name, name) for name in _ALONE if name in rows][:1]
    if set(_MUSE) <= rows.keys() and "Fp1" not in rows and (pairs or not winks):
        pairs.append(_MUSE)
    if not pairs:
        needs = "Winks need an electrode above each eye" if winks else "Blinks need the forehead"
        raise UserError(
            f"{needs}, such as Fp1 and Fp2. This signal has: {', '.join(channels)}.",
            "Move two electrodes there and name them in 'signal: labels:', or use 'jaw' instead.",
        )
    return [(rows[left], rows[right]) for left, right in pairs]
