"""The figures of examples/bcihub-lab, but for eegnet's, which accuracy.py gives.

    pip install ./examples/bcihub-lab
    python benchmarks/lab.py DATA

`errp` is SIMULATED. The others are on public recordings.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import yaml
from common import bcihub, scratch_home

from bcihub.api import read_recording
from bcihub.cli.output import table
from bcihub.engine.engine import Engine
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import rules_for
from bcihub.profile import Profile
from bcihub.recordings import XdfWriter
from bcihub.store.profiles import load_profile
from bcihub.training.scores import area_under_curve

PROFILES = Path(__file__).resolve().parents[1] / "examples/bcihub-lab/profiles"
#: What the band ratio takes for the fresh pilot's level.
FIRST_S = 30.0
#: Each with the rounds of flashes for a selection. Fewer are quicker, and more often wrong.
ERRP_GAMES = (("board", 3), ("board", 8), ("wheelchair", 2), ("four-in-a-row", 2))


def errp(data: Path, home: Path, runs: int) -> None:
    """Each game with no undoing, and at two settings, from the same model and seeds."""
    shipped = yaml.safe_load((PROFILES / "errp.yaml").read_text("utf-8"))
    shipped["games"] = {"board": {"task": "HELLO THERE"}}
    ways = {"off": {"inputs": ["errp"], "mapping": {}}, "default": {"inputs": ["errp"]}, "bold": {}}
    profile, rows = home / "errp.yaml", []
    profile.write_text(yaml.safe_dump(shipped))
    bcihub("calibrate", profile, "--headless", "--seed", 1)
    for (game, rounds), (way, changes) in product(ERRP_GAMES, ways.items()):
        shipped["paradigm"]["repetitions"] = rounds
        profile.write_text(yaml.safe_dump(shipped | changes))
        played = bcihub("play", profile, game, "--headless", "--seed", 1, "--runs", runs)["runs"]
        figures = [_median(played, key) for key in ("accuracy", "bits_per_minute")]
        counts = [f"{undone} of {shown}" for undone, shown in undone_of_shown(played)]
        finished = f"{sum(run['finished'] for run in played)} of {runs}"
        rows.append([game, str(rounds), way, *figures, *counts, finished])
    heads = ["Rounds", "errp", "Accuracy", "Bits/min", "Wrong undone", "Right undone", "Finished"]
    table(["SIMULATED", *heads], rows)


def _median(runs: Sequence[dict[str, Any]], key: str) -> str:
    return f"{median(run[key] for run in runs):.2f}" if key in runs[0] else ""


def undone_of_shown(runs: Sequence[dict[str, Any]]) -> list[tuple[int, int]]:
    """How many of the wrong outcomes were undone, and how many of the right ones."""
    shown, undone = {"wrong": 0, "right": 0}, {"wrong": 0, "right": 0}
    for run in runs:
        markers = read_recording(Path(run["recording"])).markers
        told = [each.text for each in markers if each.text.startswith(("outcome:", "command:"))]
        for text, following in pairwise([*told, ""]):
            if (outcome := text.removeprefix("outcome:")) in shown:
                shown[outcome] += 1
                undone[outcome] += following.endswith(":undo")
    return [(undone[each], shown[each]) for each in shown]


def split_in_time(path: Path, folder: Path, shares: Sequence[float] = (0, 0.5, 1)) -> list[Path]:
    """A recording cut into files, at these shares of its length."""
    whole, parts = read_recording(path), []
    edges = [round(share * len(whole.times_s)) for share in shares]
    for first, end in pairwise(edges):
        times_s = whole.times_s[first:end]
        parts.append(folder / f"part-{len(parts)}.xdf")
        writer = XdfWriter(parts[-1], replace(whole.info, unit="uV"))
        writer.samples(whole.samples[:, first:end], times_s)
        writer.markers([each for each in whole.markers if times_s[0] <= each.time_s < times_s[-1]])
        writer.close()
    return parts


def mrcp_scores(seen: Path, unseen: Path, home: Path) -> dict[str, Any]:
    """What `bcihub evaluate` says of one file, after training on the other."""
    profile, model = PROFILES / "mrcp.yaml", home / "mrcp.bcimodel"
    bcihub("train", profile, seen, "--model", model)
    return bcihub("evaluate", profile, unseen, "--model", model)


def mrcp(data: Path, home: Path, runs: int) -> None:
    halves = split_in_time(data / "movement/foot.edf", home)
    rows = []
    for title, order in (("first half, then second", halves), ("the other way", halves[::-1])):
        scores = mrcp_scores(*order, home)
        tries = sum(trial["label"] == "attempt" for trial in scores["trials"])
        rows.append([
            title,
            f"{round(scores['hit_rate'] * tries)} of {tries}",
            f"{scores['false_commands']} in {scores['idle_minutes']:.1f} min",
            f"{scores['false_commands_per_minute']:.2f}",
            f"{(scores['median_delay_s'] or 0) - 0.5:.2f}",
        ])  # fmt: skip
    table(["Foot movements", "Hits", "False", "False/min", "After the EMG's onset, s"], rows)


def alertness_over(
    paths: Sequence[Path], profile: Profile
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each step's time, chance of being alert and hint, for recordings heard one after another."""
    recordings = [read_recording(path) for path in paths]
    info = min((each.info for each in recordings), key=lambda each: len(each.channels))
    samples = np.hstack(
        [r.samples[[r.info.channels.index(name) for name in info.channels]] for r in recordings]
    )
    model = model_for_signal(None, profile, info, str(paths[0]))
    decoding = model.decoding(profile.registry, *profile.paradigms())
    engine = Engine(info, rules_for(profile, model), decoding)
    steps = engine.feed(samples, np.arange(samples.shape[1]) / info.rate_hz)
    rows = [(s.frame.time_s, s.frame.probabilities["alert"], bool(s.hint)) for s in steps]
    times_s, chances, hints = np.array(rows).T
    return times_s, chances, hints.astype(bool)


def eyes_scores(data: Path, person: str, profile: Profile) -> tuple[float, bool, bool]:
    """The AUC of open eyes against closed, and whether each brought the hint."""
    paths = [next(data.glob(f"physionet*/{person}R0{run}.edf")) for run in (1, 2)]
    closed_from_s = read_recording(paths[0]).times_s[-1]
    times_s, chances, hints = alertness_over(paths, profile)
    is_open, is_closed = (
        (times_s > FIRST_S) & (times_s < closed_from_s),
        times_s > closed_from_s + 2,
    )
    scored = is_open | is_closed
    auc = area_under_curve(chances[scored], is_open[scored].tolist())
    return auc, bool(hints[is_open].any()), bool(hints[is_closed].any())


def band_ratio(data: Path, home: Path, runs: int) -> None:
    folder, rows = data / "physionet-more", []
    for title, options in (("default", {}), ("the paper's", {"site": "Cz", "slow_to_hz": 9})):
        settings = {"pilot": "Eyes", "paradigm": "alertness", "decoder": {"use": "auto", **options}}
        (home / "eyes.yaml").write_text(yaml.safe_dump(settings))
        profile = load_profile(home / "eyes.yaml")
        scores = [eyes_scores(data, person, profile) for person in _people(folder, "R02")]
        aucs, while_open, while_closed = zip(*scores, strict=True)
        at_work = [
            alertness_over([folder / f"{person}R{n:02}.edf" for n in (3, 7, 11)], profile)[2].any()
            for person in _people(folder, "R11")
        ]
        hinted = [f"{sum(each)} of {len(each)}" for each in (while_closed, while_open, at_work)]
        rows.append([title, f"{median(aucs):.2f}", " ".join(f"{a:.2f}" for a in aucs), *hinted])
    table(["Eyes", "Median AUC", "By person", "Hint: closed", "open", "6 min of a task"], rows)


def _people(folder: Path, run: str) -> list[str]:
    return sorted(path.stem.removesuffix(run) for path in folder.glob(f"*{run}.edf"))


SECTIONS = {"errp": errp, "mrcp": mrcp, "band-ratio": band_ratio}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="the folder that holds movement/ and the others")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--runs", type=int, default=5, help="simulated games for each figure")
    options = parser.parse_args()
    with scratch_home() as home:
        for section in options.sections:
            SECTIONS[section](options.data, home, options.runs)


if __name__ == "__main__":
    main()
