"""How often an axis points the right way on recorded pilots, and how far it drifts at rest.

Each person is tested on their last runs, with a prior that leaves them out.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import splits
from common import scratch_home
from fair_profiles import write_profile

import bcihub
from bcihub.cli.output import table
from bcihub.training.progress import unreported
from bcihub.training.sources import read_sources

#: Each task, with the intents that move its axis: the negative one first.
TASKS = [(splits.left_right_rest, ("left_hand", "right_hand")), (splits.grasp_rest, ("grasp",))]
HEADINGS = ["Right way", "Wrong way", "Mean value", "Moves at rest", "Mean size at rest"]
# As for commands, a cue counts from this long after it.
REACTION_S = 1.0


def values_by_trial(
    profile: bcihub.Profile, model: bcihub.Model, split: splits.Split
) -> Iterator[tuple[str, np.ndarray]]:
    """Each test trial's label, with the axis's value at each of its samples."""
    for source in read_sources(profile, split.test, lambda warning: None, unreported):
        info, times_s = source.info, source.times_s
        hub = bcihub.Controller(profile, model, channels=info.channels, rate_hz=info.rate_hz)
        commands = hub.feed(source.samples.cut(0, len(times_s)), times_s)
        moves = [each for each in commands if each.phase == "move"]
        newest = np.searchsorted([each.time_s for each in moves], times_s)
        values = np.array([0.0, *(each.value for each in moves)])[newest]
        for trial in source.trials:
            inside = (times_s >= trial.onset_s + REACTION_S) & (times_s < trial.end_s)
            yield trial.label, values[inside]


def scores(trials: list[tuple[str, np.ndarray]], intents: tuple[str, ...]) -> list[float]:
    signs = dict(zip(reversed(intents), (1, -1), strict=False))
    asked = np.concatenate([signs[label] * each for label, each in trials if label in signs])
    rest = np.concatenate([each for label, each in trials if label not in signs])
    return [
        (asked > 0).mean(),
        (asked < 0).mean(),
        asked.mean(),
        (rest != 0).mean(),
        abs(rest).mean(),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public recordings")
    data = parser.parse_args().data
    for make_task, intents in TASKS:
        task, rows = make_task(data), {}
        mapping = {"wheelchair": {" vs ".join(intents): "steer"}}
        for split in task.last_splits:
            with scratch_home() as home:
                path = write_profile(
                    task.profile, split.person, home, mapping=mapping, actuators=[]
                )
                profile = bcihub.load_profile(path)
                model = bcihub.train(profile, split.train, home / "model.bcimodel")
                rows[split.person] = scores([*values_by_trial(profile, model, split)], intents)
        medians = [median(column) for column in zip(*rows.values(), strict=True)]
        lines = {"Median": medians, **rows}.items()
        table([task.title, *HEADINGS], [[who, *(f"{x:.2f}" for x in row)] for who, row in lines])


if __name__ == "__main__":
    main()
