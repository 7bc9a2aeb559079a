"""Finds a clench of the jaw by the power of its muscles."""

import math
from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Decoder, Examples, electrode_position
from bcihub_plugins.decoders.switch import UsualLevel, block_levels, evidence_of, probabilities_of

_BLOCKS = 5
_SMALL_CAP = 8
_ON_EACH_SIDE = 3
# Where the temporal muscle lies, between T8 and FT8.
_TEMPLE = (1.0, 0.15)
# A calibration puts the limits at this share of the pilot's own clench, but within these ranges.
_SHARE_OF_OWN = 0.4
_RISES = (2.0, 8.0)
_LEAST_UV = (5.0, 40.0)


class JawPower(Decoder):
    """Muscle power at the temples against its usual level. Needs no calibration.

    The window is cut into five blocks, and a channel's level is the root mean square of its
    weakest, so a twitch or a tap of the teeth is too short. Its strength is that level over
    max(rise * usual level, least_uv). The second strongest channel counts: a clench on one side
    is enough, and one noisy electrode is not. Chewing, yawning and a long grimace also fire it.
    """

    families = ("jaw",)
    needs_calibration = False

    rise_ = 4.0
    least_uv_ = 15.0
    _usual: UsualLevel

    def pick_channels(self) -> Sequence[str]:
        """All of a small cap. Of a larger one, the three nearest to each temple."""
        channels = self.task.channels
        places = {name: place for name in channels if (place := electrode_position(name))}
        if len(channels) <= _SMALL_CAP or len(places) < 2 * _ON_EACH_SIDE:
            return channels
        nearest: set[str] = set()
        for temple in (_TEMPLE, (-_TEMPLE[0], _TEMPLE[1])):
            distances = {name: math.dist(place, temple) for name, place in places.items()}
            nearest.update(sorted(distances, key=distances.__getitem__)[:_ON_EACH_SIDE])
        return [name for name in channels if name in nearest]

    def fit(self, examples: Examples) -> None:
        """Set both limits from the pilot's median clench. Without one, they stay as they are."""
        design = self.task.design
        idle = examples.labels == design.classes.index(design.idle or "")
        levels_uv = np.array([self._sustained_uv(window) for window in examples.windows])
        clench_uv = np.median(levels_uv[~idle], axis=0)
        resting = [window[0] for window, rests in zip(examples.windows, idle, strict=True) if rests]
        usual_uv = np.median([signal.std(axis=1) for signal in resting], axis=0)
        rises = clench_uv / np.maximum(usual_uv, 1e-9)
        if (rise := _second_largest(rises)) > _RISES[0]:
            size_uv = clench_uv[rises >= rise].min()
            self.rise_ = float(np.clip(_SHARE_OF_OWN * rise, *_RISES))
            self.least_uv_ = float(np.clip(_SHARE_OF_OWN * size_uv, *_LEAST_UV))

    def predict(self, window: Array) -> Array:
        """The evidence for a clench, which is none until the usual level is known."""
        strength = 0.0
        if (usual_uv := self._usual.levels_uv) is not None:
            limits_uv = np.maximum(self.rise_ * usual_uv, self.least_uv_)
            strength = _second_largest(self._sustained_uv(window) / limits_uv)
        return probabilities_of(self.task.design, "clench", evidence_of(strength))

    def adapt(self, window: Array, elapsed_s: float) -> None:
        """Follow the usual level."""
        if self._usual.is_due(elapsed_s):
            self._usual.add(window[0])

    def reset(self) -> None:
        """Forget the usual level."""
        self._usual = UsualLevel(self.task.rate_hz)

    def _sustained_uv(self, window: Array) -> Array:
        levels_uv: Array = block_levels(window[0], window.shape[-1] // _BLOCKS).min(axis=1)
        return levels_uv


def _second_largest(values: Array) -> float:
    """The second largest value, or the only one."""
    return float(sorted(values.tolist())[-2:][0])
