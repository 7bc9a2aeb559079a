"""What people do to a live run, and what they are told."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import pytest

from bcihub.api import Actuator, Offer, now_s, read_recording
from bcihub.discovery import Entry
from bcihub.runtime.operator import Operator
from bcihub.safety.placement import unguarded
from bcihub.session.activities import play as playing
from bcihub.session.activities.control import control
from bcihub.session.activities.demo import demo_profile
from bcihub.session.cautions import untested_control
from bcihub.store.profiles import load_profile, parse_profile
from bcihub.store.settings import discover
from live_rig import fault
from simulated import PROFILE, SHORT_RACE, trained, write_profile
from support import bcihub, bcihub_json, wait_for
from virtual_rig import AmplifierOutputs, Motor


@contextmanager
def in_thread(operator, activity, *arguments, **settings):
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(activity, *arguments, operator, **settings)
        try:
            yield run
        finally:
            operator.order("quit")
    run.result()


@contextmanager
def games(rig, runs=1):
    profile = load_profile(rig.path)
    with in_thread(rig.operator, playing.play, profile, "canvas", None, headless=True, runs=runs):
        wait_for(lambda: rig.operator.step)
        yield


@pytest.fixture
def short_countdown(monkeypatch):
    monkeypatch.setattr("bcihub.session.activities.playing.COUNTDOWN_S", 0.3)


def test_the_pilots_pause_intent_does_not_end_the_coachs_pause(rig):
    rig.edit("control: {", "control: {hold_s: 0.3, ")
    rig.edit("mapping:\n", "mapping:\n  hub: {hold go: pause}\n")
    rig.operator.order("pause")
    with in_thread(rig.operator, control, load_profile(rig.path), None):
        wait_for(lambda: rig.operator.step and rig.operator.step.frame.time_s > 2.5)
        assert not rig.device.commands
        assert rig.operator.status()["paused_by"] == "coach"
        rig.operator.order("resume")
        wait_for(lambda: rig.device.commands and rig.operator.status()["paused_by"] == "pilot")
    assert bcihub_json("replay", rig.recording)["identical"]


def test_a_pause_in_the_countdown_holds_the_start(rig, monkeypatch):
    monkeypatch.setattr("bcihub.session.activities.playing.COUNTDOWN_S", 1.5)
    with games(rig):
        rig.operator.order("pause")
        assert rig.stays_silent(2.0)
        assert (rig.operator.step.state.phase, rig.device.commands) == ("waiting", [])
        rig.operator.order("resume")
        rig.device.wait_for_command()


def test_standby_lasts_into_the_next_game(rig, short_countdown):
    with games(rig, runs=2):
        rig.device.wait_for_command()
        first = rig.recording
        # The game ends just as the pilot goes on standby.
        see_step = rig.operator.see_step
        rig.operator.see_step = lambda step: (
            step.state.phase == "over" and rig.operator.interlock.order("standby", "pilot"),
            see_step(step),
        )
        with fault("game-over"):
            wait_for(lambda: rig.recording != first and rig.operator.step.state.phase == "waiting")
        wait_for(lambda: rig.operator.step.frame.blocked == "standby")
        assert rig.stays_silent(1.0)
        rig.operator.order("wake")
        rig.device.wait_for_command()


def test_a_hold_ends_at_the_profiles_longest_time_and_says_so(rig):
    rig.edit("longest_hold_s: 3600", "longest_hold_s: 0.5")
    with rig.in_thread():
        rig.wait_until_told("A hold reached its longest time")
        wait_for(lambda: not rig.device.is_held)
    replayed = bcihub_json("replay", rig.recording)
    first, *_, last = [each for each in replayed["commands"] if each["action"] == "drive"]
    assert replayed["identical"]
    assert last["time_s"] - first["time_s"] == pytest.approx(0.5, abs=0.06)


def test_a_source_that_falls_behind_stops_the_motor_and_is_named(rig):
    with rig.in_thread(), fault("falls-behind"):
        rig.wait_until_blocked("the signal comes late")
        rig.wait_until_told("The source has fallen behind")
        # This driver is on time once more when it is opened again.
        wait_for(lambda: rig.device.is_held)


def test_the_recording_says_what_reached_each_device_and_check_fails_on_a_loss(rig):
    with rig.in_thread():
        with fault("probe-raises"):
            rig.wait_until_told("The actuator 'probe' failed")
        rig.device.wait_for_command()
    replayed = bcihub_json("replay", rig.recording)
    for name, device in ("probe", rig.device), ("other", rig.other):
        receipts = [each for each in replayed["receipts"] if each["target"] == name]
        sent = [each["command"] for each in receipts if each["outcome"] == "sent"]
        arrived = [each for each in device.messages if each.phase != "safe"]
        assert [each["time_s"] for each in sent] == [each.time_s for each in arrived]
        assert receipts[-1]["outcome"] == "safe"
    texts = [marker.text for marker in read_recording(rig.recording).markers]
    assert texts.count("command:probe:tick") == sum(c.action == "tick" for c in rig.device.commands)
    assert "dropped:probe:tick" in texts
    assert (replayed["identical"], replayed["devices_agree"]) == (True, False)
    checked = bcihub("replay", rig.recording, "--check")
    assert (checked.code, "What reached 'probe' differs" in checked.out) == (1, True)


def with_probe(rig, tmp_path):
    text = PROFILE.replace("mapping:\n", "mapping:\n  probe: {right_hand: tick, left_hand: tick}\n")
    text += f"actuators: [{{use: probe, port: {rig.device.port}}}]\n"
    return write_profile(tmp_path, text + SHORT_RACE)


def test_a_recorded_pilot_drives_no_device_unasked(rig, tmp_path):
    source = ("--model", trained().model.path, "--pilot-from", trained().unseen)
    played = bcihub("play", with_probe(rig, tmp_path), "race", "--headless", *source)
    assert (played.code, rig.device.messages, "--devices" in played.err) == (0, [], True)
    recording = played.out.rpartition("Recording: ")[2].strip()
    replayed = bcihub_json("replay", recording, "--check")
    assert {each["outcome"] for each in replayed["receipts"]} == {"withheld"}


def test_a_recorded_pilot_drives_devices_on_request_and_no_faster_than_life(rig, tmp_path):
    profile, made, start_s = load_profile(with_probe(rig, tmp_path)), trained(), now_s()
    settings = {"pilot_from": [made.unseen], "headless": True, "seed": 0, "devices": True}
    with in_thread(rig.operator, playing.play, profile, "race", made.model, **settings):
        first = rig.device.wait_for_command(timeout_s=120)
    assert first.received_s - start_s > first.time_s


def test_only_a_person_dismisses_the_seizure_warning(monkeypatch):
    profile, game = demo_profile("race-ssvep", None)
    operator, frames = Operator(), []

    def an_hour_a_frame():
        frames.append(None)
        return 3600.0 * len(frames)

    monkeypatch.setattr("bcihub.session.context.now_s", an_hour_a_frame)
    with in_thread(operator, playing.play, profile.uncalibrated(), game, None):
        wait_for(lambda: len(frames) > 10 or operator.step)
        assert operator.step is None
        operator.order("next")
        wait_for(lambda: operator.step)


def test_devices_are_driven_without_proven_control_only_with_a_warning(rig):
    with rig.in_thread():
        rig.wait_until_told("This run is uncalibrated, so probe, other may move")
    model = trained().model
    summary = model.info.summary.model_copy(update={"cv_balanced_accuracy": 0.3})
    poor = replace(model, info=model.info.model_copy(update={"summary": summary}))
    assert "showed no control" in untested_control(poor, ["motor"])
    assert untested_control(poor, []) is untested_control(model, ["motor"]) is None


def test_every_built_in_actuator_is_guarded():
    registry = discover()
    built_in = [e for e in registry.entries if (e.kind, e.package) == ("actuator", "bcihub")]
    assert {entry.load().guarded for entry in built_in} == {True}


@pytest.mark.parametrize(
    ("driver", "package", "local", "expected"),
    [
        ("simulated", "motors", False, []),
        ("headset", "motors", False, ["motor"]),
        ("simulated", "bcihub-faulty", False, ["motor"]),
        ("simulated", "motors", True, ["motor"]),
    ],
    ids=["alone", "a stranger's driver", "packaged with other kinds", "cannot be imported"],
)
def test_an_actuator_of_release_1_is_guarded_unless_it_may_share_state(
    rig, driver, package, local, expected
):
    class Local(Motor):
        pass

    registry, plugin = discover(), Local if local else Motor
    assert plugin.guarded is Actuator.guarded
    registry.entries.append(
        Entry("actuator", "motor", package, Offer("actuator", "motor", plugin, 1))
    )
    text = f"pilot: A\ndriver: {driver}\nparadigm: mi\nactuators: [motor]"
    assert unguarded(parse_profile(rig.path, text, registry)) == expected


def test_a_subclass_does_not_inherit_a_built_in_actuators_word(rig):
    registry = discover()
    offer = Offer("actuator", "outputs", AmplifierOutputs, 1)
    registry.entries.append(Entry("actuator", "outputs", "bcihub-faulty", offer))
    text = "pilot: A\ndriver: headset\nparadigm: mi\nactuators: [outputs, serial]"
    assert unguarded(parse_profile(rig.path, text, registry)) == ["outputs"]
