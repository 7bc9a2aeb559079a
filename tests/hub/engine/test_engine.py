from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bcihub.api import Marker, read_recording
from bcihub.engine.events import Order, Request, Stall
from bcihub.training.evaluation import evaluate
from simulated import engine_for, perform, save, trained

SCRIPT = [(None, 3), ("right_hand", 5), ("rest", 3), ("left_hand", 5)]


@cache
def damaged_run():
    """With lost samples, NaN and a long gap, since those are where chunking could matter."""
    eeg = perform(trained().profile, SCRIPT, seed=5)
    eeg.samples[2, 300:305] = np.nan
    kept = np.delete(np.arange(len(eeg.times_s)), [200, 201, 640, *range(1050, 1100)])
    eeg.samples, eeg.times_s = eeg.samples[:, kept], eeg.times_s[kept]
    return eeg, outputs(engine_for(eeg.info).feed(eeg.samples, eeg.times_s))


def outputs(steps):
    return [(step.frame, tuple(step.commands)) for step in steps]


def actions(steps):
    return [command.action for step in steps for command in step.commands]


def test_imagery_becomes_the_mapped_commands():
    sent = [(c.action, c.time_s) for _, commands in damaged_run()[1] for c in commands]
    assert any(action == "green" and 4 < time_s < 8 for action, time_s in sent)
    assert any(action == "purple" and time_s > 12 for action, time_s in sent)
    assert all(time_s > 3 for _, time_s in sent)


@settings(max_examples=15)
@given(st.lists(st.integers(0, 1950), max_size=300))
def test_chunking_never_changes_a_frame_or_a_command(cuts):
    eeg, expected = damaged_run()
    engine, cuts = engine_for(eeg.info), sorted(cuts)
    chunks = zip(np.split(eeg.samples, cuts, axis=1), np.split(eeg.times_s, cuts), strict=True)
    assert outputs(step for chunk in chunks for step in engine.feed(*chunk)) == expected


@settings(max_examples=15)
@given(st.integers(400, 1700), st.sampled_from([0.0, -3.0, 1e4, np.nan]))
def test_later_samples_never_change_an_earlier_decision(start, factor):
    eeg, expected = damaged_run()
    samples = eeg.samples.copy()
    samples[:, start:] *= factor
    found = outputs(engine_for(eeg.info).feed(samples, eeg.times_s))
    earlier = sum(frame.time_s < eeg.times_s[start] for frame, _ in expected)
    assert found[:earlier] == expected[:earlier]
    assert found[earlier:] != expected[earlier:]


@settings(max_examples=5)
@given(
    labels=st.lists(st.sampled_from(["right_hand", "left_hand", "rest"]), min_size=3, max_size=3)
)
def test_labels_never_change_a_decision(tmp_path_factory, labels):
    def decisions(labels):
        eeg = perform(trained().profile, SCRIPT, seed=6)
        eeg.markers = [Marker(t, f"cue:{name}") for t, name in zip((3, 8, 11), labels, strict=True)]
        path = save(eeg, tmp_path_factory.mktemp("labels") / "run.xdf")
        found = evaluate(trained().profile, [path], trained().model, None, lambda text: None)
        assert [trial["label"] for trial in found["trials"]] == labels
        commands = [(each["time_s"], each["intent"]) for each in found["commands"]]
        return [trial["predicted"] for trial in found["trials"]], commands

    assert decisions(labels) == decisions(["right_hand", "rest", "left_hand"])


def test_channels_are_matched_by_name_in_any_order():
    eeg, expected = damaged_run()
    info = replace(eeg.info, channels=("Extra", *eeg.info.channels[::-1]))
    samples = np.vstack([eeg.times_s, eeg.samples[::-1]])
    assert outputs(engine_for(info).feed(samples, eeg.times_s)) == expected


def test_a_long_gap_sends_nothing_until_the_window_is_clean():
    eeg = perform(trained().profile, [("right_hand", 14)], seed=7)
    times_s = eeg.times_s + 0.3 * (eeg.times_s >= 6)
    steps = engine_for(eeg.info).feed(eeg.samples, times_s)
    after = [step for step in steps if 6.3 <= step.frame.time_s < 8.3]
    assert all(step.halted and not step.commands for step in after)
    assert not any(after[-1].frame.evidence.values())
    assert "green" in actions(step for step in steps if step.frame.time_s > 8.3)


def test_control_goes_on_with_two_percent_of_the_samples_lost():
    eeg = perform(trained().profile, [(None, 3), ("left_hand", 6)], seed=8)
    rng = np.random.default_rng(0)
    eeg.samples[:, rng.random(len(eeg.times_s)) < 0.01] = np.nan
    kept = rng.random(len(eeg.times_s)) > 0.01
    steps = engine_for(eeg.info).feed(eeg.samples[:, kept] + 60_000, eeg.times_s[kept])
    assert any(step.bridged for step in steps)
    assert set(actions(steps)) == {"purple"}


def test_a_stall_starts_from_empty_evidence():
    eeg = perform(trained().profile, [("right_hand", 6)], seed=7)
    engine = engine_for(eeg.info)
    assert any(any(s.frame.evidence.values()) for s in engine.feed(eeg.samples, eeg.times_s))
    step = engine.handle(Stall())
    assert (step.halted, step.frame.blocked, step.frame.evidence) == (True, "signal lost", {})


@pytest.mark.parametrize("order", ["stop", "pause", "standby"])
def test_a_game_request_passes_the_same_gate_as_any_command(order):
    recording = read_recording(trained().unseen)
    engine, request = engine_for(recording.info), Request(target="lamp", action="on")
    assert not engine.handle(request).commands
    engine.feed(recording.samples[:, :400], recording.times_s[:400])
    assert actions([engine.handle(request)]) == ["on"]
    engine.handle(Order(action=order))
    assert not engine.handle(request).commands
