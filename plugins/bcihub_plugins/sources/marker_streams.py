"""From the samples of an LSL marker stream to events, alike when live and in an XDF file."""

import re
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from bcihub.api import Array, Marker
from bcihub.dsp import TriggerLine
from bcihub_plugins.sources.stream_channels import channel_facts, header_text, label_of

_TIME_LABEL = re.compile(r"time|stamp|date|latency|duration", re.IGNORECASE)
_CODE_LABEL = re.compile(r"value|code", re.IGNORECASE)
# A value above this is a Unix time, in seconds or in a finer unit, and no code.
_LARGEST_CODE = 1e9
# Whatever rate a stream states, a code that comes again after this long is a new event.
_LONGEST_STEP_S = 0.15


class MarkerStream:
    """Turns one stream's samples into markers, all at once or chunk by chunk.

    A stream is a sampled line only if it behaves as one: many state a rate, and still send just one
    sample for each event. With `joins_words`, all the columns of a text go into the event's name.
    """

    def __init__(self, header: Element, joins_words: bool) -> None:
        self._name = f"'{header_text(header, 'name')[:60]}'"
        self._labels = [label_of(each) for each in channel_facts(header)]
        self._is_text = header_text(header, "channel_format") == "string"
        self._joins = joins_words and self._is_text
        self._rate_hz = float(header_text(header, "nominal_srate"))
        self._columns: list[int] = []
        self._line: TriggerLine | None = None
        self._last: tuple[float, float] | None = None
        self._count = self._repeats = 0
        self._warnings: list[str] = []

    def markers(self, rows: Any, times_s: Array) -> list[Marker]:
        """The events among the next samples, whose values are shaped (samples, columns)."""
        if not len(times_s):
            return []
        if not self._columns:
            self._choose_columns(rows[0])
        if self._is_text:
            texts = [" ".join(filter(None, (row[i] for i in self._columns))) for row in rows]
            found = [(index, text) for index, text in enumerate(texts) if text]
        else:
            found = self._onsets(rows[:, self._columns[0]], times_s)
        return [Marker(float(times_s[index]), text) for index, text in found]

    def take_warnings(self) -> list[str]:
        """What has been left out since the last call, in words."""
        warnings, self._warnings = self._warnings, []
        return warnings + (self._line.take_warnings() if self._line else [])

    def _choose_columns(self, first: Sequence[Any]) -> None:
        """Emotiv's markers, for one, have the code between two times."""
        every = range(len(self._labels))
        useful = [
            i for i in every if not (_TIME_LABEL.search(self._labels[i]) or _is_a_time(first[i]))
        ] or list(every)
        if self._joins:
            self._columns = useful
            return
        # A code is a whole number, which a time on LSL's clock hardly ever is.
        best = max(
            useful,
            key=lambda i: (
                bool(_CODE_LABEL.search(self._labels[i])),
                self._is_text or float(first[i]).is_integer(),
            ),
        )
        self._columns = [best]
        names = {i: self._labels[i] or f"channel {i + 1}" for i in useful}
        chosen = names.pop(best)
        if names:
            self._warnings.append(
                f"The events of {self._name} come from {chosen}. "
                f"These were left out: {', '.join(names.values())}."
            )

    def _onsets(self, values: Any, times_s: Array) -> list[tuple[int, str]]:
        onsets = np.isfinite(values)
        if self._rate_hz and not self._line:
            before, before_s = self._last or (np.nan, -np.inf)
            is_next = np.diff(times_s, prepend=before_s) < min(1.5 / self._rate_hz, _LONGEST_STEP_S)
            held = (values == np.r_[before, values[:-1]]) & (is_next | (values == 0))
            onsets &= (values != 0) & ~held
            self._count += len(values)
            self._repeats += int(held.sum())
            if self._repeats >= max(3, self._count / 3):
                self._line = TriggerLine(self._name, self._rate_hz, before if self._last else None)
            self._last = float(values[-1]), float(times_s[-1])
        if self._line:
            return self._line.feed(values.astype(np.float64))
        return [(i, str(values[i]).removesuffix(".0")) for i in np.flatnonzero(onsets).tolist()]


def _is_a_time(value: Any) -> bool:
    try:
        return float(value) > _LARGEST_CODE
    except ValueError:
        return False
