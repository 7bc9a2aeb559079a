"""Cleaners in training and in the engine, and that eyes and jaw gain no control by them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import find_peaks, resample_poly

from bcihub.api import Cleaner, Offer, UserError, electrode_position, read_recording
from bcihub.discovery import Entry
from bcihub.dsp import FilterBank
from bcihub.model.model_file import load_model, save_model
from bcihub.store.profiles import load_profile, parse_profile
from bcihub.store.settings import discover
from bcihub.training.fitting import train
from simulated import COARSE, PROFILE, engine_for, perform, save, shuffled_trials, trained
from support import data


class Spy(Cleaner):
    """Notes what each fit sees, and gives NaN on request."""

    seen, fails = [], False

    def fit(self, stretches):
        Spy.seen.append(np.concatenate([each[0] for each in stretches]))

    def clean(self, samples):
        return samples * (np.nan if Spy.fails else 1)


def profile_with(folder, text):
    registry = discover()
    registry.entries.append(Entry("cleaner", "spy", "test", Offer("cleaner", "spy", Spy, 1)))
    return parse_profile(folder / "p.yaml", text, registry)


def test_each_fold_fits_its_cleaners_without_its_test_trials_and_a_fault_is_safe(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(Spy, "seen", [])
    profile = profile_with(tmp_path, PROFILE + "signal: {cleaning: [spy]}")
    runs = [perform(profile, shuffled_trials(profile.design.classes, 3, n), n) for n in (0, 1)]
    files = [save(run, tmp_path / f"{n}.xdf") for n, run in enumerate(runs)]
    model = train(profile, files, tmp_path / "m.bcimodel")
    shares = [
        [np.isin(run.samples[0].astype("f4"), seen).mean() for run in runs] for seen in Spy.seen
    ]
    assert np.round(shares, 1).tolist() == [[1, 1], [0, 1], [1, 0]]

    eeg = perform(profile, [("right_hand", 6)])
    engine = engine_for(eeg.info, profile, model)
    assert not engine.feed(eeg.samples[:, :500], eeg.times_s[:500])[-1].halted
    monkeypatch.setattr(Spy, "fails", True)
    for step in engine.feed(eeg.samples[:, 500:], eeg.times_s[500:]):
        assert step.halted
        assert "A cleaner failed" in step.fault
    with pytest.raises(UserError, match="cleaner 'spy' failed"):
        train(profile, files, tmp_path / "m.bcimodel")


@pytest.mark.parametrize(
    ("more", "cleaners"),
    [
        ("", [["blinks"]]),
        ("signal: {cleaning: []}", [[]]),
        (
            "signal: {cleaning: [blinks, {use: asr, cutoff: 5}]}\ninputs: [jaw]",
            [["blinks", "asr"], []],
        ),
    ],
)
def test_the_profile_names_the_cleaners_but_none_for_eyes_or_jaw(tmp_path, more, cleaners):
    profile = profile_with(tmp_path, PROFILE + more)
    assert [[each.name for each in one.cleaners] for one in profile.every_input] == cleaners


def test_a_cleaner_that_was_asked_for_and_does_not_suit_the_cap_is_named(tmp_path):
    profile = profile_with(tmp_path, COARSE + "signal: {cleaning: [blinks], channels: [C3, C4]}")
    info = train(profile, [trained().unseen], tmp_path / "m.bcimodel").info
    assert info.cleaning == ()
    assert any("'blinks' is left out" in text for text in info.summary.warnings)


@pytest.mark.parametrize(
    "damage",
    [
        {"cleaners": []},
        {"cleaners": [{"matrix_": np.eye(3)}]},
        {"covariances": {"band": -np.eye(8), "fast": np.eye(8)}},
    ],
)
def test_a_model_with_damaged_cleaning_is_refused(tmp_path, damage):
    model, profile = trained().model, trained().profile
    save_model(replace(model, treatment={**model.treatment, **damage}), tmp_path / "m.bcimodel")
    with pytest.raises(UserError, match=r"damaged|does not work"):
        load_model(tmp_path / "m.bcimodel").decoding(profile.registry, profile.paradigm.make())


def test_a_blink_no_longer_blocks_unless_cleaning_leaves_it():
    eeg = perform(trained().profile, [("rest", 8)])
    wave = 200 * np.exp(-0.5 * ((eeg.times_s % 1 - 0.5) / 0.06) ** 2)
    ahead = np.array([electrode_position(name) for name in eeg.info.channels]) - (0, 1)
    usual = (1 + np.sum((ahead / 0.6) ** 2, axis=1)) ** -1.5
    glance = np.array([1, -1, 0.2, 0.1, 0, -0.1, -0.2, 0])
    for pattern, reasons in (usual, {None}), (glance, {"blink or eye movement"}):
        steps = engine_for(eeg.info).feed(eeg.samples + np.outer(pattern, wave), eeg.times_s)
        assert {step.frame.blocked for step in steps if step.frame.time_s > 3} == reasons


@cache
def real_pilot():
    """A good pilot's profile and model, a minute of their rest, and their blink in a later run."""
    profile = load_profile(data("physionet/race.yaml"))
    files = [data(f"physionet/S015R{run:02}.edf") for run in (4, 8)]
    model = train(profile, files, trained().model.path.with_name("real.bcimodel"))
    later = read_recording(data("physionet/S015R12.edf"))
    slow = FilterBank([(1, 6)], 160).apply(later.samples)[0, later.info.channels.index("Fpz")]
    peaks = find_peaks(slow[80:-80], height=slow.max() / 2, distance=80)[0] + 80
    blink = np.mean([later.samples[:, peak - 40 : peak + 40] for peak in peaks], axis=0)
    blink -= np.linspace(blink[:, 0], blink[:, -1], 80).T
    return profile, model, read_recording(data("physionet/S015R01.edf")), blink


def real_clench(channels):
    """A second of the OpenBCI recording's longest clench, strongest at the temples."""
    recording = read_recording(data("formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"))
    muscle = FilterBank([(15, 75)], 250).apply(recording.samples)[0, :, 2100:2400]
    muscle = resample_poly(muscle / muscle.std(axis=1, keepdims=True), 160, 250, axis=1)
    rows = [np.roll(muscle[i % len(muscle)], 23 * i)[:160] for i in range(len(channels))]
    outward = np.array([abs(electrode_position(name)[0]) for name in channels])
    return np.array(rows) * (60 + 140 * outward[:, None])


@cache
def commands_at_rest(artifact=None, every_s=1.0, cued=False):
    """With `cued`, the artifacts come only in every other 4 s, as the cues of a calibration do."""
    profile, model, rest, blink = real_pilot()
    samples = rest.samples.copy()
    if artifact:
        shape = blink if artifact == "blinks" else real_clench(rest.info.channels)
        for start_s in np.arange(3, 58, every_s):
            if not cued or start_s % 8 < 4:
                samples[:, round(start_s * 160) :][:, : shape.shape[1]] += shape
    steps = engine_for(rest.info, profile, model).feed(samples, rest.times_s)
    listening = np.mean([step.frame.blocked is None for step in steps])
    return sum(len(step.commands) for step in steps), listening


@pytest.mark.parametrize("artifact", ["blinks", "clenches"])
@pytest.mark.parametrize(("every_s", "cued"), [(5, False), (0.4, False), (1, True)])
def test_blinks_and_clenches_added_to_real_rest_send_no_more_commands(artifact, every_s, cued):
    commands, listening = commands_at_rest(artifact, every_s, cued)
    assert commands <= commands_at_rest()[0]
    assert (listening > 0.8) == (artifact == "blinks")
