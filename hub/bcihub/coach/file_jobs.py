"""The worker's long jobs on files: training, and comparing settings or models."""

from collections.abc import Callable
from typing import Any

from bcihub.api import UserError
from bcihub.coach import models
from bcihub.coach.jobs import Job
from bcihub.model.model_file import load_model
from bcihub.profile import Profile
from bcihub.store.recordings import Stored, recordings_named, why_spoiled
from bcihub.training import comparison, evaluation, fitting, outcome
from bcihub.training.copies import trained_on
from bcihub.training.progress import Progress
from bcihub.training.scores import idle_names
from bcihub.training.trials import read_labelled

Warn = Callable[[str], None]
#: A job's document, and a few sentences on it.
Done = tuple[dict[str, Any], list[str]]


def carry_out(profile: Profile, job: Job, warn: Warn, progress: Progress) -> Done:
    """Do one job on files. Raises UserError."""
    stored = recordings_named(profile.folder, job.recordings)
    files = [each.path for each in stored]
    if not files:
        raise UserError("No recording is chosen.", "Tick at least one.")
    if job.activity == "train":
        document = outcome.outcome(profile, fitting.train(profile, files, None, progress))
        return document, training_in_words(document)
    if job.activity == "compare":
        progress(0.0, "Trying the profile's own settings")
        document = comparison.compare(profile, files, -1, warn, progress)
        document["changes"] = recommended_changes(profile, document["recommendation"])
        return document, [] if document["control_shown"] else [document["advice"]]
    return _models_side_by_side(profile, job, stored, warn, progress), []


def training_in_words(document: dict[str, Any]) -> list[str]:
    """How a training went, and which model is now in use."""
    used = [] if document["set_aside"] else ["The new model is now in use."]
    return [*outcome.in_words(document), *used, *document["warnings"]]


def recommended_changes(profile: Profile, best: dict[str, Any] | None) -> list[dict[str, Any]]:
    """What a comparison's recommendation would change in the profile, as a draft takes it."""
    if best is None:
        return []
    options = profile.paradigm.options.model_dump(mode="json")
    changes: list[tuple[tuple[str, ...], Any]] = [
        (("paradigm", key), best[key])
        for key in ("window_s", "intents")
        if options.get(key, best[key]) != best[key] and best[key]
    ]
    if any(place[-1] == "intents" for place, _ in changes):
        mapped = {route.target for route in profile.routes}
        changes += [(("mapping", g), lines) for g, lines in best["mapping"].items() if g in mapped]
    if best["decoder"] != profile.decoder.name:
        changes.append((("decoder",), best["decoder"]))
    return [{"place": place, "value": value} for place, value in changes]


def _models_side_by_side(
    profile: Profile, job: Job, stored: list[Stored], warn: Warn, progress: Progress
) -> dict[str, Any]:
    """Each model's scores on the very same recordings, none of which any of them learned from."""
    chosen = [load_model(models.named(profile.models_folder, name).path) for name in job.models]
    if len(chosen) < 2:
        raise UserError("A comparison takes two models or more.", "Tick another.")
    fair = []
    for file in (each.path for each in stored):
        progress(0.0, "Reading")
        source = read_labelled(file, profile)
        labels = {each.label for each in source.trials} - idle_names(profile.design)
        if why_spoiled(file) is not None or not labels:
            warn(f"{file.name} is left out, as it is spoiled or has no trials of these intents.")
        elif any(trained_on(each.info, source) for each in chosen):
            warn(f"{file.name} is left out, as one of the models learned from it.")
        else:
            fair.append(file)
    if not fair:
        raise UserError(
            "No chosen run has trials that are new to all of these models.",
            "Play or calibrate once more, and compare them on that.",
        )
    # A game ends each try at its hit, which leaves no time for any other model or threshold.
    played = any(each.activity not in (None, "calibration") for each in stored if each.path in fair)
    unfair = dict.fromkeys(("hit_rate", "median_delay_s") if played else ())
    rows: list[dict[str, Any]] = []
    for number, (name, model) in enumerate(zip(job.models, chosen, strict=True)):
        progress(number / len(chosen), f"Scoring model {number + 1} of {len(chosen)}")
        try:
            if misfit := model.misfit(profile):
                raise UserError(f"It does not fit the profile: {misfit}.")
            scored = evaluation.evaluate(profile, fair, model, None, warn)
        except UserError as error:
            rows.append({"name": name, "problem": error.cause})
        else:
            figures = {key: v for key, v in scored.items() if not isinstance(v, list)} | unfair
            rows.append({"name": name, "problem": None, "trials": len(scored["trials"]), **figures})
    return {"recordings": [file.name for file in fair], "models": rows}
