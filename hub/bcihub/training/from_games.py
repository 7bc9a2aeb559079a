"""Judges a model that has learned in games, and saves it with no more claims than it has earned."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bcihub.api import UserError
from bcihub.model.learning import FEWEST_OF_EACH, Learner
from bcihub.model.lookup import model_in_use
from bcihub.model.model import Model, ModelInfo, Origin, creation_time
from bcihub.model.model_file import save_model
from bcihub.model.operating_point import OperatingPoint, Tried, typical_point
from bcihub.model.succession import placed
from bcihub.model.summary import Summary, patterns_of
from bcihub.profile import Profile
from bcihub.store.profiles import parse_profile
from bcihub.training.assessment import assess
from bcihub.training.copies import origin_of
from bcihub.training.progress import unreported
from bcihub.training.sources import read_sources
from bcihub.training.trials import Trial

# A model that learns every day must not grow for ever.
_MOST_ORIGINS = 200


def why_not_kept(learner: Learner) -> str | None:
    """Why the learner's model is not worth saving, in words for the pilot. None if it is."""
    classes = learner.model.info.design.classes
    counts = Counter(classes[label] for label, _, _ in learner.results)
    if not counts:
        return (
            "Nothing was learned, so there is no new model. A trial teaches only if the game asks "
            "for one intent, and there is no pause and a good signal until it is over."
        )
    if min(counts[name] for name in classes) < FEWEST_OF_EACH:
        listed = ", ".join(f"{counts[name]} {name}" for name in classes)
        return (
            f"There is no new model, as judging one takes {FEWEST_OF_EACH} trials of each intent, "
            f"and there were {listed}. Play more games in one go, or give their recordings to "
            "'bcihub train'."
        )
    score = learner.score()
    if not score.better:
        ahead = (score.new_accuracy or 0) > (score.old_accuracy or 0)
        why = "Its probabilities were worse" if ahead else "That is no better"
        return f"{_comparison(learner)} {why}, so there is no new model."
    if not learner.beats_even_odds():
        return f"{_comparison(learner)} It did no better than guessing, so there is no new model."
    return None


def keep(
    profile: Profile,
    learner: Learner,
    first: Model | None,
    recordings: Sequence[str | Path],
    simulated: bool,
) -> tuple[Path, bool, str]:
    """Save the model that learned from `recordings`, having started as `first`.

    Gives its path, whether runs will now use it, and words for the pilot. May raise OSError.
    """
    model = _described(profile, learner, simulated)
    aside = _why_set_aside(profile, first, model)
    model, path = placed(profile, model, "learned", aside)
    # Reading the recordings again takes a while, and a second Ctrl-C must not lose the model.
    save_model(model, path)
    origins = (*model.info.recordings, *_origins(profile, recordings, model.info.channels[0]))
    save_model(model.with_info(recordings=origins[-_MOST_ORIGINS:]), path)
    if aside:
        use = f"Runs use it only with --model, or once it is picked in the console, as {aside}."
    elif profile.is_uncalibrated:
        use = "To use it, leave out --uncalibrated from now on."
    else:
        use = "The next run uses it."
    return path, not aside, f"{_comparison(learner)} It is saved as {path}. {use}"


def _comparison(learner: Learner) -> str:
    score = learner.score()
    return (
        f"On {score.trials} trials, each before it was learned from, the learning model got "
        f"{score.new_accuracy:.0%} right and the one that it started from {score.old_accuracy:.0%}."
    )


def _summary(learner: Learner) -> Summary:
    design = learner.model.info.design
    trials = [Trial(0.0, 0.0, design.classes[label]) for label, _, _ in learner.results]
    return assess(trials, np.array([new for _, _, new in learner.results]), design)


def _described(profile: Profile, learner: Learner, simulated: bool) -> Model:
    model = learner.model
    patterns = patterns_of(model.decoder(profile.registry))
    summary = {"patterns": patterns, "warnings": (_comparison(learner),)}
    return model.with_info(
        created=creation_time(),
        simulated=simulated or model.info.simulated,
        learned_in_games=True,
        warnings=(),
        summary=_summary(learner).model_copy(update=summary),
        # A game ends a try at its first hit, so it cannot tell what other thresholds would give.
        tried=Tried(),
        dead_zones={},
        operating_points=tuple(_untried_points(model.info)),
    )


def _untried_points(old: ModelInfo) -> Iterator[OperatingPoint]:
    """A typical pilot's points, with this pilot's false commands wherever those were more."""
    for own in old.operating_points:
        typical = typical_point(old.design, own.threshold, own.smoothing_s)
        most = max(typical.false_commands_per_minute, own.false_commands_per_minute)
        yield typical.model_copy(update={"false_commands_per_minute": most})


def _why_set_aside(profile: Profile, first: Model | None, model: Model) -> str | None:
    """A new model takes the place only of the one that it has beaten."""
    in_use = None
    with contextlib.suppress(UserError):
        # An uncalibrated run has another decoder than the profile's file.
        written = parse_profile(profile.path, profile.text, profile.registry)
        in_use = model_in_use(written)
    if in_use is None or in_use.path is None:
        return None
    if not (first and first.path and first.path.resolve() == in_use.path.resolve()):
        return "it was not compared with the model that they use now"
    if model.info.simulated and not in_use.info.simulated:
        return "it learned from the simulated pilot"
    return None


def _origins(profile: Profile, recordings: Sequence[str | Path], channel: str) -> Iterator[Origin]:
    for file in recordings:
        # A run that ended before its first sample, or on a full disk, leaves nothing to read.
        with contextlib.suppress(UserError):
            (source,) = read_sources(profile, [file], lambda warning: None, unreported)
            yield origin_of(source, channel)
