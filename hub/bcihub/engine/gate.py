"""Decides from the signal's levels when nothing may be sent, and says why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bcihub.api import Array, electrode_position
from bcihub.api.paradigm import Artifact
from bcihub.engine.levels import CLIPPED, FAST, LOST, MAINS, OFFSET, RAIL_UV, SLOW, SPAN

# Each limit is a multiple of the channel's median in calibration.
_BLINK = 4.0
_MUSCLE = 3.5
_POP = 9.0
_OUT_OF_RANGE = 20.0
_FLAT = 0.02
_LEAST_GAIN = 1.5
_GAIN_S = 3.0
# Without a calibration, and for the mains, limits can only be in µV.
_FLAT_UV = 0.05
_NOISY_UV = 150.0
_MAINS_UV = 50.0
_MOST_LOST = 0.2
# Levels look back a quarter of a second, so a blink is vetoed for half a second after it ends.
_BLINK_S = 0.25
# Nobody keeps up a hard clench for longer, so a tolerated swing then counts as a fault after all.
_LONGEST_SWING_S = 10.0
# A pilot who was tense in calibration has high limits, under which a clench could pass. So a fast
# level this large counts too, if it is this many times that of the last seconds.
_SURGE_UV = 15.0
_SURGE = 2.0
_RECENT_S = 10.0


@dataclass(frozen=True)
class Veto:
    """A reason to send nothing.

    A blink passes quickly. An artifact spoils its window. A bad signal also stops devices.
    """

    reason: str
    severity: Literal["blink", "artifact", "bad"]


def eye_channels(channels: Sequence[str]) -> list[int]:
    """The channels nearest the eyes. If none has a known place, any of them may be."""
    ahead = [(electrode_position(name) or (0.0, -math.inf))[1] for name in channels]
    if max(ahead) == -math.inf:
        return list(range(len(channels)))
    return [i for i, y in enumerate(ahead) if y >= max(0.45, max(ahead) - 0.15)]


class _Gain:
    """How much larger all of the signal is than in calibration, as with another amplifier gain.

    Eyes raise only the slow band and muscles only the fast, so the lesser rise is the measure.
    It is taken at the start of a run. Later it can only fall, so no artifact is ever got used to.
    """

    def __init__(self) -> None:
        self._gain = self._mean = 1.0
        self._count = 0
        self._start_s: float | None = None

    def follow(self, time_s: float, ratios: Array) -> float:
        """The gain now, given the levels as multiples of the calibrated ones."""
        self._start_s = time_s if self._start_s is None else self._start_s
        starting = time_s < self._start_s + _GAIN_S
        if starting or self._gain > 1:
            self._count = min(self._count + 1, 100)
            rise = float(np.median(ratios[[SLOW, FAST]], axis=1).min())
            self._mean += (rise - self._mean) / self._count
            gain = self._mean if starting else min(self._gain, 1.25 * self._mean)
            self._gain = gain if gain > _LEAST_GAIN else 1.0
        return self._gain


class _Swings:
    """Tells the large amplitudes of a blink or a clench from those of a faulty electrode."""

    def __init__(self, channels: int) -> None:
        self._swinging_s = np.zeros(channels)
        self._last_s: float | None = None

    def faulty(self, time_s: float, levels: Array, large: np.ndarray) -> np.ndarray:
        """Those of the `large` channels that are mostly mains, or have been large for too long."""
        step_s = 0.0 if self._last_s is None else min(abs(time_s - self._last_s), 1.0)
        self._last_s = time_s
        if not (large.any() or self._swinging_s.any()):
            return large
        # Calm counts down, so that a fault which comes and goes cannot keep starting afresh.
        self._swinging_s += np.where(large, step_s, -step_s)
        self._swinging_s = self._swinging_s.clip(0.0, 1.5 * _LONGEST_SWING_S)
        humming = levels[MAINS] > levels[SPAN] / 4
        faulty: np.ndarray = large & (humming | (self._swinging_s > _LONGEST_SWING_S))
        return faulty


class _Surges:
    """Finds the channels whose fast level has suddenly become large."""

    def __init__(self) -> None:
        self._recent_uv: Array | None = None
        self._last_s = -math.inf

    def follow(self, time_s: float, fast_uv: Array) -> np.ndarray:
        """Take each channel's fast level, and say whether it is a surge."""
        step_s, self._last_s = min(abs(time_s - self._last_s), 1.0), time_s
        recent_uv = fast_uv if self._recent_uv is None else self._recent_uv
        limit_uv = np.maximum(_SURGE * recent_uv, _SURGE_UV)
        # A surge counts only up to the limit, so it takes seconds to get used to one.
        counted_uv = np.minimum(fast_uv, limit_uv)
        self._recent_uv = recent_uv + step_s / _RECENT_S * (counted_uv - recent_uv)
        return fast_uv > limit_uv


class Gate:
    """Judges each measurement of the levels, and keeps the vetoes that are in force.

    `needed` indexes the channels that the decoder uses. The others still show artifacts.
    The artifacts in `tolerates` raise no veto. Electrodes are judged as they are, and artifacts by
    what cleaning has left of them.
    """

    def __init__(
        self,
        channels: Sequence[str],
        needed: Sequence[int],
        usual: Array | None,
        window_s: float,
        tolerates: Sequence[Artifact] = (),
    ) -> None:
        self._tolerates = frozenset(tolerates)
        self._swings = _Swings(len(channels))
        self._channels = tuple(channels)
        self._needed = np.zeros(len(channels), dtype=bool)
        self._needed[list(needed)] = True
        self._relied_on = self._needed
        self._eyes = np.array(eye_channels(channels), dtype=np.intp)
        # Blinks are large near the eyes, and must not be taken for a faulty electrode.
        self._widest_span = np.full(len(channels), _OUT_OF_RANGE)
        self._widest_span[self._eyes] *= 2
        self._window_s = window_s
        self._gain = _Gain()
        self._surges = _Surges()
        self._until_s = dict.fromkeys(("bad", "artifact", "blink"), -math.inf)
        self._vetoes: dict[str, Veto] = {}
        self._all_good = dict.fromkeys(channels, "good")
        #: The calibrated levels, shaped (3, channels), once they are known.
        self.usual = usual
        self.quality = self._all_good.copy()
        #: When the signal was last anything but clean.
        self.dirty_s = -math.inf
        #: Until when the window holds a blink that was cleaned.
        self.doubtful_until_s = -math.inf
        #: The channels that had a fault of their own in the last measurement.
        self.faulty = np.zeros(len(channels), dtype=bool)
        #: Channels that count as noisy whatever their levels.
        self.straying: list[int] = []
        #: Words to add to the reason of a failed electrode's veto.
        self.remark = ""

    def excuse(self, missing: Sequence[int]) -> None:
        """Raise no veto for these channels' faults, as they are being rebuilt from the others."""
        self._relied_on = self._needed.copy()
        self._relied_on[list(missing)] = False

    def raise_veto(self, time_s: float, veto: Veto) -> None:
        """Put `veto` in force: a blink's for a moment, and any other for a whole window."""
        self.dirty_s = time_s
        self._vetoes[veto.severity] = veto
        wait_s = _BLINK_S if veto.severity == "blink" else self._window_s
        self._until_s[veto.severity] = time_s + wait_s

    def veto(self, time_s: float) -> Veto | None:
        """The most serious veto that is still in force."""
        for severity, until_s in self._until_s.items():
            if time_s < until_s:
                return self._vetoes[severity]
        return None

    def judge(self, time_s: float, levels: Array, treated: Array | None = None) -> None:
        """Take a measurement: update `quality`, and raise a veto if one is due.

        `treated` holds the slow and the fast levels after cleaning, if there is any.
        """
        if self.usual is None:
            flat, noisy = levels[SPAN] < _FLAT_UV, levels[SLOW] + levels[FAST] > _NOISY_UV
            found = self._electrodes(time_s, levels, flat, noisy)
        else:
            ratios = levels[: SPAN + 1] / self.usual
            flat, noisy = ratios[SPAN] < _FLAT, ratios[SPAN] > self._widest_span
            found = self._electrodes(time_s, levels, flat, noisy)
            if not found:
                gain = self._gain.follow(time_s, ratios)
                after = ratios if treated is None else treated / self.usual[: FAST + 1]
                tense = after[FAST] / gain > _MUSCLE
                # A model of format version 1 has no treated levels, and keeps its one limit.
                if treated is not None:
                    tense |= self._surges.follow(time_s, treated[FAST])
                found = self._artifact(time_s, tense, ratios[SLOW] / gain, after[SLOW] / gain)
        if found:
            self.raise_veto(time_s, found)

    def _electrodes(
        self, time_s: float, levels: Array, flat: np.ndarray, noisy: np.ndarray
    ) -> Veto | None:
        if "swing" in self._tolerates:
            noisy = self._swings.faulty(time_s, levels, noisy)
        if self.straying:
            noisy[self.straying] = True
        stuck = np.logical_or(flat, levels[CLIPPED])
        faulty = stuck | noisy
        self.quality = self._all_good.copy()
        for i in (faulty | (levels[MAINS] > _MAINS_UV)).nonzero()[0].tolist():
            self.quality[self._channels[i]] = _trouble(levels[:, i], stuck[i], noisy[i])
        self.faulty = faulty | (levels[LOST] > _MOST_LOST)
        if not np.count_nonzero(self.faulty):
            return None
        lost = levels[LOST] * self._relied_on
        worst = lost.argmax()
        if lost[worst] > _MOST_LOST:
            where = "" if levels[LOST].min() > _MOST_LOST else f" on {self._channels[worst]}"
            return Veto(f"samples are being lost{where}", "bad")
        failed = (faulty & self._relied_on).nonzero()[0]
        if not failed.size:
            return None
        first = self._channels[failed[0]]
        others = f" (and {failed.size - 1} more)" if failed.size > 1 else ""
        return Veto(f"electrode {first} is {self.quality[first]}{others}{self.remark}", "bad")

    def _artifact(
        self, time_s: float, tense: np.ndarray, raw_slow: Array, slow: Array
    ) -> Veto | None:
        """The slow levels, before and after cleaning, are multiples of the usual ones."""
        tolerates = self._tolerates
        if np.count_nonzero(tense) >= max(1, len(tense) / 4) and "muscle" not in tolerates:
            return Veto("jaw or muscle tension", "artifact")
        # Nearly always so, and no limit below is lower than a blink's.
        if not np.count_nonzero(np.fmax(raw_slow, slow) > _BLINK):
            return None
        worst = int((raw_slow * self._needed).argmax())
        # A blink reaches its neighbours; a pop is on one electrode alone.
        if raw_slow[worst] > _POP and np.count_nonzero(raw_slow > raw_slow[worst] / 4) == 1:
            if "pop" in tolerates:
                return None
            self.faulty[worst] = True
            if self._relied_on[worst]:
                return Veto(f"electrode {self._channels[worst]} popped", "artifact")
        if self._blinks(slow):
            return None if "blink" in tolerates else Veto("blink or eye movement", "blink")
        if "blink" not in tolerates and self._blinks(raw_slow):
            self.doubtful_until_s = time_s + self._window_s
        moved = slow[(slow * self._needed).argmax()] > _POP and "movement" not in tolerates
        return Veto("movement", "artifact") if moved else None

    def _blinks(self, slow: Array) -> bool:
        return bool(np.count_nonzero(slow[self._eyes] > _BLINK) >= min(2, len(self._eyes) or 1))


def _trouble(levels: Array, stuck: bool, noisy: bool) -> str:
    """The word for a channel that is not good, given its own levels."""
    if stuck:
        return "railed" if max(levels[OFFSET], levels[SPAN]) > RAIL_UV else "flat"
    return "noisy" if noisy else "mains"
