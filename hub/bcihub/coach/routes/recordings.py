"""Listing, importing, reviewing and marking a pilot's recordings."""

from collections.abc import AsyncIterator
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field, NonNegativeInt

from bcihub.api import UserError
from bcihub.coach import days
from bcihub.coach.body import Body
from bcihub.coach.facts import Facts, facts_of, known_facts, trial_counts
from bcihub.coach.importing import import_recordings
from bcihub.coach.review import review
from bcihub.coach.routes.common import ProfilePath, ValidProfile
from bcihub.model.lookup import model_in_use
from bcihub.profile import Profile
from bcihub.store import recordings
from bcihub.store.history import read_summary
from bcihub.store.recordings import Stored
from bcihub.store.settings import scratch_folder
from bcihub.store.transfer import is_safe_name

router = APIRouter(prefix="/api/pilots/{pilot}")

_MOST_FILES = 200


class Mark(Body):
    """Whether a recording is spoiled, and why."""

    spoiled: bool
    reason: str = Field("", max_length=recordings.MOST_REASON_CHARACTERS)


def _named(path: ProfilePath, name: str) -> Stored:
    return recordings.recordings_named(path.parent, [name])[0]


TheRecording = Annotated[Stored, Depends(_named)]


@router.get("/recordings")
def listing(profile: ValidProfile) -> JSONResponse:
    """The recordings, newest first. Facts that are not known yet are null."""
    model = model_in_use(profile)
    learned = {origin.name for origin in model.info.recordings} if model else set()
    rows = [
        _row(profile, each, known_facts(profile.folder, each))
        | {"in_the_model": each.path.name in learned}
        for each in recordings.stored_recordings(profile.folder)
    ]
    return JSONResponse({"recordings": rows})


@router.post("/recordings/import")
async def import_(
    request: Request,
    profile: ValidProfile,
    names: Annotated[list[str], Query(alias="name", max_length=_MOST_FILES)],
    sizes: Annotated[list[NonNegativeInt], Query(alias="size")],
    day: date | None = None,
) -> dict[str, list[str]]:
    """Take files that follow one another in the body, each with a name and a size in bytes."""
    if len(names) != len(sizes) or sum(sizes) != int(request.headers.get("content-length", 0)):
        raise UserError("The files' names and sizes do not match what was sent.", "Try again.")
    for name in names:
        if not is_safe_name(name) or [*map(str.lower, names)].count(name.lower()) > 1:
            raise UserError(f"{name[:80]!r} cannot be a file's name here.", "Rename the file.")
    with scratch_folder() as outer:
        (incoming := outer / "files").mkdir()
        await _split(request.stream(), {incoming / n: s for n, s in zip(names, sizes, strict=True)})
        day = day or date.today()
        taken, left_out = await run_in_threadpool(import_recordings, profile, incoming, day)
    return {"imported": taken, "left_out": left_out}


@router.get("/recordings/{name}")
def one(profile: ValidProfile, stored: TheRecording) -> dict[str, Any]:
    """A recording's row, for which it is read if need be."""
    return _row(profile, stored, facts_of(profile, stored))


@router.get("/recordings/{name}/review")
def timeline(profile: ValidProfile, stored: TheRecording) -> JSONResponse:
    """What was wanted, the evidence, the commands and the deaf spells of one recording."""
    return JSONResponse(review(profile, stored))


@router.put("/recordings/{name}/spoiled")
def mark(stored: TheRecording, given: Mark) -> None:
    """Mark a recording as spoiled, or take that back."""
    recordings.mark_spoiled(stored.path, given.reason if given.spoiled else None)


@router.get("/days/{first}/{second}")
def two_days(profile: ValidProfile, first: date, second: date) -> list[days.Part]:
    """Two days side by side."""
    return days.side_by_side(profile, (first, second))


def _row(profile: Profile, stored: Stored, facts: Facts | None) -> dict[str, Any]:
    run = read_summary(stored.path) if stored.activity else None
    result = run and {
        "player": run.player,
        "left_early": run.left_early,
        # Only a run that came to its end has a time to beat.
        "time_s": run.time_s if run.finished and not run.abandoned else None,
    }
    drill = run and run.details.get("drill")
    known = facts and facts.model_dump(exclude={"events", "fingerprint", "tries"})
    return {
        "name": stored.name,
        "file": stored.path.name,
        "day": str(stored.day),
        "time": stored.time,
        "activity": stored.activity,
        "spoiled": recordings.why_spoiled(stored.path),
        "result": result,
        "drill": drill and str(drill),
        "facts": known,
        "trials": facts and trial_counts(profile, facts),
    }


async def _split(body: AsyncIterator[bytes], sizes: dict[Path, int]) -> None:
    """Write a body into files of these sizes, one after another."""
    rest = b""
    for path, left in sizes.items():
        with path.open("xb") as file:
            while left:
                rest = rest or await anext(body)
                part, rest = rest[:left], rest[left:]
                await run_in_threadpool(file.write, part)
                left -= len(part)
