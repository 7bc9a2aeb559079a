"""The actuators with axes and buttons: Cybathlon 2024 and the gamepad."""

import sys
from types import SimpleNamespace

import pytest

from bcihub.api import Command, UserError
from bcihub_plugins.actuators import cybathlon_2024
from bcihub_plugins.actuators.cybathlon_2024 import Cybathlon2024
from bcihub_plugins.actuators.gamepad import Gamepad
from emulated_cybathlon import NEUTRAL, Game2024, playing
from live_rig import fault
from rigs import TIMEOUT_S, make, python_of
from support import absent, wait_for


def send(pad, action, how="tap"):
    """`how` is a phase, or the value of an axis."""
    phase, value = (how, 0) if isinstance(how, str) else ("move", how)
    pad.send(Command(0, "pad", pad.action(action).name, phase, value=value))


@pytest.fixture
def join(monkeypatch):
    """Opens a client of a game, and waits until it is connected."""
    monkeypatch.setattr(cybathlon_2024, "_SWITCH_S", 0)
    monkeypatch.setattr(cybathlon_2024, "_RECONNECT_S", TIMEOUT_S)
    pads = []

    def joined(game, **options):
        pads.append(make(Cybathlon2024, port=game.port, tap_s=0, **options))
        pads[-1].open()
        game.next_inputs(1)
        return pads[-1]

    yield joined
    for pad in pads:
        pad.close()


@pytest.fixture
def game():
    with Game2024() as game:
        yield game
    assert not game.malformed


def start(game, pad, device):
    game.announce("start", device)
    assert wait_for(lambda: vars(pad).pop("announced", None)) == device


def changes(game):
    inputs = [each for _, each in game.inputs]
    return [each for each, before in zip(inputs[1:], inputs, strict=False) if each != before]


def test_2024_sends_the_whole_state_and_repeats_it(game, join):
    pad = join(game, wait_for_task=False)
    for step in ("x", -1), ("y", 1), ("hold b", "press"), ("a", "tap"), ("x", 0.5), ("y", -0.01):
        send(pad, *step)
    wait_for(lambda: game.input == (2, 192, 127))
    assert changes(game)[:5] == [(0, 0, 128), (0, 0, 255), (2, 0, 255), (3, 0, 255), (2, 0, 255)]
    assert game.next_inputs(2) == [(2, 192, 127)] * 2
    pad.safe()
    wait_for(lambda: game.input == NEUTRAL)
    assert game.next_inputs(2) == [NEUTRAL] * 2


def test_2024_is_neutral_between_tasks_and_carries_nothing_into_the_next(game, join):
    pad = join(game)
    send(pad, "x", 1)
    send(pad, "toggle a")
    start(game, pad, "wheelchair")
    send(pad, "y", 1)
    send(pad, "toggle b")
    game.announce("stop", "wheelchair")
    wait_for(lambda: changes(game)[-1:] == [NEUTRAL])
    send(pad, "hold a", "press")
    start(game, pad, "cursor")
    send(pad, "x", -1)
    wait_for(lambda: game.input != NEUTRAL)
    assert changes(game) == [(0, 128, 255), (2, 128, 255), NEUTRAL, (0, 0, 128)]


def test_2024_drops_what_was_meant_for_the_device_before(game, join, monkeypatch):
    pad = join(game)
    monkeypatch.setattr(cybathlon_2024, "_SWITCH_S", TIMEOUT_S)
    start(game, pad, "arm")
    send(pad, "x", 1)
    game.next_inputs(3)
    assert not changes(game)


def test_2024_ignores_a_repeated_start_and_nonsense(game, join):
    pad = join(game)
    start(game, pad, "arm")
    send(pad, "x", 1)
    game.announce("start", "arm")
    for message in b"", b"\x02", b"\x09\x09", b"\x06" + b"\x02" * 9, b"\x01" + b"\x02" * 17:
        game.say(message)
    game.next_inputs(8)
    assert (changes(game), pad.announced, game.connections) == ([(0, 255, 128)], None, 1)


def test_2024_finds_a_game_that_was_closed_and_started_again(join, monkeypatch):
    with Game2024() as game:
        pad = join(game)
        start(game, pad, "arm")
        send(pad, "y", 1)
    monkeypatch.setattr(cybathlon_2024, "_RECONNECT_S", 0)
    wait_for(pad._connection.is_unanswered)
    with pytest.raises(UserError, match="does not answer"):
        send(pad, "x", 1)
    send(pad, "x", 0)
    with Game2024(game.port) as game:
        assert game.next_inputs(1) == [NEUTRAL]
        start(game, pad, "arm")


def test_a_hub_plays_the_2024_game_and_leaves_it_neutral_when_the_signal_or_the_hub_is_lost(
    rig, tmp_path
):
    def pushes(axis):
        return wait_for(lambda: getattr(game.input, axis) > 200)

    with playing(tmp_path) as (game, rig), rig.in_process() as hub:
        wait_for(lambda: game.pings)
        assert rig.told("only neutral until it starts a task")
        game.next_inputs(3)
        assert not changes(game)
        game.announce("start", "arm")
        wait_for(lambda: any(each.buttons == 1 and each.y > 200 for each in changes(game)))
        # The profile has no mode of this name.
        game.announce("start", "cursor")
        pushes("x")
        connections, game.token = game.connections, None
        wait_for(lambda: game.connections > connections)
        game.next_inputs(1)
        pushes("x")
        with fault("quiet"):
            wait_for(lambda: game.input == NEUTRAL)
            assert game.next_inputs(3) == [NEUTRAL] * 3
        pushes("x")
        python_of(hub).kill()
        wait_for(lambda: [each for _, each in game.inputs[-3:]] == [NEUTRAL] * 3)
    assert not game.malformed


@pytest.fixture
def reports(monkeypatch):
    """What vgamepad would hand to the system, as (buttons, triggers, left stick, right stick)."""
    if sys.platform != "linux":
        pytest.skip("elsewhere, installing vgamepad installs a driver or fails")
    try:
        import vgamepad
    except OSError:
        absent("needs the library libevdev")
    seen = []

    class Unplugged(vgamepad.api.VX360Gamepad):
        def update_from_report(self, r):
            sticks = (r.sThumbLX, r.sThumbLY), (r.sThumbRX, r.sThumbRY)
            seen.append((r.wButtons, (r.bLeftTrigger, r.bRightTrigger), *sticks))

    Unplugged.__abstractmethods__ = frozenset()
    monkeypatch.setattr(vgamepad, "VX360Gamepad", Unplugged)
    return seen


def test_the_gamepad_sets_sticks_triggers_and_buttons_and_goes_safe(reports):
    pad = make(Gamepad, tap_s=0)
    pad.open()
    axes = {"left stick x": -1, "left stick y": 0.5, "right stick x": 0.25, "right stick y": 1}
    for name, value in (axes | {"left trigger": -0.5, "right trigger": 0.2}).items():
        send(pad, name, value)
    assert reports[-1] == (0, (0, 51), (-32767, 16384), (8192, 32767))
    pad.safe()
    assert reports[-1] == (0, (0, 0), (0, 0), (0, 0))
    reports.clear()
    for step in ("toggle a", "tap"), ("hold up", "press"), ("a", "tap"), ("toggle a", "tap"):
        send(pad, *step)
    send(pad, "hold up", "release")
    assert [each[0] for each in reports] == [0x1000, 0x1001, 0x1001, 0x1001, 1, 0]


def test_each_button_of_the_gamepad_is_another(reports):
    pad = make(Gamepad, tap_s=0)
    pad.open()
    for name in pad.buttons:
        send(pad, name)
    assert len(set(reports[::2])) == 1
    assert len(set(reports)) == len(pad.buttons) + 1


@pytest.mark.parametrize(
    ("system", "error", "remedy"),
    [
        ("linux", None, "pip install"),
        ("linux", PermissionError(13, "Permission denied", "/dev/uinput"), "udev"),
        ("linux", FileNotFoundError(2, "No such file", "/dev/uinput"), "modprobe"),
        ("linux", OSError("libevdev.so.2: cannot open shared object file"), "libevdev2"),
        ("win32", RuntimeError("Error: VIGEM_ERROR_BUS_NOT_FOUND"), "ViGEmBus"),
        ("darwin", None, "keyboard"),
    ],
)
def test_a_gamepad_that_cannot_be_made_gets_its_remedy(monkeypatch, system, error, remedy):
    def refuse():
        raise error

    monkeypatch.setitem(sys.modules, "vgamepad", error and SimpleNamespace(VX360Gamepad=refuse))
    monkeypatch.setattr("bcihub_plugins.actuators.gamepad.sys", SimpleNamespace(platform=system))
    with pytest.raises(UserError) as refusal:
        Gamepad().open()
    assert remedy in refusal.value.remedy
