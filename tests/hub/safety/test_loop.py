"""Single faults in the control loop, on a clock that the test moves."""

import threading

import numpy as np
import pytest

from bcihub.api import UserError
from bcihub.engine.events import NewRules
from bcihub.model.model import rules_for
from bcihub.runtime import watchdog
from bcihub.runtime.connection import Arrival
from support import wait_for
from virtual_rig import Scripted, VirtualHub, scripted_profiles, virtual_clock


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """A hub that holds its motor."""
    (profile,) = scripted_profiles(tmp_path, ["{go: drive}"])
    hub = VirtualHub(profile, virtual_clock(monkeypatch), seed=0)
    Scripted.intent = "go"
    hub.wait(0.5)
    assert hub.motor.running
    yield hub
    hub.motor.unstuck.set()
    hub.loop.close()


def phases(hub):
    return [command.phase for step in hub.steps for command in step.commands]


def test_a_late_signal_that_then_stays_away_is_named_as_lost(hub):
    hub.faults["late"] = hub.clock.now_s
    hub.wait(1)
    hub.faults["quiet"] = hub.clock.now_s
    hub.wait(3)
    assert hub.operator.interlock.latches.lapse == "the signal comes late"
    hub.wait(3)
    assert (hub.steps[-1].frame.blocked, hub.motor.running) == ("signal lost", set())
    hub.faults.clear()
    hub.wait(1)
    told = [text.partition(".")[0] for _, text in hub.operator.notices]
    assert told[-3:] == ["The signal comes late", "Signal lost", "The signal is back"]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("quiet", "signal lost"),
        ("late", "the signal comes late"),
        ("window hangs", "the screen does not answer"),
    ],
)
def test_a_missing_heartbeat_is_named_and_control_starts_afresh_after_it(hub, fault, reason):
    hub.faults[fault] = hub.clock.now_s
    hub.wait(0.5)
    assert (hub.steps[-1].frame.blocked, hub.motor.running) == (reason, set())
    assert phases(hub) == ["press", "release"]
    hub.faults.clear()
    for Scripted.intent in ("rest", "go"):
        hub.wait(0.6)
    assert (phases(hub), hub.motor.running) == (["press", "release", "press"], {"drive"})


def test_a_stop_that_is_ended_at_once_still_lets_go_and_starts_afresh(hub):
    for order in ("stop", "rearm"):
        hub.operator.order(order)
    hub.wait(0.2)
    assert phases(hub) == ["press", "release", "press"]


def test_an_artifact_lets_go(hub):
    Scripted.intent = "rest"
    hub.wait(3)
    Scripted.intent = "go"
    hub.wait(0.2)
    assert hub.motor.running
    hub.faults["clench"] = hub.clock.now_s
    hub.wait(0.3)
    assert (hub.steps[-1].frame.blocked, hub.motor.running) == ("jaw or muscle tension", set())


def test_giving_up_stops_the_motor_without_the_main_loop(hub):
    hub.loop.give_up("Enough.")
    hub.loop.devices.wait_until_idle()
    assert not hub.motor.running


def test_closing_stops_the_motor_before_it_waits_for_the_engine(hub, monkeypatch):
    close, seen = hub.loop.devices.close, []

    def spy():
        hub.loop.devices.wait_until_idle()
        seen.append(set(hub.motor.running))
        close()

    monkeypatch.setattr(hub.loop.devices, "close", spy)
    hub.loop.close()
    assert (seen, hub.motor.closed) == ([set()], True)


def test_the_watchdog_rescues_an_actuator_in_this_process(hub):
    hub.motor.unstuck.clear()
    hub.request("tick")
    hub.loop.settle()
    assert hub.motor.stuck.wait(20)
    hub.clock.now_s += 1
    hub.loop.watch()
    wait_for(lambda: not hub.motor.running, 5)


def threaded(tmp_path, monkeypatch):
    (profile,) = scripted_profiles(tmp_path, ["{go: drive}"])
    return VirtualHub(profile, virtual_clock(monkeypatch), seed=0, threads=True)


def test_a_fault_of_the_control_thread_itself_ends_the_run(tmp_path, monkeypatch):
    hub = threaded(tmp_path, monkeypatch)
    hub.loop.put(Arrival(np.zeros((3, 1)), np.ones(1), (), 0.0))
    with pytest.raises(UserError, match="ended on ValueError"):
        wait_for(lambda: hub.loop.take() and None, 5)
    hub.loop.close()


def test_a_decoder_that_hangs_at_its_first_step_ends_the_run(tmp_path, monkeypatch):
    hub, stuck, unstuck = threaded(tmp_path, monkeypatch), threading.Event(), threading.Event()
    monkeypatch.setattr(Scripted, "predict", lambda *_: stuck.set() or unstuck.wait(20))
    monkeypatch.setattr(watchdog, "GIVE_UP_S", 0.1)
    try:
        hub.deliver()
        assert stuck.wait(20)
        hub.clock.now_s += 1
        hub.deliver()
        with pytest.raises(UserError, match="hangs"):
            wait_for(lambda: hub.loop.take() and None, 5)
    finally:
        unstuck.set()
        hub.loop.close()


def test_a_toggle_goes_off_when_its_mapping_is_edited_away(hub, tmp_path):
    for profile, on in zip(
        scripted_profiles(tmp_path, ["{go: lamp}", "{light: tick}"]), [{"lamp"}, set()], strict=True
    ):
        hub.loop.put(NewRules(rules=rules_for(profile, hub.loop.run.model)))
        hub.wait(0.3)
        assert hub.motor.running == on


def test_an_interruption_does_not_pass_for_the_rest_that_a_long_hold_needs(hub):
    for _ in range(3):
        hub.faults["window hangs"] = hub.clock.now_s
        hub.wait(0.5)
        hub.faults.clear()
        hub.wait(0.5)
    assert not hub.motor.running
    for Scripted.intent in ("rest", "go"):
        hub.wait(0.2)
    assert hub.motor.running


@pytest.mark.parametrize("watched", [True, False], ids=["a hung engine", "a frozen hub"])
def test_a_backlog_gives_the_hub_no_order(hub, watched):
    hub.operator.interlock.order("pause", "pilot")
    Scripted.intent = "ask"
    for _ in range(20):
        hub.clock.now_s += 0.05
        hub.deliver()
        if watched:
            hub.loop.watch()
    hub.clock.now_s += 1
    hub.loop.settle()
    assert hub.operator.interlock.latches.paused_by == "pilot"
    assert [c.action for step, _ in hub.loop.take() for c in step.commands] == ["drive"]


def test_a_decision_that_took_too_long_does_not_resume(hub, monkeypatch):
    hub.operator.interlock.order("pause", "pilot")
    Scripted.intent = "rest"
    hub.wait(0.2)
    Scripted.intent, predict = "ask", Scripted.predict

    def slowly(*arguments):
        hub.clock.now_s += 1
        return predict(*arguments)

    monkeypatch.setattr(Scripted, "predict", slowly)
    hub.wait(0.05)
    assert "resume" in [command.action for step in hub.steps for command in step.commands]
    assert hub.operator.interlock.latches.paused_by == "pilot"


@pytest.mark.parametrize("meanwhile", ["a stop", "it grows old", "nothing"])
def test_a_command_that_waits_for_its_link_is_looked_at_again(hub, meanwhile):
    def before_send(command):
        if meanwhile == "a stop":
            hub.operator.order("stop")
        elif meanwhile == "it grows old":
            hub.clock.now_s += 0.4

    hub.motor.before_send = before_send
    hub.request("tick")
    hub.settle()
    assert (hub.motor.commands[-1].action == "tick") == (meanwhile == "nothing")
