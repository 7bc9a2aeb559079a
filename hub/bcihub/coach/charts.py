"""Where each mark of a chart goes. The templates draw them as SVG."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from bcihub.api import electrode_position
from bcihub.coach.progress import Day
from bcihub.model.summary import Curves, Summary

Point = tuple[float, float]

# The plot's edges within a view box of 420 by 230.
LEFT, RIGHT, TOP, BOTTOM = 52, 408, 12, 196
_MOST_DATES = 4


@dataclass(frozen=True)
class Line:
    """One line of a chart, in the view box's units."""

    label: str
    points: list[Point]
    #: True for something to be measured against, such as the chance limit.
    reference: bool = False


@dataclass(frozen=True)
class Chart:
    """Lines and ticks, each placed within the view box."""

    lines: list[Line]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    #: Each day's median, and the single runs behind them.
    medians: Sequence[Point] = ()
    runs: Iterable[Point] = ()


@dataclass(frozen=True)
class Spot:
    """An electrode in a scalp pattern, on a head of radius 100."""

    name: str
    x: float
    y: float
    radius: float
    #: From -1 to 1, against the pattern's strongest, which has 1.
    weight: float


def over_days(days: Sequence[Day], figure: str, references: dict[str, str], share: bool) -> Chart:
    """The chart of one figure by day. `references` are others to draw, each with its label."""
    medians = {day.day.toordinal(): day.medians for day in days if day.values(figure)}
    runs = {(day.day.toordinal(), value) for day in days for value in day.values(figure)}
    others = [each[name] for each in medians.values() for name in references if name in each]
    y, y_ticks = _y_axis([0, *(value for _, value in runs), *others], share)
    first, last = min(medians), max(medians)
    margin = max(0.5, (last - first) * 0.07)
    x = _scale(first - margin, last + margin, LEFT, RIGHT)

    def points(name: str) -> list[Point]:
        return [(x(day), y(each[name])) for day, each in medians.items() if name in each]

    lines = [Line("Median of the day", points(figure))]
    for name, label in references.items():
        if found := points(name):
            lines.append(Line(label, [(LEFT, found[0][1]), *found, (RIGHT, found[-1][1])], True))
    step = max(1, math.ceil((last - first) / (_MOST_DATES - 1)))
    x_ticks = [(x(n), short_date(date.fromordinal(n))) for n in range(last, first - 1, -step)]
    return Chart(lines, x_ticks, y_ticks, points(figure), sorted({(x(n), y(v)) for n, v in runs}))


def of_model(summary: Summary) -> list[tuple[Curves, Chart]]:
    """Each of a model's curves, with its chart."""
    found = []
    if curves := summary.accuracy_over_time:
        found.append((curves, _of_curves(curves, True, summary.chance_limit)))
    if scores := summary.accuracy_by_repetitions:
        curves = Curves(
            title="Accuracy of a selection",
            x_label="Repetitions",
            y_label="Accuracy",
            x=tuple(range(1, len(scores) + 1)),
            lines={"accuracy": scores},
        )
        found.append((curves, _of_curves(curves, share=True)))
    return found + [(curves, _of_curves(curves)) for curves in summary.responses]


def _of_curves(curves: Curves, share: bool = False, chance_limit: float | None = None) -> Chart:
    values = [value for line in curves.lines.values() for value in line]
    y, y_ticks = _y_axis([0, *values], share)
    low, high = min(curves.x, default=0), max(curves.x, default=1)
    x = _scale(low, high, LEFT, RIGHT)
    lines = [
        Line(name.replace("_", " "), [(x(a), y(b)) for a, b in zip(curves.x, line, strict=False)])
        for name, line in curves.lines.items()
    ]
    if chance_limit is not None:
        level = y(chance_limit)
        lines.append(Line("guessing can reach", [(LEFT, level), (RIGHT, level)], reference=True))
    x_ticks = [(x(tick), f"{tick:g}") for tick in _ticks(low, high) if low <= tick <= high]
    return Chart(lines, x_ticks, y_ticks)


def of_pattern(channels: Sequence[str], pattern: Sequence[float]) -> list[Spot]:
    """The electrodes of a scalp pattern, without those that have no known place."""
    placed = [
        (name, position, value)
        for name, value in zip(channels, pattern, strict=False)
        if (position := electrode_position(name))
    ]
    # A source's sign is arbitrary, so each map is turned to make its strongest electrode positive.
    strongest = max((value for *_, value in placed), key=abs, default=0) or 1
    places = {position for _, position, _ in placed}
    nearest = min((math.dist(a, b) for a in places for b in places if a != b), default=1)
    radius = round(min(15, max(6, 50 * nearest)), 1)
    return [
        Spot(name, round(100 * x, 1), round(-100 * y, 1), radius, value / strongest)
        for name, (x, y), value in placed
    ]


def short_date(day: date) -> str:
    """A day as an axis shows it, such as 3 Mar."""
    return f"{day.day} {day:%b}"


def _y_axis(
    values: Sequence[float], share: bool
) -> tuple[Callable[[float], float], list[tuple[float, str]]]:
    ticks = [0, 0.25, 0.5, 0.75, 1] if share else _ticks(min(values), max(values))
    y = _scale(ticks[0], ticks[-1], BOTTOM, TOP)
    return y, [(y(tick), f"{tick:.0%}" if share else f"{tick:g}") for tick in ticks]


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(start + (end - start) * (value - low) / (high - low or 1), 1)


def _ticks(low: float, high: float) -> list[float]:
    """About five round numbers that span the range."""
    if not 1e-9 < high - low < 1e15:
        return [low, low + 1]
    rough = (high - low) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(each for each in (1, 2, 5, 10, 20) if each * power >= rough)
    return [round(n * step, 10) for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
