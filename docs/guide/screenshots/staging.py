"""What the console's pictures need and a computer with no headset and no past lacks."""

import threading
from contextlib import contextmanager
from datetime import timedelta

from bcihub.model.lookup import find_model
from bcihub.runtime.operator import Operator
from bcihub.runtime.outlets import Outlets
from bcihub.session.activities.play import play
from bcihub.store import editing
from bcihub.store.history import read_summary, save_summary
from bcihub.store.profiles import load_profile
from bcihub_plugins.drivers.simulated.pilot import SimulatedPilot

CAP = ("Fp1", "Fp2", "C3", "Cz", "C4", "Pz", "O1", "O2")
RAIL_UV = 187_500
SKILL_BY_WEEK = (0.15, 0.25, 0.35, 0.6)


@contextmanager
def headset(loose=None):
    """The simulated pilot as an LSL stream. The electrode `loose` has no contact with the skin."""
    driver, over = SimulatedPilot(SimulatedPilot.Options(channels=CAP)), threading.Event()
    outlets = Outlets("Headset", driver.open(), "machine")

    def stream():
        while not over.is_set():
            if chunk := driver.read(0.1):
                if loose:
                    chunk.samples[CAP.index(loose)] = RAIL_UV
                outlets.push(chunk)

    thread = threading.Thread(target=stream)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def use_driver(path, **driver):
    editing.set_values(path, {("driver",): driver}, path.read_text("utf-8"))


def race_for_some_weeks(path):
    """Race with a skill that grows, and date the races back, as if they were a week apart."""
    for week, skill in enumerate(SKILL_BY_WEEK):
        use_driver(path, use="simulated", skill=skill)
        profile, ago = load_profile(path), timedelta(weeks=len(SKILL_BY_WEEK) - 1 - week)
        model = find_model(profile, None, print)
        result = play(profile, "race", model, Operator(), headless=True, seed=2 * week, runs=2)
        for run in result["runs"]:
            date_back(profile.folder / run["recording"], ago)


def date_back(recording, ago):
    summary = read_summary(recording)
    started = summary.started - ago
    earlier = recording.with_name(f"{started:%Y-%m-%d}_{recording.name.partition('_')[2]}")
    recording.with_suffix(".json").unlink()
    save_summary(recording.rename(earlier), summary.model_copy(update={"started": started}))
