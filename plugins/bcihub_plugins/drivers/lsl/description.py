"""What an LSL stream says about itself. `stream` is a pylsl.StreamInfo throughout."""

from typing import Any

from bcihub.api import StreamInfo

_STRING_FORMAT = 3
_TRIGGER_TYPES = {"marker", "markers", "stim", "trigger", "trg", "status", "counter"}
# MNE-LSL writes a unit as its power of ten.
_UNIT_SPELLINGS = {
    "V": ("v", "volt", "0"),
    "mV": ("mv", "millivolt", "-3"),
    "uV": ("uv", "µv", "μv", "microvolt", "-6"),
    "nV": ("nv", "nanovolt", "-9"),
}
_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words}


def is_text(stream: Any) -> bool:
    return bool(stream.channel_format() == _STRING_FORMAT)


def is_signal(stream: Any) -> bool:
    return stream.nominal_srate() > 0 and not is_text(stream)


def is_called(stream: Any, name: str) -> bool:
    return name.casefold() in (stream.name().strip().casefold(), stream.source_id().casefold())


def summary(stream: Any) -> str:
    details = [f"type {stream.type() or 'not given'}"]
    if is_signal(stream):
        details.append(f"{stream.channel_count()} channels at {stream.nominal_srate():g} Hz")
    if stream.source_id():
        details.append(f"source id '{stream.source_id()}'")
    return f"'{stream.name()}' ({', '.join(details)}, on {stream.hostname()})"


def layout(stream: Any) -> tuple[StreamInfo, list[int]]:
    """The EEG channels of a stream with its full description, and their columns."""
    labels, kinds, units = [], [], []
    # Past the last channel described, liblsl gives empty values.
    node = stream.desc().child("channels").child("channel")
    for _ in range(stream.channel_count()):
        labels.append(node.child_value("label") or node.child_value("name"))
        kinds.append(node.child_value("type").strip().lower())
        units.append(_UNITS.get(node.child_value("unit").strip().lower().removesuffix("s")))
        node = node.next_sibling("channel")
    if "eeg" in kinds:
        columns = [i for i, kind in enumerate(kinds) if kind in ("eeg", "")]
    else:
        columns = [i for i, kind in enumerate(kinds) if kind not in _TRIGGER_TYPES]
    stated = {units[i] for i in columns} - {None}
    info = StreamInfo(
        channels=tuple(labels[i] for i in columns),
        rate_hz=stream.nominal_srate(),
        unit=stated.pop() if len(stated) == 1 else None,
        name=stream.name(),
        simulated=stream.desc().child_value("simulated") == "true",
    )
    return info, columns
