"""Causal band-pass filters that keep their state from chunk to chunk."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_MAINS_HZ = (50.0, 60.0)


class FilterBank:
    """A Butterworth band-pass for each band. Chunking does not change the output by a bit.

    A band is cut short at 90% of the Nyquist frequency. One that reaches above 35 Hz also gets
    notches at 50 and 60 Hz, since its slope alone would let the mains through.
    """

    def __init__(
        self, bands_hz: Sequence[tuple[float, float]], rate_hz: float, order: int = 4
    ) -> None:
        from scipy import signal

        self._sosfilt = signal.sosfilt
        self._sections = []
        for low_hz, high_hz in bands_hz:
            top_hz = min(high_hz, 0.45 * rate_hz)
            if not 0 < low_hz < top_hz:
                raise ValueError(f"cannot filter {low_hz:g}-{high_hz:g} Hz at {rate_hz:g} Hz")
            parts = [signal.butter(order, (low_hz, top_hz), "bandpass", fs=rate_hz, output="sos")]
            parts += [
                signal.tf2sos(*signal.iirnotch(mains_hz, 15, fs=rate_hz))
                for mains_hz in _MAINS_HZ
                if high_hz > 35 and mains_hz < rate_hz / 2
            ]
            self._sections.append(np.vstack(parts))
        self.reset()

    def reset(self) -> None:
        """Start afresh at the next sample, as after a gap."""
        self._offset: NDArray[np.float64] | None = None
        self._states: list[NDArray[np.float64]] = []

    def apply(self, samples: NDArray[np.float64]) -> NDArray[np.float64]:
        """Filter finite samples shaped (channels, samples) into (bands, channels, samples)."""
        filtered = np.empty((len(self._sections), *samples.shape))
        if not samples.size:
            return filtered
        if self._offset is None:
            # An electrode's offset can be 60,000 µV, and would ring for seconds as a step.
            self._offset = samples[:, :1].astype(np.float64)
            self._states = [np.zeros((len(each), len(samples), 2)) for each in self._sections]
        centred = samples - self._offset
        for i, sections in enumerate(self._sections):
            filtered[i], self._states[i] = self._sosfilt(sections, centred, zi=self._states[i])
        return filtered
