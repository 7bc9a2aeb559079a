"""The channels of an LSL stream, from the description that it has both live and in an XDF file."""

import math
import re
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from bcihub.api import Array
from bcihub_plugins.sources import makers
from bcihub_plugins.sources.units import MICROVOLTS_IN, voltage_unit

#: The types of streams and of channels that hold events.
EVENT_TYPE = re.compile(r"marker|event|trig|stim|trg", re.IGNORECASE)
#: The types of those that hold another measurement.
SENSOR_TYPE = re.compile(
    r"audio|video|gaze|eye|mocap|position|acc|gyro|imu|ppg|ecg|emg|eog|eda|gsr|nirs|resp|imped"
    r"|quality|telemetry|battery|counter|motion",
    re.IGNORECASE,
)
# mne-lsl gives a unit as its power of ten.
_POWERS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}


@dataclass(frozen=True)
class Channels:
    """A stream's EEG, triggers and spare inputs: their columns, and what brings each to `unit`."""

    columns: list[int]
    labels: tuple[str, ...]
    factors: list[float]
    unit: str | None
    warnings: tuple[str, ...]

    def samples(self, rows: Any) -> Array:
        """These channels, shaped (channels, samples), from values shaped (samples, columns)."""
        kept = rows if len(self.columns) == rows.shape[1] else rows[:, self.columns]
        samples = np.array(kept.T, np.float64, order="C")
        if any(each != 1 for each in self.factors):
            samples *= np.array(self.factors)[:, None]
        return samples


def header_text(header: Element, path: str) -> str:
    """The text at `path` in a stream's header, or ""."""
    return header.findtext(path, "").strip()


def channel_facts(header: Element) -> list[dict[str, str]]:
    """What the header says of each channel. It is not believed if it lists too many."""
    width = int(header_text(header, "channel_count"))
    found = [
        {each.tag.lower().replace("_", ""): (each.text or "").strip() for each in channel}
        for channel in header.iterfind("desc/channels/channel")
    ]
    # Some programs list the electrodes only, and not the channels after them.
    return found + [{}] * (width - len(found)) if len(found) <= width else [{}] * width


def label_of(channel: dict[str, str]) -> str:
    """A channel's label, under either of its usual keys."""
    return channel.get("label") or channel.get("name", "")


def read_channels(header: Element) -> Channels:
    """Sort the channels of the stream with this header."""
    channels, name = channel_facts(header), _telling_name(header)
    own_labels = [label_of(each) for each in channels]
    # The hub has already sorted the channels that it records.
    is_sorted = header.find("desc/bcihub") is not None
    labels = own_labels if is_sorted else makers.completed_labels(own_labels, name)
    any_eeg = any(each.get("type", "").lower() == "eeg" for each in channels)
    roles = [_role(each, any_eeg) for each in channels]
    if "" not in roles:
        # A few electrodes for blinks or clenches may all be typed as EOG or EMG.
        roles = [role if role == makers.TRIGGER else "" for role in roles]
    kept: dict[int, str] = {}
    for column, (label, role) in enumerate(zip(labels, roles, strict=True)):
        if role:
            label = role + (own_labels[column] or f"channel {column + 1}")
        if role is not None:
            kept[column] = label

    eeg = [i for i, label in kept.items() if not label.startswith((makers.TRIGGER, makers.OTHER))]
    units = {i: _unit(channels[i]) for i in eeg}
    common = next(filter(None, units.values()), None)
    factors, warnings = dict.fromkeys(kept, 1.0), []
    for column, unit in units.items():
        scale = _scale(channels[column])
        # Programs that send decimals of a voltage have already applied their factor.
        if unit and scale != 1 and not header_text(header, "channel_format").startswith("int"):
            warnings.append(f"A scaling factor was ignored, as the values are already in {unit}.")
        else:
            factors[column] = scale
        if unit and common:
            factors[column] *= MICROVOLTS_IN[unit] / MICROVOLTS_IN[common]
    if any(channels) and not all(channels):
        warnings.append("Not every channel is described. The names were given to the first ones.")
    usual = next((each.unit for each in makers.makers_of(name, own_labels) if each.unit), None)
    return Channels(
        list(kept),
        tuple(kept.values()),
        list(factors.values()),
        common or usual,
        tuple(dict.fromkeys(warnings)),
    )


def _telling_name(header: Element) -> str:
    """The stream's name. A Unicorn's can be chosen freely, so it is known by its shape instead."""
    shape = header_text(header, "type").lower(), header_text(header, "channel_count")
    return (
        makers.UNICORN.name
        if shape == (makers.UNICORN.stream_type, "17")
        else header_text(header, "name")
    )


def _role(channel: dict[str, str], any_eeg: bool) -> str | None:
    """What to put before the channel's label, by its type, or None to leave it out."""
    kind = channel.get("type", "").lower()
    if EVENT_TYPE.search(kind) or kind == "status" or channel.get("unit") == "code":
        return makers.TRIGGER
    if SENSOR_TYPE.search(kind):
        return None
    return makers.OTHER if kind not in ("eeg", "") and (any_eeg or "aux" in kind) else ""


def _unit(channel: dict[str, str]) -> str | None:
    text = channel.get("unit", "")
    return voltage_unit(text) or _POWERS.get(text)


def _scale(channel: dict[str, str]) -> float:
    """What one count is worth. Brain Products' programs can send their converter's raw counts."""
    try:
        scale = float(channel.get("scalingfactor", "1").replace(",", "."))
    except ValueError:
        return 1.0
    return scale if 0 < scale < math.inf else 1.0
