"""What `play --learn` and `train --start-from` gain, on recordings that neither has seen.

Accuracy is balanced, for each person. Nobody is scored with a prior that holds their recordings.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from unittest import mock

import splits
import yaml
from common import bcihub, over_people, scratch_home
from fair_profiles import write_profile
from splits import Split, Task

from bcihub.cli.output import table
from bcihub.training import from_games

RACES = 5
# Only the accuracy is wanted, and that needs few decisions.
STEP_S = 0.25


def games(data: Path, home: Path) -> None:
    """Each person's first two runs race, from no calibration. Their later runs are the test."""
    for task in _tasks(data):
        people = task.last_splits
        before, learned, used, saved = [], [], [], 0
        for split in people:
            profile = _profile(task, split, "population", home)
            model, earned = _learned_in_races(profile, split)
            before.append(_accuracy(profile, split, "--uncalibrated"))
            learned.append(_accuracy(profile, split, "--model", model))
            used.append(learned[-1] if earned else before[-1])
            saved += earned
        rows = {"--uncalibrated": before, "every learned model": learned}
        _show(task, rows | {f"as saved ({saved} of {len(people)})": used})


def _learned_in_races(profile: Path, split: Split) -> tuple[str, bool]:
    """The model, which is saved here in any case, and whether `play` would have saved it."""
    source = _each("--pilot-from", split.train)
    options = ("--uncalibrated", "--learn", "--headless", "--seed", 0, "--runs", RACES)
    with mock.patch.object(from_games, "why_not_kept", return_value=None) as judged:
        model = bcihub("play", profile, "race", *source, *options)["learning"]["model"]
    return model, from_games.why_not_kept(*judged.call_args.args) is None


def donors(data: Path, home: Path) -> None:
    """Each person starts from the one listed before, with no run of their own, or with one."""
    for task in _tasks(data):
        people = task.last_splits
        rows: dict[str, list[float]] = {}
        for number, split in enumerate(people):
            donor, model = people[number - 1], ("--model", home / "benchmark.bcimodel")
            start = _each("--start-from", [*donor.train, *donor.test])
            alone = _accuracy(_profile(task, split, "population", home), split, "--uncalibrated")
            rows.setdefault("--uncalibrated", []).append(alone)
            profile, own = _profile(task, split, "auto", home), split.train[-1]
            ways = {"another person": start, "one run": [own], "both": [own, *start]}
            for name, arguments in ways.items():
                bcihub("train", profile, *arguments, *model)
                rows.setdefault(name, []).append(_accuracy(profile, split, *model))
        _show(task, rows)


def _tasks(data: Path) -> list[Task]:
    return [splits.left_right_rest(data), splits.grasp_rest(data)]


def _profile(task: Task, split: Split, decoder: str, home: Path) -> Path:
    has_mapping = "mapping" in yaml.safe_load(task.profile.read_text("utf-8"))
    more = {} if has_mapping else {"mapping": {"race": {"grasp": "green", "rest": "grey"}}}
    return write_profile(
        task.profile, split.person, home, decoder, STEP_S, pilot=split.person, **more
    )


def _each(flag: str, files: Sequence[Path]) -> list[object]:
    return [word for file in files for word in (flag, file)]


def _accuracy(profile: Path, split: Split, *options: object) -> float:
    return float(bcihub("evaluate", profile, *split.test, *options)["balanced_accuracy"])


def _show(task: Task, rows: dict[str, list[float]]) -> None:
    lines = [[name, *over_people(scores)] for name, scores in rows.items()]
    table([task.title, "Median", "Mean", "By person, %"], lines)


SECTIONS = {"games": games, "donors": donors}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds physionet/ and the others")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    options = parser.parse_args()
    with scratch_home() as home:
        for section in options.sections:
            SECTIONS[section](options.data, home)


if __name__ == "__main__":
    main()
