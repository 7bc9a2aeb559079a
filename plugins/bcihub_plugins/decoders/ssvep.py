"""SSVEP by canonical correlation (CCA) between the EEG and sine waves at each flicker rate."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bcihub.api import Array, Decoder, Examples, UserError
from bcihub_plugins.decoders.geometry import TINY, covariance, power
from bcihub_plugins.decoders.linear import Model, fit_lda, linear_scores, softmax
from bcihub_plugins.decoders.montage import narrow
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 1e-3
# A tone is compared with the spectrum this far to each side, so the band must reach as far.
_NEIGHBOURS_HZ = 2.7
_BACK_OF_HEAD = r"(P|PO|O|I)(z|\d+)"
# A response is spread over sources with different delays, which one filter cannot add up.
_FILTERS = 2
# Uncalibrated log odds: what noise seldom reaches, and the most that one window may claim.
_IDLE_EVIDENCE = 1.2
_MOST_EVIDENCE = 5.0


class _Correlator(Decoder):
    """Measures each tone: a target's flicker rate, or a multiple of it that lies in the band."""

    class Options(Decoder.Options):
        harmonics: int = Field(
            3,
            ge=1,
            le=5,
            description="The decoder listens for this many multiples of each flicker's frequency, "
            "counting the frequency itself.",
        )

    options: Options
    families = ("ssvep",)

    def pick_channels(self) -> Sequence[str]:
        return narrow(self.task.channels, _BACK_OF_HEAD)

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
        low_hz = min(design.band_hz[0], max(min(rates_hz) - _NEIGHBOURS_HZ, min(rates_hz) / 2))
        return ((low_hz, max(design.band_hz[1], max(rates_hz) + _NEIGHBOURS_HZ)),)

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

    @cached_property
    def _references(self) -> Array:
        """An orthonormal sine and cosine at each tone, and then at frequencies on both sides of it.

        They are shaped (samples, tones * frequencies * 2), so that one product measures them all.
        """
        window_s = self.task.design.window_s
        steps = np.arange(2, max(3, round(_NEIGHBOURS_HZ * window_s)) + 1)
        offsets_hz = np.concatenate([[0], steps, -steps]) / window_s
        frequencies_hz = np.array([tone_hz + offsets_hz for _, tone_hz in self._tones])
        times_s = np.arange(self.task.window_samples) / self.task.rate_hz
        phases = 2 * np.pi * frequencies_hz[..., None] * times_s
        waves = np.linalg.qr(np.stack([np.sin(phases), np.cos(phases)], axis=-1)).Q
        references: Array = np.moveaxis(waves, 2, 0).reshape(len(times_s), -1) / np.sqrt(
            len(times_s)
        )
        return references

    def features(self, window: Array) -> Array:
        """Each channel's products with every channel, and then with every reference."""
        return np.hstack([covariance(window[0], _SHRINKAGE), window[0] @ self._references])

    def _unpack(self, features: Array) -> tuple[Array, Array]:
        """The covariances, and spectra shaped (windows, tones, frequencies, channels, 2)."""
        windows, channels, _ = features.shape
        spectra = features[..., channels:].reshape(windows, channels, len(self._tones), -1, 2)
        return features[..., :channels], np.moveaxis(spectra, 1, 3)


def squared_correlations(covariances: Array, spectra: Array) -> Array:
    """The first canonical correlation, squared, shaped (windows, tones, frequencies)."""
    shared = power(covariances, -0.5)[:, None, None] @ spectra
    squares: Array = np.maximum(np.linalg.eigvalsh(shared.mT @ shared)[..., -1], 1e-9)
    return squares


def _prominence(powers: Array) -> Array:
    """EEG is far from white, so a tone counts only as far as it stands above its neighbours."""
    ratios: Array = powers[..., 0] / (powers[..., 1:].mean(-1) + TINY)
    return ratios


class Cca(_Correlator):
    """Finds the flicker that the pilot is looking at, with no calibration."""

    needs_calibration = False

    def fit(self, examples: Examples) -> None:
        """There is nothing to learn."""

    def predict(self, window: Array) -> Array:
        design = self.task.design
        correlations = squared_correlations(*self._unpack(self.features(window)[None]))[0]
        ratios = np.maximum(_prominence(correlations), 1)
        # The log likelihood ratio of a raised power, which varies less with more channels.
        by_tone = np.sqrt(window.shape[1]) * (ratios - 1 - np.log(ratios))
        evidence = np.bincount([owner for owner, _ in self._tones], by_tone, len(design.classes))
        evidence[[name not in design.frequencies_hz for name in design.classes]] = _IDLE_EVIDENCE
        # The little that noise gives leaves the odds near even, and no window gives certainty.
        best = evidence.max()
        return softmax(evidence * _MOST_EVIDENCE * best / (best**2 + _MOST_EVIDENCE**2))


class CcaLda(_Correlator, Pipeline):
    """Learns how this pilot responds to each flicker, and what looking at none is like."""

    def learn(self, data: Dataset) -> Model:
        owners = np.array([owner for owner, _ in self._tones])
        model = _fit_filters(self._unpack(data.features)[1], data.labels == owners[:, None])
        strengths = self._strengths(model, data.features)
        classes = len(self.task.design.classes)
        weights, bias = np.zeros((classes, strengths.shape[1])), np.zeros(classes)
        # Each target is judged by its own tones, and idle is the zero that they must beat.
        for target in set(owners):
            columns = np.tile(np.isin(owners, self._sharing_tones(target)), 2)
            lda = fit_lda(strengths[:, columns], (data.labels == target).astype(np.intp))
            weights[target, columns] = lda["weights"][1] - lda["weights"][0]
            bias[target] = lda["bias"][1] - lda["bias"][0]
        return model | {"weights": weights, "bias": bias}

    def score(self, model: Model, features: Array) -> Array:
        return linear_scores(model, self._strengths(model, features))

    def patterns(self) -> Mapping[str, Array]:
        design = self.task.design
        return {
            f"{design.classes[owner]}, {tone_hz:g} Hz": pattern
            for (owner, tone_hz), pattern in zip(self._tones, self.model_["patterns"], strict=True)
            if tone_hz == design.frequencies_hz[design.classes[owner]]
        }

    def _strengths(self, model: Model, features: Array) -> Array:
        """Each tone twice: by CCA, which needs no memory, and by the filters that were learned."""
        covariances, spectra = self._unpack(features)
        correlations = squared_correlations(covariances, spectra[:, :, :1])[..., 0]
        powers = np.sum((model["filters"][:, None] @ spectra) ** 2, axis=(-2, -1))
        # The floor keeps a chance dip in the spectrum from counting as strong evidence.
        return np.log(np.hstack([correlations, _prominence(powers) + 0.3]))

    def _sharing_tones(self, target: int) -> list[int]:
        """It and any target that it could be taken for, as 20 Hz is the double of 10 Hz."""
        own_hz = np.array([tone_hz for owner, tone_hz in self._tones if owner == target])
        resolution_hz = 1 / self.task.design.window_s
        return [each for each, hz in self._tones if np.abs(own_hz - hz).min() < resolution_hz]


def _fit_filters(spectra: Array, attended: NDArray[np.bool_]) -> Model:
    """For each tone, the spatial filters that lift it most above its neighbours.

    `attended` is shaped (tones, windows). Half of each estimate is shared among the tones, as
    they come from much the same cortex.
    """
    # Every window weighs the same, however loud it is.
    spectra = spectra / np.sqrt(np.mean(spectra[:, :, 1:] ** 2, (2, 3, 4), keepdims=True) + TINY)
    by_tone = list(zip(spectra.swapaxes(0, 1), attended, strict=True))
    signal = np.array([_scatter(tone[rows, 0]) for tone, rows in by_tone])
    noise = np.array([_scatter(tone[:, 1:]) for tone, _ in by_tone])
    signal, noise = signal + signal.mean(0), noise + noise.mean(0)
    whiteners = power(noise, -0.5)
    best = np.linalg.eigh(whiteners @ signal @ whiteners).eigenvectors[..., -_FILTERS:]
    filters = best.mT @ whiteners
    return {"filters": filters, "patterns": (filters @ noise)[:, -1]}


def _scatter(spectra: Array) -> Array:
    """The covariance between channels of spectra shaped (..., channels, 2)."""
    return covariance(np.moveaxis(spectra, -2, 0).reshape(spectra.shape[-2], -1), _SHRINKAGE)
