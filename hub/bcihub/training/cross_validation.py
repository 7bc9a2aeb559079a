"""Cross-validation: every fold's cleaners and decoder are fitted afresh, and tried on the rest."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bcihub.api import Decoder, Design, UserError
from bcihub.engine.conditioning import Treatment
from bcihub.engine.engine import Decoding
from bcihub.engine.levels import Baseline
from bcihub.model.model import make_decoder
from bcihub.profile import Profile
from bcihub.training.channels import training_channels
from bcihub.training.cleaning import Cleaning
from bcihub.training.copies import without_copies
from bcihub.training.donors import donor_examples
from bcihub.training.examples import examples_of, most_windows
from bcihub.training.folds import Fold, make_folds
from bcihub.training.prepared import PreparedRun, TrialInRun, prepare, recleaned, trials_in
from bcihub.training.progress import Progress, nth_of, part_of
from bcihub.training.sources import Source
from bcihub.training.trials import lacking_trials
from bcihub.training.validation import NotingParadigm, Track, follow

_FEWEST_TRIALS = 3


@dataclass(frozen=True)
class Validated:
    """What cross-validation leaves for the final model. `decoder` is not fitted yet."""

    decoder: Decoder
    watched: tuple[str, ...]
    runs: Sequence[PreparedRun]
    baseline: Baseline
    trials: Sequence[TrialInRun]
    tracks: Sequence[Track]
    cleaning: Cleaning
    #: Fitted on everything, as are the cleaners that `runs` went through.
    treatment: Treatment


def cross_validate(
    profile: Profile,
    sources: Sequence[Source],
    warn: Callable[[str], None],
    progress: Progress,
    donors: Sequence[Source] = (),
) -> Validated:
    """Prepare the recordings, and read their trials out of fold. Raises UserError.

    Every decoder starts from the `donors`, which are another person's recordings.
    """
    design = profile.design
    sources = _with_trials(sources, design, warn)
    watched = training_channels(profile, sources, warn)
    rate_hz = sources[0].info.rate_hz
    decoder = make_decoder(profile, watched, rate_hz)
    cleaning = Cleaning.choose(profile, watched, decoder.task, warn)
    treatment = cleaning.fit(sources)
    runs, baseline = prepare(sources, watched, decoder, part_of(progress, 0, 0.3), treatment)
    runs = without_copies(runs, warn)
    trials = _whole_trials(runs, design)
    others = donor_examples(donors, decoder, runs, warn) if donors else None
    if others:
        decoder.start_from(others)
    if len(trials) > (most := most_windows(decoder.task)):
        warn(f"Of {len(trials)} trials, the decoder learns from a sample of {most}.")
    folds, tracks = make_folds(trials, design.classes), []
    if (tested := sum(len(fold.test) for fold in folds)) < len(trials):
        warn(f"Of {len(trials)} trials, the scores are from the last {tested}.")
    for number, fold in enumerate(folds):
        of_fold = nth_of(part_of(progress, 0.3, 1), number, len(folds))
        of_fold(0, "Validating")
        fitted = make_decoder(profile, watched, rate_hz)
        if others:
            fitted.start_from(others)
        own_treatment = _fit_fold(fitted, cleaning, runs, fold, part_of(of_fold, 0, 0.3))
        tested_runs = sorted({each.run for each in fold.test})
        for i, run in enumerate(tested_runs):
            unseen = [each.trial for each in fold.test if each.run == run]
            decoding = Decoding(
                NotingParadigm(design), fitted, watched, baseline, treatment=own_treatment
            )
            of_run = nth_of(part_of(of_fold, 0.4, 1), i, len(tested_runs))
            tracks.append(follow(runs[run].source, unseen, decoding, of_run))
    return Validated(decoder, watched, runs, baseline, trials, tracks, cleaning, treatment)


def _fit_fold(
    decoder: Decoder,
    cleaning: Cleaning,
    runs: Sequence[PreparedRun],
    fold: Fold,
    progress: Progress,
) -> Treatment:
    """Fit the cleaners and then the decoder, both without the signal of the test trials."""
    used = sorted({each.run for each in fold.train})
    unseen = [[each.trial for each in fold.test if each.run == number] for number in used]
    treatment = cleaning.fit([runs[number].source for number in used], unseen)
    if treatment.cleaners:
        again = recleaned([runs[number] for number in used], decoder, treatment, progress)
        by_number = dict(zip(used, again, strict=True))
        runs = [by_number.get(number, run) for number, run in enumerate(runs)]
    decoder.fit(examples_of(runs, fold.train, unseen=fold.test))
    return treatment


def can_validate(sources: Sequence[Source], design: Design) -> bool:
    """Whether there are enough trials of every class to test a decoder on."""
    counts = Counter(trial.label for source in sources for trial in source.trials)
    return all(counts[name] >= _FEWEST_TRIALS for name in design.classes)


def _with_trials(
    sources: Sequence[Source], design: Design, warn: Callable[[str], None]
) -> list[Source]:
    found = {trial.label for source in sources for trial in source.trials}
    if missing := [f"'{name}'" for name in design.classes if name not in found]:
        where = ", ".join(source.file for source in sources)
        raise lacking_trials(where, sources[0].markers, " or ".join(missing))
    for source in sources:
        if not source.trials:
            warn(f"{source.file} has no trials, and is left out.")
        elif source.times_s[-1] < design.window_s + 1:
            raise UserError(f"{source.file} is too short to train on.", "Leave it out.")
    return [source for source in sources if source.trials]


def _whole_trials(runs: Sequence[PreparedRun], design: Design) -> list[TrialInRun]:
    trials = trials_in(runs)
    counts = Counter(each.trial.label for each in trials)
    for name in design.classes:
        # A design with more than 15 classes gets by with fewer of each.
        if counts[name] < min(_FEWEST_TRIALS, 60 // len(design.classes) - 1):
            raise UserError(
                f"There are {counts[name]} trials of '{name}' that last a whole window of "
                f"{design.window_s:g} s, and training needs at least {_FEWEST_TRIALS}.",
                "Record more trials: 15 of each is usual.",
            )
    return trials
