"""Whether a new model takes the place of the one in use."""

import math
from pathlib import Path

from bcihub.api.files import dated_name
from bcihub.model.lookup import SET_ASIDE, model_in_use
from bcihub.model.model import Model, ModelInfo
from bcihub.model.model_file import SUFFIX
from bcihub.model.summary import Summary
from bcihub.profile import Profile
from bcihub.recordings.channels import same_rate

# Clearly worse is lower by this much, and by more than luck would give 1 time in 20.
_CLEAR_DROP = 0.1
_STANDARD_ERRORS = 1.645
# A cap with fewer of the old model's electrodes than this is another cap, not one with a few dead.
_SAME_CAP_SHARE = 0.75


def with_its_place(profile: Profile, model: Model) -> tuple[Model, Path]:
    """Where a newly trained model is saved: where runs find it, or else aside, saying why."""
    old = model_in_use(profile)
    why_aside = why_not_in_place_of(old, model) if old else None
    return placed(profile, model, profile.decoder.name, why_aside)


def placed(profile: Profile, model: Model, name: str, why_aside: str | None) -> tuple[Model, Path]:
    """The model with the reason for setting it aside, if there is one, and the path to save at."""
    folder = profile.models_folder / SET_ASIDE if why_aside else profile.models_folder
    return model.with_info(set_aside_because=why_aside or ""), folder / (dated_name(name) + SUFFIX)


def why_not_in_place_of(old: Model, new: Model) -> str | None:
    """Why `old` should stay in use, as words that follow "as". None if `new` may take over."""
    if old.info.simulated != new.info.simulated:
        return "it learned from the simulated pilot" if new.info.simulated else None
    if why := _shortfall(old.info, new.info):
        return f"it {why}"
    olds = {each.info.paradigm: each.info for each in old.inputs}
    for each in new.inputs:
        name = each.info.paradigm
        if name in olds and (why := _shortfall(olds[name], each.info)):
            return f"its input '{name}' {why}"
    return None


def _shortfall(old: ModelInfo, new: ModelInfo) -> str | None:
    before, now = old.summary, new.summary
    if before and not before.control_shown:
        return None
    if now is None:
        return "has not been tested on the pilot" if before else None
    if not now.control_shown:
        return "shows no control"
    if before and _same_cap(old, new) and _clearly_worse(before, now):
        return (
            f"is clearly worse, with {now.cv_balanced_accuracy:.0%} right "
            f"against {before.cv_balanced_accuracy:.0%}"
        )
    return None


def _same_cap(old: ModelInfo, new: ModelInfo) -> bool:
    """False if the old model could not run on the new one's signal, however good it was."""
    shared = len(set(old.needed) & set(new.watched))
    return same_rate(old.rate_hz, new.rate_hz) and shared >= _SAME_CAP_SHARE * len(old.needed)


def _clearly_worse(before: Summary, now: Summary) -> bool:
    drop = before.cv_balanced_accuracy - now.cv_balanced_accuracy
    return drop >= max(
        _CLEAR_DROP, _STANDARD_ERRORS * math.sqrt(_variance(before) + _variance(now))
    )


def _variance(summary: Summary) -> float:
    """Of a balanced accuracy: the mean of a binomial share for each class."""
    accuracy, counts = summary.cv_balanced_accuracy, summary.trials.values()
    return accuracy * (1 - accuracy) * sum(1 / max(1, n) for n in counts) / max(1, len(counts)) ** 2
