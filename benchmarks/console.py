"""How long the coach's console takes to open a pilot with many recordings, in Chromium.

Run it with: python benchmarks/console.py
"""

import shutil
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
from common import scratch_home
from playwright.sync_api import sync_playwright

from bcihub.cli.output import table
from bcihub.coach.server import Console
from bcihub.model.model_file import SUFFIX, load_model, save_model
from bcihub.runtime.operator import Operator
from bcihub.session.activities.calibrate import calibrate
from bcihub.session.activities.play import play
from bcihub.store import pilots
from bcihub.store.history import read_summaries, save_summary
from bcihub.store.profiles import load_profile

DAYS, RACES_A_DAY = 100, 4
LIMIT_S = 2.0
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
#: Each page, and what shows once it is complete.
PAGES = {
    "run": ".step",
    "recordings": ".rows li",
    "models": ".confusion",
    "progress": ".chart",
    "headset": ".step",
    "profile": ".pill",
    "plan": ".settings input",
    "screening": ".way",
    "days": "select",
    "setups": "select",
}


def make_pilot() -> None:
    """One simulated calibration and race, copied over many days with their figures varied."""
    profile = load_profile(pilots.create("Veteran"))
    trained = calibrate(profile, Operator(), headless=True, seed=1)
    model = load_model(trained["model"])
    raced = play(profile, "race", model, Operator(), headless=True, seed=1, runs=1)
    (race,) = read_summaries(profile.folder)
    rng, recordings = np.random.default_rng(0), profile.folder / "recordings"
    for days_ago in range(1, DAYS + 1):
        when = datetime.now(UTC) - timedelta(days=days_ago)
        info = model.info.model_copy(update={"created": when.isoformat()})
        save_model(replace(model, info=info), profile.folder / "models" / f"{when:%F}{SUFFIX}")
        (recordings / f"{when:%F}_calibration.xdf").hardlink_to(trained["recording"])
        for number in range(RACES_A_DAY):
            path = recordings / f"{when:%F}_{number}_race.xdf"
            path.hardlink_to(raced["runs"][0]["recording"])
            time_s = race.time_s + days_ago / 2 + rng.exponential(8)
            save_summary(path, race.model_copy(update={"started": when, "time_s": time_s}))


def open_pages(url: str) -> list[tuple[str, float]]:
    """Each page's first load, in a tab of its own."""
    times_s = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for name, complete in PAGES.items():
            page = browser.new_page()
            began_s = time.perf_counter()
            page.goto(f"{url}#/veteran/{name}")
            page.wait_for_selector(complete)
            times_s.append((name, time.perf_counter() - began_s))
            page.close()
    return times_s


def main() -> None:
    with scratch_home() as home:
        make_pilot()
        count = len([*home.rglob("*.xdf")])
        console = Console()
        server = threading.Thread(target=console.serve)
        server.start()
        try:
            times_s = open_pages(console.url)
        finally:
            console.stop()
            server.join()
    rows = [(name, count, f"{s:.2f} s", "yes" if s < LIMIT_S else "no") for name, s in times_s]
    table(["Page", "Recordings", "Opens in", f"Under {LIMIT_S:g} s"], rows)


if __name__ == "__main__":
    main()
