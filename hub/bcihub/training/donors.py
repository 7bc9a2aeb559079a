"""Prepares another person's recordings, for a pilot to start from.

They only ever reach the decoder. Scores, thresholds and the usual signal levels are the pilot's.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from bcihub.api import Decoder, Examples, UserError
from bcihub.model.model import Model, creation_time, describe, make_decoder
from bcihub.profile import Profile
from bcihub.profile.profile import suits
from bcihub.recordings.channels import same_rate
from bcihub.training.channels import training_channels
from bcihub.training.copies import origin_of, without_copies
from bcihub.training.examples import examples_of
from bcihub.training.prepared import PreparedRun, prepare, trials_in
from bcihub.training.progress import unreported
from bcihub.training.sources import Source
from bcihub.training.trials import lacking_trials

_FEWEST_TRIALS = 5


def check_decoder(profile: Profile) -> None:
    """Raise UserError unless the profile's decoder can start from another person."""
    if profile.decoder.plugin.starts_from_others:
        return
    able = [
        f"'{name}'"
        for name, each in profile.registry.working(Decoder).items()
        if each.starts_from_others and suits(each, profile.design)
    ]
    raise UserError(
        f"The decoder '{profile.decoder.name}' cannot start from another person's recordings.",
        f"Use the decoder {' or '.join(able)}, or leave out --start-from."
        if able
        else f"None for the paradigm '{profile.paradigm.name}' can, so leave out --start-from.",
    )


def donor_examples(
    donors: Sequence[Source],
    decoder: Decoder,
    own_runs: Sequence[PreparedRun],
    warn: Callable[[str], None],
) -> Examples:
    """The other person's windows, for the pilot's `decoder`. Raises UserError if they cannot serve.

    `own_runs` are the pilot's, which the other person's must not repeat.
    """
    task = decoder.task
    for source in donors:
        _check_set_up(source, decoder)
    runs = without_copies(prepare(donors, task.channels, decoder, unreported)[0], warn)
    if len(without_copies([*own_runs, *runs], lambda warning: None)) < len(own_runs) + len(runs):
        raise UserError(
            "A recording given with --start-from repeats one of the pilot's own.",
            "Give it only once: a trial that was learned from cannot test the model.",
        )
    trials = trials_in(runs)
    for name in task.design.classes:
        count = sum(each.trial.label == name for each in trials)
        if not count:
            where = ", ".join(source.file for source in donors)
            raise lacking_trials(where, donors[0].markers, f"'{name}'")
        if count < _FEWEST_TRIALS:
            raise UserError(
                f"The other person has {count} trials of '{name}', "
                f"and starting from them needs at least {_FEWEST_TRIALS}.",
                "Give more of their recordings, each with --start-from.",
            )
    return examples_of(runs, trials)


def untested_model(
    profile: Profile, sources: Sequence[Source], donors: Sequence[Source], warnings: list[str]
) -> Model:
    """The model for a pilot whose own `sources` hold too few trials to test it on, or none.

    It has no summary and no operating points. With no `sources`, it has the donors' cap.
    """
    watched = training_channels(profile, sources or donors, warnings.append)
    decoder = make_decoder(profile, watched, (sources or donors)[0].info.rate_hz)
    runs, baseline = prepare(sources, watched, decoder, unreported) if sources else ([], None)
    decoder.start_from(donor_examples(donors, decoder, runs, warnings.append))
    trials = trials_in(runs)
    if {each.trial.label for each in trials} >= set(profile.design.classes):
        decoder.fit(examples_of(runs, trials))
    elif trials:
        warnings.append("The pilot's own trials are not used, as some intent has none.")
    return Model(describe(profile, decoder, watched), decoder.state()).with_info(
        created=creation_time(),
        simulated=any(source.info.simulated for source in sources),
        baseline=baseline,
        warnings=tuple(warnings),
        recordings=tuple(origin_of(source, decoder.task.channels[0]) for source in sources),
    )


def with_donors(model: Model, donors: Sequence[Source]) -> Model:
    """The model, with a note of the other person's recordings that it has learned from."""
    info = model.info
    return model.with_info(
        started_from=tuple(Path(source.file).name for source in donors),
        simulated=info.simulated or any(source.info.simulated for source in donors),
        recordings=(*(origin_of(each, info.channels[0]) for each in donors), *info.recordings),
    )


def _check_set_up(source: Source, decoder: Decoder) -> None:
    task, info = decoder.task, source.info
    if not same_rate(info.rate_hz, task.rate_hz):
        raise UserError(
            f"{source.file} has {info.rate_hz:g} Hz, and the pilot's signal {task.rate_hz:g} Hz.",
            "Start from someone who was recorded at the same rate.",
        )
    shared = [name for name in task.channels if name in set(info.channels) - source.dead]
    if missing := [name for name in task.channels if name not in shared]:
        remedy = "Start from someone who wore the same cap"
        raise UserError(
            f"{source.file} has no signal on {', '.join(missing)}, which the pilot's model needs.",
            f"{remedy}, or list only these under 'signal: channels:': {', '.join(shared)}."
            if shared
            else f"{remedy}.",
        )
