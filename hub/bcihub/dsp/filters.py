"""Causal band-pass filters that keep their state from chunk to chunk."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

_MAINS_HZ = (50.0, 60.0)
# On a chunk this short, calling SciPy costs several times what the filtering does.
_SHORT_CHUNK = 128
_MOST_MATRICES = 8


class FilterBank:
    """A Butterworth band-pass for each band. Chunking changes the output only by rounding.

    A band is cut short at 90% of the Nyquist frequency. One that reaches above 35 Hz also gets
    notches at 50 and 60 Hz, since its slope alone would let the mains through.
    """

    def __init__(
        self, bands_hz: Sequence[tuple[float, float]], rate_hz: float, order: int = 4
    ) -> None:
        self._sections = [_design(*band_hz, rate_hz, order) for band_hz in bands_hz]
        self._state_size = sum(2 * len(each) for each in self._sections)
        self._matrices: dict[int, _Array] = {}
        self.reset()

    def reset(self) -> None:
        """Start afresh at the next sample, as after a gap."""
        self._offset: _Array | None = None

    def apply(self, samples: _Array) -> _Array:
        """Filter finite samples shaped (channels, samples) into (bands, channels, samples)."""
        (channels, count), bands = samples.shape, len(self._sections)
        if not samples.size or not bands:
            return np.empty((bands, channels, count))
        if self._offset is None:
            # An electrode's offset can be 60,000 µV, and would ring for seconds as a step.
            self._offset = samples[:, :1].astype(np.float64)
            self._state: _Array = np.zeros((channels, self._state_size))
        before = np.concatenate((self._state, samples - self._offset), axis=1)
        after = before @ self._matrix(count) if count <= _SHORT_CHUNK else self._run(before)
        self._state = after[:, : self._state_size]
        return after[:, self._state_size :].reshape(channels, bands, count).swapaxes(0, 1)

    def _run(self, rows: _Array) -> _Array:
        """From rows of state and samples to rows of the new state and each band's output."""
        from scipy.signal import sosfilt

        states, outputs, start = [], [], 0
        for sections in self._sections:
            state = rows[:, start : start + 2 * len(sections)].reshape(len(rows), -1, 2)
            output, state = sosfilt(sections, rows[:, self._state_size :], zi=state.swapaxes(0, 1))
            states.append(state.swapaxes(0, 1).reshape(len(rows), -1))
            outputs.append(output)
            start += 2 * len(sections)
        return np.hstack(states + outputs)

    def _matrix(self, count: int) -> _Array:
        """`_run` is linear, so for one length of chunk it is a single matrix."""
        if (matrix := self._matrices.pop(count, None)) is None:
            matrix = self._run(np.eye(self._state_size + count))
        # Put back at the end, so that the first is the one that has gone unused for longest.
        self._matrices[count] = matrix
        if len(self._matrices) > _MOST_MATRICES:
            del self._matrices[next(iter(self._matrices))]
        return matrix


def filtered_blocks(
    stretches: Sequence[_Array], band_hz: tuple[float, float], rate_hz: float, block_s: float
) -> _Array:
    """Stretches shaped (channels, samples), band-passed and cut into (blocks, channels, samples).

    Each stretch is filtered afresh, to the second order. Its first block, in which the filter
    settles, is left out, and so is a short one at its end.
    """
    filters, size, blocks = FilterBank([band_hz], rate_hz, order=2), round(block_s * rate_hz), []
    for stretch in stretches:
        filters.reset()
        whole = filters.apply(stretch[:, : stretch.shape[1] // size * size])[0]
        blocks.append(whole.reshape(len(whole), -1, size).swapaxes(0, 1)[1:])
    return np.concatenate(blocks)


@lru_cache(maxsize=256)
def _design(low_hz: float, high_hz: float, rate_hz: float, order: int) -> _Array:
    """The second-order sections of one band, which callers share and must not change."""
    from scipy import signal

    top_hz = min(high_hz, 0.45 * rate_hz)
    if not 0 < low_hz < top_hz:
        raise ValueError(f"cannot filter {low_hz:g}-{high_hz:g} Hz at {rate_hz:g} Hz")
    parts = [signal.butter(order, (low_hz, top_hz), "bandpass", fs=rate_hz, output="sos")]
    parts += [
        signal.tf2sos(*signal.iirnotch(mains_hz, 15, fs=rate_hz))
        for mains_hz in _MAINS_HZ
        if high_hz > 35 and mains_hz < rate_hz / 2
    ]
    return np.vstack(parts)
