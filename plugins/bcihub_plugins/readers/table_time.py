"""Finds a table's time column, and turns it into seconds."""

import re

import numpy as np

from bcihub.api import Array, UserError
from bcihub_plugins.readers.table import Table
from bcihub_plugins.sources.unix_time import is_unix_time

_NAME = re.compile(r"time|^(t|ts|sec|secs|seconds|ms|millis\w*|date)(\b|_)", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))?\s*([ap]m)?", re.IGNORECASE)
_UNITS = {
    1.0: "s|secs?|seconds",
    1e3: "ms|msec|millis(econds)?",
    1e6: "[uµμ]s|micros(econds)?",
    1e9: "ns|nanos(econds)?",
}


def time_columns(table: Table, names: list[str]) -> list[int]:
    """The columns that tell the time, by name or else by their values. Numbers come first."""
    found = [
        column
        for column, (name, values) in enumerate(zip(names, table.numbers, strict=True))
        if _NAME.search(name)
        or _is_clock(table, column)
        or unix_scale(values)
        or (not name and _rises(values))
    ]
    return sorted(found, key=lambda column: _is_clock(table, column))


def seconds(table: Table, column: int, name: str, warnings: list[str]) -> Array | None:
    """A time column in seconds from its start, or None if it stands still or only counts."""
    clock = _is_clock(table, column)
    values = _clock_seconds(table, column) if clock else table.numbers[column]
    known = values[np.isfinite(values)]
    if known.size < 2 or np.count_nonzero(np.diff(known)) < min(2, known.size - 1):
        return None
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()
    stated = (each for each, unit in _UNITS.items() if re.search(rf"\b({unit})\b", words))
    per_second = 1.0 if clock else unix_scale(known) or next(stated, None)
    if per_second is None:
        lag = max(1, min(known.size // 4, 500))
        step = np.median(known[lag:] - known[:-lag]) / lag
        if step == 1:
            return None
        per_second = next((each for each in _UNITS if step / each < 0.2), 1.0)
        if per_second > 1:
            warnings.append(
                f"The time column states no unit, and was taken as 1/{per_second:.0f} s."
            )
    return np.asarray((values - np.median(known[:5])) / per_second)


def unix_scale(values: Array) -> float | None:
    """How many of the values' units make a second, if they are Unix times."""
    middle = values[values.size // 2]
    scale = next((each for each in _UNITS if is_unix_time(middle / each)), None)
    return scale if scale and np.mean(np.diff(values[:1000]) < 0) < 0.4 else None


def _is_clock(table: Table, column: int) -> bool:
    words = table.words.get(column, {})
    return 2 * len(words) > table.lines.size and bool(_CLOCK.search(next(iter(words.values()))))


def _rises(values: Array) -> bool:
    """Whether values rise as steadily as only times and row numbers do."""
    head = values[:5000]
    lag = min(50, head.size // 4)
    if lag < 2 or not np.isfinite(head).all():
        return False
    steps = head[lag:] - head[:-lag]
    usual = np.median(steps)
    steady = np.mean(np.abs(steps - usual) < usual / 2) > 0.9 and np.mean(np.diff(head) >= 0) > 0.9
    # An amplifier's own counter also rises, but keeps starting again.
    return bool(steady and np.min(np.diff(head)) > -2 * usual and values[-1] > values[0])


def _clock_seconds(table: Table, column: int) -> Array:
    """Times of day. Dates are passed over, since 01/02 could be either of two days."""
    values = np.full(table.lines.size, np.nan)
    round_s = 86_400
    for row, cell in table.words[column].items():
        found = _CLOCK.search(cell)
        if not found:
            raise UserError(
                f"{table.path}, line {table.lines[row]}: '{cell[:40]}' is not a time.",
                "Correct or delete the row.",
            )
        hours, minutes, whole, fraction, half = found.groups()
        if hours is None:
            # A spreadsheet shows 12:05:31.204 as 05:31.2, and one without seconds as 12:05.
            round_s = 3600
            if fraction is None:
                return np.full(values.size, np.nan)
        hour = int(hours or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hours or 0)
        values[row] = 3600 * hour + 60 * int(minutes) + float(f"{whole}.{fraction or 0}")
    known = np.isfinite(values)
    values[known] = np.unwrap(values[known], period=round_s)
    return values
