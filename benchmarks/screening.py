"""The screening's verdicts on real EEG, cut to its numbers of trials.

Each recording is judged with its true labels, and with wrong ones, which stand for a person with
no control. People who sent nothing stand for one who cannot blink or clench. Nobody is scored with
a prior that holds their own recordings.

    python benchmarks/screening.py DATA [--shuffles 2] [--only physionet]
"""

import argparse
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import scratch_home
from fair_profiles import write_profile

from bcihub.api import Choice
from bcihub.profile import Profile
from bcihub.session.activities.screening.measure import Score, score_of_selections, score_of_trials
from bcihub.session.activities.screening.ways import WAYS
from bcihub.store.profiles import load_profile, parse_profile
from bcihub.training.assessment import assess
from bcihub.training.cross_validation import cross_validate
from bcihub.training.designs import trainer_for
from bcihub.training.progress import unreported
from bcihub.training.sources import Source, read_sources
from bcihub.training.trials import Cue, Trial

# Every way but touch, for which few have the equipment.
TESTS = len(WAYS) - 1
MOTOR = ["Fp1", "Fp2", "FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4"]
FOLDERS = ("ssvep-exoskeleton", "physionet", "days", "speller", "muse-everyday")
LETTERS = "abcdefghijklmnopqrstuvwxyz1234567890"


def read(profile: Profile, files: Sequence[Path]) -> list[Source]:
    return read_sources(profile, files, lambda text: None, unreported)


def with_trials(sources: Sequence[Source], placed: Sequence[tuple[int, Trial]]) -> list[Source]:
    return [
        replace(source, trials=tuple(trial for i, trial in placed if i == number))
        for number, source in enumerate(sources)
    ]


def scored(profile: Profile, sources: Sequence[Source]) -> Score:
    tracks = cross_validate(profile, sources, lambda text: None, unreported).tracks
    summary = assess(*trainer_for(profile).trial_readings(tracks), profile.design)
    return score_of_trials(profile, summary)


def cued(way: str, profile: Profile, files: Sequence[Path], shuffles: int) -> Iterator[Score]:
    """The first trials, with a class that has more thinned out evenly. Then shuffled labels."""
    sources, count, classes = read(profile, files), WAYS[way].trials, profile.design.classes
    placed = [(i, trial) for i, source in enumerate(sources) for trial in source.trials]
    rows = [[i for i, (_, t) in enumerate(placed) if t.label == name] for name in classes]
    last = max(each[count - 1] for each in rows)
    spans = ([i for i in each if i <= last] for each in rows)
    kept = sorted(span[j * len(span) // count] for span in spans for j in range(count))
    placed = [placed[i] for i in kept]
    yield scored(profile, with_trials(sources, placed))
    for seed in range(shuffles):
        labels = np.random.default_rng([seed, last]).permutation([t.label for _, t in placed])
        wrong = [
            (i, replace(trial, label=str(label), cue=Cue(trial.onset_s, trial.end_s, str(label))))
            for (i, trial), label in zip(placed, labels, strict=True)
        ]
        yield scored(profile, with_trials(sources, wrong))


def spelled(profile: Profile, files: Sequence[Path], shuffles: int) -> Iterator[Score]:
    """The first rounds of the first letters. Then with other letters as the targets."""
    sources, rng = read(profile, files), np.random.default_rng(0)
    choices = [Choice(name, row=i // 6, column=i % 6) for i, name in enumerate(LETTERS)]
    by_cue: dict[tuple[int, Cue], list[Trial]] = {}
    for number, source in enumerate(sources):
        for trial in source.trials:
            by_cue.setdefault((number, trial.cue), []).append(trial)
    for shuffle in range(shuffles + 1):
        placed = []
        for (number, cue), trials in list(by_cue.items())[: WAYS["p300"].trials]:
            target = replace(cue, name=str(rng.choice(list(LETTERS)))) if shuffle else cue
            for trial in trials[: 12 * profile.design.trial_rounds]:
                label = profile.paradigm.make().label(trial.stimulus, target.name)
                placed.append((number, replace(trial, cue=target, label=label)))
        yield score_of_selections(profile, with_trials(sources, placed), choices)


def unanswered(way: str, file: Path, seed: int) -> Score:
    """Cues laid over a person who never saw them."""
    profile = parse_profile(Path("switch.yaml"), f"pilot: Nobody\nparadigm: {way}")
    design, placed = profile.design, []
    labels = np.random.default_rng(seed).permutation(list(design.classes) * WAYS[way].trials)
    for number, label in enumerate(labels):
        onset_s = 5 + number * (design.trial_s + 1)
        cue = Cue(onset_s, onset_s + design.trial_s, str(label))
        placed.append((0, Trial(cue.onset_s, cue.end_s, cue.name, cue=cue)))
    return scored(profile, with_trials(read(profile, [file]), placed))


def report(name: str, people: Sequence[Sequence[Score]]) -> None:
    """`people` have their true score first, if they have one."""
    true, wrong = [each[0] for each in people if each[0]], [s for each in people for s in each[1:]]
    rates = [score.bits_per_minute for score in true if score.shows_control(TESTS)]
    median = f"{statistics.median(rates):.1f}" if rates else "-"
    fooled = sum(score.shows_control(TESTS) for score in wrong)
    print(f"| {name} | {len(rates)} of {len(true)} | {median} | {fooled} of {len(wrong)} |")
    print("  accuracies:", *(f"{score.accuracy:.2f}" for score in true), flush=True)


def main(home: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--shuffles", type=int, default=2)
    parser.add_argument("--only", nargs="+", choices=FOLDERS, default=FOLDERS)
    options = parser.parse_args()

    def groups(folder: str, pattern: str, name_length: int) -> dict[str, list[Path]]:
        files = sorted((options.data / folder).glob(pattern))
        names = dict.fromkeys(file.name[:name_length] for file in files)
        return {name: [file for file in files if file.name.startswith(name)] for name in names}

    print("| Way and data | Control shown | Their median bits a minute | Shown with no control |")
    for way, name, more, people in (
        ("ssvep", "ssvep-exoskeleton/wheelchair.yaml", {}, ("*_raw.fif", 15)),
        ("imagery", "physionet/race.yaml", {"signal": {"channels": MOTOR}}, ("S*R0[48].edf", 4)),
        ("imagery", "days/race.yaml", {}, ("*day-1*.fif", 8)),
    ):
        folder, found = name.partition("/")[0], []
        if folder not in options.only:
            continue
        for person, files in groups(folder, *people).items():
            profile = load_profile(write_profile(options.data / name, person, home, **more))
            found.append([*cued(way, profile, files, options.shuffles)])
        report(f"{way}, `{folder}`", found)
    if "speller" in options.only:
        profile = load_profile(options.data / "speller" / "speller.yaml")
        sessions = groups("speller", "*.edf", 9).values()
        report(
            "p300, `speller`", [[*spelled(profile, each, options.shuffles)] for each in sessions]
        )
    if "muse-everyday" in options.only:
        files = sorted((options.data / "muse-everyday").glob("*.edf"))
        for way in ("blink", "jaw"):
            found = [[None, unanswered(way, file, seed)] for seed, file in enumerate(files)]
            report(f"{way}, `muse-everyday`", found)


if __name__ == "__main__":
    with scratch_home() as scratch:
        main(scratch)
