"""Evening out the spread of signals."""

import numpy as np

from bcihub.api import Array


def whitener(signals: Array, shrinkage: float) -> Array:
    """The inverse square root of the rows' covariance, for signals shaped (count, rows, columns).

    The covariance is first moved by the share `shrinkage` towards an even one.
    """
    covariance = np.einsum("nrc,nsc->rs", signals, signals) / signals[:, 0].size
    even = (np.trace(covariance) / len(covariance) + 1e-12) * np.eye(len(covariance))
    values, vectors = np.linalg.eigh((1 - shrinkage) * covariance + shrinkage * even)
    inverse_root: Array = vectors / np.sqrt(values) @ vectors.T
    return inverse_root
