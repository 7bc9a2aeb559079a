"""A marker of drowsiness: slow rhythms grow, and fast ones fade."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field, field_validator

from bcihub.api import Array, Decoder, Examples, UserError, electrode_position

_FAST_HZ, _SLOW_FROM_HZ = (15.0, 30.0), 6.25
#: Log odds for each unit of the log ratio: twice the usual ratio gives 80%.
_GAIN = 2.0
#: The usual level is the mean of the run's start, and then follows slowly.
_START_S, _USUAL_MEMORY_S = 30.0, 120.0
_HINT = "You may be getting tired. Think about taking a break."


class BandRatio(Decoder):
    """Rises as the pilot is more awake, and hints at a break if they stay drowsy. No calibration.

    The level is ln(power at 15-30 Hz / power at 6.25-13 Hz), at the electrode nearest Pz. The
    chance of the active intent is logistic(2 × (level - the usual level)). The hint comes when the
    level's running mean has fallen by `hint_drop` from that of the fresh pilot: the calibration's
    if there was one, and otherwise that of the run's first 30 s. It ends at half that fall.

    After Monseigne et al., "Design and preliminary study of a neurofeedback protocol to
    self-regulate an EEG marker of drowsiness", who took 6.25-9 Hz at Cz.
    """

    families = ("alertness", "imagery")
    needs_calibration = False
    fresh_level_: float | None = None
    #: The clean signal so far, and the level's slow mean, its quick one and the fresh pilot's.
    _seen_s = _usual = _recent = _fresh = 0.0
    _is_drowsy = False

    class Options(Decoder.Options):
        site: str = Field("Pz", description="The electrode to use, or else the one nearest to it.")
        slow_to_hz: float = Field(
            13.0, ge=8, le=14, description="Where the slow band ends, in Hz. It begins at 6.25."
        )
        hint_drop: float | None = Field(
            0.4,
            gt=0,
            lt=1,
            description="Hint at a break when the ratio has fallen by this share. null is never.",
        )
        hint_after_s: float = Field(
            20.0, ge=5, le=600, description="About how many seconds such a fall has to last."
        )

        @field_validator("site")
        @classmethod
        def _is_on_the_cap(cls, site: str) -> str:
            if electrode_position(site) is None:
                raise ValueError(f"'{site}' is not a 10-10 electrode, such as Pz")
            return site

    options: Options

    def pick_channels(self) -> Sequence[str]:
        design = self.task.design
        if len(design.classes) != 2 or design.idle not in design.classes:
            raise UserError(
                "The band-ratio decoder tells being alert from resting, but the intents are "
                f"{', '.join(design.classes)}, with {design.idle or 'none'} as idle.",
                "Use the paradigm 'alertness', or give two intents and name one as 'idle'.",
            )
        return [min(self.task.channels, key=lambda name: _distance(name, self.options.site))]

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return _FAST_HZ, (_SLOW_FROM_HZ, self.options.slow_to_hz)

    def fit(self, examples: Examples) -> None:
        """Note the fresh pilot's level at rest. The feedback does not need it."""
        design = self.task.design
        pairs = zip(examples.windows, examples.labels, strict=True)
        levels = [_level(window) for window, i in pairs if design.classes[i] == design.idle]
        self.fresh_level_ = float(np.mean(levels))

    def predict(self, window: Array) -> Array:
        rise = _level(window) - self._usual if self._seen_s else 0.0
        chance = 0.5 + 0.5 * math.tanh(_GAIN * rise / 2)
        design = self.task.design
        return np.array([1 - chance if name == design.idle else chance for name in design.classes])

    def adapt(self, window: Array, elapsed_s: float) -> None:
        if not elapsed_s:
            return
        level = _level(window)
        self._seen_s += elapsed_s
        is_start = self._seen_s <= _START_S
        self._usual += (
            (level - self._usual) * elapsed_s / (self._seen_s if is_start else _USUAL_MEMORY_S)
        )
        recent_s = min(self._seen_s, self.options.hint_after_s)
        self._recent += (level - self._recent) * elapsed_s / recent_s
        if is_start:
            self._fresh = self._usual if self.fresh_level_ is None else self.fresh_level_
        elif drop := self.options.hint_drop:
            fall = 1 - math.exp(self._recent - self._fresh)
            self._is_drowsy = fall > (drop / 2 if self._is_drowsy else drop)

    def hint_for_pilot(self) -> str:
        return _HINT if self._is_drowsy else ""

    def reset(self) -> None:
        self._seen_s = self._usual = self._recent = self._fresh = 0.0
        self._is_drowsy = False


def _level(window: Array) -> float:
    fast, slow = np.square(window).mean(axis=(1, 2)) + 1e-9
    return math.log(fast / slow)


def _distance(name: str, site: str) -> float:
    here, there = electrode_position(name), electrode_position(site)
    return math.dist(here, there) if here and there else math.inf
