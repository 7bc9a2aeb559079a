"""The pointer, the wheel and the crosshair on a real X server, on virtual time."""

import itertools
import math
import sys
from types import SimpleNamespace

import pytest

from bcihub.api import Command, Frame, UserError
from bcihub.store.profiles import load_profile
from bcihub_plugins.actuators.keyboard import Keyboard
from plugin_packages import code_blocks
from rigs import make, xvfb
from simulated import trained, write_profile
from support import ROOT, absent, wait_for
from virtual_rig import TICK_S, virtual_clock

if sys.platform != "linux":
    pytest.skip("needs an X server", allow_module_level=True)

from desktop import Desktop, PilotedHub

# How far a target reaches from its middle.
TARGET_PX = 50


@pytest.fixture(scope="module")
def display_name():
    with xvfb("1001x601") as name:
        yield name


@pytest.fixture
def desktop(display_name, monkeypatch):
    monkeypatch.setenv("DISPLAY", display_name)
    desktop = Desktop()
    yield desktop
    desktop.display.close()


@pytest.fixture
def drawing():
    try:
        import tkinter  # noqa: F401
    except ImportError:
        absent("needs tkinter")


@pytest.fixture
def start(desktop, monkeypatch):
    clock, opened = virtual_clock(monkeypatch), []

    def started(**options):
        keyboard = make(Keyboard, tap_s=0, **options)
        keyboard.open()
        opened.append(keyboard)

        def wait(seconds):
            for _ in range(round(seconds / TICK_S)):
                clock.now_s += TICK_S
                keyboard.update(Frame(clock.now_s))

        def send(action, value=None, seconds=0):
            phase, name = "tap" if value is None else "move", keyboard.action(action).name
            keyboard.send(Command(clock.now_s, "keyboard", name, phase, "intent", value or 0))
            wait(seconds)

        return SimpleNamespace(keyboard=keyboard, clock=clock, wait=wait, send=send)

    yield started
    for keyboard in opened:
        keyboard.close()


def test_the_pointer_and_the_wheel_move_at_their_speeds_until_the_safe_state(start, desktop):
    hub = start(pointer_speed=100, wheel_speed=3)
    hub.send("pointer x", -0.05)
    hub.send("Pointer Y", 1)
    hub.send("wheel", -0.9, 2)
    assert desktop.pointer == pytest.approx((490, 100), abs=1)
    assert (len(desktop.presses(5)), desktop.presses(4)) == (5, [])
    hub.keyboard.safe()
    stopped = desktop.pointer
    hub.wait(2)
    assert (desktop.pointer, len(desktop.presses(5)), desktop.presses()) == (stopped, 5, [])


def test_the_pointer_glides_between_commands_and_does_not_leap_after_a_stall(start, desktop):
    hub = start(pointer_speed=100)
    hub.send("pointer x", 1)
    hub.clock.now_s += 3
    assert wait_for(lambda: desktop.pointer[0] - 500) == 10


@pytest.mark.parametrize(
    ("meanwhile", "clicks"),
    [
        (lambda hub, desktop: None, 1),
        (lambda hub, desktop: hub.keyboard.safe(), 0),
        (lambda hub, desktop: desktop.put_pointer(10, 10), 0),
        (lambda hub, desktop: hub.send("mouse left"), 1),
    ],
    ids=["nothing", "the safe state", "a hand on the mouse", "the pilot's own click"],
)
def test_a_dwell_shows_its_wait_and_what_ends_it(drawing, start, desktop, meanwhile, clicks):
    hub = start(dwell_s=2, pointer_speed=300)
    wait_for(lambda: hub.keyboard._pointer._overlay.size)
    hub.send("pointer x", 1, 0.5)
    hub.send("pointer x", 0, 1)
    stopped = desktop.pointer
    wait_for(lambda: [bar[2] for bar in desktop.bars()] == [24])
    meanwhile(hub, desktop)
    hub.wait(5)
    assert desktop.presses() == [stopped] * clicks
    wait_for(lambda: not desktop.bars())


def test_the_crosshair_is_seen_and_takes_neither_the_focus_nor_the_click(drawing, start, desktop):
    hub = start(switch_lag_s=1, sweep_passes=1)
    hub.send("crosshair")
    wait_for(desktop.bars)
    hub.wait(2 + 3 + 1)
    wait_for(lambda: desktop.bars() == [(398, 0, 5, 601)])
    hub.send("crosshair", seconds=2 + 5 + 1)
    wait_for(lambda: [bar[1] for bar in desktop.bars()] == [358, 0, 0, 358])
    assert desktop.has_focus
    assert not [bar for bar in desktop.bars() if bar[0] <= 300 < bar[0] + bar[2]]
    hub.send("crosshair")
    assert (desktop.presses(), desktop.has_focus) == ([(300, 300)], True)
    wait_for(lambda: not desktop.bars())


def test_the_safe_state_ends_a_crosshair(drawing, start, desktop):
    hub = start(sweep_passes=1)
    hub.send("crosshair")
    wait_for(desktop.bars)
    hub.wait(6)
    hub.send("crosshair", seconds=6)
    hub.keyboard.safe()
    wait_for(lambda: not desktop.bars())
    hub.send("crosshair")
    wait_for(lambda: len(desktop.bars()) == 1)
    assert not desktop.presses()


def test_a_crosshair_that_cannot_be_drawn_says_why(start, tmp_path, monkeypatch):
    (tmp_path / "tkinter.py").write_text("raise ImportError('not installed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    hub = start()
    hub.send("crosshair")
    with pytest.raises(UserError, match=r"not installed.*python3-tk"):
        wait_for(lambda: hub.wait(TICK_S))


@pytest.fixture
def pilot_at(desktop, tmp_path, monkeypatch):
    """A hub on one of the desktop's recipes, with the simulated pilot for its headset."""
    hubs = []

    def started(word, model, seed=3):
        (recipe,) = [
            each for each in code_blocks(ROOT / "docs/reference/recipes.md", "yaml") if word in each
        ]
        driver = {"use": "simulated", **trained().profile.driver.options.model_dump(mode="json")}
        for old, new in (
            ("driver: lsl", f"driver: {driver}"),
            ("left_hand, right_hand, rest", "right_hand, left_hand, rest"),
            ("{use: keyboard,", "{id: motor, use: keyboard,"),
            ("keyboard: {", "motor: {"),
        ):
            recipe = recipe.replace(old, new)
        profile = load_profile(write_profile(tmp_path, recipe))
        hubs.append(PilotedHub(profile, model, virtual_clock(monkeypatch), seed))
        hubs[-1].wait(5)
        return hubs[-1]

    yield started
    for hub in hubs:
        hub.loop.close()


def clench(hub):
    hub.pilot.intend("clench")
    hub.wait(1)
    hub.pilot.intend(None)


def turn_to(hub, axis):
    """Clench until the hands move the pointer across (0) or upright (1)."""
    for _ in range(3):
        if (hub.steps[-1].state.mode == "upright") != bool(axis):
            clench(hub)
            hub.wait(3)


def steer(hub, desktop, axis, goal):
    """Push towards the goal as a person would, who lets go early since the pointer runs on."""

    def speed():
        return abs(hub.steps[-1].axes[0].value)

    def off():
        return goal - desktop.pointer[axis]

    for _ in range(6):
        if abs(off()) <= TARGET_PX:
            return
        sign = math.copysign(1, off())
        intent = "right_hand" if (sign > 0) == (axis == 0) else "left_hand"
        assert hub.make(intent, lambda sign=sign: speed() and sign * off() < 60 + 60 * speed())
        hub.make(None, lambda: not speed() or abs(off()) > 200)


def test_a_pilot_steers_onto_targets_and_clicks_them_through_eeg_alone(pilot_at, desktop):
    hub, targets = pilot_at("dwell_s", trained().model), [(650, 120), (200, 480)]
    desktop.put_pointer(250, 520)
    for target in targets:
        for tries in itertools.count(1):
            for axis in 0, 1:
                if abs(desktop.pointer[axis] - target[axis]) > TARGET_PX:
                    turn_to(hub, axis)
                    steer(hub, desktop, axis, target[axis])
            on_target = pytest.approx(target, abs=TARGET_PX)
            if hub.make(None, lambda wanted=on_target: wanted in desktop.presses(), 10):
                break
            # A last correction can be too short for a dwell, so back off and come again.
            assert tries < 5
            turn_to(hub, 1)
            steer(hub, desktop, 1, 300)
    clicks = len(desktop.presses())
    hub.wait(10)
    # This pilot's attention lapses now and then. A long lapse on the way is a rest, and clicks.
    assert len(desktop.presses()) == clicks <= 3 * len(targets)


@pytest.mark.parametrize("cause", ["pause", "stop", "mode upright", "clench"])
def test_no_click_follows_when_the_hub_stops_the_pointer(pilot_at, desktop, cause):
    hub = pilot_at("dwell_s", trained().model)
    desktop.put_pointer(100, 300)
    assert hub.make("right_hand", lambda: desktop.pointer[0] > 300)
    if cause == "clench":
        clench(hub)
    elif cause.startswith("mode"):
        hub.loop.order(cause)
    else:
        hub.operator.order(cause)
        hub.make(None, lambda: False, 3)
        hub.operator.order({"pause": "resume", "stop": "rearm"}[cause])
    assert not hub.make(None, desktop.presses, 8)


def test_a_pilot_clicks_anywhere_with_one_switch(drawing, pilot_at, desktop):
    hub, target = pilot_at("crosshair", None), (730, 140)
    pointer = hub.motor._pointer

    def has_reached(axis):
        lines = pointer._crosshair.lines(hub.clock.now_s)
        return lines[axis] * desktop.size[axis] >= target[axis]

    clench(hub)
    wait_for(desktop.bars)
    for axis in 0, 0, 1, 1:
        hub.wait(1)
        assert hub.make(None, lambda axis=axis: has_reached(axis))
        clench(hub)
    hub.wait(1)
    assert desktop.presses() == [pytest.approx(target, abs=15)]
