"""The markers that say what was asked of the pilot and what was presented."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

from bcihub.api import Design, UserError, plain_name, suggest

CUE = "cue:"
CUE_END = "cue_end"
STIMULUS = "stimulus:"
OUTCOME = "outcome:"
#: The cue to do nothing, for pilots with and without an idle intent.
REST = "rest"
# BrainVision writes a type before each marker, and pads its numbers: `Stimulus/S  2`.
_BRAINVISION_TYPE = re.compile(r"^(stimulus|response|comment)/ ?")
_CODE = re.compile(r"(?:s|(r))? ?([+-]?\d{1,30}(?:\.\d{0,30})?(?:e[+-]\d\d)?)")


def event_key(text: str) -> str:
    """What is equal for two spellings of one event, such as `2`, `2.0` and `Stimulus/S  2`."""
    # macOS keeps a letter and its accent apart.
    words = unicodedata.normalize("NFC", text).casefold().split()
    key = _BRAINVISION_TYPE.sub("", " ".join(words))
    # Some versions of muse-lsl write a marker as a list.
    code = _CODE.fullmatch(key.removeprefix("[").removesuffix("]"))
    if not code:
        return key
    number = f"{Decimal(code[2]):f}"
    return (code[1] or "") + (number.rstrip("0").rstrip(".") if "." in number else number)


def stimulus_text(items: tuple[str, ...]) -> str:
    """The marker for a stimulus that held these choices."""
    return STIMULUS + "|".join(items)


def stimulus_items(text: str) -> tuple[str, ...]:
    """The choices that a stimulus's marker names."""
    return tuple(plain_name(each) for each in text.removeprefix(STIMULUS).split("|") if each)


def outcome_text(is_wrong: bool | None) -> str:
    """The marker for a game's outcome."""
    return OUTCOME + {True: "wrong", False: "right", None: "unknown"}[is_wrong]


def outcome_class(design: Design, is_wrong: bool) -> str:
    """What a wrong or a right outcome is called by a design that judges them."""
    return next(name for name in design.classes if (name != design.idle) == is_wrong)


def rest_cue(design: Design) -> str:
    """`REST`, unless the profile uses that word for an intent that sends a command."""
    return "no_intent" if REST in design.intents and design.idle != REST else REST


def event_meaning(written: str, *designs: Design) -> str:
    """Check what a profile says that an event stands for: a class, or one of our markers."""
    if written.startswith((CUE, STIMULUS)) or written == CUE_END:
        return written
    valid = dict.fromkeys(name for d in designs for name in (*d.classes, *d.intents, rest_cue(d)))
    if plain_name(written) not in valid:
        raise UserError(f"'{written}' is not one of the intents.", suggest(written, valid))
    return plain_name(written)


def meaning_of(text: str, events: Mapping[str, str], design: Design) -> str | None:
    """What a marker in a stream or a file stands for, or None if it is to be ignored."""
    if design.judges_outcomes:
        # The main input's cues and stimuli are in the same recording.
        own = {outcome_text(each): outcome_class(design, each) for each in (False, True)}
        meaning = own.get(text) or events.get(event_key(text))
        return meaning if meaning in design.classes else None
    if meaning := events.get(event_key(text)):
        return meaning
    if text.startswith((CUE, STIMULUS)) or text == CUE_END:
        return text
    return plain_name(text) if not events and plain_name(text) in design.classes else None
