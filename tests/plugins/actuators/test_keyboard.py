"""Against a real X server, watched by a window of the test's own."""

import sys
import threading
from types import SimpleNamespace

import pytest

from bcihub.api import Command, UserError
from bcihub.safety.delivery import Delivery
from bcihub.safety.receipts import Listeners
from bcihub_plugins.actuators import keyboard as keyboard_module
from bcihub_plugins.actuators.desktop import CHARACTERS, NAMED_KEYS
from bcihub_plugins.actuators.keyboard import Keyboard
from rigs import make, xvfb

NOT_X11 = "only on Linux do keys go to an X server"


@pytest.fixture(scope="module")
def display_name():
    if sys.platform != "linux":
        pytest.skip(NOT_X11)
    with xvfb("64x64") as name:
        yield name


@pytest.fixture
def events_of(display_name, monkeypatch):
    """Sends (action, phase) pairs, or "safe", and gives what a window received, like "+w -w"."""
    from Xlib import XK, X
    from Xlib.display import Display

    signs = {X.KeyPress: "+", X.KeyRelease: "-", X.ButtonPress: "+", X.ButtonRelease: "-"}
    monkeypatch.setenv("DISPLAY", display_name)
    display = Display()
    display.change_keyboard_control(auto_repeat_mode=X.AutoRepeatModeOff)
    mask = X.KeyPressMask | X.KeyReleaseMask | X.ButtonPressMask | X.ButtonReleaseMask
    window = display.screen().root.create_window(0, 0, 64, 64, 0, X.CopyFromParent, event_mask=mask)
    window.map()
    window.set_input_focus(X.RevertToParent, X.CurrentTime)
    display.sync()
    names = {
        display.keysym_to_keycode(XK.string_to_keysym(n)): n for n in ("w", "space", "Shift_L")
    }
    keyboard = make(Keyboard, tap_s=0)
    keyboard.open()

    def run(*steps):
        for step in steps:
            if step == "safe":
                keyboard.safe()
            else:
                keyboard.send(Command(0, "keyboard", keyboard.action(step[0]).name, step[1]))
        display.sync()
        events = [display.next_event() for _ in range(display.pending_events())]
        real = [each for each in events if each.type in signs and not each.send_event]
        return " ".join(f"{signs[e.type]}{names.get(e.detail, e.detail)}" for e in real)

    yield run
    keyboard.safe()
    keyboard.close()
    display.close()


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("space", "tap")], "+space -space"),
        ([("hold w", "press"), ("space", "tap"), ("hold w", "release")], "+w +space -space -w"),
        ([("hold w", "tap")], "+w -w"),
        (
            [("toggle shift", "tap"), ("w", "tap"), ("toggle shift", "tap")],
            "+Shift_L +w -w -Shift_L",
        ),
        ([("Shift + W", "tap")], "+Shift_L +w -w -Shift_L"),
        ([("mouse left", "tap"), ("hold mouse right", "press")], "+1 -1 +3"),
        ([("toggle w", "tap"), ("hold w", "press"), ("hold w", "release")], "+w"),
        ([("hold w", "press"), ("toggle mouse left", "tap"), "safe", "safe"], "+w +1 -1 -w"),
        ([("toggle w", "tap"), "safe", ("toggle w", "tap")], "+w -w +w"),
    ],
)
def test_keys_and_buttons(events_of, steps, expected):
    assert events_of(*steps) == expected


def test_every_named_key_goes_down_and_up(events_of):
    missing = [
        key for key in (*NAMED_KEYS, *CHARACTERS) if len(events_of((key, "tap")).split()) != 2
    ]
    assert not missing


def test_a_key_that_the_layout_lacks_is_refused_and_others_are_still_released(
    events_of, monkeypatch
):
    monkeypatch.setitem(CHARACTERS, "comma", "é")
    with pytest.raises(UserError, match="has no key 'comma'"):
        events_of(("hold w", "press"), ("shift+comma", "tap"))
    assert events_of("safe") == "+w -w"


@pytest.mark.parametrize(
    ("written", "name", "kind"),
    [
        ("tap Escape", "esc", "tap"),
        ("Hold Page-Up", "hold_page_up", "hold"),
        ("toggle control + mouse left", "toggle_ctrl+mouse_left", "once"),
        ("1", "1", "tap"),
    ],
)
def test_action_names(written, name, kind):
    action = Keyboard().action(written)
    assert (action.name, action.kind) == (name, kind)
    assert Keyboard().action(name) == action


@pytest.mark.parametrize("written", ["", "hold", "spcae", "ctrl+", "hold toggle w", "mouse", "-"])
def test_what_is_no_key_is_refused(written):
    assert Keyboard().action(written) is None


@pytest.mark.skipif(sys.platform != "linux", reason=NOT_X11)
def test_without_a_desktop_the_remedy_is_given(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    for name in [each for each in sys.modules if each.startswith("pynput")]:
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(UserError, match="no desktop"):
        Keyboard().open()


def test_for_macos_the_controllers_are_made_once_and_on_the_main_thread(monkeypatch):
    threads = []
    library = SimpleNamespace(Controller=lambda: threads.append(threading.current_thread()))
    monkeypatch.setitem(sys.modules, "pynput", SimpleNamespace(keyboard=library, mouse=library))
    monkeypatch.setattr(keyboard_module, "sys", SimpleNamespace(platform="darwin"))
    keyboard = Keyboard()
    delivery = Delivery({"keyboard": keyboard}, Listeners(*[lambda *_: None] * 4))
    delivery.open()
    delivery.close()
    # As after a failure.
    keyboard.open()
    assert threads == [threading.main_thread()] * 2
