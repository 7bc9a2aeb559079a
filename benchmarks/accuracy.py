"""Decoding on public recordings, through `bcihub train` and `bcihub evaluate`.

Accuracy is balanced, for each person. Hits and false commands are pooled. Nobody is scored with
a prior that holds their own recordings.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

import mne
import numpy as np
import splits
import standard_pipelines
from common import Document, bcihub, over_people, scratch_home
from fair_profiles import write_profile
from splits import Split, Task

from bcihub.api import channel_name
from bcihub.cli.output import table
from bcihub.store.profiles import load_profile
from bcihub.training.scores import balanced_accuracy
from bcihub_plugins.decoders.montage import MOTOR_STRIP, matching

SHUFFLES = 20
REGIONS = {
    "motor strip alone": MOTOR_STRIP,
    "frontal alone": r"Fp[12]|F[z3478]",
    "temporal alone": r"(FT|T|TP)[78]",
    "posterior alone": r"P[z3478]|O[z12]",
}


@dataclass(frozen=True)
class Bench:
    """The command line's choices, and a folder that is thrown away."""

    data: Path
    home: Path
    decoders: Sequence[str]
    step_s: float | None


def imagery(bench: Bench) -> None:
    for task in (*_three_tasks(bench.data), splits.third_lab(bench.data)):
        rows = [_row(task, name, bench) for name in bench.decoders or ("auto",)]
        for name in standard_pipelines.PIPELINES:
            for recentre in (False, True):
                results = [
                    standard_pipelines.predict(name, task.profile, split, recentre)
                    for split in task.splits
                ]
                title = f"{name}, re-centred" if recentre else name
                rows.append([title, *_accuracy(task.splits, results), "", "", ""])
        _show(task, rows)


def uncalibrated(bench: Bench) -> None:
    """Every run of each person with no model; then the test runs, having learned from nothing."""
    for task in (*_three_tasks(bench.data), splits.third_lab(bench.data)):
        people = task.last_splits
        plain, learning = [], []
        for split in people:
            profile = _profile(task, split.person, "population", bench)
            runs = [*split.train, *split.test]
            # A later day's training runs are scored as the first day's.
            scored = split.test if "day 2" in split.person else runs
            plain.append(bcihub("evaluate", profile, *scored, "--uncalibrated"))
            learning.append(bcihub("evaluate", profile, *runs, "--uncalibrated", "--learn"))
        tested = [_results(d, split.test) for d, split in zip(learning, people, strict=True)]
        at_once = _accuracy(people, [_results(each) for each in plain])
        rows = [
            ["--uncalibrated", *at_once, *_self_paced(task, plain)],
            ["and --learn, on the test runs", *_accuracy(people, tested), "", "", ""],
        ]
        _show(task, rows)


def regions(bench: Bench) -> None:
    """What each part of the cap gives alone. Eyes, muscles and the cue can pass for imagery."""
    for task in _three_tasks(bench.data):
        names = mne.io.read_raw(task.splits[0].test[0], verbose="error").ch_names
        rows = []
        for title, pattern in REGIONS.items():
            channels = [channel_name(name) for name in matching(names, pattern)]
            documents = [_run(task, split, "auto", bench, channels) for split in task.splits]
            accuracy = _accuracy(task.splits, [_results(each) for each in documents])
            rows.append([f"{title} ({len(channels)})", *accuracy])
        table([task.title, "Median", "Mean", "By person, %"], rows)


def ssvep(bench: Bench) -> None:
    for task in (splits.ssvep_rest(bench.data), splits.muse_ssvep(bench.data)):
        _show(task, [_row(task, name, bench) for name in bench.decoders or ("cca-lda", "cca")])


def p300(bench: Bench) -> None:
    task = splits.muse_p300(bench.data)
    rows = [
        [name, f"{fmean(_run(task, split, name, bench)['auc'] for split in task.splits):.3f}"]
        for name in bench.decoders or ("xdawn", "slda", "swlda")
    ]
    table([task.title, "AUC"], rows)


def training_time(bench: Bench) -> None:
    """In a process of its own, so that imports count."""
    task = splits.left_right_rest(bench.data)
    rows = []
    for name in bench.decoders or ("auto",):
        times_s = []
        for split in task.splits[:3]:
            arguments = ["train", task.profile, *split.train, "--decoder", name]
            start_s = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "bcihub", *arguments], check=True, capture_output=True
            )
            times_s.append(time.perf_counter() - start_s)
        rows.append([name, f"{median(times_s):.1f}"])
    table(["Training on two PhysioNet runs", "Seconds"], rows)


def shuffles(bench: Bench) -> None:
    """Trains on shuffled labels, each person in turn, and tests on the true ones."""
    task = splits.left_right(bench.data)
    last_runs = task.last_splits
    rows = []
    for name in bench.decoders or ("auto",):
        documents = []
        for seed in range(SHUFFLES):
            split, rng = last_runs[seed % len(last_runs)], np.random.default_rng(seed)
            train = [_shuffled(file, rng, bench.home) for file in split.train]
            documents.append(_run(task, Split(split.person, train, split.test), name, bench))
        validated = fmean(each["trained"]["cv_balanced_accuracy"] for each in documents)
        tested = fmean(each["balanced_accuracy"] for each in documents)
        shown = sum(each["trained"]["control_shown"] for each in documents)
        rows.append([name, f"{validated:.3f}", f"{tested:.3f}", f"{shown} of {SHUFFLES}"])
    table(["Shuffled left/right", "Validated", "Tested", "Control shown"], rows)


def _shuffled(file: Path, rng: np.random.Generator, home: Path) -> Path:
    raw = mne.io.read_raw(file, verbose="error")
    events = raw.annotations.description
    cues = events != "T0"
    events[cues] = rng.permutation(events[cues])
    path = home / f"{file.stem}_raw.fif"
    raw.save(path, overwrite=True, verbose="error")
    return path


def _three_tasks(data: Path) -> list[Task]:
    return [splits.left_right(data), splits.left_right_rest(data), splits.grasp_rest(data)]


def _profile(
    task: Task, person: str, decoder: str, bench: Bench, channels: Sequence[str] = ()
) -> Path:
    """The task's profile with this decoder, and a prior that has never seen this person."""
    signal = {"signal": {"channels": list(channels)}} if channels else {}
    return write_profile(task.profile, person, bench.home, decoder, bench.step_s, **signal)


def _run(
    task: Task, split: Split, decoder: str, bench: Bench, channels: Sequence[str] = ()
) -> Document:
    profile = _profile(task, split.person, decoder, bench, channels)
    model = bench.home / "benchmark.model"
    trained = bcihub("train", profile, *split.train, "--model", model)
    return bcihub("evaluate", profile, *split.test, "--model", model) | {"trained": trained}


def _row(task: Task, decoder: str, bench: Bench) -> list[str]:
    documents = [_run(task, split, decoder, bench) for split in task.splits]
    accuracy = _accuracy(task.splits, [_results(each) for each in documents])
    return [decoder, *accuracy, *_self_paced(task, documents)]


def _results(document: Document, files: Sequence[Path] = ()) -> tuple[list[str], list[str]]:
    """The labels and predictions, of all files or only of those named."""
    trials = [each for each in document["trials"] if not files or Path(each["file"]) in files]
    return [each["label"] for each in trials], [each["predicted"] for each in trials]


def _accuracy(parts: Sequence[Split], results: Sequence[tuple[list[str], list[str]]]) -> list[str]:
    """The median person, the mean and each person, from every split's labels and predictions."""
    people: dict[str, tuple[list[str], list[str]]] = {}
    for split, (labels, predicted) in zip(parts, results, strict=True):
        so_far = people.get(split.person, ([], []))
        people[split.person] = (so_far[0] + labels, so_far[1] + predicted)
    return over_people([balanced_accuracy(*each) for each in people.values()])


def _self_paced(task: Task, documents: Sequence[Document]) -> list[str]:
    """The hit rate, the false commands a minute, and the median delay."""
    idle = load_profile(str(task.profile)).design.idle
    active = [sum(trial["label"] != idle for trial in each["trials"]) for each in documents]
    hit_rate = fmean([each["hit_rate"] for each in documents], active)
    minutes = sum(each["idle_minutes"] for each in documents)
    false = sum(each["false_commands"] or 0 for each in documents)
    delays_s = [each["median_delay_s"] for each in documents if each["median_delay_s"]]
    return [
        f"{hit_rate:.2f}",
        f"{false / minutes:.1f}" if minutes else "",
        f"{median(delays_s):.1f}" if delays_s else "",
    ]


def _show(task: Task, rows: Sequence[Sequence[str]]) -> None:
    table([task.title, "Median", "Mean", "By person, %", "Hits", "False/min", "Delay s"], rows)


SECTIONS = {
    "imagery": imagery,
    "uncalibrated": uncalibrated,
    "regions": regions,
    "ssvep": ssvep,
    "p300": p300,
    "time": training_time,
    "shuffles": shuffles,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds physionet/ and the others")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--decoders", nargs="+", default=(), help="in place of a section's own")
    parser.add_argument(
        "--step", type=float, help="seconds between imagery decisions; 0.25 is quick"
    )
    options = parser.parse_args()
    with scratch_home() as home:
        for section in options.sections:
            SECTIONS[section](Bench(options.data, home, options.decoders, options.step))


if __name__ == "__main__":
    main()
