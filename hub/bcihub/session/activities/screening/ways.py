"""The ways of control, each as a starter profile, and what rules one out."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from bcihub.api import Document, StreamInfo, UserError, electrode_position, suggest
from bcihub.model.channels import chosen_channels
from bcihub.model.model import make_decoder
from bcihub.profile import Profile
from bcihub.profile.photosensitive import FlickerRefused
from bcihub.session.activities.screening.questions import Answers
from bcihub.session.context import has_stand_in
from bcihub.session.window.speech import voice_command
from bcihub.store import pilots
from bcihub.store.profiles import parse_profile, photosensitive_setup

# In head radii: an electrode's nearest neighbours on a 10-10 cap, with the diagonal ones.
_NEAR = 0.37
# A headband has nothing on top of the head, but sees the same response from behind the ears.
_ATTENTION = (("Cz", "Pz", "TP9", "TP10"),)
_PHOTOSENSITIVE = "It flickers or flashes, and the profile says that the pilot is photosensitive."
_CANNOT = {
    "sees": "They cannot see the screen.",
    "gaze": "They cannot hold their gaze on a target.",
    "hears": "They cannot hear the tones.",
    "feels": "They cannot feel a vibration.",
    "blinks": "They cannot blink on purpose.",
    "jaw": "They cannot clench their teeth.",
}


@dataclass(frozen=True)
class Way:
    """One way of control. `trials` is for each intent, or in all where a game gives the choices."""

    name: str
    title: str
    starter: str
    trials: int
    #: The questions that must not have been answered with no.
    needs: tuple[str, ...] = ()
    #: For each group, the cap must have an electrode at or near one of its sites.
    sites: tuple[tuple[str, ...], ...] = ()
    #: The keys in which it differs from its starter.
    changes: Mapping[str, Any] = field(default_factory=dict)


_JAW = {
    "paradigm": "jaw",
    "mapping": {"board": {"clench": "select"}},
    "games": {"board": {"step_s": 1.5, "lag_s": 0.8, "rest_s": 1.5, "words": "english"}},
}
WAYS = {
    way.name: way
    for way in (
        Way("imagery", "Imagery", "race-sequence", 12, sites=(("C3",), ("C4",))),
        Way("ssvep", "SSVEP", "race-ssvep", 5, ("sees", "gaze"), (("O1", "Oz", "O2", "POz"),)),
        Way("p300", "P300", "board-p300", 6, ("sees", "gaze"), _ATTENTION),
        Way("tactile", "Touch", "wheelchair-tactile", 2, ("feels",), _ATTENTION),
        Way("auditory", "Tones", "board-auditory", 3, ("hears",), _ATTENTION),
        Way("blink", "Blinks", "board-blink", 8, ("blinks",)),
        Way("jaw", "Jaw", "board-blink", 8, ("jaw",), changes=_JAW),
    )
}
#: What the pilot does in each way.
ABOUT = {
    "imagery": "Imagining a movement, without making it.",
    "ssvep": "Looking at one of several flickering targets.",
    "p300": "Counting each time that one letter flashes.",
    "tactile": "Counting the vibrations on one part of the body.",
    "auditory": "Counting one tone among others.",
    "blink": "Blinking quickly, several times in a row.",
    "jaw": "Clenching the teeth.",
}


class LeftOut(Exception):
    """A way cannot be tried. The message says why."""


def way_named(name: str) -> Way:
    """Raises UserError if there is no such way."""
    if name.lower() not in WAYS:
        raise UserError(f"There is no way of control called '{name}'.", suggest(name, WAYS))
    return WAYS[name.lower()]


def profile_for(way: Way, base: Profile, answers: Answers) -> Profile:
    """The way's starter, with this pilot's name and headset and no devices.

    Raises LeftOut if the answers or the profile rule the way out.
    """
    for name in way.needs:
        if getattr(answers, name) == "no":
            raise LeftOut(_CANNOT[name])
    own = Document(base.path, base.text).data
    values = Document(pilots.starter_path(way.starter)).data | dict(way.changes)
    values |= {key: own.get(key) for key in ("pilot", "driver", "signal")}
    on_record = base.settings.photosensitive or photosensitive_setup(base.folder)
    if on_record or answers.seizures == "yes":
        values["photosensitive"] = True
    if "feels" in way.needs:
        values["stimulator"] = _tactors(base, answers)
    # Through JSON, which leaves only plain lists and dictionaries.
    given = json.loads(json.dumps({key: each for key, each in values.items() if each is not None}))
    text = f"# {way.title}, as set up by 'bcihub screen'.\n"
    text += yaml.safe_dump(given, sort_keys=False, allow_unicode=True, default_flow_style=None)
    try:
        profile = parse_profile(base.path, text, base.registry)
    except FlickerRefused:
        risk = "It flickers or flashes, and there is a risk of seizures."
        raise LeftOut(risk if answers.seizures == "yes" else _PHOTOSENSITIVE) from None
    if profile.flickers and answers.seizures != "no":
        raise LeftOut("It flickers or flashes, and seizures have not been clearly ruled out.")
    if profile.stimulator is None and answers.sees == answers.hears == "no":
        raise LeftOut("They can neither see nor hear its cues.")
    return profile


def with_trials(profile: Profile, trials: int) -> Profile:
    """The profile, for a calibration of this many trials."""
    calibration = profile.settings.calibration.model_copy(update={"trials": trials})
    settings = profile.settings.model_copy(update={"calibration": calibration})
    return replace(profile, settings=settings)


def lacking_equipment(
    way: Way, profile: Profile, answers: Answers, signal: StreamInfo, headless: bool
) -> str | None:
    """Why this cap or this computer cannot try the way, or None if they can."""
    channels = chosen_channels(profile, signal.channels, "the source")
    for sites in way.sites:
        if not _reaches(channels, sites):
            unused = _reaches(signal.channels, sites)
            whose = "The profile's 'signal: channels:'" if unused else "The cap"
            return f"{whose} has no electrode near {' or '.join(sites)}."
    try:
        make_decoder(profile, channels, signal.rate_hz)
    except UserError as error:
        return error.cause
    if has_stand_in(profile):
        return None
    if profile.flickers and headless:
        return "It needs a window, and this screening ran without one."
    if profile.stimulator is None and answers.sees == "no" and voice_command() is None:
        return "Its cues must be spoken, and this computer has no voice. See 'bcihub doctor'."
    return None


def _reaches(channels: Sequence[str], sites: Sequence[str]) -> bool:
    places = [place for name in channels if (place := electrode_position(name))]
    wanted = [place for name in sites if (place := electrode_position(name))]
    # Electrodes with no standard names may lie anywhere, and only trying tells.
    return not places or any(math.dist(a, b) <= _NEAR for a in places for b in wanted)


def _tactors(base: Profile, answers: Answers) -> Any:
    if answers.tactors:
        return answers.tactors
    if base.paradigm.name == "tactile" and base.stimulator:
        return base.settings.stimulator or base.stimulator.name
    if has_stand_in(base):
        return "tactors-preview"
    raise LeftOut("It needs tactors, and none were named.")
