"""A pilot's models, and going back to an earlier one."""

import contextlib
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from bcihub.api import UserError
from bcihub.api.files import move
from bcihub.coach.wording import for_the_console
from bcihub.model.advice import trouble
from bcihub.model.lookup import SET_ASIDE, checked_for, model_in_use
from bcihub.model.model import Model, ModelInfo
from bcihub.model.model_file import SUFFIX, load_model
from bcihub.model.summary import Summary
from bcihub.profile import Profile
from bcihub.training.outcome import expectations, verdict


@dataclass(frozen=True)
class Trained:
    """A model file in a pilot's folder, without the decoder's state."""

    path: Path
    created: datetime
    info: ModelInfo
    #: None if it started from another person, and the pilot had too few trials to test it.
    summary: Summary | None
    #: Those of the further inputs.
    inputs: tuple[ModelInfo, ...] = ()

    def misfit(self, profile: Profile) -> str | None:
        """How it differs from what the profile and its further inputs need, if it does."""
        return Model(self.info, inputs=tuple(map(Model, self.inputs))).misfit(profile)


@dataclass(frozen=True)
class Outlook:
    """What a model's page says of it. `good` is false unless it is fit to play with."""

    good: bool
    expectations: list[str]
    advice: str
    #: Why it did not take the place of the model in use, for as long as it has not.
    set_aside: str


def listed(profile: Profile, model: Trained) -> dict[str, Any]:
    """A model as a row of a list."""
    return {
        "name": model.path.name,
        "created": model.created,
        "decoder": model.info.decoder,
        "simulated": model.info.simulated,
        "learned_in_games": model.info.learned_in_games,
        "accuracy": model.summary and model.summary.cv_balanced_accuracy,
        "chance_limit": model.summary and model.summary.chance_limit,
        "recordings": [origin.name for origin in model.info.recordings],
        "misfit": model.misfit(profile),
    }


def outlook(profile: Profile, model: Trained) -> Outlook:
    """What to expect of a model with this profile's settings, and what to do next."""
    document = verdict(profile, model.info)
    good = document["control_shown"] and not trouble(model.info.thresholds(profile))
    good &= not model.info.learned_in_games
    why = model.info.set_aside_because if model.path.parent.name == SET_ASIDE else ""
    aside = why and f"It was set aside, as {why}."
    return Outlook(good, expectations(document), for_the_console(document["advice"]), aside)


def trained_models(folder: Path) -> list[Trained]:
    """The models in a set-up's folder, or of all set-ups in a pilot's, newest first.

    Those set aside are among them. The unreadable are not, and a copy counts once.
    """
    places = (
        f"{top}{inner}*{SUFFIX}" for top in ("", "*models/") for inner in ("", SET_ASIDE + "/")
    )
    paths = {path.name: path for place in places for path in folder.glob(place)}
    found = [read_trained(path, path.stat().st_mtime_ns) for path in paths.values()]
    return sorted(filter(None, found), key=lambda each: each.path.name, reverse=True)


def in_use(profile: Profile) -> Path | None:
    """The model that a run would take now."""
    model = model_in_use(profile)
    return model.path if model else None


def named(folder: Path, name: str) -> Trained:
    """The model whose file has this name. Raises UserError if there is none."""
    for each in trained_models(folder):
        if each.path.name == name:
            return each
    raise UserError(f"There is no model called '{name}'.", "Load the page again.")


def go_back_to(profile: Profile, name: str) -> None:
    """Make this the model that runs take, until the next training. None is lost."""
    chosen, folder = named(profile.models_folder, name), profile.models_folder
    checked_for(load_model(chosen.path), profile)
    if chosen.info.decoder != profile.decoder.name and not profile.decoder.plugin.needs_calibration:
        raise UserError(
            f"This model is for the decoder '{chosen.info.decoder}'.", "Choose that in the profile."
        )
    (folder / SET_ASIDE).mkdir(exist_ok=True)
    move(chosen.path, folder / name)
    while (newer := in_use(profile)) and newer.name > name:
        move(newer, folder / SET_ASIDE / newer.name)


@lru_cache(maxsize=1024)
def read_trained(path: Path, changed_ns: int) -> Trained | None:
    """The model at `path`, as it was at `changed_ns`. None if it cannot be shown."""
    with contextlib.suppress(UserError, ValueError):
        model = load_model(path)
        info, inputs = model.info, tuple(each.info for each in model.inputs)
        if info.summary or info.started_from:
            return Trained(path, datetime.fromisoformat(info.created), info, info.summary, inputs)
    return None
