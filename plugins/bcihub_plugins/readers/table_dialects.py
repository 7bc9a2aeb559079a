"""What the programs that write tables of EEG leave unsaid: which column holds what."""

import re
from dataclasses import dataclass, replace

import numpy as np

from bcihub.api import Array, UserError
from bcihub_plugins.readers.table import Table
from bcihub_plugins.readers.table_time import time_columns, unix_scale
from bcihub_plugins.sources.makers import (
    OTHER,
    TRIGGER,
    UNICORN,
    completed_labels,
    maker_of_file,
    makers_of,
    spare_label,
)
from bcihub_plugins.sources.units import voltage_unit

_RATE = re.compile(
    r"(?:sampling|sampl\w*[ _]?(?:rate|freq\w*)|\bs?rate|\bsfreq|\bfs)[ _]?(?:\(?hz\)?)?"
    r"[\s\"]*[=:,;\t][\s\"]*(?:eeg_)?(\d+(?:[.,]\d(?!\d))?(?:\.\d+)?)",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]+)[)\]]|[_ /]([uµμmn]V))")
_MIND_MONITOR_KEPT = re.compile(r"RAW_|time|elements|marker", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """`names` has None for a column that is to be left out. `rate_hz` is 0 if it is not stated."""

    names: list[str | None]
    rate_hz: float = 0.0
    unit: str | None = None
    warning: str | None = None


def describe(table: Table) -> Columns:
    """Which column holds what, by the header row or else by the shape of the table."""
    preamble, header = table.layout.preamble, table.layout.names
    rates = (_RATE.search(line[:2000]) for line in preamble)
    rate_hz = next((float(found[1].replace(",", ".")) for found in rates if found), 0.0)
    openbci = any(re.search(r"openbci raw|%obci", line, re.IGNORECASE) for line in preamble)
    if any(header):
        names, unit = _from_header(table)
        is_unicorn = UNICORN in makers_of("", header) and not time_columns(table, list(header))
        return Columns(names, rate_hz or is_unicorn * UNICORN.rate_hz, "uV" if openbci else unit)
    if openbci:
        return Columns(_old_openbci(table), rate_hz, "uV")
    # Emotiv's older programs list the columns within a line of facts. Their times are too coarse.
    listed = re.search(r"labels: ?([\w ]+)", "\n".join(preamble))
    if listed and len(labels := listed[1].split()) == len(header):
        names = [None if "TIME" in each else each for each in completed_labels(labels)]
        return Columns(names, rate_hz, "uV")
    if known := _unicorn(table.numbers) or _brainflow(table):
        return replace(known, rate_hz=rate_hz or known.rate_hz)
    warning = "The table has no header row. Check that its columns were taken rightly."
    return Columns([""] * len(header), rate_hz, None, warning)


def _from_header(table: Table) -> tuple[list[str | None], str | None]:
    header = table.layout.names
    mind_monitor = "RAW_TP9" in header
    names: list[str | None] = []
    units = set()
    for column, name in enumerate(header):
        parts = _NAME_AND_UNIT.fullmatch(name[:200])
        if parts and (unit := voltage_unit(parts[2] or parts[3])):
            name = parts[1]
            units.add(unit)
        if mind_monitor:
            name = {"AUX_RIGHT": "RAW_Right AUX", "AUX_LEFT": "RAW_Left AUX"}.get(
                name.upper(), name
            )
            names.append(name.removeprefix("RAW_") if _MIND_MONITOR_KEPT.match(name) else None)
        elif name == "Other" and header[column - 1] == "Timestamp":
            # Version 5 of the OpenBCI GUI gives its marker column no name of its own.
            names.append("Marker")
        else:
            # OpenViBE's further details of an event.
            names.append(None if name in ("Event Date", "Event Duration") else name)
    if len(units) > 1:
        raise UserError(
            f"Its columns are in different units: {', '.join(sorted(units))}.",
            "Put every EEG channel in the same one.",
        )
    known = completed_labels([name or "" for name in names])
    names = [None if name is None else new for name, new in zip(names, known, strict=True)]
    return names, "uV" if mind_monitor else next(iter(units), None)


def _old_openbci(table: Table) -> list[str | None]:
    """Before version 5: a counter, the EEG, a few other values, and from version 3 the time."""
    width = len(table.numbers)
    times = [column for column in time_columns(table, [""] * width) if column]
    values = min(times, default=width) - 1
    stated = re.search(r"number of channels\s*=\s*(\d+)", "\n".join(table.layout.preamble), re.I)
    count = (
        int(stated[1]) if stated else max((n for n in (4, 8, 16) if n <= values), default=values)
    )
    if not 0 < count <= values:
        raise UserError(
            f"Its header promises {count} channels, and its rows hold {values} values.",
            "Check that the file is as the OpenBCI GUI wrote it.",
        )
    rest = ["Timestamp" if i in times else spare_label(i) for i in range(1 + count, width)]
    return ["Counter", *[""] * count, *rest]


def _unicorn(numbers: Array) -> Columns | None:
    """As Unicorn Recorder writes it, or as BrainFlow does, with a time and a marker after that."""
    layout = UNICORN.layouts[17]
    after = len(numbers) - len(layout)
    if after not in (0, 1, 2) or not _is_counter(numbers[layout.index("Counter")]):
        return None
    if after and unix_scale(numbers[len(layout)]):
        return Columns([*layout, *["Timestamp", "Marker"][:after]], unit=UNICORN.unit)
    if after < 2 and np.isin(numbers[len(layout) - 1], (0, 1)).all():
        return Columns(list(UNICORN.layouts[len(numbers)]), UNICORN.rate_hz, UNICORN.unit)
    return None


def _brainflow(table: Table) -> Columns | None:
    """A counter, the EEG, other values and the time, whose place tells the boards apart."""
    numbers, width = table.numbers, len(table.numbers)
    # The marker column came with BrainFlow 4.
    time = next((i for i in (width - 2, width - 1) if i > 0 and unix_scale(numbers[i])), None)
    if time is None:
        return None
    # pandas may have put its row numbers in front.
    shifted = (
        maker_of_file(time - 1).file_channels
        and _is_counter(numbers[0])
        and _is_counter(numbers[1])
    )
    first = int(bool(shifted))
    maker = maker_of_file(time - first)
    count = maker.file_channels.get(time - first)
    if count is None or not _is_counter(numbers[first]):
        return None
    rest = [spare_label(column) for column in range(first + 1 + count, time)]
    # A BrainBit has four resistances where a Crown has its last four electrodes.
    if time - first == 10 and np.mean(np.diff(numbers[first + 5 : first + 9]) == 0) > 0.9:
        count, rest = 4, [f"{OTHER}Resistance"] * 4 + [f"{OTHER}Battery"]
    # Other boards keep a status in that column, which is never 0 for long.
    elif maker.has_trigger_row and rest and np.mean(np.nan_to_num(numbers[time - 1]) == 0) > 0.1:
        rest[-1] = f"{TRIGGER}column {time}"
    tail = ["Timestamp", "Marker"][: width - time]
    return Columns([*[None] * first, "Counter", *[""] * count, *rest, *tail], unit=maker.board_unit)


def _is_counter(values: Array) -> bool:
    head = values[:2000]
    return bool(np.isin(np.diff(head), (0, 1, 2)).mean() > 0.8 and np.ptp(head) > 0)
