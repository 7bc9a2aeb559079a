"""Listing, making, passing on and deleting pilots."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from bcihub.api import UserError
from bcihub.coach.access import IMPORT_PATH
from bcihub.coach.body import Named, Seen
from bcihub.coach.overview import overview_of
from bcihub.coach.routes.common import (
    ProfilePath,
    TheRunner,
    ValidProfile,
    download,
    refuse_during_a_run,
)
from bcihub.runtime.icons import make_icons
from bcihub.store import pilots, transfer
from bcihub.store.editing import ChangedMeanwhile
from bcihub.store.settings import home, scratch_folder

router = APIRouter()


class New(Named):
    """A request for a new pilot."""

    starter: str = pilots.DEFAULT_STARTER


@router.get("/api/pilots")
def listing() -> dict[str, Any]:
    """The pilots and the starters."""
    starters = sorted(
        pilots.starters(), key=lambda n: (not n.startswith(pilots.DEFAULT_STARTER), n)
    )
    return {
        "pilots": [
            {"id": path.parent.name, "name": name, "last_day": _last_day(path.parent)}
            for name, path in pilots.stored_profiles().items()
        ],
        "starters": [{"name": name, "about": pilots.about_starter(name)} for name in starters],
    }


@router.post("/api/pilots")
def create(new: New) -> dict[str, str]:
    """Make a pilot from a starter."""
    return {"id": pilots.create(new.name, new.starter).parent.name}


@router.post(IMPORT_PATH)
async def import_(request: Request, name: str = "") -> dict[str, str]:
    with scratch_folder() as folder:
        upload = folder / "upload"
        with upload.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        try:
            path = await run_in_threadpool(transfer.import_pilot, upload, name.strip() or None)
        except UserError as error:
            raise UserError(error.cause.replace(str(upload), "The file"), error.remedy) from None
    return {"id": path.parent.name}


@router.get("/api/pilots/{pilot}")
def overview(path: ProfilePath) -> dict[str, Any]:
    """What this pilot can do now, or else what is wrong with the profile."""
    return overview_of(path)


@router.post("/api/pilots/{pilot}/confirm")
def confirm(profile: ValidProfile, seen: Seen) -> None:
    """Let an imported pilot's devices be used."""
    if profile.text != seen.based_on:
        raise ChangedMeanwhile("The profile has changed.", "Load the page, and look again.")
    transfer.confirm(profile)


@router.post("/api/pilots/{pilot}/copy")
def copy(path: ProfilePath, named: Named) -> dict[str, str]:
    """Copy a pilot under another name."""
    return {"id": transfer.copy_pilot(path, named.name).parent.name}


@router.get("/api/pilots/{pilot}/export")
def export(path: ProfilePath, recordings: bool = False) -> StreamingResponse:
    """A pilot as a zip."""
    with ExitStack() as stack:
        file = stack.enter_context(tempfile.TemporaryFile(dir=home()))
        transfer.export_pilot(path, file, recordings)
        stack.pop_all()
    headers = download(f"{path.parent.name}.zip")
    return StreamingResponse(_from_start(file), headers=headers, media_type="application/zip")


@router.post("/api/pilots/{pilot}/icons")
def icons(profile: ValidProfile) -> list[str]:
    """Put icons for the console and for this pilot's home screen on the desktop."""
    return [path.stem.replace("_", " ") for path in make_icons(profile)]


@router.delete("/api/pilots/{pilot}")
def delete(path: ProfilePath, runner: TheRunner) -> dict[str, str]:
    """Move a pilot out of the list, unless they are in a run."""
    refuse_during_a_run(runner, path)
    return {"moved_to": str(transfer.delete_pilot(path))}


def _from_start(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**20):
            yield chunk


def _last_day(folder: Path) -> str | None:
    return max((path.name[:10] for path in (folder / "recordings").glob("2*.xdf")), default=None)
