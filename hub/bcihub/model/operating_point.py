"""The settings that a model was tried with, and the choice among them."""

import itertools
from collections.abc import Sequence

from pydantic import Field

from bcihub.api import Design, Schema

USUAL_SMOOTHING_S = 0.5
#: Slower evidence gives more hits for its false commands, and comes about 0.2 s later.
SMOOTHINGS_S = (USUAL_SMOOTHING_S, 1.0)
_THRESHOLDS = (*(percent / 100 for percent in range(40, 100, 2)), 0.99, 0.999)
_LEAST_REST_MINUTES = 0.2
# In simulation, a pilot who attends to nothing then makes about 3 selections in 100.
_SELECTION_THRESHOLD = 0.93


class OperatingPoint(Schema):
    """What to expect of one setting. A model keeps them all, so a budget can change later."""

    threshold: float = Field(gt=0, le=1)
    smoothing_s: float = Field(ge=0)
    false_commands_per_minute: float
    hit_rate: float
    wrong_rate: float
    median_delay_s: float | None


class Tried(Schema):
    """How much of the pilot's own signal lies behind a model's operating points."""

    tries: int = Field(0, ge=0)
    rest_minutes: float = Field(0.0, ge=0)
    recordings: int = Field(1, ge=1)

    @property
    def enough_rest(self) -> bool:
        """Whether the pilot rested long enough to fit a budget of false commands."""
        return self.rest_minutes >= _LEAST_REST_MINUTES


def settings_to_try(design: Design, smoothing_s: float | None) -> list[tuple[float, float]]:
    """Each (threshold, smoothing_s) above even odds. A coach's own smoothing is the only one."""
    smoothings_s = SMOOTHINGS_S if smoothing_s is None else (smoothing_s,)
    thresholds = [each for each in _THRESHOLDS if each > 1 / len(design.classes)]
    return [(threshold, each_s) for each_s in smoothings_s for threshold in thresholds]


def typical_point(design: Design, threshold: float, smoothing_s: float) -> OperatingPoint:
    """What a setting gives a typical pilot, whose decoder's probabilities are calibrated.

    Let r be the room above the threshold, from 1 at even odds to 0 at certainty, and s the
    smoothing over 0.5 s. Then 0.7 r^(1.2 s^0.6) of tries work, with 8 r^2.5 / s^0.7 false commands
    a minute. These are round fits to public recordings of imagery.
    """
    room = min(1.0, (1 - threshold) / (1 - 1 / max(2, len(design.classes))))
    slowness = max(smoothing_s, 0.1) / USUAL_SMOOTHING_S
    hit_rate = 0.7 * room ** (1.2 * slowness**0.6)
    false_commands = 8 * room**2.5 / slowness**0.7
    active = [name for name in design.classes if name != design.idle]
    return OperatingPoint(
        threshold=threshold,
        smoothing_s=smoothing_s,
        # Without an idle class, rest too must be read as some intent.
        false_commands_per_minute=false_commands if design.idle else 3 * false_commands,
        hit_rate=hit_rate,
        wrong_rate=0.3 * room * hit_rate if len(active) > 1 else 0.0,
        median_delay_s=design.window_s + 0.5 * smoothing_s,
    )


def default_threshold(design: Design) -> float:
    """The threshold without rest data: 0.7 for two classes, as the 2016 Cybathlon winners had."""
    even = 1 / len(design.classes)
    selects = design.locked and not design.judges_outcomes
    return _SELECTION_THRESHOLD if selects else round(even + 0.4 * (1 - even), 2)


def choose(
    points: Sequence[OperatingPoint], budget: float, smoothing_s: float | None = None
) -> OperatingPoint | None:
    """The setting that a model of format 1 takes for a budget. This rule must never change."""
    allowed = within_budget(with_smoothing(points, smoothing_s), budget)
    return max(allowed, key=_usefulness, default=None)


def with_smoothing(
    points: Sequence[OperatingPoint], smoothing_s: float | None
) -> Sequence[OperatingPoint]:
    """The points whose smoothing is nearest to `smoothing_s`, or with None all of them."""
    if smoothing_s is None or not points:
        return points
    tried_s = sorted({point.smoothing_s for point in points})
    nearest_s = min(tried_s, key=lambda each: abs(each - smoothing_s))
    return [point for point in points if point.smoothing_s == nearest_s]


def within_budget(points: Sequence[OperatingPoint], budget: float) -> list[OperatingPoint]:
    """The points that keep to a budget of false commands, or the strictest alone if none does."""
    allowed: list[OperatingPoint] = []
    falling: list[OperatingPoint] = []
    for each in sorted({point.smoothing_s for point in points}):
        falling = sorted((p for p in points if p.smoothing_s == each), key=lambda p: -p.threshold)
        # Stop at the first that fails: one below it that passes would do so by luck.
        allowed += itertools.takewhile(lambda p: p.false_commands_per_minute <= budget, falling)
    return allowed or falling[:1]


def _usefulness(point: OperatingPoint) -> float:
    """A wrong command costs what a hit gains. Between near equals, quicker and quieter wins."""
    cost = 0.1 * (point.median_delay_s or 4.0) + 0.01 * point.false_commands_per_minute
    # The best of several settings is partly luck, so another smoothing must win clearly.
    usual = 0.1 * (point.smoothing_s == USUAL_SMOOTHING_S)
    return (1 - cost) * point.hit_rate - point.wrong_rate + usual + 1e-6 * point.threshold
