"""What a pilot can do just now, as every page of the console needs to know it."""

from pathlib import Path
from typing import Any

from bcihub.api import Decoder, Game, UserError
from bcihub.coach import models
from bcihub.coach.mapping_form import action_choice
from bcihub.coach.plan import has_drills
from bcihub.model.lookup import model_in_use
from bcihub.model.model import make_decoder
from bcihub.profile import ConfiguredPlugin, Profile
from bcihub.safety.placement import unguarded_warnings
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.controls import menu_routes
from bcihub.session.choices import as_title
from bcihub.session.context import has_stand_in
from bcihub.session.games import about_plugin, mapping_warnings
from bcihub.store import setups, transfer
from bcihub.store.profiles import parse_profile
from bcihub.store.recordings import spoiled_files

_FULL_CAP = ("Fp1", "Fp2", "Fz", "FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz", "O1", "O2")


def overview_of(path: Path) -> dict[str, Any]:
    """What the set-up at `path` can run, or else what is wrong with it, as JSON values."""
    known: dict[str, Any] = {
        "id": path.parent.name,
        "name": path.parent.name,
        "folder": str(path.parent),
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
