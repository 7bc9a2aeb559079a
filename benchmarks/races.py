"""Each PhysioNet person's median race as a recorded pilot, with default settings.

The model is trained on runs 4 and 8, with a prior that leaves the person out, and the pilot is
made of run 12.
"""

import argparse
from pathlib import Path
from statistics import median
from typing import Any

from common import bcihub, scratch_home
from fair_profiles import write_profile

from bcihub.cli.output import table

COMMANDS = {"right_hand": "green", "left_hand": "purple", "rest": "grey"}
EXCHANGED = {"T0": "rest", "T2": "left_hand", "T1": "right_hand"}
#: How each variant differs from race.yaml.
VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "exchanged": {"recording": {"events": EXCHANGED, "trial_s": 4}},
    "uncalibrated": {},
    "budget": {"control": {"false_commands_per_minute": 2}},
    "sequence": {"mapping": {"race": COMMANDS | {"left_hand then right_hand": "yellow"}}},
}


def person_row(
    folder: Path, person: str, home: Path, variants: list[str], races: int
) -> dict[str, float]:
    """The person's median time in each variant, and that of their default races shuffled."""
    original, model = folder / "race.yaml", home / "model.bcimodel"
    *learned, unseen = (folder / f"{person}R{run:02}.edf" for run in (4, 8, 12))
    bcihub("train", write_profile(original, person, home), *learned, "--model", model)
    row = {}
    for variant in variants:
        decoder = "population" if variant == "uncalibrated" else "auto"
        profile = write_profile(original, person, home, decoder, **VARIANTS[variant])
        runs = bcihub(
            *("play", profile, "race", "--pilot-from", unseen, "--headless"),
            *("--seed", 0, "--runs", races),
            *(["--uncalibrated"] if variant == "uncalibrated" else ["--model", model]),
        )["runs"]
        row[variant] = median(run["time_s"] for run in runs)
        if variant == "default":
            row["shuffled"] = median(run["shuffled_time_s"] for run in runs)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with physionet/ and physionet-more/")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--people", nargs="+", help="such as S001; by default everyone")
    options = parser.parse_args()
    folder, rows = options.data / "physionet", {}
    for person in options.people or sorted({path.name[:4] for path in folder.glob("S*R12.edf")}):
        with scratch_home() as home:
            rows[person] = person_row(folder, person, home, options.variants, options.runs)
        print(person, *(f"{time_s:.1f}" for time_s in rows[person].values()), flush=True)
    columns = list(rows[person])
    medians = {name: median(row[name] for row in rows.values()) for name in columns}
    lines = {"Median": medians, **rows}.items()
    table(["Person", *columns], [[who, *(f"{row[n]:.1f}" for n in columns)] for who, row in lines])


if __name__ == "__main__":
    main()
