"""What an LSL stream says about itself. `stream` is a pylsl.StreamInfo throughout."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from bcihub_plugins.sources.stream_channels import EVENT_TYPE

# By liblsl's numbers.
_FORMATS = ("undefined", "float32", "double64", "string", "int32", "int16", "int8", "int64")


def is_text(stream: Any) -> bool:
    return bool(_FORMATS[stream.channel_format()] == "string")


def is_signal(stream: Any) -> bool:
    """Whether it could be EEG. Some programs state no rate even for that."""
    return not is_text(stream) and (stream.nominal_srate() > 0 or not is_events(stream))


def is_events(stream: Any) -> bool:
    return bool(EVENT_TYPE.search(stream.type()))


def is_called(stream: Any, name: str) -> bool:
    return name.casefold() in (stream.name().strip().casefold(), stream.source_id().casefold())


def summary(stream: Any) -> str:
    details = [f"type {stream.type() or 'not given'}"]
    if is_signal(stream):
        rate = f"at {stream.nominal_srate():g} Hz" if stream.nominal_srate() else "with no rate"
        details.append(f"{stream.channel_count()} channels {rate}")
    if stream.source_id():
        details.append(f"source id '{stream.source_id()}'")
    return f"'{stream.name()}' ({', '.join(details)}, on {stream.hostname()})"


def plain_summary(stream: Any) -> str:
    """Enough for a coach to know a headset by, where no other has its name."""
    return f"{stream.name()}, with {stream.channel_count()} channels"


def header(stream: Any) -> Element:
    """The stream's description, as an XDF file would hold it. Its own XML need not be valid."""
    info = Element("info")
    facts = {
        "name": stream.name(),
        "type": stream.type(),
        "channel_count": stream.channel_count(),
        "nominal_srate": stream.nominal_srate(),
        "channel_format": _FORMATS[stream.channel_format()],
    }
    for key, value in facts.items():
        SubElement(info, key).text = str(value)
    channels = SubElement(SubElement(info, "desc"), "channels")
    node = stream.desc().child("channels").child("channel")
    while not node.empty():
        channel, fact = SubElement(channels, "channel"), node.first_child()
        while not fact.empty():
            SubElement(channel, fact.name()).text = _value(fact)
            fact = fact.next_sibling()
        node = node.next_sibling("channel")
    return info


def _value(node: Any) -> str:
    try:
        return str(node.child_value())
    except UnicodeDecodeError as error:
        # A program on Windows may write the µ of its unit in a code page.
        return error.object.decode("cp1252", "replace")
