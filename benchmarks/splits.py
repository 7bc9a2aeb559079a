"""The public recordings that accuracy is measured on, and how each is split."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Split:
    """One person's recordings to train on, and others to test on."""

    person: str
    train: Sequence[Path]
    test: Sequence[Path]


@dataclass(frozen=True)
class Task:
    """A set of recordings, with the profile that reads them."""

    title: str
    profile: Path
    splits: Sequence[Split]

    @property
    def last_splits(self) -> list[Split]:
        """One split for each person: the one that tests on their last runs."""
        return list({split.person: split for split in self.splits}.values())


def physionet(data: Path, profile: str, title: str) -> Task:
    folder = data / "physionet"
    splits = []
    for person in _people(folder, "*R12.edf", "R"):
        splits += _each_left_out(person, [folder / f"{person}R{run:02}.edf" for run in (4, 8, 12)])
    return Task(title, folder / profile, splits)


def left_right(data: Path) -> Task:
    return physionet(data, "left-right.yaml", "PhysioNet left/right")


def left_right_rest(data: Path) -> Task:
    return physionet(data, "race.yaml", "PhysioNet left/right/rest")


def grasp_rest(data: Path) -> Task:
    folder = data / "openbci-mi"
    splits = []
    for person in _people(folder, "*_run-4.edf", "_"):
        runs = [folder / f"{person}_run-{run}.edf" for run in (1, 2, 3, 4)]
        splits.append(Split(person, runs[:2], runs[2:]))
    return Task("OpenBCI grasp/rest", folder / "switch.yaml", splits)


def third_lab(data: Path) -> Task:
    """Two runs against the rest of their day, and one person's first day against a later one."""
    folder = data / "days"
    splits = []
    for person in _people(folder, "*_day-1_run-1_raw.fif", "_"):
        runs = sorted(folder.glob(f"{person}_day-1_*.fif"))
        splits.append(Split(person, runs[:2], runs[2:]))
        if later := sorted(folder.glob(f"{person}_day-2_*.fif")):
            splits.append(Split(f"{person}, day 2", runs, later))
    return Task("Third lab, left/right/rest", folder / "race.yaml", splits)


def ssvep_rest(data: Path) -> Task:
    folder = data / "ssvep-exoskeleton"
    splits = []
    for person in _people(folder, "*_run-2_raw.fif", "_"):
        splits += _each_left_out(person, [folder / f"{person}_run-{n}_raw.fif" for n in (1, 2)])
    return Task("SSVEP with rest", folder / "wheelchair.yaml", splits)


def muse_ssvep(data: Path) -> Task:
    folder = data / "muse-ssvep"
    runs = [folder / f"run-{run}.csv" for run in (1, 2)]
    return Task("Muse SSVEP", folder / "two-targets.yaml", _each_left_out("Muse", runs))


def muse_p300(data: Path) -> Task:
    folder = data / "muse-p300"
    runs = [folder / f"subject1_day1_run-{run}.csv" for run in range(1, 7)]
    return Task("Muse P300", folder / "oddball.yaml", [Split("Muse", runs[:3], runs[3:])])


def _people(folder: Path, pattern: str, separator: str) -> list[str]:
    people = sorted(path.name.partition(separator)[0] for path in folder.glob(pattern))
    if not people:
        raise SystemExit(f"There is no {pattern} in {folder}.")
    return people


def _each_left_out(person: str, runs: Sequence[Path]) -> list[Split]:
    return [Split(person, [run for run in runs if run != test], [test]) for test in runs]
