"""Keys on Windows, as a hook of the test's own sees them. It lets none through to the desktop."""

import queue

import pytest

from bcihub.api import Command
from bcihub_plugins.actuators.desktop import CHARACTERS, NAMED_KEYS
from bcihub_plugins.actuators.keyboard import Keyboard
from rigs import TIMEOUT_S, make
from support import windows_only

pytestmark = windows_only("scan codes")

# From winuser.h.
EXTENDED, INJECTED, UP, SEND_BY_SCAN_CODE = 0x01, 0x10, 0x80, 0x08


@pytest.fixture
def tap():
    """Taps keys, and gives their scan codes going down and up, like "+11 -11" or "+e04b -e04b"."""
    from pynput.keyboard import Listener

    heard = queue.SimpleQueue()

    def note(message, key):
        if key.flags & INJECTED:
            sign, prefix = "-" if key.flags & UP else "+", "e0" if key.flags & EXTENDED else ""
            heard.put(f"{sign}{prefix}{key.scanCode:02x}")
            listener.suppress_event()

    def tap(keys):
        keyboard.send(Command(0, "keyboard", keys, "tap"))
        return " ".join(heard.get(timeout=TIMEOUT_S) for _ in 2 * keys.split("+"))

    keyboard = make(Keyboard, tap_s=0)
    keyboard.open()
    with Listener(win32_event_filter=note) as listener:
        yield tap


@pytest.mark.parametrize(
    ("keys", "codes"),
    [
        ("space", "+39 -39"),
        ("1", "+02 -02"),
        ("left", "+e04b -e04b"),
        ("cmd", "+e05b -e05b"),
        ("shift+s", "+2a +1f -1f -2a"),
        ("ctrl+delete", "+1d +e053 -e053 -1d"),
    ],
)
def test_keys_arrive_with_the_keyboards_own_codes(tap, keys, codes):
    assert tap(keys) == codes


def test_every_key_goes_down_and_up_with_a_code_of_its_own(tap):
    keys = [key for key in (*NAMED_KEYS, *CHARACTERS) if not key.startswith("media_")]
    assert len({tap(key) for key in keys}) == len(keys)


def test_windows_is_told_to_go_by_the_scan_code():
    from bcihub_plugins.actuators.desktop import _with_scan_code

    assert _with_scan_code("w")._parameters(is_press=True)["dwFlags"] == SEND_BY_SCAN_CODE
