"""Whole journeys with the simulated pilot: stimulate, calibrate, train, play, record, replay."""

import math
import os
import subprocess
import sys

import pytest

from bcihub.store import editing, pilots
from bcihub.store.profiles import load_profile
from simulated import write_profile
from support import bcihub_json


def test_the_default_demo_wins_the_race():
    found = bcihub_json("demo", "--headless", "--seed", 1)
    (run,) = found["runs"]
    assert (found["simulated"], found["control_shown"], run["finished"]) == (True, True, True)
    assert run["time_s"] < 125
    assert {command["action"] for command in run["commands"]} == {"green", "purple", "yellow"}
    assert found["baselines"]["silent"] == 162
    assert 135 < found["baselines"]["cycling"] < 150 < found["baselines"]["random"]


def briefly_calibrated(starter, folder):
    """A copy of a starter with half the trials, samples and steps, unless it is asked for whole."""
    profile = load_profile(pilots.starter_path(starter))
    if os.environ.get("BCIHUB_WHOLE_DEMOS"):
        return starter
    values = {
        ("driver", "rate_hz"): 125,
        ("calibration", "trials"): math.ceil(profile.design.trials / 2),
        ("calibration", "break_s"): 1,
    }
    if profile.paradigm.name in ("mi", "ssvep"):
        values["paradigm", "step_s"] = 0.1
    if starter == "wheelchair-hybrid":
        values["inputs",] = [{"use": "jaw", "step_s": 0.1}]
    if starter == "board-auditory":
        values["games", "board", "task"] = "I"
    if starter == "wheelchair-tactile":
        # By touch the apartment takes twelve minutes. The other starters drive through it.
        values["games", "wheelchair", "course"] = "studio"
    return write_profile(folder, editing.edited(profile.path, profile.text, values))


@pytest.mark.parametrize(
    "starter",
    [
        *("wheelchair-tactile", "wheelchair-ssvep", "wheelchair-mi", "wheelchair-hybrid"),
        "wheelchair-steering",
        *("race-ssvep", "four-in-a-row"),
        *("board-p300", "board-auditory", "board-switch", "board-blink"),
    ],
)
def test_a_demo_completes_its_task_and_replays_identically(starter, tmp_path):
    found = bcihub_json("demo", briefly_calibrated(starter, tmp_path), "--headless", "--seed", 0)
    (run,) = found["runs"]
    # A decoder that needs no calibration gets none in a demo.
    assert found["control_shown"] is (None if starter == "board-blink" else True)
    assert run["finished"]
    assert run["time_s"] < 135 or not starter.startswith("race")
    replayed = bcihub_json("replay", run["recording"])
    assert replayed["identical"]
    assert len(replayed["commands"]) >= max(1, len(run["commands"]))


def test_with_no_display_the_demo_runs_headless_and_says_so():
    hidden = ("SDL_VIDEODRIVER", "DISPLAY", "WAYLAND_DISPLAY")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, "-m", "bcihub", "demo", "feedback-bar"]
    if sys.platform != "linux":
        pytest.skip("only Linux can be without a display")
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "no display, so this runs headless" in result.stderr
    assert "simulated pilot" in result.stdout
