"""What the programs that write tables of EEG leave unsaid: which column holds what."""

import re
from dataclasses import dataclass

import numpy as np

from bcihub.api import Array, UserError
from bcihub_plugins.readers.table import Table
from bcihub_plugins.readers.table_time import time_columns, unix_scale
from bcihub_plugins.readers.units import voltage_unit

_RATE = re.compile(
    r"(?:sampling|sampl\w*[ _]?(?:rate|freq\w*)|\bs?rate|\bsfreq|\bfs)[ _]?(?:\(?hz\)?)?"
    r"[\s\"]*[=:,;\t][\s\"]*(?:eeg_)?(\d+(?:[.,]\d(?!\d))?(?:\.\d+)?)",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]+)[)\]]|[_ /]([uµμmn]V))")
# BrainFlow writes no header, but the place of the time column tells the boards apart. Most have a
# counter first, and then this many channels of EEG.
_BRAINFLOW_CHANNELS = {
    5: 4,
    6: 4,
    9: 8,
    10: 8,
    11: 8,
    13: 4,
    22: 8,
    30: 16,
    33: 32,
    34: 32,
    129: 128,
}
_UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8", *["Other"] * 7, "Counter", "Other")
_MIND_MONITOR_KEPT = re.compile(r"RAW_|time|elements|marker", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """`names` has None for a column that is to be left out. `rate_hz` is 0 if it is not stated."""

    names: list[str | None]
    rate_hz: float = 0.0
    unit: str | None = None
    warning: str | None = None


def describe(table: Table) -> Columns:
    preamble, header = table.layout.preamble, table.layout.names
    rates = (_RATE.search(line[:2000]) for line in preamble)
    rate_hz = next((float(found[1].replace(",", ".")) for found in rates if found), 0.0)
    openbci = any(re.search(r"openbci raw|%obci", line, re.IGNORECASE) for line in preamble)
    if any(header):
        names, unit = _from_header(table)
        return Columns(names, rate_hz, "uV" if openbci else unit)
    if openbci:
        return Columns(_old_openbci(table), rate_hz, "uV")
    # Emotiv's older programs list the columns within a line of facts. Their times are too coarse.
    listed = re.search(r"labels: ?([\w ]+)", "\n".join(preamble))
    if listed and len(labels := listed[1].split()) == len(header):
        return Columns([None if "TIME" in each else each for each in labels], rate_hz, "uV")
    if brainflow := _brainflow(table.numbers):
        return Columns(brainflow, rate_hz, "uV")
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
    rest = ["Timestamp" if column in times else None for column in range(1 + count, width)]
    return ["Counter", *[""] * count, *rest]


def _brainflow(numbers: Array) -> list[str | None] | None:
    width = len(numbers)
    # The marker column came with BrainFlow 4.
    time = next((i for i in (width - 2, width - 1) if i > 0 and unix_scale(numbers[i])), None)
    if time is None:
        return None
    tail = ["Timestamp", "Marker"][: width - time]
    # pandas may have put its row numbers in front.
    first = int(time - 1 in _BRAINFLOW_CHANNELS and _counts(numbers[0]) and _counts(numbers[1]))
    if time == len(_UNICORN) and _counts(numbers[_UNICORN.index("Counter")]):
        return [*_UNICORN, *tail]
    count = _BRAINFLOW_CHANNELS.get(time - first)
    if count is None or not _counts(numbers[first]):
        return None
    # A BrainBit has four resistances where a Crown has its last four electrodes.
    if time - first == 10 and np.mean(np.diff(numbers[first + 5 : first + 9]) == 0) > 0.9:
        count = 4
    return [*[None] * first, "Counter", *[""] * count, *[None] * (time - first - 1 - count), *tail]


def _counts(values: Array) -> bool:
    head = values[:2000]
    return bool(np.isin(np.diff(head), (0, 1, 2)).mean() > 0.8 and np.ptp(head) > 0)
