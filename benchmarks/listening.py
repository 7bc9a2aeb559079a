"""How much of the time the hub listens: through blinks, and without a failed electrode.

Everything goes through `bcihub train` and `bcihub evaluate`. PhysioNet people are trained on runs 4
and 8, with a prior that leaves them out, and tested on run 12. OpenBCI people are trained on two
runs, and tested on the other two. Hits and false commands are pooled.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
from typing import Any

import mne
import numpy as np
import splits
import spoiling
from common import Document, bcihub, scratch_home
from fair_profiles import write_profile

from bcihub.cli.output import table

# The hit rate from which a pilot counts as good.
GOOD = 0.5
ELECTRODES = ("FC3", "C5", "C1", "Cz", "C2", "CP3", "CP4", "Fz", "Oz", "Fp1")
# Low, as in a race, so that rest alone sends enough to compare with.
LOOSE_THRESHOLD = 0.5


@dataclass(frozen=True)
class Person:
    """Someone's task and runs. Their models are made once, and kept in `folder`."""

    task: splits.Task
    split: splits.Split
    folder: Path
    step_s: float | None

    def profile(self, cleaning: str, **more: Any) -> Path:
        signal = {"cleaning": [] if cleaning == "off" else [cleaning]}
        original, person = self.task.profile, self.split.person
        return write_profile(
            original, person, self.folder, "auto", self.step_s, signal=signal, **more
        )

    def model(self, cleaning: str) -> Path:
        path = self.folder / f"{self.split.person}-{cleaning}.bcimodel"
        if not path.exists():
            bcihub("train", self.profile(cleaning), *self.split.train, "--model", path)
        return path

    def evaluate(self, cleaning: str, files: Sequence[Path] = (), **more: Any) -> Document:
        model, files = self.model(cleaning), files or self.split.test
        return bcihub("evaluate", self.profile(cleaning, **more), *files, "--model", model)

    def saved(self, raw: mne.io.BaseRaw) -> list[Path]:
        raw.save(path := self.folder / "spoiled_raw.fif", overwrite=True, verbose="error")
        return [path]


def listening(people: Sequence[Person], options: argparse.Namespace) -> None:
    for title in dict.fromkeys(each.task.title for each in people):
        group, rows = [each for each in people if each.task.title == title], []
        for cleaning in options.cleaners:
            found = [each.evaluate(cleaning) for each in group]
            shares = [each["listening_share"] for each in found]
            minutes = sum(each["idle_minutes"] for each in found)
            figures = (
                fmean(shares),
                min(shares),
                fmean(each["balanced_accuracy"] for each in found),
                fmean(each["hit_rate"] for each in found),
                sum(each["false_commands"] for each in found) / minutes,
            )
            by_person = " ".join(f"{100 * each['hit_rate']:.0f}" for each in found)
            rows.append([cleaning, *(f"{each:.3f}" for each in figures), by_person])
        table([title, "Listening", "Least", "Accuracy", "Hits", "False/min", "Hits, %"], rows)


def electrodes(people: Sequence[Person], options: argparse.Namespace) -> None:
    """The hits in the second half of the run, which is when the electrode is spoiled."""
    rows = []
    for person in _physionet(people):
        whole = person.evaluate("blinks")
        if whole["hit_rate"] < GOOD:
            continue
        raw = spoiling.read(person.split.test[0])
        from_s = raw.times[-1] / 2
        for fault, noise_uv in ("flat", None), ("noisy", 100.0):
            hits = []
            for name in ELECTRODES[fault == "flat" :: 2]:
                spoiled = person.saved(spoiling.with_fault(raw, name, from_s, noise_uv))
                hits.append((name, _hits(person.evaluate("blinks", spoiled), from_s)))
            kept = fmean(count for _, count in hits) / _hits(whole, from_s)
            each = " ".join(f"{name} {count}" for name, count in hits)
            rows.append([person.split.person, fault, _hits(whole, from_s), f"{kept:.2f}", each])
    table(["Good pilots", "Fault", "Hits", "Kept", "Hits by electrode"], rows)


def artifacts(people: Sequence[Person], options: argparse.Namespace) -> None:
    """The commands in the rest trials, with each person's own blink or a real clench added."""
    counts: dict[str, list[int]] = {}
    for person in _physionet(people):
        raw = spoiling.read(person.split.test[0])
        blink, clench = spoiling.own_blink(raw), spoiling.real_clench(options.data, raw)
        cues_s = raw.annotations.onset[raw.annotations.description == "T0"]
        cases = {
            "rest alone": (blink, []),
            "a blink every 3 s": (blink, np.arange(0, raw.times[-1], 3)),
            "three blinks a second": (blink, np.arange(0, raw.times[-1], 1 / 3)),
            "blinks at each cue": (blink, np.add.outer(cues_s, [0.3, 0.8, 1.3, 1.8]).ravel()),
            "a clench every 6 s": (clench, np.arange(0, raw.times[-1], 6)),
            "a light clench at each cue": (clench / 5, cues_s + 0.5),
        }
        for case, (shape, onsets_s) in cases.items():
            files = person.saved(spoiling.with_added(raw, shape, onsets_s))
            found = person.evaluate("blinks", files, control={"threshold": LOOSE_THRESHOLD})
            counts.setdefault(case, []).append(found["false_commands"])
    rows = [[case, sum(each), " ".join(map(str, each))] for case, each in counts.items()]
    table(["Added to rest", "Commands", "By person"], rows)


def races(people: Sequence[Person], options: argparse.Namespace) -> None:
    rows = []
    for cleaning in options.cleaners:
        times_s = []
        for person in _physionet(people):
            model = person.model(cleaning)
            runs = bcihub(
                *("play", person.profile(cleaning), "race", "--pilot-from", *person.split.test),
                *("--headless", "--seed", 0, "--runs", options.races, "--model", model),
            )["runs"]
            times_s.append(median(run["time_s"] for run in runs))
        rows.append([cleaning, f"{median(times_s):.1f}", " ".join(f"{s:.0f}" for s in times_s)])
    table(["Races", "Median s", "By person"], rows)


def days(people: Sequence[Person], options: argparse.Namespace) -> None:
    """A later day, on whose second run FC2 hums."""
    task = splits.third_lab(options.data)
    split = next(each for each in task.splits if "day 2" in each.person)
    person, rows = Person(task, split, options.folder, options.step_s), []
    for file in split.test:
        found = person.evaluate("off", [file])
        figures = (found[key] for key in ("listening_share", "balanced_accuracy", "hit_rate"))
        rows.append([file.name, len(found["commands"]), *(f"{each:.2f}" for each in figures)])
    table([split.person, "Commands", "Listening", "Accuracy", "Hits"], rows)


def _physionet(people: Sequence[Person]) -> list[Person]:
    return [each for each in people if each.task.profile.parent.name == "physionet"]


def _hits(document: Document, from_s: float) -> int:
    """The tries from then on whose first command, from 1 s after the cue, was the right one."""
    count = 0
    for trial in document["trials"]:
        sent = [c for c in document["commands"] if 1 <= c["time_s"] - trial["onset_s"] <= 4]
        count += bool(trial["onset_s"] >= from_s and sent and sent[0]["intent"] == trial["label"])
    return count


SECTIONS = {each.__name__: each for each in (listening, electrodes, artifacts, races, days)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds physionet/ and the others")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--cleaners", nargs="+", default=("off", "blinks", "asr"))
    parser.add_argument("--people", nargs="+", default=(), help="only these, such as S007 sub-03")
    parser.add_argument("--races", type=int, default=5, help="for each person")
    parser.add_argument("--step-s", type=float, help="a longer step between decisions is quicker")
    parser.add_argument("--folder", type=Path, help="keep the models here, and use them again")
    options = parser.parse_args()
    with scratch_home() as home:
        options.folder = (options.folder or home).resolve()
        options.folder.mkdir(exist_ok=True)
        people = [
            Person(task, split, options.folder, options.step_s)
            for task in (splits.left_right_rest(options.data), splits.grasp_rest(options.data))
            for split in task.last_splits
            if not options.people or split.person in options.people
        ]
        for section in options.sections:
            SECTIONS[section](people, options)


if __name__ == "__main__":
    main()
