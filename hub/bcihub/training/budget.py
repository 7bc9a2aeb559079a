"""From a budget of false commands to a threshold and a smoothing time."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Design, Schema
from bcihub.dsp import Accumulator
from bcihub.profile.schema import ControlSettings
from bcihub.training.scores import Tally, cues_of, idle_names
from bcihub.training.validation import Track

_USUAL_SMOOTHING_S = 0.5
_SMOOTHINGS_S = (0.25, _USUAL_SMOOTHING_S, 1.0)
_THRESHOLDS = (*np.arange(0.4, 0.9, 0.02).round(2), 0.9, 0.92, 0.94, 0.96, 0.98, 0.99, 0.999)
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


def default_threshold(design: Design) -> float:
    """For use without rest data: 0.7 for two classes, as the 2016 Cybathlon winners had."""
    even = 1 / len(design.classes)
    return _SELECTION_THRESHOLD if design.locked else round(even + 0.4 * (1 - even), 2)


def operating_points(
    tracks: Sequence[Track], design: Design, control: ControlSettings
) -> tuple[OperatingPoint, ...]:
    """Every setting's result, or nothing if there is too little rest to judge by."""
    thresholds = [float(each) for each in _THRESHOLDS if each > 1 / len(design.classes)]
    smoothings_s = _SMOOTHINGS_S if control.smoothing_s is None else (control.smoothing_s,)
    settings = list(itertools.product(smoothings_s, thresholds))
    tallies = [Tally() for _ in settings]
    for track in tracks:
        cues = cues_of(track.trials)
        fired = _commands(track, design, settings, control.refractory_s)
        for tally, commands in zip(tallies, fired, strict=True):
            tally.add(cues, commands, idle_names(design))
    if tallies[0].idle_minutes < _LEAST_REST_MINUTES:
        return ()
    return tuple(
        OperatingPoint(
            threshold=threshold,
            smoothing_s=smoothing_s,
            false_commands_per_minute=_expected_rate(tally, threshold, smoothing_s, design),
            hit_rate=tally.hit_rate or 0.0,
            wrong_rate=tally.wrong / max(1, tally.active),
            median_delay_s=tally.median_delay_s,
        )
        for (smoothing_s, threshold), tally in zip(settings, tallies, strict=True)
    )


def _expected_rate(tally: Tally, threshold: float, smoothing_s: float, design: Design) -> float:
    """False commands a minute. A calibration's few are mostly luck, so a typical minute is added.

    That minute is a round fit to public recordings. It counts for less as the pilot's rest grows.
    """
    even = 1 / len(design.classes)
    height = (threshold - even) / (1 - even)
    typical = 10 * math.exp(-5 * height) * math.sqrt(_USUAL_SMOOTHING_S / max(smoothing_s, 0.1))
    return (tally.false_commands + typical) / (tally.idle_minutes + 1)


def _commands(
    track: Track, design: Design, settings: Sequence[tuple[float, float]], refractory_s: float
) -> list[list[tuple[float, str]]]:
    smoothings_s, thresholds = np.array(settings).T
    limits = np.where([name == design.idle for name in design.classes], np.inf, thresholds[:, None])
    commands: list[list[tuple[float, str]]] = [[] for _ in settings]
    accumulator = None
    steps = zip(track.times_s.tolist(), track.probabilities, track.blocks, strict=True)
    for time_s, probabilities, block in steps:
        if block:
            accumulator = accumulator if block.severity == "blink" else None
            continue
        accumulator = accumulator or Accumulator(limits, smoothings_s, refractory_s)
        fired = accumulator.update(time_s, probabilities)
        for i in np.flatnonzero(fired >= 0):
            commands[i].append((time_s, design.classes[fired[i]]))
    return commands


def choose(
    points: Sequence[OperatingPoint], budget: float, smoothing_s: float | None = None
) -> OperatingPoint | None:
    """The most useful setting within the budget, or the strictest if none is within it."""
    if not points:
        return None
    smoothings_s = sorted({point.smoothing_s for point in points})
    if smoothing_s is not None:
        smoothings_s = [min(smoothings_s, key=lambda each: abs(each - smoothing_s))]
    allowed: list[OperatingPoint] = []
    for each in smoothings_s:
        falling = sorted((p for p in points if p.smoothing_s == each), key=lambda p: -p.threshold)
        # Stop at the first that fails: one below it that passes would do so by luck.
        allowed += itertools.takewhile(lambda p: p.false_commands_per_minute <= budget, falling)
    return max(allowed, key=_usefulness) if allowed else falling[0]


def _usefulness(point: OperatingPoint) -> float:
    """A wrong command costs what a hit gains. Between near equals, quicker and quieter wins."""
    cost = 0.1 * (point.median_delay_s or 4.0) + 0.01 * point.false_commands_per_minute
    # The best of several settings is partly luck, so another smoothing must win clearly.
    usual = 0.1 * (point.smoothing_s == _USUAL_SMOOTHING_S)
    return (1 - cost) * point.hit_rate - point.wrong_rate + usual + 1e-6 * point.threshold
