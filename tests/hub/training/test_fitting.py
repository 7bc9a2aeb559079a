import json

import numpy as np
import pytest

from bcihub.api import Marker
from bcihub.model.model import rules_for
from bcihub.store.profiles import load_profile
from bcihub.training.folds import make_folds
from bcihub.training.prepared import TrialInRun
from bcihub.training.trials import Trial
from simulated import COARSE, PROFILE, perform, save, shuffled_trials, trained, write_profile
from support import bcihub, bcihub_json

TWO_HANDS = COARSE.replace(", rest], idle: rest", "]").replace(", rest: grey", "")


def train_on(tmp_path, change=None, text=TWO_HANDS, each=8, script=None):
    path = write_profile(tmp_path, text)
    profile = load_profile(path)
    eeg = perform(profile, script or shuffled_trials(profile.design.classes, each))
    if change:
        change(eeg)
    return "train", path, save(eeg, tmp_path / "run.xdf")


def warnings_of(command):
    return " ".join(bcihub_json(*command)["warnings"])


def during(eeg, cue):
    starts = [m.time_s for m in eeg.markers if m.text == f"cue:{cue}"]
    return np.any([(eeg.times_s >= s) & (eeg.times_s < s + 4) for s in starts], axis=0)


def test_a_skilled_pilot_shows_control_on_a_recording_that_the_model_has_not_seen():
    made = trained()
    found = bcihub_json("evaluate", made.profile.path, made.unseen, "--model", made.model.path)
    assert found["balanced_accuracy"] > found["chance_limit"]
    assert found["hit_rate"] >= 0.75
    assert found["idle_minutes"] == pytest.approx(4 * 3 / 60)
    assert {trial["file"] for trial in found["trials"]} == {str(made.unseen)}
    assert made.model.info.summary.warnings == ()


def test_scoring_at_the_cue_sees_nothing_of_the_trial():
    made = trained()
    command = ("evaluate", made.profile.path, made.learned, "--model", made.model.path)
    assert bcihub_json(*command, "--at", 0)["balanced_accuracy"] < 0.55
    assert "was trained on" in bcihub(*command).err


def test_skill_zero_shows_no_control(tmp_path):
    text = TWO_HANDS.replace("rate_hz: 125", "rate_hz: 125, skill: 0")
    found = bcihub_json(*train_on(tmp_path, text=text, each=15))
    assert found["control_shown"] is False
    assert "try other intents" in found["advice"]


def test_the_budget_sets_the_threshold_and_a_coach_can_override_it(tmp_path):
    model = trained().model
    thresholds = model.info.thresholds(trained().profile)
    strict, loose = (thresholds.for_budget(budget) for budget in (0.3, 30))
    assert strict.false_commands_per_minute <= 0.3
    assert loose.threshold < strict.threshold
    assert loose.median_delay_s <= strict.median_delay_s
    text = PROFILE + "control: {false_commands_per_minute: 0.3, thresholds: {Left hand: 0.99}}"
    control = rules_for(load_profile(write_profile(tmp_path, text)), model).control
    assert (control.threshold, control.thresholds) == (strict.threshold, {"left_hand": 0.99})


def test_without_rest_it_says_that_the_budget_could_not_be_fitted(tmp_path):
    found = bcihub_json(*train_on(tmp_path))
    assert (found["budget_fitted"], found["hit_rate"]) == (False, None)
    assert "could not be fitted" in found["warnings"][-1]


def test_rest_fits_the_budget_without_an_idle_class(tmp_path):
    script = shuffled_trials(["left_hand", "right_hand", "rest"], 8)
    found = bcihub_json(*train_on(tmp_path, script=script))
    assert found["budget_fitted"]
    assert set(found["trials"]) == {"left_hand", "right_hand"}


def test_a_flat_channel_is_named_and_left_out(tmp_path):
    assert "run.xdf: Cz" in warnings_of(train_on(tmp_path, lambda eeg: eeg.samples[4].fill(0)))


@pytest.mark.parametrize("decoder", ["auto", "csp-lr", "riemann"])
def test_an_average_reference_and_a_duplicated_channel_still_train(tmp_path, decoder):
    def change(eeg):
        eeg.samples[7] = eeg.samples[4]
        eeg.samples -= eeg.samples.mean(axis=0)

    assert bcihub_json(*train_on(tmp_path, change), "--decoder", decoder)["control_shown"]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (shuffled_trials(["left_hand"], 8), "no trials of 'right_hand'"),
        (shuffled_trials(["left_hand", "right_hand"], 3)[:-2], "needs at least 3"),
        ([(None, 1), ("left_hand", 0.5), ("right_hand", 0.5)], "too short"),
    ],
)
def test_too_little_data_gets_a_clear_message(tmp_path, script, words):
    result = bcihub(*train_on(tmp_path, script=script))
    assert result.code == 2
    assert words in result.err


@pytest.mark.parametrize(("what", "hz"), [("eye", 2.5), ("muscle", 38)])
def test_classes_that_differ_by_an_artifact_are_warned_of(tmp_path, what, hz):
    def change(eeg):
        eeg.samples[:2] += 25 * np.sin(2 * np.pi * hz * eeg.times_s) * during(eeg, "left_hand")

    assert f"differ by {what} activity" in warnings_of(train_on(tmp_path, change, each=12))


def test_classes_that_differ_by_where_the_eyes_look_are_warned_of(tmp_path):
    def change(eeg):
        gaze = 1.0 * during(eeg, "left_hand") - during(eeg, "right_hand")
        eeg.samples[:2] += np.outer([60, -60], gaze)

    assert "differ by eye activity" in warnings_of(train_on(tmp_path, change, each=12))


def test_classes_that_differ_before_the_cue_are_warned_of(tmp_path):
    def cue_late(eeg):
        eeg.markers = [Marker(m.time_s + 2 * (m.text != "cue_end"), m.text) for m in eeg.markers]

    script = [(cue, 6 if cue else 2) for cue, _ in shuffled_trials(["left_hand", "right_hand"], 12)]
    assert "before the cue" in warnings_of(train_on(tmp_path, cue_late, script=script))


def test_a_recording_is_not_validated_against_its_own_export(tmp_path):
    command = train_on(tmp_path)
    bcihub_json("export", command[-1], tmp_path / "copy.edf")
    found = bcihub_json(*command, tmp_path / "copy.edf")
    assert found["trials"] == {"right_hand": 8, "left_hand": 8}
    assert "copy.edf repeats trials" in " ".join(found["warnings"])


def test_a_model_is_never_saved_over_a_recording(tmp_path):
    command = train_on(tmp_path)
    before = command[-1].read_bytes()
    assert "is not a model" in bcihub(*command, "--model", command[-1]).err
    assert "is a folder" in bcihub(*command, "--model", tmp_path).err
    assert command[-1].read_bytes() == before


@pytest.mark.parametrize("gain", [0.25, 4, 40])
def test_another_gain_is_followed_or_else_warned_of(tmp_path, gain):
    made = trained()
    eeg = perform(made.profile, [(None, 10), *shuffled_trials(made.profile.design.classes, 3)], 2)
    eeg.samples *= gain
    eeg.markers = eeg.markers[1:]
    command = ("evaluate", made.profile.path, save(eeg, tmp_path / "run.xdf"))
    result = bcihub(*command, "--model", made.model.path, "--json")
    assert ("gain and unit" in result.err) == (gain == 40)
    assert (json.loads(result.out)["hit_rate"] > 0.6) == (gain != 40)


def placed(labels, runs):
    return [
        TrialInRun(r, Trial(i, i + 1, label))
        for i, (label, r) in enumerate(zip(labels, runs, strict=True))
    ]


def test_folds_are_whole_runs_or_keep_five_trials_apart():
    for fold in make_folds(placed("ab" * 30, [0] * 20 + [1] * 20 + [2] * 20), "ab"):
        assert not {each.run for each in fold.train} & {each.run for each in fold.test}
    trials = placed("ab" * 30, [0] * 60)
    folds = make_folds(trials, "ab")
    assert [each for fold in folds for each in fold.test] == trials
    for fold in folds:
        assert (
            min(abs(a.trial.onset_s - b.trial.onset_s) for a in fold.train for b in fold.test) == 6
        )


def test_every_fold_trains_on_a_class_that_was_recorded_in_one_block():
    for fold in make_folds(placed("r" * 8 + "ab" * 12, [0] * 32), "abr"):
        assert {each.trial.label for each in fold.train} == set("abr")
