"""Carrying on without an electrode, and keeping devices safe meanwhile."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bcihub.api import Offer, read_recording
from bcihub.discovery import Entry
from bcihub.engine.engine import Engine
from bcihub.engine.events import Request
from bcihub.model.model import rules_for
from bcihub.runtime.connection import Arrival
from bcihub.runtime.control_loop import ControlLoop
from bcihub.runtime.operator import Operator
from bcihub.runtime.replay import replay
from bcihub.runtime.run import Run
from bcihub.safety.receipts import GoodNews
from bcihub.store.profiles import parse_profile
from bcihub.store.settings import discover
from simulated import PROFILE, engine_for, perform, trained
from virtual_rig import Motor, virtual_clock

FROM_S, UNTIL_S = 6, 20
FAULTS = {
    "flat": lambda signal, noise: 12.0,
    "railed": lambda signal, noise: 187_500.0,
    "lost": lambda signal, noise: np.nan,
    "noisy": lambda signal, noise: signal + 2000 * noise,
    "a little noisy": lambda signal, noise: signal + 30 * noise,
}


@cache
def clean_eeg(*script):
    return perform(trained().profile, script or [("right_hand", 4), ("rest", 3)] * 5, seed=3)


def broken(fault, *names, eeg=None):
    eeg = eeg or clean_eeg()
    samples, during = eeg.samples.copy(), (eeg.times_s >= FROM_S) & (eeg.times_s < UNTIL_S)
    for row in map(eeg.info.channels.index, names):
        noise = np.random.default_rng(row).standard_normal(during.sum())
        samples[row, during] = FAULTS[fault](samples[row, during], noise)
    return samples


def between(steps, from_s, until_s):
    return [step for step in steps if from_s < step.frame.time_s < until_s]


def actions(steps):
    return {command.action for step in steps for command in step.commands}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_game_goes_safe_then_carries_on_and_takes_the_electrode_back(fault):
    eeg = clean_eeg()
    steps = engine_for(eeg.info).feed(broken(fault, "FC4"), eeg.times_s)
    assert all(s.halted and "FC4" in s.frame.blocked for s in between(steps, 7.3, 9))
    without = between(steps, FROM_S + 4, UNTIL_S)
    assert all(step.missing == ("FC4",) and not step.halted for step in without)
    assert actions(without) == {"green"}
    back = between(steps, UNTIL_S + 10, 99)
    assert not any(step.missing or step.halted for step in back)
    assert actions(back) == {"green"}


def test_a_rebuilt_electrode_does_not_pass_for_imagery():
    eeg = clean_eeg(("rest", UNTIL_S))
    steps = engine_for(eeg.info, game="wheelchair").feed(broken("flat", "C3", eeg=eeg), eeg.times_s)
    without = between(steps, FROM_S + 4, UNTIL_S)
    assert all(step.missing == ("C3",) for step in without)
    assert np.mean([step.frame.probabilities["rest"] for step in without]) > 0.5


def test_with_too_few_left_it_stays_safe_and_says_why():
    eeg = clean_eeg()
    steps = engine_for(eeg.info).feed(broken("flat", "FC3", "Cz", "FC4"), eeg.times_s)
    reason = "electrode FC3 is flat (and 2 more), and too few are left to carry on"
    assert all(s.halted and s.frame.blocked == reason for s in between(steps, 7.5, UNTIL_S))
    assert not any(step.halted for step in between(steps, UNTIL_S + 3.5, 99))


def test_a_model_that_kept_nothing_to_rebuild_by_stays_safe():
    eeg, model = clean_eeg(), trained().model
    info = model.info.model_copy(update={"cleaning": (), "treated": ()})
    engine = engine_for(eeg.info, model=replace(model, info=info, treatment={}))
    steps = between(engine.feed(broken("flat", "FC4"), eeg.times_s), FROM_S + 0.5, UNTIL_S)
    assert {step.frame.blocked for step in steps} == {"electrode FC4 is flat"}


def with_motor(folder, carry_on):
    registry = discover()
    registry.entries.append(
        Entry("actuator", "motor", "test", Offer("actuator", "motor", Motor, 1))
    )
    text = f"{PROFILE}  motor: {{right_hand: drive}}\nactuators: [motor]\n"
    return parse_profile(folder / "p.yaml", f"{text}signal: {{carry_on: {carry_on}}}", registry)


@pytest.mark.parametrize("fault", ["flat", "a little noisy"])
@pytest.mark.parametrize("carry_on", [False, True])
def test_with_no_game_it_carries_on_only_if_the_profile_says_so(tmp_path, carry_on, fault):
    eeg, profile, model = clean_eeg(), with_motor(tmp_path, carry_on), trained().model
    decoding = model.decoding(profile.registry, profile.paradigm.make())
    steps = Engine(eeg.info, rules_for(profile, model), decoding).feed(
        broken(fault, "FC4"), eeg.times_s
    )
    later = between(steps, FROM_S + 4, UNTIL_S)
    assert {step.halted for step in later} == {not carry_on}
    assert actions(later) == ({"drive"} if carry_on else set())


@pytest.mark.parametrize("carry_on", [False, True])
def test_a_game_carries_on_and_its_devices_only_if_allowed(tmp_path, monkeypatch, carry_on):
    eeg, profile, clock = clean_eeg(), with_motor(tmp_path, carry_on), virtual_clock(monkeypatch)
    motor, operator, samples, steps = Motor(), Operator(), broken("flat", "FC4"), []
    plugin = replace(profile.actuators["motor"], plugin=lambda options: motor)
    loop = ControlLoop({"motor": plugin}, ["motor"], operator, virtual=True)
    loop.open(threads=False)
    loop.begin(run := Run(profile, eeg.info, trained().model, "race", loop.report))
    loop.order("go")
    for start in range(0, len(eeg.times_s), 25):
        part = slice(start, start + 25)
        clock.now_s += 0.2
        operator.interlock.beat("window", clock.now_s)
        loop.put(Arrival(samples[:, part], eeg.times_s[part], (), clock.now_s))
        loop.put(Request(target="motor", action="tick"))
        loop.settle()
        loop.watch()
        loop.devices.wait_until_idle()
        steps += [step for step, _ in loop.take()]
    loop.close()

    def driven(from_s, until_s):
        return {each.action for each in motor.commands if from_s < each.time_s < until_s}

    assert "green" in actions(between(steps, FROM_S + 4, UNTIL_S))
    assert driven(FROM_S + 0.5, UNTIL_S) == ({"drive", "tick"} if carry_on else set())
    frames = [each for each in motor.frames if FROM_S + 0.5 < each.time_s < UNTIL_S]
    assert all(each.blocked for each in frames) != carry_on
    assert driven(UNTIL_S + 8, 99) == {"drive", "tick"}
    said = [text for _, text in operator.notices if "FC4" in text]
    assert [text[:27] for text in said] == [
        "Carrying on without FC4: ch",
        "Electrode FC4 is good again",
    ]
    assert [isinstance(text, GoodNews) for text in said] == [False, True]
    assert ("Devices stay safe" in said[0]) != carry_on
    assert f"fault:{said[0]}" in [marker.text for marker in read_recording(run.path).markers]
    assert replay(run.path, lambda warning: None).identical
