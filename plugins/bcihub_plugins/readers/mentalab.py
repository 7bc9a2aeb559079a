"""The events that Mentalab's programs keep in a file of their own, beside the table of EEG."""

import numpy as np

from bcihub.api import read_text
from bcihub_plugins.readers.table import Table


def events_beside(table: Table, warnings: list[str]) -> list[tuple[int, str]]:
    """Each event's row in the table, and its name. Any other program's table has none."""
    stem = table.path.stem
    path = table.path.with_stem(stem.removesuffix("_ExG") + "_Marker")
    if not (stem.endswith("_ExG") and path.is_file()):
        return []
    rows = [line.split(",") for line in read_text(path, on_guess=warnings.append).split("\n")[1:]]
    stamps, events = table.numbers[0], []
    for number, cells in enumerate(rows, 2):
        try:
            if any(cells):
                events.append((float(cells[0]), cells[1].strip().removesuffix(".0")))
        except (ValueError, IndexError):
            warnings.append(f"{path.name}, line {number}, is no time and code, and was left out.")
    inside = [(at, code) for at, code in events if stamps[0] <= at <= stamps[-1]]
    if outside := len(events) - len(inside):
        warnings.append(f"{outside} event(s) in {path.name} lie outside the samples.")
    return [(int(np.searchsorted(stamps, at)), code) for at, code in inside]
