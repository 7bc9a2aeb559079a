"""Presses the system's keys and mouse buttons, through pynput."""

import string
import sys
from typing import Any

from bcihub.api import UserError

BUTTONS = ("mouse_left", "mouse_right", "mouse_middle")
# As pynput calls them. It cannot be asked, as importing it needs a display.
NAMED_KEYS = (
    "space", "enter", "tab", "esc", "backspace", "delete", "up", "down", "left", "right",
    "home", "end", "page_up", "page_down", "shift", "ctrl", "alt", "cmd", "caps_lock",
    "media_play_pause", "media_next", "media_previous", "media_volume_up", "media_volume_down",
    *(f"f{number}" for number in range(1, 13)),
)  # fmt: skip
CHARACTERS = {
    **{each: each for each in string.ascii_lowercase + string.digits},
    **{"comma": ",", "period": ".", "minus": "-", "equals": "=", "slash": "/"},
}
# Windows sets these apart from the number pad's keys, whose scan codes they share, by a flag.
_EXTENDED = ("up", "down", "left", "right", "home", "end", "page_up", "page_down", "delete", "cmd")


class Desktop:
    """The keyboard and the mouse. A key stays down for as long as any action holds it.

    Raises UserError if there is no desktop.
    """

    def __init__(self) -> None:
        #: Each action that holds keys down, with those keys.
        self.holders: dict[str, list[str]] = {}
        try:
            from pynput import keyboard, mouse

            self._keyboard, self.mouse = keyboard.Controller(), mouse.Controller()
        except Exception:
            # Each system's backend raises errors of its own.
            raise UserError(
                "Keys cannot be pressed, as there is no desktop to send them to.",
                "Start bcihub from a terminal on the desktop. On Linux that needs X11 and DISPLAY.",
            ) from None

    def press(self, holder: str, keys: list[str]) -> None:
        fresh = [self._resolve(key) for key in keys if not self._is_held(key)]
        # Noted first, so that `safe` releases them even if a press fails halfway.
        self.holders[holder] = keys
        for controller, key in fresh:
            controller.press(key)

    def release(self, holder: str) -> None:
        for name in reversed(self.holders.pop(holder, [])):
            if not self._is_held(name):
                controller, key = self._resolve(name)
                controller.release(key)

    def _is_held(self, key: str) -> bool:
        return any(key in keys for keys in list(self.holders.values()))

    def _resolve(self, name: str) -> tuple[Any, Any]:
        from pynput import keyboard, mouse

        if name in BUTTONS:
            return self.mouse, mouse.Button[name.removeprefix("mouse_")]
        if sys.platform == "win32":
            return self._keyboard, _with_scan_code(name)
        if sys.platform != "linux":
            return self._keyboard, CHARACTERS.get(name) or keyboard.Key[name]
        # As a character, X11 would get it as a synthetic event, which most games ignore.
        keysym = ord(CHARACTERS[name]) if name in CHARACTERS else keyboard.Key[name].value.vk
        # Pressing a key that the layout lacks would hang pynput, and the safe state with it.
        if keysym not in self._keyboard.keyboard_mapping:
            raise UserError(f"This keyboard layout has no key '{name}'.", "Choose another key.")
        return self._keyboard, keyboard.KeyCode.from_vk(keysym)


if sys.platform == "win32":
    import ctypes

    # From winuser.h.
    _KEYEVENTF_EXTENDEDKEY, _KEYEVENTF_SCANCODE, _MAPVK_VK_TO_VSC = 1, 8, 0

    def _with_scan_code(name: str) -> Any:
        """A key as the keyboard itself would send it. Games that read scan codes hear no other."""
        from pynput.keyboard import Key, KeyCode

        user = ctypes.WinDLL("user32")
        character = CHARACTERS.get(name)
        plain = character or Key[name]
        if character is None:
            virtual = Key[name].value.vk
        elif character.isalnum():
            virtual = ord(character.upper())
        else:
            virtual = user.VkKeyScanW(ord(character)) & 0xFFFF
        # A sign that needs Shift on this layout has no key of its own, and a media key needs none.
        if virtual > 0xFF or name.startswith("media_"):
            return plain
        scan = user.MapVirtualKeyW(virtual, _MAPVK_VK_TO_VSC)
        flags = _KEYEVENTF_SCANCODE | (_KEYEVENTF_EXTENDEDKEY if name in _EXTENDED else 0)
        return KeyCode.from_vk(virtual, _scan=scan, _flags=flags) if scan else plain
