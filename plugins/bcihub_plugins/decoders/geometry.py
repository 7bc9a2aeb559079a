"""Covariances and their Riemannian geometry. Matrices are on the last two axes.

This is pyRiemann's arithmetic in plain numpy, which spares a slow import and its checks at every
step. The tests hold the two together.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array

#: Stands in for zero power, so that a flat window still has a logarithm.
TINY = 1e-100


def covariance(signal: Array, shrinkage: float) -> Array:
    """The covariance of band-passed signals shaped (..., channels, samples).

    Shrinking it towards the identity keeps it invertible, whatever the montage.
    """
    return shrunk(signal @ signal.mT, shrinkage, signal.shape[-1])


def shrunk(matrices: Array, shrinkage: float, divisor: int = 1) -> Array:
    """(1 - shrinkage) C + shrinkage × mean variance × I, where C is `matrices / divisor`."""
    matrix = matrices * ((1 - shrinkage) / divisor)
    diagonal = np.einsum("...ii->...i", matrix)
    # This is on the live path, where `mean` would take longer than all the rest.
    mean = diagonal.sum(-1, keepdims=True) / diagonal.shape[-1]
    diagonal += shrinkage / (1 - shrinkage) * mean + TINY
    return matrix


def map_eigenvalues(matrices: Array, function: Callable[[Array], Array]) -> Array:
    """A function of symmetric matrices."""
    values, vectors = np.linalg.eigh(matrices)
    mapped: Array = (vectors * function(values)[..., None, :]) @ vectors.mT
    return mapped


def positive(values: Array) -> Array:
    """Ascending eigenvalues, without the zeros and negatives that rounding can leave."""
    return np.maximum(values, 1e-14 * values[..., -1:])


def power(matrices: Array, exponent: float) -> Array:
    return map_eigenvalues(matrices, lambda values: positive(values) ** exponent)


def logarithm(matrices: Array) -> Array:
    return map_eigenvalues(matrices, lambda values: np.log(positive(values)))


def geometric_mean(matrices: Array, steps: int = 3) -> Array:
    """The Riemannian mean over the first axis, which an artifact barely moves."""
    mean = map_eigenvalues(logarithm(matrices).mean(0), np.exp)
    for _ in range(steps):
        root, whitener = power(mean, 0.5), power(mean, -0.5)
        shift = logarithm(whitener @ matrices @ whitener).mean(0)
        mean = root @ map_eigenvalues(shift, np.exp) @ root
    return mean


def whitener_of(matrix: Array) -> Array:
    """Of all the whiteners of a covariance, one that exactly undoes a change of channel gains."""
    scales = matrix.diagonal(axis1=-2, axis2=-1)[..., None, :] ** -0.5
    whitener: Array = power(matrix * scales * scales.mT, -0.5) * scales
    return whitener


def moved(whitener: Array, vector: Array) -> Array:
    """The whitener of the covariance that lies at this tangent vector."""
    root = np.linalg.solve(whitener, map_eigenvalues(symmetric(vector / 2), np.exp))
    return whitener_of(root @ root.mT)


def tangent(matrices: Array, whitener: Array) -> Array:
    """Vectors in the tangent space at the matrix that `whitener` turns into the identity."""
    rows, columns, lengths = _triangle(whitener.shape[-2])
    return logarithm(whitener @ matrices @ whitener.mT)[..., rows, columns] * lengths


def bounded_tangent(matrices: Array, whitener: Array) -> Array:
    """Like `tangent`, with the Cayley transform 2 (S - I) / (S + I) in place of log S.

    That is 2 tanh(log S / 2): the logarithm near the identity, and never beyond 2 in any
    direction. An artifact has less pull, and an inverse takes a quarter of the time.
    """
    identity = np.eye(whitener.shape[-1])
    rows, columns, lengths = _triangle(len(identity))
    inverse = np.linalg.inv(whitener @ matrices @ whitener.mT + identity)
    vectors: Array = (2 * identity - 4 * inverse)[..., rows, columns] * lengths
    return vectors


def symmetric(vectors: Array) -> Array:
    """Tangent vectors as the symmetric matrices that they list."""
    size = int(np.sqrt(2 * vectors.shape[-1]))
    rows, columns, lengths = _triangle(size)
    matrices = np.empty((*vectors.shape[:-1], size, size))
    matrices[..., rows, columns] = matrices[..., columns, rows] = vectors / lengths
    return matrices


def listed(matrices: Array) -> Array:
    """Symmetric matrices as the tangent vectors that list them."""
    rows, columns, lengths = _triangle(matrices.shape[-1])
    return matrices[..., rows, columns] * lengths


def fading_patterns(
    weights: Array, whitener: Array, classes: Sequence[str], band_hz: tuple[float, float]
) -> dict[str, Array]:
    """For each class, by title, the scalp pattern of the source whose fading speaks most for it.

    `weights`, shaped (classes, length), score one band's tangent vectors at `whitener`.
    """
    low_hz, high_hz = band_hz
    sources = np.linalg.eigh(symmetric(weights)).eigenvectors[..., 0]
    return {
        f"{low_hz:g}-{high_hz:g} Hz, weaker in {name}": np.linalg.solve(whitener, source)
        for name, source in zip(classes, sources, strict=True)
    }


@cache
def _triangle(size: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1.0, np.sqrt(2))
