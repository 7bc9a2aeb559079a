"""What `bcihub train` promises at the default budget, against what `bcihub evaluate` then finds.

Nobody is scored with a prior that holds their own recordings.
"""

import argparse
from pathlib import Path
from statistics import fmean, median

import splits
from common import Document, bcihub, scratch_home
from fair_profiles import write_profile

from bcihub.cli.output import table

TASKS = {
    "grasp": splits.grasp_rest,
    "hands": splits.left_right_rest,
    "ssvep": splits.ssvep_rest,
    "days": splits.third_lab,
}
HEADINGS = ["Task", "Hits", "Promised", "False", "Promised", "Delay", "In hit range", "In false"]


def outcomes(task: splits.Task, home: Path) -> list[tuple[Document, Document]]:
    """For each split, what training promised and what the test runs gave."""
    model, found = home / "model.bcimodel", []
    for split in task.splits:
        profile = write_profile(task.profile, split.person, home)
        promised = bcihub("train", profile, *split.train, "--model", model)
        given = bcihub("evaluate", profile, *split.test, "--model", model)
        if given["idle_minutes"]:
            found.append((promised, given))
    return found


def row(found: list[tuple[Document, Document]]) -> list[str]:
    """Hits are the mean over splits, and false commands a minute are pooled."""
    promised, given = zip(*found, strict=True)
    minutes = [each["idle_minutes"] for each in given]

    def held(key: str, range_key: str) -> str:
        count = sum(p[range_key][0] <= g[key] <= p[range_key][1] for p, g in found)
        return f"{count} of {len(found)}"

    return [
        *(f"{fmean(each['hit_rate'] for each in side):.2f}" for side in (given, promised)),
        *(
            f"{fmean([each['false_commands_per_minute'] for each in side], minutes):.1f}"
            for side in (given, promised)
        ),
        f"{median(each['median_delay_s'] for each in given if each['median_delay_s']):.1f} s",
        held("hit_rate", "hit_rate_range"),
        held("false_commands_per_minute", "false_commands_range"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public recordings")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    options = parser.parse_args()
    rows = []
    for name in options.tasks:
        task = TASKS[name](options.data)
        with scratch_home() as home:
            rows.append([task.title, *row(outcomes(task, home))])
        print(*rows[-1], sep=" | ", flush=True)
    table(HEADINGS, rows)


if __name__ == "__main__":
    main()
