"""Each PhysioNet person's median race as a recorded pilot, with default settings.

The model is trained on runs 4 and 8, and the pilot is made of run 12.
"""

import argparse
import statistics
from pathlib import Path

from common import bcihub, scratch_home

from bcihub.cli.output import table

SEQUENCE = "rest: grey, left_hand then right_hand: yellow"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds physionet/")
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_args()
    folder = options.data / "physionet"
    plain = (folder / "race.yaml").read_text()
    exchanged = plain.replace("T1: left_hand, T2: right_hand", "T2: left_hand, T1: right_hand")
    variants = (plain, plain.replace("rest: grey", SEQUENCE), exchanged)
    assert len(set(variants)) == 3, "race.yaml is not the profile that this was written for"
    rows = []
    for person in sorted({path.name[:4] for path in folder.glob("S*R12.edf")}):
        with scratch_home() as home:
            runs = [folder / f"{person}R{run:02}.edf" for run in (4, 8, 12)]
            trained = bcihub("train", folder / "race.yaml", *runs[:2])
            medians = []
            for text in variants:
                (home / "race.yaml").write_text(text)
                played = bcihub(
                    *("play", home / "race.yaml", "race", "--pilot-from", runs[2], "--headless"),
                    *("--seed", 0, "--runs", options.runs),
                )
                medians.append(statistics.median(run["time_s"] for run in played["runs"]))
        shown = "yes" if trained["control_shown"] else "no"
        accuracy = f"{trained['cv_balanced_accuracy']:.2f}"
        rows.append([person, accuracy, shown, *(f"{time_s:.1f}" for time_s in medians)])
        print(*rows[-1], flush=True)
    table(["Person", "Validated", "Control", "Two commands", "With sequence", "Exchanged"], rows)
    print("Baselines:", played["baselines"])


if __name__ == "__main__":
    main()
