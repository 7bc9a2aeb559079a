from bcihub.store.profiles import load_profile
from simulated import COARSE, perform, save, shuffled_trials, write_profile
from support import bcihub, bcihub_json

SLOW_DECODERS = "auto csp-lda fbcsp cursor-csp mu-mlp means-field hierarchical"


def recorded(tmp_path, monkeypatch, text, silent=None):
    monkeypatch.setenv("BCIHUB_DISABLED_PLUGINS", SLOW_DECODERS)
    path = write_profile(tmp_path, text + "signal: {cleaning: []}")
    profile = load_profile(path)
    script = shuffled_trials(profile.design.classes, 6)
    eeg = perform(profile, [(None if cue == silent else cue, seconds) for cue, seconds in script])
    eeg.markers = perform(profile, script).markers
    return path, save(eeg, tmp_path / "run.xdf")


def test_an_intent_that_the_pilot_cannot_make_is_replaced_by_a_sequence(tmp_path, monkeypatch):
    text = COARSE.replace("left_hand, rest]", "left_hand, feet, rest]")
    found = bcihub_json("compare", *recorded(tmp_path, monkeypatch, text, "feet"), "--jobs", 1)
    assert {row["decoder"] for row in found["decoders"]} == {"riemann", "csp-lr"}
    assert {row["window_s"] for row in found["windows"]} == {1, 1.5, 2, 3}
    assert set(found["subsets"][-1]["intents"]) == {"feet", "rest"}
    assert found["recommendation"]["intents"] == ["right_hand", "left_hand", "rest"]
    assert found["recommendation"]["mapping"]["race"]["right_hand then left_hand"] == "yellow"


def test_without_control_it_says_so_and_what_to_try(tmp_path, monkeypatch):
    text = COARSE.replace("rate_hz: 125", "rate_hz: 125, skill: 0")
    text = text.replace("left_hand, ", "").replace("left_hand: purple, ", "")
    result = bcihub("compare", *recorded(tmp_path, monkeypatch, text), "--jobs", 2)
    assert "No control is shown. Check the electrodes" in result.out
