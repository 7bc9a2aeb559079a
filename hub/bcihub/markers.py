"""The markers that say what was asked of the pilot and what was presented."""

from collections.abc import Mapping

from bcihub.api import Design, UserError, plain_name, suggest
from bcihub.recordings import event_key

CUE = "cue:"
CUE_END = "cue_end"
STIMULUS = "stimulus:"
#: The cue to do nothing, for pilots with and without an idle intent.
REST = "rest"


def stimulus_text(items: tuple[str, ...]) -> str:
    return STIMULUS + "|".join(items)


def stimulus_items(text: str) -> tuple[str, ...]:
    return tuple(plain_name(each) for each in text.removeprefix(STIMULUS).split("|") if each)


def rest_cue(design: Design) -> str:
    """`REST`, unless the profile uses that word for an intent that sends a command."""
    return "no_intent" if REST in design.intents and design.idle != REST else REST


def event_meaning(written: str, design: Design) -> str:
    """Check what a profile says that an event stands for: a class, or one of our markers."""
    if written.startswith((CUE, STIMULUS)) or written == CUE_END:
        return written
    valid = dict.fromkeys([*design.classes, *design.intents, rest_cue(design)])
    if plain_name(written) not in valid:
        raise UserError(f"'{written}' is not one of the intents.", suggest(written, valid))
    return plain_name(written)


def meaning_of(text: str, events: Mapping[str, str], design: Design) -> str | None:
    """What a marker in a stream or a file stands for, or None if it is to be ignored."""
    if meaning := events.get(event_key(text)):
        return meaning
    if text.startswith((CUE, STIMULUS)) or text == CUE_END:
        return text
    return plain_name(text) if not events and plain_name(text) in design.classes else None
