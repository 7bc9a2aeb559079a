"""A profile with further inputs: checked, calibrated once, kept in one model, played, replayed."""

import re
from pathlib import Path

import pytest

import bcihub as library
from bcihub.api import read_recording
from bcihub.coach.progress import by_day
from bcihub.runtime.operator import Operator
from bcihub.session.activities.play import play
from bcihub.session.presenter import Presenter
from bcihub.store.history import read_summaries
from bcihub.store.profiles import load_profile
from simulated import PROFILE, SHORT_RACE, perform, trained, write_profile
from support import bcihub, bcihub_json, data

FLICKER = """\
inputs:
  - paradigm: {use: ssvep, intents: [wake, off], idle: off, frequencies_hz: {wake: 15}}
    control: {threshold: 0.9}
    trials: 4
"""
WAKING = PROFILE.replace("Pz]", "Pz, Oz]") + "  hub: {hold wake: wake}\n"
WAKING += "calibration: {trials: 5, break_s: 1}\ncontrol: {hold_s: 1}\n"


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ("[{paradigm: {use: mi, intents: [feet, off]}}]", "same kind of signal"),
        ("[{use: tactile, intents: [left_hand, neck]}]", "the intent 'left_hand'"),
        ("[{use: tactile, intents: [rest, neck]}]", "the intent 'rest'"),
        ("[p300]", "List its 'intents'"),
        ("[ssvep, {paradigm: {use: p300, intents: [a, b]}}]", "both flicker or flash"),
        ("[tactile, auditory]", "same kind of signal"),
        ("[{use: ssvep, step_s: 0.1}]", "the same 'step_s'"),
        ("[{paradigm: ssvep, control: {hold_s: 1}}]", "hold_s"),
        ("[{paradigm: ssvep, control: {thresholds: {feet: 0.9}}}]", "'feet' is not one of"),
        ("[ssvpe]", "Did you mean 'ssvep'?"),
        ("[ssvep]\nphotosensitive: true", "photosensitive"),
    ],
)
def test_inputs_that_cannot_work_together_are_refused_with_the_reason(tmp_path, inputs, words):
    checked = bcihub("profile", "check", write_profile(tmp_path, f"{PROFILE}inputs: {inputs}"))
    assert (checked.code, words in checked.err) == (2, True), checked.err
    assert "line 8" in checked.err or "photosensitive" in words


def test_a_model_without_an_input_that_needs_one_is_refused(tmp_path):
    profile = write_profile(tmp_path, PROFILE + FLICKER)
    played = bcihub("play", profile, "race", "--headless", "--model", trained().model.path)
    assert (played.code, "not trained for the input 'ssvep'" in played.err) == (2, True)


def test_one_calibration_and_one_model_let_a_pilot_wake_by_flicker_and_race(tmp_path, monkeypatch):
    text = re.sub("use: (mi|ssvep),", r"\g<0> step_s: 0.1,", WAKING + FLICKER)
    path = write_profile(tmp_path, text + SHORT_RACE)
    calibrated = bcihub_json("calibrate", path, "--headless", "--seed", 0)
    assert [each["paradigm"] for each in calibrated["inputs"]] == ["ssvep"]
    profile, model = load_profile(path), library.load_model(calibrated["model"])
    assert [each.info.paradigm for each in model.inputs] == ["ssvep"]

    operator, flickered, update = Operator(), set(), Presenter.update

    def watch(presenter, time_s, choices, active, slack_s):
        flickered.add((operator.interlock.latches.standby, active))
        update(presenter, time_s, choices, active, slack_s)

    monkeypatch.setattr(Presenter, "update", watch)
    operator.interlock.order("standby", "pilot")
    (run,) = play(profile, "race", model, operator, headless=True, seed=0)["runs"]
    assert flickered == {(True, True), (False, False)}
    assert (run["finished"], run["brain_only"]) == (True, True)
    assert 0.5 < run["listening_share"] <= 1
    replayed = bcihub_json("replay", run["recording"])
    assert replayed["identical"]
    assert next(each["intent"] for each in replayed["commands"]) == "hold wake"
    assert "green" in [each["action"] for each in replayed["commands"]]

    recording = read_recording(Path(run["recording"]))
    channels, rate_hz = recording.info.channels, recording.info.rate_hz
    controller = library.Controller(profile, model, channels=channels, rate_hz=rate_hz)
    controller.feed(recording.samples[:, :1000])
    assert controller.frame.thresholds["wake"] == 0.9
    scored = bcihub_json("evaluate", path, calibrated["recording"])
    assert {"wake", "left_hand"} <= {each["intent"] for each in scored["commands"]}
    assert {each["label"] for each in scored["trials"]} == set(profile.design.classes)


def test_a_clench_that_blocks_imagery_stops_with_a_model_made_before_the_input_was_added(tmp_path):
    profile = load_profile(
        write_profile(tmp_path, PROFILE + "  hub: {clench: stop}\ninputs: [jaw]")
    )
    eeg = perform(profile, [(None, 6), ("right_hand", 8), ("clench", 2), ("right_hand", 8)])
    layout = {"channels": eeg.info.channels, "rate_hz": eeg.info.rate_hz}
    controller = library.Controller(profile, trained().model, **layout)
    alone = library.Controller(trained().profile, trained().model, **layout)
    commands = controller.feed(eeg.samples)
    assert {each.action for each in commands[:-1]} == {"green"}
    assert (commands[-1].action, 14 < commands[-1].time_s < 15.5) == ("stop", True)
    alone.feed(eeg.samples[:, : round(commands[-1].time_s * eeg.info.rate_hz)])
    assert alone.frame.blocked == "jaw or muscle tension"


def test_real_blinks_and_clenches_reach_the_hub_beside_imagery(tmp_path):
    text = "pilot: A\nparadigm: {use: mi, intents: [grasp, rest], idle: rest}\ndecoder: mu-power\n"
    text += "inputs: [jaw, blink]\nmapping: {hub: {blinks: pause, clench: stop}}"
    recording = read_recording(data("formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"))
    layout = {"channels": recording.info.channels, "rate_hz": recording.info.rate_hz}
    controller = library.Controller(load_profile(write_profile(tmp_path, text)), **layout)
    pause, stop = controller.feed(recording.samples)
    assert (pause.action, pause.time_s) == ("pause", pytest.approx(6, abs=2))
    assert (stop.action, stop.time_s) == ("stop", pytest.approx(9.5, abs=1.5))


def test_a_run_that_the_jaw_can_command_is_marked_in_its_results_and_in_progress(tmp_path):
    marks = []
    for mapping in ("", "  hub: {clench: pause}\n"):
        path = write_profile(tmp_path, f"{PROFILE}{mapping}inputs: [jaw]")
        played = bcihub("play", path, "race", "--headless", "--model", trained().model.path)
        marks.append("Not brain-only" in played.out)
    assert marks == [False, True]
    kinds = by_day(read_summaries(load_profile(path).folder), [])
    assert {kind.condition for kind in kinds} == {"", "not brain-only"}
