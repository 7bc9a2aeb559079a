"""The ongoing EEG on which an evoked response rides, and how to whiten it."""

import numpy as np

from bcihub.api import Array
from bcihub_plugins.decoders.geometry import TINY

# How many earlier bins predict the next.
_ORDER = 4
_LEAST_SHRINKAGE = 0.005


def stationary_whitener(residuals: Array) -> Array:
    """The matrix W that whitens flattened epochs, from residuals shaped (epochs, bins, channels).

    Ongoing EEG does not know when a stimulus came, so its covariance C depends only on the lag
    between two bins: C is block-Toeplitz, as in Sosulski's toeplitzlda, which tapers the long
    lags. Here the short lags are measured, and the long ones follow from an autoregression: each
    block row of W takes from one bin what the four before it predict. So W'W is the inverse of C,
    and no large matrix is inverted.
    """
    count, bins, channels = residuals.shape
    span = min(_ORDER + 1, bins)
    size = span * channels
    stretches = np.concatenate(
        [
            residuals[:, start : start + span].reshape(count, size)
            for start in range(bins - span + 1)
        ]
    )
    lagged = stretches.T @ stretches / len(stretches)
    # The fewer the epochs, the less their correlations are believed.
    shrinkage = min(1.0, _LEAST_SHRINKAGE + 0.1 * size / len(stretches))
    variances = lagged.diagonal() + 1e-6 * lagged.diagonal().mean() + TINY
    lagged = (1 - shrinkage) * lagged + shrinkage * np.diag(variances)
    first_rows = np.linalg.inv(np.linalg.cholesky(lagged))
    whitener = np.zeros((bins * channels, bins * channels))
    whitener[:size, :size] = first_rows
    for end in range(size + channels, bins * channels + 1, channels):
        whitener[end - channels : end, end - size : end] = first_rows[-channels:]
    return whitener
