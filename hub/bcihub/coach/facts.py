"""What a list needs to know of a recording. It is worked out once, and then kept in a cache."""

import contextlib
import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import numpy as np
from pydantic import ValidationError

from bcihub.api import Recording, Schema, UserError
from bcihub.api.files import write_atomic
from bcihub.coach.tries import Tries, marked_cues, tries_by_intent
from bcihub.coach.wording import for_the_console
from bcihub.engine import markers
from bcihub.engine.events import Order, Stall
from bcihub.engine.state import Latches, Phase, State
from bcihub.profile import Profile
from bcihub.recordings import open_recording
from bcihub.runtime.journal import Page
from bcihub.runtime.replay import read_journal
from bcihub.store.recordings import Stored, stored_recordings
from bcihub.training.scores import idle_names
from bcihub.training.trials import Labelled

# Shorter gaps are bridged, and cost the pilot nothing.
_LOSS_S = 0.25
_MOST_EVENTS = 40
# A pause, the menu, and the wait before and after a game do not count against listening.
_ORDERED = (Latches(stopped=True), Latches(paused_by="coach"), Latches(standby=True))
_NOT_IN_PLAY = {each.why_silent for each in _ORDERED}
_NOT_IN_PLAY |= {State(phase).why_silent for phase in get_args(Phase)} - {None}
_GO = Order(action="go")
_NO_EVENTS = ("fault:", "command:", "dropped:", "safe:", markers.STIMULUS, markers.CUE_END)


class Facts(Schema):
    """One recording in a few figures. With a `problem`, it could not be read."""

    problem: str | None = None
    seconds: float = 0.0
    simulated: bool = False
    #: How often each of the commonest markers came, leaving out the hub's notes.
    events: dict[str, int] = {}
    #: When each loss of the signal began, and how long it lasted. None is until the end.
    losses: list[tuple[float, float | None]] = []
    #: The SHA-256 of the samples.
    fingerprint: str = ""
    #: Only for a run in which a model decided.
    listening_share: float | None = None
    tries: dict[str, Tries] = {}


def known_facts(folder: Path, stored: Stored) -> Facts | None:
    """A recording's facts, if they are in the cache of the pilot whose folder this is."""
    with contextlib.suppress(OSError, ValidationError):
        return Facts.model_validate_json(_cache(folder, stored).read_bytes())
    return None


def facts_of(profile: Profile, stored: Stored) -> Facts:
    """A recording's facts, for which it may have to be read."""
    if known := known_facts(profile.folder, stored):
        return known
    cache = _cache(profile.folder, stored)
    try:
        facts = read_facts(profile, stored.path)
    except UserError as error:
        # Not kept, as a plugin or a setting may make it readable.
        return Facts(problem=for_the_console(str(error)))
    with contextlib.suppress(OSError):
        write_atomic(cache, facts.model_dump_json().encode())
    return facts


def opened(profile: Profile, path: Path) -> Recording:
    """A recording, read as the profile says. Raises UserError."""
    signal = profile.settings.signal
    return open_recording(
        path, profile.registry, signal.labels, signal.unit, signal.rate_hz, stream=signal.stream
    )


def read_facts(profile: Profile, path: Path) -> Facts:
    """The facts of any file. Raises UserError if it is no recording."""
    recording, played = opened(profile, path), {}
    pages: list[Page] = []
    if recording.journal:
        opening, pages, paradigms = read_journal(recording, path, profile.registry)
        decisions = [each for page in pages for each in page.decisions]
        # While a game counts down, the signal's own reasons are still given.
        goes = [taken for page in pages for taken, event in page.events if event == _GO]
        start_s = recording.times_s[min(goes[0], len(recording.times_s) - 1)] if goes else math.inf
        in_play = [why for t, *_, why in decisions if t >= start_s and why not in _NOT_IN_PLAY]
        if opening.model and in_play:
            fired = [(time_s, name) for time_s, _, name, why in decisions if name and not why]
            idle = idle_names(paradigms[0].design())
            played = {
                "listening_share": in_play.count(None) / len(in_play),
                "tries": tries_by_intent(marked_cues(recording), fired, idle, reaction_s=0.0),
            }
    texts = Counter(each.text for each in recording.markers if not each.text.startswith(_NO_EVENTS))
    return Facts(
        seconds=float(recording.times_s[-1]),
        simulated=recording.info.simulated,
        events=dict(texts.most_common(_MOST_EVENTS)),
        losses=signal_losses(recording, pages),
        fingerprint=Labelled(str(path), recording, (), ()).fingerprint,
        **played,
    )


def trial_counts(profile: Profile, facts: Facts) -> dict[str, int]:
    """How many cues of each intent or choice a recording holds, by this profile's meanings."""
    design, counts = profile.design, Counter[str]()
    for text, count in facts.events.items():
        meaning = markers.meaning_of(text, profile.events, design) or ""
        name = meaning.removeprefix(markers.CUE)
        if name == markers.rest_cue(design):
            name = design.idle or name
        if name and meaning != markers.CUE_END and not meaning.startswith(markers.STIMULUS):
            counts[name] += count
    return dict(counts)


def imported_events(folder: Path) -> list[str]:
    """The commonest events in a pilot's imported recordings, but for the hub's own cues."""
    counts = Counter[str]()
    for stored in stored_recordings(folder):
        if stored.activity is None and (facts := known_facts(folder, stored)):
            counts.update(facts.events)
    return sorted(e for e, _ in counts.most_common(_MOST_EVENTS) if not e.startswith(markers.CUE))


def signal_losses(recording: Recording, pages: Sequence[Page]) -> list[tuple[float, float | None]]:
    """Each stretch without samples, and each time that the hub waited for them in vain."""
    times_s = recording.times_s[np.isfinite(recording.samples).any(axis=0)]
    steps_s = np.diff(times_s)
    losses: dict[float, float | None] = {
        float(times_s[i]): float(steps_s[i]) for i in np.flatnonzero(steps_s > _LOSS_S)
    }
    # A stand-in falls silent whenever its game does.
    stalls = [taken for page in pages for taken, event in page.events if isinstance(event, Stall)]
    for taken in () if recording.info.simulated else stalls:
        start_s = float(recording.times_s[min(max(taken, 1), len(recording.times_s)) - 1])
        if all(abs(start_s - known_s) > 1 for known_s in losses):
            losses[start_s] = None if taken >= len(recording.times_s) else 0.0
    return sorted(losses.items(), key=lambda loss: loss[0])


def _cache(folder: Path, stored: Stored) -> Path:
    """The name changes with the file, so a recording that is still growing is read again."""
    status = stored.path.stat()
    key = f"{stored.name} {status.st_size} {status.st_mtime_ns}".encode(errors="replace")
    return folder / "cache" / f"{hashlib.sha256(key).hexdigest()[:32]}.facts"
