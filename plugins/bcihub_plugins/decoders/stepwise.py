"""Forward and backward stepwise regression, by partial F tests."""

import numpy as np

from bcihub.api import Array
from bcihub_plugins.decoders.geometry import TINY
from bcihub_plugins.decoders.linear import Labels

_P_TO_ENTER = 0.05
_P_TO_LEAVE = 0.1


def stepwise(features: Array, labels: Labels, most: int) -> list[int]:
    """The columns that predict the labels: at least one, so that there is always a model."""
    table = np.column_stack([features, labels])
    table = table - table.mean(0)
    # Sweeping a column of these products puts it into the regression, or takes it out again.
    products = table.T @ table
    negligible = 1e-8 * products.diagonal().max() + TINY
    inside = np.zeros(features.shape[1], dtype=bool)
    for _ in range(4 * most):
        pivots, error = products.diagonal()[:-1], products[-1, -1]
        # What the squared error would gain or lose. A copy of a chosen column has no pivot left.
        change = products[-1, :-1] ** 2 / np.where(inside | (pivots > negligible), pivots, np.inf)
        weakest = int(np.where(inside, change, np.inf).argmin())
        best = int(np.where(inside, -1, change).argmax())
        count = int(inside.sum())
        freedom = len(labels) - count - 1
        if count > 1 and _p_value(change[weakest], error, freedom) > _P_TO_LEAVE:
            column = weakest
        elif count == min(most, len(inside)) or freedom < 2 or change[best] < negligible:
            break
        elif not count or _p_value(change[best], error - change[best], freedom - 1) < _P_TO_ENTER:
            column = best
        else:
            break
        _sweep(products, column)
        inside[column] = not inside[column]
    return np.flatnonzero(inside).tolist() or [0]


def _p_value(change: float, error: float, freedom: int) -> float:
    from scipy.special import fdtrc

    return float(fdtrc(1, freedom, freedom * change / max(error, TINY)))


def _sweep(products: Array, k: int) -> None:
    pivot = products[k, k]
    row, column = products[k] / pivot, products[:, k].copy()
    products -= np.outer(column, row)
    products[k], products[:, k] = row, -column / pivot
    products[k, k] = 1 / pivot
