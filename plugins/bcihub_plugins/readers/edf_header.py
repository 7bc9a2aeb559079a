"""What MNE does not pass on from an EDF or BDF file: its header, triggers and records' times."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, UserError
from bcihub_plugins.readers.limits import check_columns, check_values

#: The labels of the signals that hold annotations.
NOTES = ("EDF Annotations", "BDF Annotations")
_EVENTS = re.compile(r"trig|mark|event|^sti|^status|trg|ttl", re.IGNORECASE)


@dataclass(frozen=True)
class Signal:
    """What the header says of one channel. `per_record` counts its samples in a record."""

    label: str
    dimension: str
    per_record: int
    #: The least and the greatest value, and the stored numbers that stand for them.
    ranges: tuple[bytes, ...]

    @property
    def is_trigger(self) -> bool:
        """Whether its name leaves no doubt."""
        return self.label.lower() in ("status", "trigger")

    @property
    def may_hold_events(self) -> bool:
        return bool(_EVENTS.search(self.label))


@dataclass(frozen=True)
class Header:
    """The start of the file. `pauses` is true for EDF+D, whose records can lie apart."""

    signals: list[Signal]
    value_bytes: int
    pauses: bool


def read_header(path: Path) -> Header:
    """Raises UserError if the file is no EDF or BDF."""
    with path.open("rb") as file:
        start = file.read(256)
        try:
            count = int(_text(start[252:256]))
            fields = file.read(256 * max(count, 0))

            def field(offset: int, size: int) -> list[bytes]:
                return [fields[offset * count + i * size :][:size] for i in range(count)]

            check_columns(count)
            signals = [
                Signal(_latin(label), _latin(unit), int(_text(n)), tuple(ranges))
                for label, unit, n, *ranges in zip(
                    field(0, 16),
                    *(field(at, 8) for at in (96, 216, 104, 112, 120, 128)),
                    strict=True,
                )
            ]
        except ValueError:
            raise UserError(
                "Its header is not that of an EDF or BDF file.",
                "Check that it is the right file, and that it was copied whole.",
            ) from None
    check_values(path, sum(abs(each.per_record) for each in signals))
    has_notes = any(each.label in NOTES for each in signals)
    return Header(signals, 3 if start[0] == 255 else 2, has_notes and start[195:197] == b"+D")


def _latin(field: bytes) -> str:
    return field.strip().decode("latin-1")


def _text(field: bytes) -> str:
    return field.decode("latin-1").partition("\0")[0]


def record_starts_s(path: Path, header: Header, records: int) -> Array:
    """The time at which each record starts, with which its annotations begin."""
    notes = next(each for each in header.signals if each.label in NOTES)
    starts_s = np.empty(records)
    for record, data in enumerate(list(_by_record(path, header, notes, records))):
        found = re.match(rb"[+-][\d.]+", data[:40])
        if not found:
            raise UserError(f"Its record {record + 1} has no start time.", "Export it again.")
        starts_s[record] = float(found[0])
    return starts_s


def trigger_codes(path: Path, header: Header, signal: Signal, per_record: int, count: int) -> Array:
    """A trigger's values at each of `count` samples of the EEG, which has `per_record`.

    MNE would round scaled codes down, and smear or lose those at another rate.
    """
    stored = _stored(path, header, signal, count // per_record)
    low, high, stored_low, stored_high = (
        float(_text(each).replace(",", ".")) for each in signal.ranges
    )
    step = (high - low) / (stored_high - stored_low) if stored_high != stored_low else 0
    values = low + (stored - stored_low) * step if step else stored.astype(float)
    whole = np.round(values)
    is_close = np.all(np.abs(values - whole) <= abs(step))
    if is_close and np.unique(whole).size == np.unique(stored).size:
        values = whole
    elif signal.is_trigger and header.value_bytes == 3:
        # BioSemi's codes are the stored numbers, whatever range the header gives.
        values = stored.astype(float)
    if signal.is_trigger and np.all(values == np.round(values)):
        # Without BioSemi's status bits, or the upper lines that stay high when unplugged.
        bits = values.astype(np.int64) & 0xFFFF
        values = (bits & ~(np.bitwise_and.reduce(bits) & 0xFF00)).astype(float)
    # Of the values that fall on one sample of the EEG, one that is not at rest is kept.
    starts = np.arange(count) * signal.per_record // per_record
    highest, lowest = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
    return np.where(highest == np.median(values), lowest, highest)


def _by_record(path: Path, header: Header, signal: Signal, records: int) -> Iterator[bytes]:
    """One signal's bytes in each record."""
    sizes = [each.per_record * header.value_bytes for each in header.signals]
    index = next(i for i, each in enumerate(header.signals) if each is signal)
    with path.open("rb") as file:
        for record in range(records):
            file.seek(256 * (1 + len(sizes)) + record * sum(sizes) + sum(sizes[:index]))
            yield file.read(sizes[index])


def _stored(path: Path, header: Header, signal: Signal, records: int) -> NDArray[np.int64]:
    """One signal's numbers, which have two or three bytes with the lowest first."""
    parts = _by_record(path, header, signal, records)
    digits = np.frombuffer(b"".join(parts), np.uint8).reshape(-1, header.value_bytes)
    half = 256**header.value_bytes // 2
    numbers = digits @ 256 ** np.arange(header.value_bytes, dtype=np.int64)
    return np.asarray((numbers + half) % (2 * half) - half)
