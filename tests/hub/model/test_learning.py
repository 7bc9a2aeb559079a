"""Learning trial by trial, and `evaluate --learn`."""

import copy
import json
import tracemalloc
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from bcihub.api import Marker
from bcihub.engine.engine import Engine
from bcihub.engine.gate import Veto
from bcihub.engine.sliding import SlidingWindow
from bcihub.model.learning import Learner, Lesson, why_not_learning
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import rules_for
from bcihub.model.model_file import load_model, save_model
from bcihub.store.profiles import load_profile
from bcihub.training.evaluation import evaluate
from bcihub.training.fitting import train
from bcihub.training.streaming import stream
from bcihub.training.trials import read_labelled
from simulated import perform, save, shuffled_trials, write_profile

# The prior is told the wrong hands, so only learning can make it right.
CROSSED = """\
pilot: Crossed
driver: {use: simulated, channels: [FC3, C3, Cz, C4, FC4], rate_hz: 125}
paradigm:
  use: mi
  intents: [right_hand, left_hand]
  meanings: {right_hand: left_hand, left_hand: right_hand}
  step_s: 0.25
"""
RELEASE_1 = Path(__file__).parents[2] / "formats" / "1"


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return load_profile(write_profile(tmp_path_factory.mktemp("learning"), CROSSED)).uncalibrated()


@pytest.fixture(scope="module")
def run(profile):
    return cache(
        lambda each, seed: perform(
            profile, shuffled_trials(profile.design.classes, each, seed), seed
        )
    )


def lessons_of(eeg):
    cues = [each for each in eeg.markers if each.text.startswith("cue:")]
    return [Lesson(each.time_s, each.time_s + 4, each.text[4:]) for each in cues]


def taught(profile, eeg, lessons, study_at_once=True):
    """A learner that the engine has shown `eeg`, and the states that it gave."""
    model = model_for_signal(None, profile, eeg.info, "the test")
    learner, states, taken = Learner(model, profile.registry), [], 0
    decoding = model.decoding(profile.registry, profile.paradigm.make())
    engine = Engine(eeg.info, rules_for(profile, model), replace(decoding, on_window=learner.see))
    for lesson in lessons:
        part = slice(taken, taken := int(eeg.times_s.searchsorted(lesson.end_s)))
        engine.feed(eeg.samples[:, part], eeg.times_s[part])
        learner.teach(lesson)
        if study_at_once:
            states.append(learner.study())
    return learner, [*states, *iter(learner.study, None)]


def scored(profile, files, model=None, learn=True):
    warnings = []
    return evaluate(profile, files, model, None, warnings.append, learn) | {"warnings": warnings}


def test_what_is_learned_carries_to_the_next_file(profile, run, tmp_path):
    first, second = save(run(8, 0), tmp_path / "a.xdf"), save(run(3, 1), tmp_path / "b.xdf")
    fixed = scored(profile, [second], learn=False)
    assert fixed["balanced_accuracy"] < 0.4
    assert fixed["uncalibrated"]
    assert "may not work" in fixed["warnings"][0]
    learned = scored(profile, [first, second])
    assert all(each["predicted"] == each["label"] for each in learned["trials"][-6:])
    assert learned["learning"]["better"]
    assert learned["learning"]["trials"] == 22


def test_a_trial_is_decided_before_its_label_is_seen(profile, run, tmp_path):
    eeg, lessons = run(3, 1), lessons_of(run(3, 1))
    other = {"cue:left_hand": "cue:right_hand", "cue:right_hand": "cue:left_hand"}
    relabelled = copy.copy(eeg)
    relabelled.markers = [
        Marker(each.time_s, other[each.text]) if each.time_s == lessons[3].onset_s else each
        for each in eeg.markers
    ]

    def readings(each, name):
        recording = read_labelled(save(each, tmp_path / name), profile).recording
        model = model_for_signal(None, profile, recording.info, name)
        learner = Learner(model, profile.registry)
        return stream(profile, model, recording, (), learner, lessons_of(each)).readings

    pairs = zip(readings(eeg, "a.xdf"), readings(relabelled, "b.xdf"), strict=True)
    first_s = min(a.time_s for a, b in pairs if (a.probabilities != b.probabilities).any())
    assert lessons[3].end_s < first_s < lessons[3].end_s + 0.5


def test_when_the_learner_works_makes_no_difference(profile, run):
    eeg = run(3, 1)
    prompt, late = (taught(profile, eeg, lessons_of(eeg), each)[1] for each in (True, False))
    assert len(prompt) == 6
    as_text = [json.dumps(each, default=np.ndarray.tolist) for each in (prompt, late)]
    assert as_text[0] == as_text[1]


def test_the_result_can_be_saved_and_used(profile, run, tmp_path):
    learner, _ = taught(profile, run(8, 0), lessons_of(run(8, 0)))
    save_model(learner.model, tmp_path / "new.bcimodel")
    model, file = load_model(tmp_path / "new.bcimodel"), save(run(3, 1), tmp_path / "b.xdf")
    assert scored(profile, [file], model, learn=False)["balanced_accuracy"] > 0.8


def test_a_few_trials_or_misleading_ones_are_not_better(profile, run):
    eeg = run(8, 0)
    lessons = lessons_of(eeg)
    few = taught(profile, eeg, lessons[:9])[0].score()
    assert few.new_accuracy > few.old_accuracy
    assert not few.better
    # The first half teaches the true hands, and the second the crossed ones that the prior expects.
    other = {"left_hand": "right_hand", "right_hand": "left_hand"}
    lessons[6:] = [replace(each, label=other[each.label]) for each in lessons[6:]]
    assert not taught(profile, eeg, lessons)[0].score().better


def sliding_windows(seconds):
    """Windows of noise, 2 s long and 0.04 s apart."""
    signal = np.random.default_rng(0).normal(size=(3, 5, 125 * seconds))
    ends = range(250, signal.shape[-1], 5)
    return [SlidingWindow(end / 125, signal[..., end - 250 : end], end, None) for end in ends]


def test_a_learner_keeps_overlapping_windows_once_and_learns_from_them_whole(
    profile, run, monkeypatch
):
    learner = Learner(model_for_signal(None, profile, run(3, 1).info, "the test"), profile.registry)
    # Steps are left out as after a decoder's fault, for less than a window and for more.
    windows = [w for w in sliding_windows(25) if not (9 < w.time_s < 12 or 13 < w.time_s < 14)]
    tracemalloc.start()
    for window in windows:
        learner.see(window)
    kept_bytes = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept_bytes < 1.3 * windows[0].samples.base.nbytes
    taught = []
    monkeypatch.setattr(profile.decoder.plugin, "learn_trial", lambda _, w, label: taught.extend(w))
    learner.teach(Lesson(11.5, 16, "left_hand"))
    learner.study()
    assert len(taught) > 1
    assert all(any(np.array_equal(each, w.samples) for w in windows) for each in taught)


@pytest.mark.parametrize(
    ("veto", "trials"), [(Veto("blink", "blink"), 1), (Veto("flat", "bad"), 0)]
)
def test_only_a_usable_signal_teaches(profile, run, veto, trials):
    learner = Learner(model_for_signal(None, profile, run(3, 1).info, "the test"), profile.registry)
    for window in sliding_windows(8):
        learner.see(window._replace(veto=veto if window.time_s > 3 else None))
    learner.teach(Lesson(4, 8, "left_hand"))
    assert len(learner.study()["labels_"]) == learner.score().trials == trials


def test_an_uncalibrated_run_keeps_its_prior_for_replay(profile, run, monkeypatch):
    model = model_for_signal(None, profile, run(3, 1).info, "the test")
    monkeypatch.setattr("bcihub_plugins.decoders.prior.PACKAGED", Path("another release's"))
    weights = model.decoder(profile.registry).state()["model_"]["weights"]
    assert (weights == model.state["model_"]["weights"]).all()


def test_a_model_of_release_1_does_not_learn_and_says_so():
    profile = load_profile(RELEASE_1 / "imagery.yaml")
    model, files = load_model(RELEASE_1 / "auto.bcimodel"), [RELEASE_1 / "run.xdf"]
    asked = scored(profile, files, model)
    assert why_not_learning(model, profile.registry) in asked["warnings"]
    assert asked["learning"] is None
    assert asked["commands"] == scored(profile, files, model, learn=False)["commands"]


def test_a_file_that_is_given_twice_is_warned_of(profile, run, tmp_path):
    file = save(run(3, 1), tmp_path / "b.xdf")
    assert (
        sum("learned from already" in each for each in scored(profile, [file] * 2)["warnings"]) == 1
    )


def test_a_cut_of_the_training_data_is_warned_of(profile, run, tmp_path):
    eeg = run(3, 1)
    model = train(profile.with_decoder("auto"), [save(eeg, tmp_path / "a.xdf")], tmp_path / "m")
    cut = copy.copy(eeg)
    cut.samples, cut.times_s = eeg.samples[:, :-99], eeg.times_s[:-99]
    warnings = scored(profile, [save(cut, tmp_path / "b.xdf")], model, learn=False)["warnings"]
    assert any("or a copy of it" in each for each in warnings)
