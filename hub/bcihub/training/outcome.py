"""What a newly trained model means for the pilot, as a document and in plain words."""

from typing import Any

from bcihub.model.advice import advice, game_points
from bcihub.model.model import Model, ModelInfo
from bcihub.model.operating_point import OperatingPoint
from bcihub.model.ranges import false_commands_range, hit_rate_range
from bcihub.model.thresholds import Thresholds
from bcihub.profile import Profile
from bcihub.training.designs import trainer_for

_EXPECTED = (
    "hit_rate",
    "hit_rate_range",
    "median_delay_s",
    "false_commands_per_minute",
    "false_commands_range",
)
_UNTESTED = (
    "It starts from another person, and may not work for this pilot. Let it learn in games with "
    "'bcihub play --learn', or record at least 3 trials of each intent and train again."
)
_AFTER_GAMES = (
    "It learned in games, so its thresholds are not measured. Before it drives a device, "
    "calibrate, or give the games' recordings to 'bcihub train'."
)


def outcome(profile: Profile, model: Model) -> dict[str, Any]:
    """The document that `bcihub train` and `bcihub calibrate` print."""
    inputs = [
        {"paradigm": each.paradigm.name, **verdict(each, trained.info)}
        for each in profile.inputs
        if (trained := model.for_input(each))
    ]
    document = {"model": str(model.path), **verdict(profile, model.info), "inputs": inputs}
    document["set_aside"] = model.info.set_aside_because or None
    document["warnings"] += [
        f"{each['paradigm']}: {text}" for each in inputs for text in each["warnings"]
    ]
    return document


def verdict(profile: Profile, info: ModelInfo) -> dict[str, Any]:
    """How a trained model scored, and what to expect of it with this profile's settings."""
    summary, thresholds = info.summary, info.thresholds(profile)
    control, budget = thresholds.control(), profile.settings.control.false_commands_per_minute
    within = thresholds.for_budget(budget)
    has_budget = trainer_for(profile).has_budget
    warnings = list(summary.warnings if summary else info.warnings)
    if has_budget and within is None:
        warnings.append(
            "The budget of false commands could not be fitted, as the recordings hold no rest "
            f"or too little. A threshold of {control.threshold:g} is used instead."
        )
    elif within and within.false_commands_per_minute > budget:
        warnings.append(
            f"Even the strictest threshold may give {within.false_commands_per_minute:.2f} "
            f"false commands a minute, over the budget of {budget:g}."
        )
    games = {
        name: {"threshold": point.threshold, "smoothing_s": point.smoothing_s}
        | _expected(point, thresholds)
        for name, point in game_points(thresholds).items()
    }
    return {
        "decoder": info.decoder,
        "cv_balanced_accuracy": summary and summary.cv_balanced_accuracy,
        "chance_limit": summary and summary.chance_limit,
        "control_shown": bool(summary and summary.control_shown),
        "simulated": info.simulated,
        "trials": summary.trials if summary else {},
        "started_from": list(info.started_from),
        "budget_fitted": bool(within and summary and not info.learned_in_games),
        "threshold": control.threshold,
        "smoothing_s": control.smoothing_s if has_budget else None,
        **_expected(thresholds.point(), thresholds),
        "games": games,
        "auc": summary and summary.auc,
        "accuracy_by_repetitions": summary and (list(summary.accuracy_by_repetitions) or None),
        "advice": _advice(info, thresholds),
        "warnings": warnings,
    }


def _advice(info: ModelInfo, thresholds: Thresholds) -> str:
    if info.summary is None:
        return _UNTESTED
    return _AFTER_GAMES if info.learned_in_games else advice(info.summary, thresholds)


def _expected(point: OperatingPoint | None, thresholds: Thresholds) -> dict[str, Any]:
    settings, tried = thresholds.profile.settings.control, thresholds.tried
    # A coach's own threshold makes the point's figures untrue.
    if point is None or settings.threshold or settings.thresholds:
        return dict.fromkeys(_EXPECTED)
    if tried and not tried.enough_rest:
        return dict.fromkeys(_EXPECTED)
    return {
        "hit_rate": point.hit_rate,
        "hit_rate_range": tried and hit_rate_range(point, tried),
        "median_delay_s": point.median_delay_s,
        "false_commands_per_minute": point.false_commands_per_minute,
        "false_commands_range": tried and false_commands_range(point, tried),
    }


def in_words(document: dict[str, Any]) -> list[str]:
    """A few sentences for the pilot, from `outcome`. The last says what to do."""
    further = [f"For the input '{each['paradigm']}': {_score(each)}" for each in document["inputs"]]
    if why := document["set_aside"]:
        kept = (
            f"The earlier model stays in use, and the new one is set aside, as {why}. "
            "It can still be chosen under Models in the console."
        )
        advice = [] if document["control_shown"] else [document["advice"]]
        return [_score(document), *further, kept, *advice]
    return [_score(document), *expectations(document), *further, document["advice"]]


def _score(document: dict[str, Any]) -> str:
    if document["cv_balanced_accuracy"] is None:
        return "The pilot has too few trials to test this model on."
    shown = "Control is shown" if document["control_shown"] else "No control is shown yet"
    return (
        f"{shown}: {document['cv_balanced_accuracy']:.0%} right, "
        f"where guessing can reach {document['chance_limit']:.0%}"
        f"{' (simulated pilot)' if document['simulated'] else ''}."
    )


def expectations(document: dict[str, Any]) -> list[str]:
    """What the next run should give, in a sentence for each setting that a `verdict` has."""
    if not document["control_shown"]:
        return []
    openings = {"In 4 runs of 5": document} | {
        f"In '{name}', which sets its own threshold": figures
        for name, figures in document["games"].items()
    }
    lines = []
    for opening, figures in openings.items():
        if figures["hit_rate_range"] and figures["median_delay_s"] is not None:
            few, many = figures["hit_rate_range"]
            low, high = figures["false_commands_range"]
            lines.append(
                f"{opening}, expect {few:.0%} to {many:.0%} of tries to work, after about "
                f"{figures['median_delay_s']:.1f} s, with {low:.1f} to {high:.1f} false commands "
                "a minute at rest."
            )
    return lines
