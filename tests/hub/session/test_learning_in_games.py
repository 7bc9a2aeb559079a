"""`bcihub play --learn`: a game teaches the model, beside the decisions."""

import itertools
import os
import signal
import socket
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bcihub.api import Result, StreamInfo, UserError
from bcihub.coach import models, report
from bcihub.engine.events import Learned, Taught
from bcihub.model.learning import Learner
from bcihub.model.lookup import find_model, model_for_signal, stored_models
from bcihub.model.model import rules_for
from bcihub.model.model_file import load_model, save_model
from bcihub.model.operating_point import OperatingPoint, Tried, settings_to_try
from bcihub.recordings import open_recording
from bcihub.runtime import studying
from bcihub.runtime.connection import Arrival
from bcihub.runtime.journal import Page
from bcihub.runtime.operator import Operator
from bcihub.runtime.replay import replay
from bcihub.runtime.run import Run
from bcihub.session.activities.play import play
from bcihub.session.activities.playing import Playing
from bcihub.session.lessons import LessonFinder
from bcihub.store.profiles import load_profile
from bcihub.training.from_games import why_not_kept
from bcihub.training.outcome import verdict
from bcihub_games.race.game import Race
from bcihub_plugins.decoders.blend import Blend
from simulated import perform, save, shuffled_trials, write_profile
from support import bcihub, bcihub_json, wait_for

# The prior is told the wrong hands, so only learning can make it right.
CROSSED = """\
pilot: Crossed
driver: {use: simulated, channels: [FC3, C3, Cz, C4, FC4], rate_hz: 125}
paradigm:
  use: mi
  intents: [right_hand, left_hand]
  meanings: {right_hand: left_hand, left_hand: right_hand}
  step_s: 0.25
mapping:
  race: {right_hand: green, left_hand: purple}
"""
RELEASE_1 = Path(__file__).parents[2] / "formats" / "1"
LEARN = ("race", "--headless", "--seed", 0, "--learn")


@pytest.fixture
def path(tmp_path):
    return write_profile(tmp_path, CROSSED)


@pytest.fixture
def profile(path):
    return load_profile(path)


@pytest.fixture(autouse=True)
def short_race(monkeypatch):
    """A race of six trials, each 4 s long and of the other hand than the one before."""
    monkeypatch.setattr(Race, "wanted", lambda race: ("green", "purple")[int(race.time_s / 4) % 2])
    monkeypatch.setattr(Race, "over", property(lambda race: race.time_s >= 23.9))
    monkeypatch.setattr(Race, "result", lambda race: Result(finished=race.over))
    monkeypatch.setattr(Race, "baselines", lambda race: {})


def right_commands(run):
    """The share that is right, of those from the second half of a trial."""
    late = [each for each in run["commands"] if each["time_s"] % 4 > 2]
    return np.mean([(each["action"] == "green") == (each["time_s"] % 8 < 4) for each in late])


def untrained(profile):
    info = StreamInfo(("FC3", "C3", "Cz", "C4", "FC4"), 125.0, "uV")
    return model_for_signal(None, profile.uncalibrated(), info, "the test")


def events_in(recording, profile, kind):
    journal = open_recording(Path(recording), profile.registry).journal[1:]
    pages = [Page.model_validate_json(each.text) for each in journal]
    return [event for page in pages for _, event in page.events if isinstance(event, kind)]


def test_games_teach_a_model_that_the_next_run_uses(path, profile):
    played = bcihub_json("play", path, *LEARN, "--uncalibrated", "--runs", 4)
    learning, (first, *_, last) = played["learning"], played["runs"]
    assert learning["new_accuracy"] > 0.7 > 0.3 > learning["old_accuracy"]
    assert right_commands(last) > 0.7 > right_commands(first)
    assert "leave out --uncalibrated" in learning["message"]
    # Each recording replays alone.
    Path(first["recording"]).rename(moved := path.with_name("first.xdf"))
    assert replay(Path(last["recording"]), print).identical
    assert replay(moved, print).identical

    model = find_model(profile, None, pytest.fail)
    assert (str(model.path), learning["in_use"]) == (learning["model"], True)
    assert model.info.simulated
    assert model.info.summary.cv_balanced_accuracy == pytest.approx(learning["new_accuracy"])
    assert "was trained on" in bcihub("evaluate", path, moved).err
    assert right_commands(bcihub_json("play", path, *LEARN[:-1])["runs"][0]) > 0.7

    assert [each.path for each in models.trained_models(profile.folder)] == [model.path]
    page = report.whole_page(profile)
    assert "before it was learned from" in page
    assert "good enough" not in page
    assert "tries" not in page
    assert "learned in games" in report.figures(profile)[-1]["condition"]


def test_too_few_trials_save_nothing_and_a_seed_repeats(path, profile):
    first, again = (bcihub_json("play", path, *LEARN, "--uncalibrated") for _ in range(2))
    assert first["runs"][0]["commands"] == again["runs"][0]["commands"]
    assert "there were 3 right_hand, 3 left_hand" in first["learning"]["message"]
    assert first["learning"]["model"] is None
    assert not stored_models(profile.folder)


def test_a_pilot_without_control_gets_no_model(tmp_path, profile):
    path = write_profile(tmp_path, CROSSED.replace("use: simulated,", "use: simulated, skill: 0,"))
    result = bcihub("play", path, *LEARN, "--uncalibrated", "--runs", 2)
    assert "the learning model got" in result.out
    assert "there is no new model" in result.out
    assert not stored_models(profile.folder)


def test_a_model_never_displaces_one_that_it_was_not_compared_with(path, profile):
    save_model(untrained(profile), own := profile.folder / "models" / "2000.bcimodel")
    learning = bcihub_json("play", path, *LEARN, "--uncalibrated", "--runs", 4)["learning"]
    assert not learning["in_use"]
    assert "not compared" in learning["message"]
    assert Path(learning["model"]).exists()
    assert models.in_use(profile) == own


@pytest.fixture
def device():
    """The profile's lines for a device that listens here."""
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        options = f"port: {listener.getsockname()[1]}, probabilities: false"
        yield f"actuators: [{{use: osc, {options}, actions: {{go: {{press: /go}}}}}}]\n"


def test_devices_keep_the_model_that_their_threshold_was_set_for(tmp_path, profile, device):
    path = write_profile(tmp_path, f"{device}{CROSSED}  osc: {{right_hand: go}}")
    profile, model = load_profile(path), untrained(profile)
    # This pilot was measured to give many false commands at all but the strictest thresholds.
    figures = {"hit_rate": 0.9, "wrong_rate": 0, "median_delay_s": 2}
    points = [
        OperatingPoint(
            threshold=high, smoothing_s=s, false_commands_per_minute=9 * (high < 0.95), **figures
        )
        for high, s in settings_to_try(profile.design, None)
    ]
    measured = {"operating_points": tuple(points), "tried": Tried(tries=30, rest_minutes=2)}
    model = type(model)(model.info.model_copy(update=measured), model.state)
    notices = []
    options = {"headless": True, "seed": 0, "runs": 4, "learn": True}
    played = play(profile, "race", model, Operator(notices.append), **options)
    assert any("stays as it is" in each for each in notices)
    assert not any(events_in(run["recording"], profile, Learned) for run in played["runs"])

    learned = load_model(played["learning"]["model"])
    assert rules_for(profile, learned).control.threshold >= 0.95
    assert verdict(profile, learned.info)["hit_rate"] is None
    assert (
        "threshold has not been measured" in bcihub("run", path, "--headless", "--seconds", 1).err
    )


@pytest.mark.parametrize("ending", ["error", "ctrl-c"])
def test_a_run_that_is_broken_off_keeps_what_it_learned(path, profile, monkeypatch, ending):
    advance, races = Race.advance, []

    def break_off_the_fifth(race, *arguments):
        if race not in races:
            races.append(race)
            if len(races) == 5 and ending == "error":
                raise UserError("The game broke.")
            if len(races) == 5:
                signal.raise_signal(signal.SIGINT)
        advance(race, *arguments)

    monkeypatch.setattr(Race, "advance", break_off_the_fifth)
    result = bcihub("play", path, *LEARN, "--uncalibrated", "--runs", 9)
    assert result.code == (2 if ending == "error" else 0)
    assert f"saved as {stored_models(profile.folder)[0]}" in result.out + result.err


def test_a_recorded_trial_teaches_and_tests_only_once(path, profile, tmp_path):
    file = save(perform(profile, shuffled_trials(profile.design.classes, 6)), tmp_path / "a.xdf")
    words = ("play", path, *LEARN, "--pilot-from", file, "--pilot-from", file)
    learning = bcihub_json(*words, "--uncalibrated", "--runs", 4)["learning"]
    assert 0 < learning["trials"] <= 12
    assert learning["repeats"] > 0
    assert "Left out were" in learning["message"]
    bcihub_json("train", path, file)
    assert bcihub_json(*words)["learning"]["trials"] == 0


def test_a_model_of_release_1_plays_on_and_does_not_learn():
    words = ("play", RELEASE_1 / "imagery.yaml", "board", "--headless", "--seed", 0)
    result = bcihub(*words, "--model", RELEASE_1 / "auto.bcimodel", "--learn", "--json")
    assert result.code == 0
    assert result.err.count("does not learn") == 1
    assert '"learning": null' in result.out


@pytest.fixture
def faulty_learning(monkeypatch):
    """Makes every lesson after the second hang, raise, or leave a state that cannot decide."""
    learn_trial, released = Blend.learn_trial, threading.Event()

    def install(fault):
        def faulty(self, windows, label):
            if len(self.labels_) < 2:
                learn_trial(self, windows, label)
            elif fault == "hangs":
                released.wait()
            elif fault == "raises":
                raise RuntimeError("no more")
            else:
                self.model_ = self.model_ | {"bias": self.model_["bias"] * np.nan}

        monkeypatch.setattr(Blend, "learn_trial", faulty)

    yield install
    released.set()


@pytest.mark.parametrize("fault", ["hangs", "raises", "spoils"])
def test_the_games_go_on_when_learning_fails(path, faulty_learning, monkeypatch, fault):
    faulty_learning(fault)
    monkeypatch.setattr(studying, "PATIENCE_S", 1.0 if fault == "hangs" else 60.0)
    result = bcihub("play", path, *LEARN, "--uncalibrated", "--runs", 2)
    assert result.code == 0
    assert result.err.count("Learning has stopped") == 1
    assert "The decoder failed" not in result.err
    recordings = sorted(Path(os.environ["BCIHUB_HOME"]).rglob("*.xdf"))
    assert len(recordings) == 2
    assert replay(recordings[0], print).identical


def test_live_decisions_never_wait_for_the_learner(profile, faulty_learning):
    faulty_learning("hangs")
    profile, notices = profile.uncalibrated(), []
    eeg = perform(profile, shuffled_trials(profile.design.classes, 6))
    model = model_for_signal(None, profile, eeg.info, "the test")
    learner = Learner(model, profile.registry)
    study = studying.Studying(learner, notices.append, virtual=False, applies=True)
    # Any wait for the learner would now be for ever.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(studying, "PATIENCE_S", None)
        run, steps = Run(profile, eeg.info, model, "race", notices.append, study), []
        cues = [each for each in eeg.markers if each.text.startswith("cue:")]
        for number, cue in enumerate(cues):
            part = (eeg.times_s >= cue.time_s - 2) & (eeg.times_s < cue.time_s + 4)
            steps += run.feed(Arrival(eeg.samples[:, part], eeg.times_s[part], (), 0.0))
            run.handle(Taught(onset_s=cue.time_s, end_s=cue.time_s + 4, label=cue.text[4:]))
            if number < 2:
                wait_for(lambda count=number + 1: len(learner.results) == count)
    study.finish()
    run.close()
    assert steps[-1].frame.time_s > cues[-1].time_s + 3
    assert ["hangs" in each for each in notices] == [True]
    assert learner.backlog_s < 31
    assert events_in(run.path, profile, Learned)[-1].lessons == 2
    assert replay(run.path, print).identical


def lessons(profile, *frames):
    """The lessons from stretches of (seconds, cue, halted)."""
    finder, time_s, found = LessonFinder(profile, None), 0.0, []
    for seconds, cue, halted in (*frames, (1, None, False)):
        for _ in range(4 * seconds):
            found.append(finder.follow(time_s, cue, halted))
            time_s += 0.25
    return [(each.label, each.onset_s, each.end_s) for each in found if each]


def test_a_trial_is_taught_once_it_is_over(profile):
    frames = [(3, None, True), (4, "left_hand", False), (1, "right_hand", False)]
    frames += [(4, "rest", False), (60, "right_hand", False)]
    assert lessons(profile, *frames) == [("left_hand", 3, 7), ("right_hand", 52, 72)]


@pytest.mark.parametrize("meanwhile", [None, "left_hand", "right_hand"])
@pytest.mark.parametrize("after", ["left_hand", "right_hand"])
def test_a_halt_spoils_the_trials_that_it_touches(profile, meanwhile, after):
    frames = [(4, "left_hand", False), (1, meanwhile, True), (4, after, False), (1, None, False)]
    assert lessons(profile, *frames, (4, "left_hand", False)) == [("left_hand", 10, 14)]


def test_a_failed_electrode_teaches_nothing(path, monkeypatch):
    advance = Playing.advance

    def without_cz(playing, elapsed_s, step):
        advance(playing, elapsed_s, replace(step, missing=("Cz",)))

    monkeypatch.setattr(Playing, "advance", without_cz)
    assert bcihub_json("play", path, *LEARN, "--uncalibrated")["learning"]["trials"] == 0


@pytest.mark.parametrize(("truth", "kept"), [((0.7, 0.45), True), ((0.6, 0.1), False)])
def test_beating_a_wrong_model_is_not_enough(profile, truth, kept):
    learner = Learner(untrained(profile), profile.registry)
    for label, share in itertools.product((0, 1), truth * 3):
        old, new = np.roll([0.1, 0.9], label), np.roll([share, 1 - share], label)
        learner.results.append((label, old, new))
    assert learner.score().better
    assert (why_not_kept(learner) is None) == kept


def test_a_pause_in_a_game_teaches_nothing(profile, monkeypatch):
    operator, advance = Operator(), Race.advance

    def pause_every_second(race, elapsed_s, levels):
        if int(race.time_s + elapsed_s) > int(race.time_s):
            operator.interlock.order("pause", "pilot")
        advance(race, elapsed_s, levels)

    # The game is halted once the pause has been seen, however slow the computer is.
    monkeypatch.setattr(Race, "halt", lambda race: operator.order("resume"))
    monkeypatch.setattr(Race, "advance", pause_every_second)
    options = {"headless": True, "seed": 0, "learn": True}
    learning = play(profile.uncalibrated(), "race", None, operator, **options)["learning"]
    assert learning["trials"] == 0
    assert "Nothing was learned" in learning["message"]
