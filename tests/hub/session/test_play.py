import statistics
from pathlib import Path

import numpy as np
import pytest

from bcihub.api import read_recording
from bcihub.session.activities import play as play_module
from bcihub.session.games import COUNTDOWN_S
from bcihub.session.stand_ins.planner import IntentPlanner
from bcihub.session.stand_ins.recorded_pilot import recorded_pilot
from bcihub.store import editing
from bcihub.store.profiles import load_profile
from simulated import COARSE, PROFILE, SHORT_RACE, trained, write_profile
from support import bcihub, bcihub_json, data

SEQUENCE = PROFILE.replace("rest: grey", "rest: grey, left_hand then right_hand: yellow")


def race(profile, *arguments):
    return ("play", profile, "race", "--headless", "--model", trained().model.path, *arguments)


def test_each_run_has_its_own_seed_and_a_recording_that_trains(tmp_path):
    profile = write_profile(tmp_path)
    both = bcihub_json(*race(profile, "--seed", 3, "--runs", 2))["runs"]
    (second,) = bcihub_json(*race(profile, "--seed", 4))["runs"]
    assert [run["seed"] for run in both] == [3, 4]
    assert both[0]["commands"] != both[1]["commands"] == second["commands"]
    recordings = [run["recording"] for run in both]
    assert bcihub_json("train", write_profile(tmp_path, COARSE), *recordings)["control_shown"]


@pytest.mark.parametrize("recorded", [False, True])
def test_a_stand_in_pilot_performs_a_sequence(tmp_path, recorded):
    source = ("--pilot-from", trained().unseen) if recorded else ()
    (run,) = bcihub_json(*race(write_profile(tmp_path, SEQUENCE), "--seed", 0, *source))["runs"]
    assert sum(command["action"] == "yellow" for command in run["commands"]) >= 3
    assert run["time_s"] < 125


def test_a_stand_in_pilot_switches_mode_to_reach_an_action(tmp_path):
    modes = "  hub: {hold left_hand: mode b}\nmodes:\n  b:\n    race: {right_hand: yellow}\n"
    text = SHORT_RACE + PROFILE + modes + "    hub: {left_hand: mode main}\ncontrol: {hold_s: 1.5}"
    (run,) = bcihub_json(*race(write_profile(tmp_path, text), "--seed", 0))["runs"]
    assert "yellow" in [command["action"] for command in run["commands"]]


def test_a_stand_in_pilot_who_pauses_by_accident_resumes(tmp_path):
    text = PROFILE + "  hub: {left_hand then right_hand: pause}\ncontrol: {sequence_s: 30}\n"
    text += SHORT_RACE
    (run,) = bcihub_json(*race(write_profile(tmp_path, text), "--seed", 0))["runs"]
    actions = [each["action"] for each in bcihub_json("replay", run["recording"])["commands"]]
    assert actions.count("pause") == actions.count("resume") > 0


def test_a_plugin_that_raises_is_named_without_a_traceback(tmp_path, monkeypatch):
    monkeypatch.setattr("bcihub_games.race.game.Race.advance", lambda self, *_: 1 / 0)
    result = bcihub(*race(write_profile(tmp_path)))
    assert result.code == 1
    assert "The plugin Race failed with ZeroDivisionError" in result.err


def test_a_pilot_from_the_training_recording_is_warned_of_under_any_name(tmp_path):
    copy = tmp_path / "renamed.xdf"
    copy.write_bytes(trained().learned.read_bytes())
    result = bcihub(*race(write_profile(tmp_path, PROFILE + SHORT_RACE), "--pilot-from", copy))
    assert "The model was trained on" in result.err
    assert "recorded pilot" in result.out


def test_the_joins_of_a_recorded_pilot_are_smooth():
    made = trained()
    pilot = recorded_pilot(made.profile, [made.unseen], None, print)
    pilot.prepare(made.profile.design, 0)
    parts = []
    for intent in ["left_hand", None, "right_hand"] * 10:
        pilot.intend(intent)
        parts.append(pilot.generate(170))
    steps_uv = np.abs(np.diff(np.hstack(parts), axis=1))
    assert steps_uv.max() < 1.3 * np.abs(np.diff(read_recording(made.unseen).samples)).max()


def test_real_eeg_wins_the_race_and_exchanged_labels_lose_it(tmp_path):
    shared = data("physionet/race.yaml")
    coarser = editing.edited(shared, shared.read_text(), {("paradigm", "step_s"): 0.1})
    profile = write_profile(tmp_path, coarser, "coarser.yaml")
    bcihub_json("train", profile, data("physionet/S007R04.edf"), data("physionet/S007R08.edf"))
    text = profile.read_text().replace(
        "T1: left_hand, T2: right_hand", "T2: left_hand, T1: right_hand"
    )

    def median_s(path):
        source = ("--pilot-from", data("physionet/S007R12.edf"))
        runs = bcihub_json("play", path, "race", *source, "--headless", "--seed", 0, "--runs", 3)
        return statistics.median(run["time_s"] for run in runs["runs"])

    assert median_s(profile) < 140
    assert median_s(write_profile(tmp_path, text)) > 155


@pytest.mark.parametrize(
    ("extra", "arguments", "words"),
    [
        ("", ["rase"], "Did you mean 'race'?"),
        ("", ["race"], "has no model"),
        ("", ["race", "--model", "gone.bcimodel"], "no model file gone.bcimodel"),
        ("", ["wheelchair", "--model", ...], "maps nothing to the game 'wheelchair'"),
        ("", ["race", "--model", ..., "--pilot-from", "gone.edf"], "gone.edf"),
        ("actuators: [{use: serial, port: /dev/absent}]", ["race", "--model", ...], "/dev/absent"),
    ],
)
def test_a_mistake_is_one_clear_message_before_anything_runs(
    tmp_path, home, extra, arguments, words
):
    arguments = [trained().model.path if each is ... else each for each in arguments]
    result = bcihub(
        "play", write_profile(tmp_path, PROFILE + extra), *arguments, "--headless", "--json"
    )
    assert (result.code, result.out, result.err.count("Error:")) == (2, "", 1)
    assert words in result.err
    assert not list(home.rglob("*.xdf"))


def test_an_absent_tactor_is_reported_before_the_run(tmp_path, home):
    text = "pilot: A\ndriver: simulated\nparadigm: tactile\n"
    text += "stimulator: {use: tactors-serial, port: /dev/absent}"
    result = bcihub("calibrate", write_profile(tmp_path, text), "--headless")
    assert result.code == 2
    assert "/dev/absent" in result.err
    assert not list(home.rglob("*.xdf"))


def test_flicker_is_warned_of_once_and_cca_needs_no_calibration(tmp_path):
    text = "pilot: A\ndriver: {use: simulated, channels: [Oz]}\nparadigm: ssvep\ndecoder: cca\n"
    text += SHORT_RACE + "mapping: {race: {left: green, right: purple}}"
    profile = write_profile(tmp_path, text)
    first, second = (bcihub("play", profile, "race", "--headless", "--seed", 0) for _ in range(2))
    assert (first.code, "seizures" in first.err, "seizures" in second.err) == (0, True, False)
    recording = next(Path(load_profile(profile).folder).rglob("*.xdf"))
    assert {c["action"] for c in bcihub_json("replay", recording)["commands"]} == {
        "green",
        "purple",
    }


def test_a_pilot_starts_the_next_game_by_an_intent_but_not_by_their_last_effort(
    tmp_path, monkeypatch
):
    """The stand-in keeps up its right hand throughout, as if to boost and then to ask for more."""
    rounds = iter([30.0, 0.0])
    monkeypatch.setattr(play_module, "_linger_s", lambda context, runs: next(rounds))
    monkeypatch.setattr(IntentPlanner, "aim", lambda self, wanted, routes, step: "right_hand")
    profile = write_profile(tmp_path, SHORT_RACE + PROFILE + "  hub: {right_hand: next}")
    found = bcihub_json(*race(profile, "--seed", 0))
    first, _ = found["runs"]
    shown_s = (
        bcihub_json("inspect", first["recording"])["duration_s"] - first["time_s"] - COUNTDOWN_S
    )
    assert 4 < shown_s < 30
