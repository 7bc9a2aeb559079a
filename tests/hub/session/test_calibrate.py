from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bcihub.api import Marker, read_recording
from bcihub.session.activities import strengths
from bcihub.session.window.speech import Voice
from bcihub.store.profiles import load_profile
from rigs import udp_receiver
from simulated import COARSE, save, write_profile
from support import bcihub, bcihub_json

TACTILE = """\
pilot: Eyes closed
driver: {use: simulated, skill: 1, rate_hz: 125, channels: [Fz, C3, Cz, C4, CPz, Pz]}
paradigm: {use: tactile, off_s: 0.1}
stimulator: tactors-preview
calibration: {trials: 3, break_s: 0}
"""


def calibrated(tmp_path, text):
    return bcihub_json("calibrate", write_profile(tmp_path, text), "--headless", "--seed", 0)


@pytest.mark.parametrize("cues", ["arrows", "race"])
def test_calibration_cues_every_intent_and_always_some_rest(tmp_path, cues):
    text = COARSE.replace(", rest], idle: rest", "]").replace(", rest: grey", "")
    found = calibrated(tmp_path, text + f"calibration: {{trials: 8, cues: {cues}, break_s: 1}}")
    events = bcihub_json("inspect", found["recording"])["events"]
    assert found["trials"] == {"right_hand": 8, "left_hand": 8}
    assert events["cue:rest"] >= 2
    assert (found["control_shown"], found["budget_fitted"], found["simulated"]) == (True,) * 3


def test_the_race_cannot_cue_an_intent_that_has_no_pad(tmp_path):
    text = COARSE.replace("left_hand: purple, ", "") + "calibration: {cues: race}"
    assert (
        "never cues 'left_hand'"
        in bcihub("calibrate", write_profile(tmp_path, text), "--headless").err
    )


def test_touch_is_cued_aloud_and_other_softwares_flashes_are_scored_by_selection(
    tmp_path, monkeypatch
):
    said = []
    monkeypatch.setattr(Voice, "say", lambda self, text: said.append(text))
    found = calibrated(tmp_path, TACTILE)
    assert {"left thigh", "right thigh", "belly", "neck", "rest"} <= set(said)
    assert found["trials"]["target"] == 120
    curve = found["accuracy_by_repetitions"]
    assert (len(curve), curve[-1] > 0.9, curve[0] < curve[-1]) == (10, True, True)

    recording = read_recording(Path(found["recording"]))
    codes = {text: str(i) for i, text in enumerate(sorted({m.text for m in recording.markers}), 1)}
    markers = [Marker(m.time_s, f"S {codes[m.text]}") for m in recording.markers]
    foreign = replace(recording, markers=markers)
    events = ", ".join(f'{code}: "{text}"' for text, code in codes.items() if "fault" not in text)
    profile = write_profile(tmp_path, TACTILE + f"recording: {{events: {{{events}}}}}")
    scored = bcihub_json("evaluate", profile, save(foreign, tmp_path / "foreign.xdf"))
    assert (len(scored["selections"]), scored["selection_accuracy"]) == (12, 1)
    assert scored["auc"] > 0.75
    assert scored["hit_rate"] > 0.7


def test_strengths_are_matched_and_saved_with_the_comments(tmp_path, monkeypatch):
    monkeypatch.setattr(strengths, "_PERIOD_S", 0.0)
    answers = iter(["s", "", "=", "w", "=", "same"])
    monkeypatch.setattr("typer.prompt", lambda *_, **__: next(answers))
    with udp_receiver() as tactors:
        line = f"{{use: tactors-osc, port: {tactors.port}}}  # the lab's"
        path = write_profile(tmp_path, TACTILE.replace("tactors-preview", line))
        found = bcihub_json("strengths", path)["strengths"]
        assert tactors.read()
    np.testing.assert_allclose([*found.values()], [0.8, 0.64, 1, 0.8])
    assert load_profile(path).stimulator.options.strengths == found
    assert "# the lab's" in path.read_text()
