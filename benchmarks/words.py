"""What word prediction saves on the board, for a sure pilot and for SIMULATED ones.

The sentences are model-written. They were fixed before the prediction existed, and nothing is
tuned to them. But the same model wrote the board's sample of everyday talk, so the figure without
that sample is given too. Each sentence starts afresh: no word is learned.
"""

import argparse
import json
import statistics
import time
import tracemalloc
from pathlib import Path
from unittest.mock import patch

from common import bcihub, scratch_home

from bcihub.api import Command, Setup
from bcihub.cli.output import table
from bcihub_games.board.game import Board
from bcihub_games.board.offers import OfferedWords
from bcihub_games.board.words import english

SENTENCES = Path(__file__).with_name("everyday_sentences.txt")
# Speak and Clear, after each sentence.
TO_SAY_IT = 2
PILOT = """
pilot: {name}
driver:
  {{use: simulated, skill: 0.8, channels: [Fp1, C3, Cz, C4, Pz, PO7, Oz, PO8], rate_hz: 125}}
{control}
games:
  board: {board}
"""
CONTROLS = {
    "P300": "paradigm: {use: p300, flashing: row_column}",
    "Scanning": "paradigm: {use: mi, intents: [grasp, rest], idle: rest}\n"
    "control: {false_commands_per_minute: 0.5}\nmapping: {board: {grasp: select}}",
}


def sure_pilot(name: str, sentences: list[str], **options: object) -> list[object]:
    """A pilot who makes no mistake, and takes each word as soon as it is offered."""
    took_ms = []
    for sentence in sentences:
        game = Board(Board.Options(task=sentence, **options))
        game.start(Setup(direct=True, selections=True))
        while not game.over:
            command, started_s = Command(0.0, "board", game.wanted()), time.process_time()
            game.command(command)
            took_ms.append(1000 * (time.process_time() - started_s))
    characters = sum(map(len, sentences))
    rates = [(len(took_ms) + more * len(sentences)) / characters for more in (0, TO_SAY_IT)]
    times = (statistics.median(took_ms), max(took_ms))
    return [name, *(f"{rate:.3f}" for rate in rates), *(f"{each:.1f}" for each in times)]


def loading() -> None:
    started_s = time.process_time()
    english.written(), english.spoken()
    took_s = time.process_time() - started_s
    english.written.cache_clear()
    tracemalloc.start()
    english.written()
    held_mb = tracemalloc.get_traced_memory()[0] / 1e6
    tracemalloc.stop()
    print(f"English loads in {took_s:.2f} s of CPU, and holds {held_mb:.0f} MB.")


def simulated(home: Path, name: str, sentences: list[str], words: str | None) -> list[str]:
    """Characters a minute and the share of right selections, through the whole hub."""
    profile, runs = home / "profile.yaml", []
    for seed, sentence in enumerate(sentences):
        board = json.dumps({"task": sentence, "words": words, "step_s": 2.5})
        profile.write_text(PILOT.format(name=name, control=CONTROLS[name], board=board))
        if not list(home.glob(f"pilots/{name.lower()}/**/*.bcimodel")):
            bcihub("calibrate", profile, "--headless", "--seed", 0)
        runs += bcihub("play", profile, "board", "--headless", "--seed", seed)["runs"]
    characters = sum(len(run["task"]) for run in runs if run["finished"])
    right = sum(run["accuracy"] * run["selections"] for run in runs)
    return [
        f"{60 * characters / sum(run['time_s'] for run in runs):.1f}",
        f"{right / sum(run['selections'] for run in runs):.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sentences", type=Path, default=SENTENCES, help="One on each line.")
    parser.add_argument("--simulated", type=int, default=2, help="How many of them to simulate.")
    parser.add_argument("--ways", nargs="+", choices=list(CONTROLS), default=list(CONTROLS))
    options = parser.parse_args()
    lines = options.sentences.read_text("utf-8").splitlines()
    sentences = [line for line in lines if line and not line.startswith("#")]
    loading()
    rows = [sure_pilot("No words", sentences), sure_pilot("English", sentences, words="english")]
    with patch.object(english, "spoken", english.written):
        rows.append(sure_pilot("Written English only", sentences, words="english"))
    heads = ["Selections a character", "With Speak and Clear", "Median ms of CPU", "Longest ms"]
    table([f"{len(sentences)} sentences", *heads], rows)
    if not (few := sentences[: options.simulated]):
        return
    fill = OfferedWords.fill
    with scratch_home() as home:
        rows = [
            [name, words or "none", *simulated(home, name, few, words)]
            for name in options.ways
            for words in (None, "english")
        ]
        if "P300" in options.ways:
            with patch.object(OfferedWords, "fill", lambda *given: (fill(*given)[0], {})):
                rows.append(["P300", "english, no prior", *simulated(home, "P300", few, "english")])
    table(["Simulated", "Words", "Characters a minute", "Right selections"], rows)


if __name__ == "__main__":
    main()
