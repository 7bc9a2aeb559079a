"""Accuracy of the c-VEP example at 2.1 s, trained on each person's first 60 trials.

    pip install ./examples/bcihub-cvep
    python benchmarks/cvep.py FOLDER

FOLDER holds sub-*.npz, from Thielen et al. (2021) as shipped in pyntbci. All goes through
`bcihub train` and `bcihub evaluate`.
"""

import argparse
from pathlib import Path

import numpy as np
from common import bcihub, scratch_home

TRAINING_TRIALS = 60


def accuracies(path, folder):
    """On the later trials: from the first 2.1 s of each, and from each 2.1 s by itself."""
    with np.load(path) as file:
        whole = dict(file)
    seen, unseen = folder / "seen.npz", folder / "unseen.npz"
    for target, part in ((seen, slice(TRAINING_TRIALS)), (unseen, slice(TRAINING_TRIALS, None))):
        np.savez(target, **whole | {"X": whole["X"][part], "y": whole["y"][part]})
    profile, model = folder / "profile.yaml", folder / "cvep.bcimodel"
    profile.write_text(f"pilot: c-VEP\nparadigm: {{use: cvep, codes_from: {seen.name}}}\n")
    bcihub("train", profile, seen, "--model", model)
    trials = bcihub("evaluate", profile, unseen, "--model", model)["trials"]
    right = np.array([each["label"] == each["predicted"] for each in trials])
    by_trial = right.reshape(len(whole["y"]) - TRAINING_TRIALS, -1)
    return by_trial[:, 0].mean(), by_trial.mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("sub-*.npz"))
    if not paths:
        parser.error("that folder holds no sub-*.npz")
    with scratch_home() as folder:
        rows = {path.stem: accuracies(path, folder) for path in paths}
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print("| Person | First 2.1 s of a trial | Any 2.1 s |\n|---|---|---|")
    for name, (first, every) in rows.items():
        print(f"| {name} | {first:.3f} | {every:.3f} |")


if __name__ == "__main__":
    main()
