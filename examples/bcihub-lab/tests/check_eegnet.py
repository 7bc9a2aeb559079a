"""Needs the extra `eegnet`, which is heavy, and so runs only when it is named."""

import json
import subprocess
import sys
import zipfile

import numpy as np
from bcihub_lab.eegnet import EegNet
from bcihub_lab.errp import ErrorPotential

import bcihub
from bcihub.api import Examples, Task
from bcihub.testing import assert_contract

PROFILE = """
pilot: Network
driver: {use: simulated, channels: [Fp1, Fp2, C3, Cz, C4], rate_hz: 125, skill: 1}
paradigm: {use: mi, intents: [left_hand, right_hand], step_s: 0.25}
decoder: {use: eegnet, epochs: 30}
"""


def test_it_keeps_the_contract_for_imagery_and_for_evoked_responses():
    assert_contract(EegNet, {"epochs": 2})
    assert_contract(EegNet, {"epochs": 2}, design=ErrorPotential().design())


def test_it_finds_a_rare_wave_in_noise():
    rng, task = np.random.default_rng(0), Task(ErrorPotential().design(), ("Fz", "Cz"), 250.0)
    labels = (np.arange(300) % 5 == 0).astype(np.intp)
    wave = np.hanning(task.window_samples) ** 8
    windows = [rng.normal(size=(1, 2, len(wave))) + label * wave for label in labels]
    decoder = EegNet(EegNet.Options(epochs=20), task)
    decoder.fit(Examples(windows[:200], labels[:200], np.zeros(200, np.intp), np.arange(200)))
    guesses = [decoder.predict(window).argmax() for window in windows[200:]]
    assert np.mean(guesses == labels[200:]) > 0.9


def test_it_calibrates_from_a_profile_and_is_saved_as_plain_arrays(tmp_path, monkeypatch):
    monkeypatch.setenv("BCIHUB_HOME", str(tmp_path))
    (tmp_path / "p.yaml").write_text(PROFILE)
    command = ["calibrate", tmp_path / "p.yaml", "--headless", "--seed", "1", "--json"]
    trained = json.loads(subprocess.check_output([sys.executable, "-m", "bcihub", *command]))
    assert trained["control_shown"]
    with zipfile.ZipFile(trained["model"]) as model:
        arrays = [name for name in model.namelist() if not name.endswith(".json")]
        assert arrays and all(np.load(model.open(name), allow_pickle=False).size for name in arrays)
    profile = bcihub.load_profile(tmp_path / "p.yaml")
    channels = ["Fp1", "Fp2", "C3", "Cz", "C4"]
    controller = bcihub.Controller(profile, channels=channels, rate_hz=125)
    controller.feed(np.random.default_rng(0).normal(0, 10, (5, 500)))
    assert set(controller.frame.probabilities) == {"left_hand", "right_hand"}
