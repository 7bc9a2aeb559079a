"""Trains a model: validates out of fold, tunes the decision, then fits on everything."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from bcihub.engine.markers import CUE, meaning_of
from bcihub.model.advice import answers_stimuli
from bcihub.model.cleaning import state_of
from bcihub.model.model import Model, creation_time, describe
from bcihub.model.model_file import check_destination, save_model
from bcihub.model.succession import with_its_place
from bcihub.model.summary import Summary, patterns_of
from bcihub.profile import Profile
from bcihub.training import confounds
from bcihub.training.assessment import assess
from bcihub.training.copies import origin_of
from bcihub.training.cross_validation import Validated, can_validate, cross_validate
from bcihub.training.designs import Trainer, trainer_for
from bcihub.training.donors import check_decoder, untested_model, with_donors
from bcihub.training.examples import examples_of
from bcihub.training.progress import Progress as Progress
from bcihub.training.progress import nth_of, part_of, unreported
from bcihub.training.sources import read_sources


def train(
    profile: Profile,
    recordings: Sequence[str | Path],
    save_to: str | Path | None = None,
    progress: Progress | None = None,
    *,
    start_from: Sequence[str | Path] = (),
) -> Model:
    """Train on recordings, and save the model at `save_to` or else in the pilot's folder.

    There it is set aside if it shows no control, or is clearly worse than the model in use.
    `start_from` are another person's recordings. With them, the pilot needs few trials or none.
    """
    if start_from:
        check_decoder(profile)
    if save_to:
        check_destination(Path(save_to))
    progress = progress or unreported
    count = len(profile.every_input)
    of_each = [nth_of(progress, number, count) for number in range(count)]
    model, markers = _train_input(profile, recordings, of_each[0], start_from)
    inputs = [
        _train_input(each, recordings, of_input)[0]
        for each, of_input in zip(profile.inputs, of_each[1:], strict=True)
        if each.decoder.plugin.needs_calibration or _has_trials(each, markers)
    ]
    model = replace(model, inputs=tuple(inputs))
    model, path = (model, Path(save_to)) if save_to else with_its_place(profile, model)
    save_model(model, path)
    progress(1.0, "Done")
    return replace(model, path=path)


def _train_input(
    profile: Profile,
    recordings: Sequence[str | Path],
    progress: Progress,
    start_from: Sequence[str | Path] = (),
) -> tuple[Model, set[str]]:
    """One input's model, and the texts of the recordings' markers."""
    warnings: list[str] = []
    warn, reading = warnings.append, part_of(progress, 0, 0.1)
    donors = read_sources(profile, start_from, warn, unreported) if start_from else []
    sources = [] if donors and not recordings else read_sources(profile, recordings, warn, reading)
    # The matrices are small, and threads only get in each other's way.
    with threadpool_limits(1):
        if donors and not can_validate(sources, profile.design):
            model = untested_model(profile, sources, donors, warnings)
        else:
            checked = cross_validate(profile, sources, warn, part_of(progress, 0.1, 0.8), donors)
            model = _final_model(profile, checked, warnings, part_of(progress, 0.8, 1))
    model = with_donors(model, donors)
    return model, {marker.text for source in sources for marker in source.markers}


def _has_trials(further: Profile, markers: set[str]) -> bool:
    """Whether each class of an input was cued, as in a calibration and not just in a game."""
    meanings = {meaning_of(text, further.events, further.design) or "" for text in markers}
    return set(further.design.classes) <= {each.removeprefix(CUE) for each in meanings}


def _final_model(
    profile: Profile, checked: Validated, warnings: list[str], progress: Progress
) -> Model:
    trainer, decoder = trainer_for(profile), checked.decoder
    learned = trainer.tune(checked.tracks, part_of(progress, 0, 0.5))
    progress(0.5, "Fitting")
    decoder.fit(examples_of(checked.runs, checked.trials))
    progress(0.8, "Summing up")
    sources = [run.source for run in checked.runs]
    learned |= {
        "created": creation_time(),
        "simulated": any(source.info.simulated for source in sources),
        "baseline": checked.baseline,
        "cleaning": checked.cleaning.stored(),
        "treated": checked.treatment.task.channels,
        "recordings": tuple(origin_of(source, decoder.task.channels[0]) for source in sources),
        "summary": _summary(trainer, checked, warnings),
    }
    info = describe(profile, decoder, checked.watched).model_copy(update=learned)
    return Model(info, decoder.state(), treatment=state_of(checked.treatment))


def _summary(trainer: Trainer, checked: Validated, warnings: list[str]) -> Summary:
    design = trainer.design
    summary = assess(*trainer.trial_readings(checked.tracks), design)
    trials = [each for each in checked.trials if each.trial.label in design.classes]
    # Where there are stimuli, looking at one is the point, so eyes are no fault.
    if design.brain_only and not answers_stimuli(design):
        accuracy = summary.cv_balanced_accuracy
        warnings += confounds.artifact_warnings(checked.runs, trials, checked.watched, accuracy)
    over_time, too_early = trainer.timing(checked.tracks)
    counts = Counter(each.trial.label for each in trials)
    return summary.model_copy(
        update={
            "trials": {name: counts[name] for name in design.classes},
            "accuracy_over_time": over_time,
            "responses": trainer.plot.of(checked.runs, trials),
            "patterns": patterns_of(checked.decoder),
            "warnings": (*warnings, *too_early, *summary.warnings),
        }
    )
