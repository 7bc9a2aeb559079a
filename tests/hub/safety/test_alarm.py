"""Someone is told when a pilot has lost control, and the alert can move nothing."""

from dataclasses import replace

import pytest

from at_home import live, profile_with
from bcihub.api import Action, Actuator, Command, UserError
from bcihub.profile.schema import AlarmSettings
from bcihub.recordings import open_recording
from bcihub.runtime import replay
from bcihub.safety.orders import order_for_key, order_for_line
from bcihub.session.alarm_watch import REMIND_AFTER_S, AlarmWatch
from bcihub.session.window.speech import Voice
from support import bcihub, wait_for
from virtual_rig import VirtualHub, scripted_profiles, virtual_clock

ALERTING = """\
actuators: [phone, motor]
alarm: {bad_s: 5, send: {actuator: phone, action: help}}
"""


class Phone(Actuator):
    sent, away = [], False

    def actions(self):
        return [Action("help", kind="once")]

    def send(self, command):
        if Phone.away:
            raise OSError("no network")
        Phone.sent.append(command.action)


@pytest.fixture(autouse=True)
def silent_phone():
    Phone.sent, Phone.away = [], False


def hub_with(tmp_path, monkeypatch, **motor):
    (profile,) = scripted_profiles(tmp_path, ["{go: drive}"])
    hub = VirtualHub(profile, virtual_clock(monkeypatch), seed=0, **motor)
    hub.rings = []
    alarm_watch = AlarmWatch(hub.operator, hub.loop, Voice(muted=True), lambda: hub.rings.append(1))

    def watch(seconds):
        for _ in range(round(2 * seconds)):
            hub.wait(0.5)
            alarm_watch.watch(0.5, hub.steps[-1], AlarmSettings(lost_s=4, bad_s=6))
            alarm_watch.sound(0.5, AlarmSettings())

    hub.watch = watch
    hub.watch(1)
    return hub


@pytest.fixture
def hub(tmp_path, monkeypatch):
    hub = hub_with(tmp_path, monkeypatch)
    yield hub
    hub.loop.close()


@pytest.fixture
def phone_hub(tmp_path, monkeypatch):
    hub = hub_with(tmp_path, monkeypatch, motor=Phone)
    yield hub
    hub.loop.close()


@pytest.mark.parametrize(
    ("fault", "words"), [("quiet", "the signal is lost"), ("flat", "check electrode C3")]
)
def test_a_lasting_fault_rings_until_a_carer_answers_and_a_short_one_never(hub, fault, words):
    for lasts_s in (2, 8):
        assert not hub.rings
        hub.faults = {fault: hub.clock.now_s}
        hub.watch(lasts_s)
        hub.faults = {}
        hub.watch(10)
    assert hub.operator.status()["alarm"]["reasons"] == [f"Please come: {words}."]
    assert len(hub.rings) == 2
    assert order_for_key("a", hub.operator.interlock.latches) == order_for_line("answer")
    hub.operator.order("answer")
    hub.watch(10)
    assert (len(hub.rings), hub.operator.status()["alarm"]) == (2, None)


def test_a_fault_that_was_answered_and_not_mended_rings_again(hub):
    hub.faults = {"quiet": hub.clock.now_s}
    hub.watch(5)
    hub.operator.order("answer")
    hub.watch(REMIND_AFTER_S - 5)
    assert len(hub.rings) == 1
    hub.watch(6)
    assert len(hub.rings) == 2


def test_it_is_silent_while_a_person_has_paused(hub):
    hub.operator.order("pause")
    hub.faults = {"quiet": hub.clock.now_s}
    hub.watch(10)
    assert not hub.rings


@pytest.mark.parametrize("action", ["drive", "lamp", "tick", "x"])
def test_no_alert_reaches_an_actuator_that_can_hold_or_steer(hub, action):
    hub.operator.interlock.alert(Command(0, "motor", action))
    hub.wait(0.2)
    assert not hub.motor.commands


def test_an_alert_is_one_tap_and_opens_the_way_for_nothing_else(phone_hub):
    hub, interlock = phone_hub, phone_hub.operator.interlock
    hub.faults = {"quiet": hub.clock.now_s}
    hub.wait(1)
    interlock.alert(Command(0, "motor", "help", "press"))
    hub.wait(0.2)
    assert not Phone.sent
    interlock.alert(Command(0, "motor", "help"))
    interlock.send(Command(0, "motor", "help"), hub.clock.now_s + 1)
    hub.wait(1)
    assert Phone.sent == ["help"]


@pytest.mark.parametrize("answered", [False, True])
def test_an_alert_waits_for_its_device_unless_a_carer_has_answered(phone_hub, answered):
    hub, Phone.away = phone_hub, True

    def told(words):
        return any(words in text for _, text in hub.operator.notices.copy())

    hub.faults = {"quiet": hub.clock.now_s}
    hub.watch(5)
    hub.operator.interlock.alert(Command(0, "motor", "help"))
    wait_for(lambda: told("failed"))
    if answered:
        hub.operator.order("answer")
        hub.watch(0.5)
    Phone.away = False
    hub.wait(1.5)
    wait_for(lambda: told("connected again"))
    hub.wait(0.2)
    wait_for(lambda: Phone.sent == ["help"] * (not answered))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ALERTING.replace("actuator: phone, action: help", "actuator: motor, action: lamp"),
            "hold",
        ),
        (ALERTING.replace("help", "halp"), "no action 'halp'"),
        (ALERTING.replace("actuator: phone", "actuator: fone"), "not listed"),
        (ALERTING + "mapping: {phone: {one: help}}", "an intent is mapped"),
    ],
)
def test_a_profile_cannot_make_an_alert_of_what_may_move(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        profile_with(tmp_path, text, phone=("actuator", Phone))


def test_a_bad_electrode_in_sleep_is_spoken_sent_and_recorded(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Sleep")
        source = pilot.session.source.pilot
        generate = source.generate
        source.generate = lambda count: 0 * generate(count)
        yield from pilot.rest(20)

    profile = profile_with(tmp_path, ALERTING, phone=("actuator", Phone))
    found = live(monkeypatch, profile, script)
    assert found.pilot.said == ["Please come: check electrode C3, Cz, C4."] * 2
    assert Phone.sent == ["help"]
    (path,) = profile.folder.glob("recordings/*.xdf")
    assert "alert:phone:help" in [m.text for m in open_recording(path, profile.registry).markers]
    monkeypatch.setattr(replay, "discover", lambda: profile.registry)
    again = replay.replay(path, print)
    assert again.identical and not again.faults


def test_the_boards_call_is_the_same_alarm_and_outlasts_the_board(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Talk")
        yield from pilot.rest(4)
        yield from pilot.signal("three")
        yield from pilot.keep_up("one", 9)
        assert pilot.page == "Paused"
        assert pilot.operator.status()["alarm"]["reasons"] == ["Hilfe"]

    more = "mapping: {board: {one: next, two: select, three: call}}\n"
    more += "games: {board: {call_words: Hilfe}}"
    live(monkeypatch, profile_with(tmp_path, ALERTING + more, phone=("actuator", Phone)), script)
    assert Phone.sent == ["help"]


@pytest.mark.parametrize(
    ("alarm", "warned"), [("{}", True), ("{send: {actuator: phone, action: help}}", False)]
)
def test_the_alerts_actuator_is_not_called_unused(tmp_path, alarm, warned):
    path = tmp_path / "alert.yaml"
    path.write_text(
        f"pilot: A\nparadigm: jaw\nactuators: [{{use: mqtt, id: phone}}]\nalarm: {alarm}"
    )
    checked = bcihub("profile", "check", path)
    assert (checked.code, "Nothing is mapped" in checked.err) == (0, warned)


def test_an_unanswered_alarm_says_what_is_wrong_by_now(hub):
    watch = AlarmWatch(hub.operator, hub.loop, Voice(muted=True), lambda: None)

    def words_after(seconds, missing):
        watch.watch(seconds, replace(hub.steps[-1], missing=missing), AlarmSettings(bad_s=6))
        return [each.text for each in hub.operator.alarm.calls.values()]

    assert words_after(6, ("C3",)) == ["Please come: check electrode C3."]
    assert words_after(1, ("C4",)) == ["Please come: check electrode C4."]
    words_after(3, ())
    assert words_after(1, ("Cz",)) == ["Please come: check electrode C4."]
    hub.operator.order("answer")
    assert words_after(1, ("Cz",)) == []
