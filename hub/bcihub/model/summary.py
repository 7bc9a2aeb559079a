"""How training went, as a model keeps it for the pilot and the coach."""

import numpy as np

from bcihub.api import Decoder, Schema


class Curves(Schema):
    """Lines over one axis, ready to plot."""

    title: str
    x_label: str
    y_label: str
    x: tuple[float, ...]
    lines: dict[str, tuple[float, ...]]


class Summary(Schema):
    """The scores and curves of one training, all out of fold.

    `confusion` has a row for each true class.
    """

    cv_balanced_accuracy: float
    chance_limit: float
    trials: dict[str, int]
    confusion: tuple[tuple[int, ...], ...]
    #: How far apart the classes' readings lie, in standard deviations (d-prime).
    separability: float
    auc: float | None = None
    accuracy_by_repetitions: tuple[float, ...] = ()
    accuracy_over_time: Curves | None = None
    responses: tuple[Curves, ...] = ()
    #: Scalp patterns by title, each with a value for each of the model's channels.
    patterns: dict[str, tuple[float, ...]] = {}
    warnings: tuple[str, ...] = ()

    @property
    def control_shown(self) -> bool:
        """Whether the accuracy is above what guessing can reach."""
        return self.cv_balanced_accuracy > self.chance_limit


def patterns_of(decoder: Decoder) -> dict[str, tuple[float, ...]]:
    """A fitted decoder's scalp patterns, as `Summary.patterns` keeps them."""
    return {name: tuple(np.nan_to_num(each).tolist()) for name, each in decoder.patterns().items()}
