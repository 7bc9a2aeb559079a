"""How a screening stands: the ways in order, the verdicts in words, and the set-up of the best."""

import contextlib
import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bcihub.api import UserError
from bcihub.api.files import dated_name, write_atomic
from bcihub.model.lookup import checked_for, stored_models
from bcihub.model.model_file import SUFFIX, load_model
from bcihub.profile import Profile
from bcihub.profile.loading import Place
from bcihub.session.activities.calibration_plan import whole_plan
from bcihub.session.activities.screening import saved as keeping
from bcihub.session.activities.screening.measure import Score
from bcihub.session.activities.screening.questions import QUESTIONS, Answers
from bcihub.session.activities.screening.saved import Saved
from bcihub.session.activities.screening.ways import (
    ABOUT,
    WAYS,
    LeftOut,
    Way,
    profile_for,
    way_named,
    with_trials,
)
from bcihub.store import setups
from bcihub.store.profiles import is_stored, parse_profile, photosensitive_setup

#: Between two ways.
BREAK_S = 30.0
#: The states of a way that is still to be tried.
DUE = ("waiting", "failed")
_STATES = ("tried", *DUE, "left out")
_FIGURES = ("bits_per_minute", "bits_per_minute_range", "accuracy", "accuracy_range")
# Luck that would pass for control, had only one way been tried.
_CLOSE = 0.05

Entry = dict[str, Any]


def answer(profile: Profile, answers: Mapping[str, Any]) -> dict[str, Any]:
    """Keep these answers beside the earlier ones, and give the `status`. Raises UserError."""
    try:
        merged = Answers.model_validate(keeping.load(profile).answers.model_dump() | dict(answers))
    except ValidationError as error:
        raise UserError(
            f"The answer to '{error.errors()[0]['loc'][0]}' cannot be used.",
            f"Answer {', '.join(QUESTIONS)} with yes, no or unsure; 'tactors' names a stimulator.",
        ) from None
    if merged.tactors:
        _check_tactors(profile, merged)
    keeping.update(profile, answers=merged)
    return status(profile)


def status(profile: Profile) -> dict[str, Any]:
    """The document that `bcihub screen` prints, from what is saved. It needs no headset."""
    saved = keeping.load(profile)
    ways = _ranked([_entry(way, profile, saved) for way in WAYS.values()], saved)
    due = [each for each in ways if each["state"] in DUE]
    working = [each["way"] for each in ways if each["control_shown"]]
    document = {
        "pilot": profile.pilot,
        "simulated": saved.simulated,
        "answers": saved.answers.model_dump(exclude_none=True),
        "finished": not any(each["state"] == "waiting" for each in ways),
        "minutes_left": round(sum(each["minutes"] for each in due), 1),
        "best": working[0] if working else None,
        "ways": ways,
        "set_up": _chosen(profile, saved) if saved.chosen in working else None,
    }
    return document | {"summary": _summary(document, profile)}


def set_up(profile: Profile, way: str | None = None) -> dict[str, Any]:
    """Give the pilot a set-up for a way, or for the best, with its model. Gives the `status`.

    The present profile and its models stay. Raises UserError unless the way has shown control.
    """
    document, saved = status(profile), keeping.load(profile)
    name = way_named(way).name if way else document["best"]
    entry = next((each for each in document["ways"] if each["way"] == name), None)
    if not (entry and entry["control_shown"]):
        left_out = entry and entry["state"] == "left out"
        why = f"{entry['title']} is left out. {entry['reason']}" if entry and left_out else ""
        raise UserError(
            why
            or (f"{entry['title']} has shown no control." if entry else "No way shows control."),
            "Only a way that has shown control, and is not ruled out, can be set up.",
        )
    path = _set_up_path(profile, saved, name) or _add(profile, WAYS[name], saved)
    keeping.update_attempt(profile, name, set_up=path.name)
    keeping.update(profile, chosen=name)
    if is_stored(profile):
        setups.switch(profile.folder, path.name)
    return status(profile)


def _check_tactors(profile: Profile, answers: Answers) -> None:
    try:
        with contextlib.suppress(LeftOut):
            profile_for(WAYS["tactile"], profile, answers.model_copy(update={"feels": None}))
    except UserError as error:
        # Its file and line are those of a profile that nobody has seen.
        cause = error.cause.partition(": ")[2] or error.cause
        raise UserError(f"The tactors cannot be used: {cause}", error.remedy) from None


def _entry(way: Way, base: Profile, saved: Saved) -> Entry:
    attempt = saved.attempt(way.name)
    entry: Entry = {
        "way": way.name,
        "title": way.title,
        "about": ABOUT[way.name],
        "state": "left out",
        "verdict": None,
        "control_shown": False,
        "rank": None,
        "reason": attempt.lacking,
        "brain_only": None,
        "minutes": 0.0,
        **dict.fromkeys((*_FIGURES, "chance", "tries")),
        "recordings": [str(path) for path in keeping.recordings_of(base, attempt)],
        "warnings": list(attempt.warnings),
    }
    try:
        profile = profile_for(way, base, saved.answers)
    except LeftOut as reason:
        return entry | {"reason": str(reason)}
    seconds = whole_plan(with_trials(profile, way.trials), 0, briefed=True).seconds + BREAK_S
    entry |= {"brain_only": profile.design.brain_only, "minutes": round(seconds / 60, 1)}
    if score := attempt.score:
        entry |= {name: getattr(score, name) for name in _FIGURES}
        return entry | {"state": "tried", "chance": 1 / score.choices, "tries": round(score.tries)}
    if attempt.lacking:
        return entry
    begun = "It was interrupted, and goes on from there." if attempt.recordings else ""
    state = "failed" if attempt.failure else "waiting"
    return entry | {"state": state, "reason": attempt.failure or begun}


def _ranked(ways: list[Entry], saved: Saved) -> list[Entry]:
    """The entries with their verdicts: those with control first, and the fastest of them first."""
    scores: dict[str, Score] = {n: each.score for n, each in saved.attempts.items() if each.score}
    open_ways = {each["way"] for each in ways if each["state"] != "left out"}
    tests = len(open_ways | set(scores)) + saved.repeats
    for each in ways:
        if each["state"] == "tried":
            score = scores[each["way"]]
            each["control_shown"] = shown = score.shows_control(tests)
            each["verdict"] = "control shown" if shown else "no control shown"
            if not shown and score.luck <= _CLOSE:
                each["reason"] = "It came close, and is worth another try."
    ways.sort(
        key=lambda each: (
            not each["control_shown"],
            _STATES.index(each["state"]),
            -(each["bits_per_minute"] or 0),
        )
    )
    for rank, each in enumerate(ways, start=1):
        each["rank"] = rank if each["control_shown"] else None
    return ways


def _summary(document: dict[str, Any], profile: Profile) -> list[str]:
    ways, lines = document["ways"], []
    working = [each for each in ways if each["control_shown"]]
    if working:
        best, (low, high) = working[0], working[0]["bits_per_minute_range"]
        lines.append(
            f"{best['title']} did best{'' if document['finished'] else ' so far'}: "
            f"{best['bits_per_minute']:.0f} bits a minute, likely between {low:.0f} and {high:.0f}."
        )
        if rivals := [each for each in working[1:] if each["bits_per_minute_range"][1] >= low]:
            lines.append(f"{_titles(rivals)} may be as good, so comfort can decide.")
        if not best["brain_only"]:
            brain = [each for each in working if each["brain_only"]][:1]
            other = f" The best brain signal was {_titles(brain)}." if brain else ""
            lines.append(f"{best['title']} is no brain signal.{other}")
    if without := [each for each in ways if each["verdict"] and not each["control_shown"]]:
        lines.append(f"No control shown: {_titles(without)}. One short try cannot rule a way out.")
    if failed := [each for each in ways if each["state"] == "failed"]:
        lines.append(f"Could not be tried: {_titles(failed)}.")
    if waiting := [each for each in ways if each["state"] == "waiting"]:
        minutes = max(1, round(sum(each["minutes"] for each in waiting)))
        lines.append(f"Still to try: {_titles(waiting)}, in about {minutes} min.")
    if not lines:
        lines.append("No way could be tried.")
    protected = profile.settings.photosensitive or photosensitive_setup(profile.folder)
    if document["answers"].get("seizures") == "yes" and not protected:
        lines.append("Set 'photosensitive: true' in the profile, so that nothing ever flickers.")
    return lines + ["These are the simulated pilot's results."] * bool(
        document["simulated"] and (working or without)
    )


def _titles(ways: list[Entry]) -> str:
    *first, last = (each["title"] for each in ways)
    return f"{', '.join(first)} and {last}" if first else str(last)


def _set_up_path(profile: Profile, saved: Saved, way: str) -> Path | None:
    folder = profile.folder if is_stored(profile) else keeping.folder_of(profile)
    path = folder / Path(saved.attempt(way).set_up).name
    return path if path.is_file() else None


def _add(base: Profile, way: Way, saved: Saved) -> Path:
    profile = profile_for(way, base, saved.answers)
    source = keeping.model_path(base, way.name)
    checked_for(load_model(source), profile)
    if is_stored(base):
        # The headset is the one that was screened with, whichever set-up is in use.
        own = profile.settings.signal.model_dump(mode="json", exclude_unset=True)
        changes: dict[Place, Any] = {("driver",): profile.settings.driver, ("signal",): own or None}
        name = setups.free_name(base.folder, way.title)
        path = setups.add(base.folder, name, profile.text, changes)
    else:
        paths = (source.with_name(f"{way.name}-{number}.yaml") for number in itertools.count(1))
        path = next(each for each in paths if not each.exists())
        write_atomic(path, profile.text.encode())
    models = parse_profile(path, registry=base.registry).models_folder
    write_atomic(models / (dated_name(profile.decoder.name) + SUFFIX), source.read_bytes())
    return path


def _chosen(base: Profile, saved: Saved) -> dict[str, Any] | None:
    """The set-up that was last made, unless it has been removed or spoiled since."""
    path = _set_up_path(base, saved, saved.chosen)
    if path is None:
        return None
    try:
        profile = parse_profile(path, registry=base.registry)
    except UserError:
        return None
    return {
        "way": saved.chosen,
        "name": setups.named(base.folder, path.name).name if is_stored(base) else None,
        "profile": str(path),
        "model": next(map(str, stored_models(profile.folder, path)), None),
        "game": next(iter(profile.games), None),
    }
