"""SSVEP by canonical correlation (CCA) between the EEG and sine waves at each flicker rate."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from pydantic import Field

from bcihub.api import Array, Decoder, Examples, UserError
from bcihub_plugins.decoders.geometry import covariance, power
from bcihub_plugins.decoders.linear import Model, fit_lda, softmax
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 1e-3
# How near to the band's edge a response may lie before the filter weakens it.
_MARGIN_HZ = 2.0


class _Correlator(Decoder):
    """Measures each tone: a target's flicker rate, or a multiple of it that lies in the band."""

    class Options(Decoder.Options):
        harmonics: int = Field(
            3, ge=1, le=5, description="How many multiples of each flicker rate to listen for."
        )

    options: Options
    families = ("ssvep",)

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        design = self.task.design
        rates_hz = design.frequencies_hz.values()
        if not rates_hz:
            raise UserError("This decoder needs flickering targets.", "Use the ssvep paradigm.")
        if max(rates_hz) >= 0.45 * self.task.rate_hz:
            raise UserError(
                f"A flicker of {max(rates_hz):g} Hz cannot be seen in a signal sampled at "
                f"{self.task.rate_hz:g} Hz.",
                f"Keep the frequencies under {0.45 * self.task.rate_hz:g} Hz.",
            )
        low_hz = min(design.band_hz[0], max(min(rates_hz) - _MARGIN_HZ, min(rates_hz) / 2))
        return ((low_hz, max(design.band_hz[1], max(rates_hz) + _MARGIN_HZ)),)

    @cached_property
    def _tones(self) -> list[tuple[int, float]]:
        """Each tone's class and frequency."""
        design = self.task.design
        top_hz = min(self.bands_hz()[0][1], 0.45 * self.task.rate_hz)
        return [
            (design.classes.index(name), multiple * rate_hz)
            for name, rate_hz in design.frequencies_hz.items()
            for multiple in range(1, self.options.harmonics + 1)
            if multiple * rate_hz <= top_hz
        ]

    def _references(self, frequencies_hz: Array) -> Array:
        """An orthonormal sine and cosine for each frequency, shaped (..., samples, 2)."""
        times_s = np.arange(self.task.window_samples) / self.task.rate_hz
        phases = 2 * np.pi * frequencies_hz[..., None] * times_s
        return np.linalg.qr(np.stack([np.sin(phases), np.cos(phases)], axis=-1)).Q


def squared_correlations(signal: Array, references: Array) -> Array:
    """The first canonical correlation, squared, of (channels, samples) with each reference."""
    whitener = power(covariance(signal, _SHRINKAGE) * signal.shape[-1], -0.5)
    shared = whitener @ (signal @ references)
    return np.maximum(np.linalg.eigvalsh(shared.mT @ shared)[..., -1], 1e-9)


class Cca(_Correlator):
    """Finds the flicker that the pilot is looking at, with no calibration."""

    needs_calibration = False

    def fit(self, examples: Examples) -> None:
        """There is nothing to learn."""

    def predict(self, window: Array) -> Array:
        correlations = squared_correlations(window[0], self._waves)
        # EEG is far from white, so a tone counts only as far as it stands above its neighbours.
        ratios = np.maximum(correlations[:, 0] / correlations[:, 1:].mean(1), 1)
        design = self.task.design
        owners = [owner for owner, _ in self._tones]
        evidence = np.bincount(owners, ratios - 1 - np.log(ratios), len(design.classes))
        evidence *= len(window[0]) ** 0.5
        if design.idle in design.classes and design.idle not in design.frequencies_hz:
            evidence[design.classes.index(design.idle)] = 1.0
        return softmax(np.minimum(evidence, 5))

    @cached_property
    def _waves(self) -> Array:
        steps_hz = np.array([0, -4, -3, -2, 2, 3, 4]) / self.task.design.window_s
        return self._references(np.array([tone_hz + steps_hz for _, tone_hz in self._tones]))


class CcaLda(_Correlator, Pipeline):
    """Learns how this pilot responds to each flicker, and what looking at none is like."""

    def features(self, window: Array) -> Array:
        return np.log(squared_correlations(window[0], self._waves))

    def learn(self, data: Dataset) -> Model:
        return fit_lda(data.features, data.labels)

    @cached_property
    def _waves(self) -> Array:
        return self._references(np.array([tone_hz for _, tone_hz in self._tones]))
