"""Listing, making, passing on and deleting pilots."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from bcihub.api import Decoder, Game, UserError
from bcihub.coach import models
from bcihub.coach.access import IMPORT_PATH
from bcihub.coach.body import Body
from bcihub.coach.mapping_form import action_choice
from bcihub.coach.plan import has_drills
from bcihub.coach.routes.common import (
    ProfilePath,
    TheRunner,
    ValidProfile,
    download,
    refuse_during_a_run,
)
from bcihub.model.lookup import model_in_use
from bcihub.model.model import make_decoder
from bcihub.profile import ConfiguredPlugin, Profile
from bcihub.runtime.icons import make_icons
from bcihub.safety.placement import unguarded_warnings
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.controls import menu_routes
from bcihub.session.choices import as_title
from bcihub.session.context import has_stand_in
from bcihub.session.games import about_plugin, mapping_warnings
from bcihub.store import pilots, setups, transfer
from bcihub.store.editing import ChangedMeanwhile
from bcihub.store.profiles import parse_profile
from bcihub.store.recordings import spoiled_files
from bcihub.store.settings import home, scratch_folder

router = APIRouter()

_FULL_CAP = ("Fp1", "Fp2", "Fz", "FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz", "O1", "O2")


class Named(Body):
    """A request that gives a pilot's name."""

    name: str


class New(Named):
    """A request for a new pilot."""

    starter: str = pilots.DEFAULT_STARTER


class Seen(Body):
    """A request that counts only if the profile is still the text that the page showed."""

    based_on: str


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
    known: dict[str, Any] = {
        "id": path.parent.name,
        "name": path.parent.name,
        "folder": str(path.parent),
    }
    known |= {
        "setup": path.name,
        "setups": [{"id": s.path.name, "name": s.name} for s in setups.setups_of(path.parent)],
    }
    try:
        profile = parse_profile(path)
    except UserError as error:
        return known | {"problem": str(error)}
    targets: dict[str, ConfiguredPlugin[Any]] = {**profile.games, **profile.actuators}
    return known | {
        "name": profile.pilot,
        "problem": None,
        "text": profile.text,
        "simulated": has_stand_in(profile),
        **_model(profile),
        "headset": _headset(profile),
        "inputs": [
            {"name": each.paradigm.name, "intents": each.design.intents, "idle": each.design.idle}
            for each in profile.every_input
        ],
        "unconfirmed": None if transfer.is_confirmed(profile) else transfer.devices(profile),
        "games": playable(profile),
        "has_home": _has_home(profile),
        "actuators": [*profile.actuators],
        "warnings": unguarded_warnings(profile) + mapping_warnings(profile),
        "actions": {
            name: [action_choice(each) for each in use.make().actions()]
            for name, use in targets.items()
        },
    }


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


def _model(profile: Profile) -> dict[str, Any]:
    """The model in use, and what can be done with it or without one."""
    model, row = model_in_use(profile), None
    if model and model.path:
        trained = models.read_trained(model.path, model.path.stat().st_mtime_ns)
        spoiled = spoiled_files(profile.folder) & {each.name for each in model.info.recordings}
        row = trained and models.listed(profile, trained) | {"spoiled": sorted(spoiled)}
    # The simulated pilot's model is of no use to a person.
    usable = has_stand_in(profile) or not model.info.simulated if model else False
    is_ready = usable or not (model or profile.needs_calibration)
    return {
        "model": row,
        "trained": is_ready,
        "why_not_now": None if is_ready else _why_not_now(profile),
        "can_learn": profile.decoder.plugin.can_learn is not Decoder.can_learn,
    }


def _why_not_now(profile: Profile) -> str | None:
    """Why this profile could not play with no calibration, even on a full cap. None if it can."""
    try:
        for each in profile.uncalibrated().every_input:
            make_decoder(each, _FULL_CAP, 250.0)
    except UserError as error:
        return error.cause
    return None


def _has_home(profile: Profile) -> bool:
    """Whether the home screen is installed, and this pilot can find their way through it."""
    try:
        menu_routes(profile, profile.game(HOME).make())
    except UserError:
        return False
    return True


def _headset(profile: Profile) -> dict[str, Any]:
    driver, signal = profile.driver, profile.settings.signal
    return {
        "driver": driver and driver.name,
        "options": driver.options.model_dump(mode="json", exclude_unset=True) if driver else {},
        "labels": signal.labels,
        "channels": signal.channels,
    }


def playable(profile: Profile) -> list[dict[str, Any]]:
    """The games that this profile can play, but for the home screen, which has no end."""
    mapped = {route.target for route in profile.routes}
    games = {name: use.plugin for name, use in profile.games.items() if name in mapped}
    if not profile.design.intents:
        everyone = profile.registry.working(Game)
        games = {name: everyone[name] for name in (*profile.games, *everyone)}
    return [
        {
            "name": name,
            "title": as_title(name),
            "about": about_plugin(each),
            "drills": has_drills(each),
        }
        for name, each in games.items()
        if name != HOME
    ]
