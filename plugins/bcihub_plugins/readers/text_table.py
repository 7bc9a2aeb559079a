"""Tables of text, with a row for each sample."""

import re
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, Marker, Reader, Recording, StreamInfo, UserError
from bcihub_plugins.readers.mentalab import events_beside
from bcihub_plugins.readers.openbci_card import is_card_file, read_card_file
from bcihub_plugins.readers.table import Table, read_table
from bcihub_plugins.readers.table_dialects import Columns, describe
from bcihub_plugins.readers.table_time import seconds, time_columns
from bcihub_plugins.sources.makers import OTHER, TRIGGER

# A column that changes in more of its rows than this holds a signal, and not events.
_SIGNAL_SHARE = 0.2
# Added from row to row, so that a marker's time names one row even where rows share a stamp.
_NUDGE_S = 1e-10


class TextTableReader(Reader):
    """OpenBCI text, and CSV from BrainFlow, muse-lsl, Mind Monitor, OpenViBE or a spreadsheet."""

    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".txt")

    def describe(self, table: Table) -> Columns:
        """Which column holds what."""
        return describe(table)

    def read(self, path: Path) -> Recording:
        if is_card_file(path):
            return read_card_file(path)
        table = read_table(path)
        columns = self.describe(table)
        warnings = [*table.warnings, *filter(None, [columns.warning])]
        names = {i: name for i, name in enumerate(columns.names) if name is not None}

        times_s = None
        for column in time_columns(table, [name or "" for name in columns.names]):
            if column in names:
                name = names.pop(column)
                if times_s is None:
                    times_s = seconds(table, column, name, warnings)
                    if times_s is not None and np.isnan(table.numbers[column]).any():
                        _check_numbers(table, column, name)

        events = events_beside(table, warnings)
        for column, name in list(names.items()):
            if table.words.get(column):
                _check_numbers(table, column, name)
                events += _events(table, column, names.pop(column), warnings)
            elif np.isnan(table.numbers[column]).all():
                if name and name != "Elements" and not name.startswith((TRIGGER, OTHER)):
                    warnings.append(f"The column {name} is empty.")
                del names[column]

        samples = table.numbers[list(names)]
        rows = _sample_rows(samples, events)
        if rows.size < table.lines.size:
            samples = samples[:, rows]
        times_s = np.zeros(rows.size) if times_s is None else times_s[rows]
        markers = []
        if events and rows.size:
            times_s = _unique(times_s)
            # An event on a row of its own goes with the next sample.
            event_rows, texts = zip(*sorted(events), strict=True)
            places = np.searchsorted(rows, event_rows).clip(max=rows.size - 1)
            markers = [
                Marker(float(times_s[i]), text) for i, text in zip(places, texts, strict=True)
            ]
        info = StreamInfo(tuple(names.values()), columns.rate_hz, columns.unit)
        return Recording(info, samples, times_s, tuple(markers), tuple(warnings))


def _check_numbers(table: Table, column: int, name: str) -> None:
    """Refuse words in a column of signal or of times: they would be a value that was lost."""
    words, values = table.words.get(column, {}), table.numbers[column]
    known = values[np.isfinite(values)]
    most = _SIGNAL_SHARE * values.size
    numeric = [
        row for row, word in words.items() if re.match(r"[-+−]?\d+[.,]\d+(?!\d*[-/.:])", word)
    ]
    if words and (np.count_nonzero(np.diff(known)) > most or len(numeric) > most):
        row = next(iter(words))
        raise UserError(
            f"{table.path}, line {table.lines[row]}: '{words[row][:40]}' in column "
            f"{name or column + 1} cannot be read as a number.",
            "Correct it, or empty the cell if the value was lost.",
        )


def _events(table: Table, column: int, name: str, warnings: list[str]) -> list[tuple[int, str]]:
    """The rows at which a column with words in it changes to something other than nothing or 0."""
    values = table.numbers[column]
    numbered = np.flatnonzero(np.nan_to_num(values))
    cells = {int(row): f"{values[row]:.15g}" for row in numbered} | table.words[column]
    onsets = [(row, text) for row, text in cells.items() if cells.get(row - 1) != text]
    if len(cells) == values.size and len(onsets) == 1:
        return []  # The same in every row, such as a pilot's name or the date.
    if len(onsets) > max(100, _SIGNAL_SHARE * values.size):
        warnings.append(f"The column {name or column + 1} holds text, and was left out.")
        return []
    # OpenViBE joins the codes of one sample with colons.
    return [
        (row, part)
        for row, text in onsets
        for part in (text.split(":") if re.fullmatch(r"\d+(:\d+)+", text) else [text])
    ]


def _sample_rows(samples: Array, events: list[tuple[int, str]]) -> NDArray[np.intp]:
    """Every row but those that hold only an event."""
    kept = np.ones(samples.shape[1], bool)
    rows = [row for row, _ in events]
    kept[rows] = ~np.isnan(samples[:, rows]).all(axis=0)
    return np.flatnonzero(kept)


def _unique(times_s: Array) -> Array:
    known = np.flatnonzero(np.isfinite(times_s))
    rows = np.arange(times_s.size)
    return np.interp(rows, known, times_s[known]) + rows * _NUDGE_S
