"""The research methods of bcihub-lab, and the parts of the contract that they rest on."""

import re
import runpy
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from bcihub.api import (
    Command,
    Control,
    Decoder,
    Frame,
    Outcome,
    Stimulus,
    StreamInfo,
    Task,
)
from bcihub.engine import events
from bcihub.engine.engine import Decoding, Engine, Step
from bcihub.engine.rules import Route, Rules
from bcihub.engine.state import State
from bcihub.session.activities.outcomes import Outcomes
from bcihub.session.handover import without_unmapped
from bcihub.store.profiles import load_profile
from plugin_packages import code_blocks, run_tests, scratch_site
from simulated import write_profile
from support import ROOT, bcihub, bcihub_json, data

LAB = ROOT / "examples/bcihub-lab"
SMALL_CAP = {"use": "simulated", "channels": ["Fp1", "FCz", "Cz", "Pz"], "rate_hz": 125, "skill": 1}


@pytest.fixture(autouse=True)
def installed(tmp_path):
    with scratch_site(tmp_path) as site:
        site.install(LAB)
        yield


@pytest.fixture
def benchmark():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/lab.py")))


def shipped(name, folder, **changes):
    """One of the lab's profiles, on a cap that is quick to simulate."""
    settings = yaml.safe_load((LAB / f"profiles/{name}.yaml").read_text("utf-8"))
    return write_profile(folder, yaml.safe_dump(settings | {"driver": SMALL_CAP} | changes))


def test_it_imports_only_the_public_api():
    source = "".join(path.read_text("utf-8") for path in LAB.glob("bcihub_lab/*.py"))
    assert set(re.findall(r"(?:from|import) (bcihub(?!_lab)[\w.]*)", source)) == {"bcihub.api"}


def test_its_own_tests_pass(tmp_path):
    assert run_tests(LAB, tmp_path) == 3


def test_the_profiles_in_its_readme_are_valid(tmp_path):
    blocks = code_blocks(LAB / "README.md", "yaml")
    assert blocks
    for block in blocks:
        # The network needs its extra, which the usual suite does without.
        if "eegnet" not in block:
            load_profile(write_profile(tmp_path, "pilot: Reader\n" + block))


def test_wrong_selections_are_undone_and_the_run_replays(tmp_path, benchmark):
    profile = shipped(
        "errp",
        tmp_path,
        paradigm={"use": "p300", "repetitions": 1, "stop_early": False},
        driver=SMALL_CAP | {"channels": ["Fz", "FC3", "FCz", "FC4", "Cz", "Pz"]},
        inputs=[{"paradigm": {"use": "errp", "error_share": 0.5}, "trials": 15}],
        decoder="slda",
        calibration={"trials": 3, "break_s": 0},
        games={"wheelchair": {"course": "studio"}},
    )
    (judging,) = bcihub_json("calibrate", profile, "--headless", "--seed", 1)["inputs"]
    assert (judging["trials"], judging["control_shown"]) == ({"no_error": 35, "error": 15}, True)
    (run,) = bcihub_json("play", profile, "wheelchair", "--headless", "--seed", 1)["runs"]
    (caught, wrong), (lost, right) = benchmark.undone_of_shown([run])
    assert caught + lost == run["undone"]
    assert caught / wrong > lost / right + 0.3
    assert bcihub_json("replay", run["recording"])["identical"]


@pytest.mark.parametrize(
    "mapping",
    [
        {"osc": {"error": "undo"}},
        {"hub": {"error": "pause"}},
        {"board": {"error": "call"}},
        {"board": {"error then error": "undo"}},
    ],
)
def test_a_verdict_can_only_undo_in_a_game(tmp_path, mapping):
    device = {"use": "osc", "port": 9000}
    profile = shipped("errp", tmp_path, mapping=mapping, actuators=[device])
    result = bcihub("profile", "check", profile)
    assert (result.code, "may only undo a game's selection" in result.err) == (2, True), result.err


@pytest.fixture
def judging(tmp_path):
    """`Outcomes` between a session that notes what is `shown`, and a game with a `newest`."""
    rig = SimpleNamespace(profile=load_profile(shipped("errp", tmp_path)), shown=[], newest=None)
    rig.show_outcome, rig.undoable = rig.shown.append, lambda: rig.newest
    rig.outcomes = Outcomes(rig, rig)
    return rig


def test_a_selection_that_also_worked_a_device_is_neither_judged_nor_undone(judging):
    outcomes, verdict = judging.outcomes, Command(0, "wheelchair", "undo", intent="error")
    judging.newest = Outcome(1.0, True)
    outcomes.follow()
    outcomes.follow()
    assert (judging.shown, outcomes.allows(verdict)) == ([True], True)
    judging.newest = Outcome(1.5, False)
    assert not outcomes.allows(verdict)
    outcomes.note_device()
    outcomes.follow()
    assert (judging.shown, outcomes.allows(verdict)) == ([True], False)
    assert outcomes.allows(Command(0, "wheelchair", "undo", intent="clench"))


class Suspicious(Decoder):
    """Takes every window for the second class."""

    def fit(self, examples):
        pass

    def predict(self, window):
        return np.array([0.001, 0.999])


def undo_times(profile, *timed_events):
    """When the engine asks for an undo, given events at these times."""
    info = StreamInfo(("Fz", "Cz"), 100.0, "uV")
    main, further = (
        Decoding(p, Suspicious(None, Task(p.design(), info.channels, 100.0)), info.channels, None)
        for p in profile.paradigms()
    )
    rules = Rules(
        routes=(Route(target="board", intents=("error",), action="undo"),),
        inputs=(Control(fitted={"slope": 1.0}),),
    )
    engine = Engine(info, rules, Decoding(**vars(main) | {"inputs": (further,)}))
    noise, steps, taken = np.random.default_rng(0).normal(0, 10, (2, 800)), [], 0
    for time_s, event in (*timed_events, (8.0, events.Stall())):
        until = round(time_s * 100)
        steps += engine.feed(noise[:, taken:until], np.arange(taken, until) / 100)
        steps, taken = [*steps, engine.handle(event)], until
    return [round(command.time_s, 1) for step in steps for command in step.commands]


def test_only_the_newest_outcome_is_judged_and_never_a_stimulus(tmp_path):
    profile = load_profile(shipped("errp", tmp_path))
    first, second = ((at_s, events.OutcomeShown(onset_s=at_s)) for at_s in (5.0, 5.5))
    flash = 5.0, events.Presented(stimulus=Stimulus(5.0, 0.1, ("a",)))
    assert undo_times(profile, first, (5.2, events.NewChoices(names=("a",)))) == [5.8]
    assert undo_times(profile, first, second) == [6.3]
    assert undo_times(profile, flash) == []
    assert undo_times(profile, first, (5.2, events.Order(action="pause"))) == []


def test_a_simulated_attempt_works_the_switch(tmp_path):
    profile = shipped(
        "mrcp",
        tmp_path,
        calibration={"trials": 15, "break_s": 0},
        games={"board": {"step_s": 3, "lag_s": 1.5, "task": "A"}},
    )
    assert bcihub_json("calibrate", profile, "--headless", "--seed", 1)["control_shown"]
    (run,) = bcihub_json("play", profile, "board", "--headless", "--seed", 1)["runs"]
    assert run["finished"] and run["time_s"] < 200


def test_real_foot_movements_work_the_switch(tmp_path, benchmark):
    halves = benchmark.split_in_time(data("movement/foot.edf"), tmp_path)
    scores = benchmark.mrcp_scores(*halves, tmp_path)
    assert scores["hit_rate"] > 0.6 and scores["false_commands_per_minute"] < 4
    # Every moment that is no part of a try counts as rest.
    assert scores["idle_minutes"] == pytest.approx((274.5 - 25 * 2.5) / 60, abs=0.02)


def test_the_band_ratio_raises_the_bar_with_no_calibration(tmp_path):
    profile = shipped("band-ratio", tmp_path, games={"feedback-bar": {"rounds": 3}})
    played = bcihub_json("play", profile, "feedback-bar", "--headless", "--seed", 1)
    assert played["uncalibrated"] and played["runs"][0]["accuracy"] > 0.65


def test_a_drowsy_pilot_gets_one_hint_beside_any_game(tmp_path, monkeypatch):
    from bcihub_plugins.drivers.simulated.pilot import SimulatedPilot

    generate, count = SimulatedPilot.generate, 0

    def drowsing(pilot, more):
        nonlocal count
        times_s, count = np.arange(count, count + more) / 125, count + more
        return generate(pilot, more) + 15 * np.sin(2 * np.pi * 9 * times_s) * (times_s > from_s)

    monkeypatch.setattr(SimulatedPilot, "generate", drowsing)
    settings = {"paradigm": {"use": "mi", "intents": ["grasp", "rest"], "idle": "rest"}}
    settings |= {"decoder": "mu-power", "mapping": {"feedback-bar": {"grasp": "raise"}}}
    settings |= {"inputs": ["alertness"]}
    profile = shipped("band-ratio", tmp_path, games={"feedback-bar": {"rounds": 3}}, **settings)
    for from_s, hints in ((35, 1), (999, 0)):  # noqa: B007
        count = 0
        result = bcihub("play", profile, "feedback-bar", "--headless", "--seed", 1)
        assert (result.code, result.err.count("taking a break")) == (0, hints), result.err


def test_an_input_that_only_watches_is_not_taken_for_the_pilots_command(tmp_path):
    step = Step(Frame(0, intent="alert", held="alert"), (), State(), False)
    for mapping, heard in (({}, None), ({"feedback-bar": {"alert": "raise"}}, "alert")):
        changes = {"paradigm": "p300", "decoder": "auto", "inputs": ["alertness"]}
        profile = load_profile(shipped("band-ratio", tmp_path, mapping=mapping, **changes))
        frame = without_unmapped(step, profile).frame
        assert (frame.intent, frame.held) == (heard, heard)


def test_closed_eyes_lower_the_band_ratio_of_a_real_person(benchmark):
    profile = load_profile(LAB / "profiles/band-ratio.yaml")
    auc, hint_if_open, hint_if_closed = benchmark.eyes_scores(data("."), "S001", profile)
    assert (auc > 0.75, hint_if_open, hint_if_closed) == (True, False, True)
