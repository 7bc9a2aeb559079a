"""The lab's `eegnet` beside `auto` and `xdawn`, on the same splits of public recordings.

    pip install "./examples/bcihub-lab[eegnet]"
    python benchmarks/eegnet.py DATA

Each person's last runs are the test, and those before them the training.
"""

import argparse
import time
from pathlib import Path
from statistics import median

import splits
from common import Document, bcihub, over_people, scratch_home
from fair_profiles import write_profile
from splits import Split, Task

from bcihub.cli.output import table

# Accuracy is read at one moment of each trial, so the steps between would only cost time.
STEP_S = 0.25


def speller(data: Path) -> Task:
    runs = sorted((data / "speller").glob("session-*.edf"))
    return Task("Speller", data / "speller/speller.yaml", [Split("Speller", runs[:2], runs[-2:])])


def scored(task: Task, split: Split, decoder: str, home: Path) -> Document:
    """What `bcihub evaluate` says, and the processor's time for training."""
    profile = write_profile(task.profile, split.person, home, decoder, STEP_S)
    model, start_s = home / "benchmark.bcimodel", time.process_time()
    bcihub("train", profile, *split.train, "--model", model)
    trained = {"training_s": time.process_time() - start_s}
    return bcihub("evaluate", profile, *split.test, "--model", model) | trained


def compare(task: Task, rival: str, figure: str, home: Path) -> None:
    rows = []
    for decoder in (rival, "eegnet"):
        documents = [scored(task, split, decoder, home) for split in task.last_splits]
        training_s = median(each["training_s"] for each in documents)
        rows.append([decoder, *over_people([d[figure] for d in documents]), f"{training_s:.0f}"])
    table([f"{task.title}: {figure}", "Median", "Mean", "By person, %", "Training s"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="the folder that holds physionet/ and the others")
    data = parser.parse_args().data
    with scratch_home() as home:
        for task in (splits.left_right(data), splits.grasp_rest(data)):
            compare(task, "auto", "balanced_accuracy", home)
        for task in (splits.muse_p300(data), speller(data)):
            compare(task, "xdawn", "auc", home)


if __name__ == "__main__":
    main()
