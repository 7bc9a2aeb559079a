"""Keys and the mouse, for any PC game or switch-access program."""

import os
import sys
import time
from collections.abc import Sequence
from typing import ClassVar, Literal

from bcihub.api import Action, Actuator, Command, Frame, plain_name
from bcihub_plugins.actuators.base import TapSeconds, connected
from bcihub_plugins.actuators.desktop import BUTTONS, CHARACTERS, NAMED_KEYS, Desktop
from bcihub_plugins.actuators.pointer import POINTER_ACTIONS, Pointer, PointerOptions

_ALIASES = {"escape": "esc", "return": "enter", "control": "ctrl"}
_KINDS: dict[str, Literal["hold", "once"]] = {"hold": "hold", "toggle": "once"}


class Keyboard(Actuator):
    """Works keys and the mouse: space, hold w, toggle shift, mouse left, pointer x, crosshair."""

    guarded = True
    wants_frames = True
    requires: ClassVar[dict[str, str]] = {"pynput": "pynput>=1.8"}

    class Options(PointerOptions):
        # Many games look at the keys once a frame, and would miss a shorter tap.
        tap_s: TapSeconds = 0.05

    options: Options
    _desktop: Desktop | None = None
    _prepared: Desktop | None = None
    _pointer: Pointer | None = None

    def actions(self) -> Sequence[Action]:
        """The usual ones. `action` takes many more."""
        keys = ("space", "enter", "tab", "esc", "up", "down", "left", "right", *"wasd", *BUTTONS)
        names = (mode + key for mode in ("", "hold_", "toggle_") for key in keys)
        return [action for name in (*names, *POINTER_ACTIONS) if (action := self.action(name))]

    def action(self, name: str) -> Action | None:
        if plain_name(name) in POINTER_ACTIONS:
            return POINTER_ACTIONS[plain_name(name)]
        mode, keys = _parse(name)
        if not all(key in (*BUTTONS, *NAMED_KEYS, *CHARACTERS) for key in keys):
            return None
        canonical = f"{mode}_{'+'.join(keys)}".removeprefix("tap_")
        return Action(canonical, canonical.replace("_", " "), _KINDS.get(mode, "tap"))

    def prepare_on_main_thread(self) -> None:
        # pynput asks for the keyboard layout, and macOS ends a process that asks on another thread.
        if sys.platform == "darwin":
            self._prepared = Desktop()

    def open(self) -> Sequence[str]:
        self._desktop = self._prepared or Desktop()
        click = Command(0, "", "mouse_left")
        self._pointer = Pointer(self.options, self._desktop.mouse, lambda: self._press(click))
        if sys.platform == "darwin":
            return ["Keys arrive only if macOS allows this terminal under Privacy, Accessibility."]
        if os.environ.get("WAYLAND_DISPLAY"):
            return ["Under Wayland, keys reach only programs that use X11."]
        return ()

    def send(self, command: Command) -> None:
        connected(self._pointer).send(command)
        if command.action not in POINTER_ACTIONS:
            self._press(command)

    def update(self, frame: Frame) -> None:
        connected(self._pointer).update(frame)

    def _press(self, command: Command) -> None:
        desktop, name = connected(self._desktop), command.action
        mode, keys = _parse(name)
        if command.phase == "release" or (mode == "toggle" and name in desktop.holders):
            desktop.release(name)
            return
        desktop.press(name, keys)
        if command.phase == "tap" and mode != "toggle":
            time.sleep(self.options.tap_s)
            desktop.release(name)

    def safe(self) -> None:
        if pointer := self._pointer:
            pointer.safe()
        if desktop := self._desktop:
            for name in reversed(list(desktop.holders)):
                desktop.release(name)

    def close(self) -> None:
        if self._pointer:
            self._pointer.close()
        self._desktop = self._pointer = None


def _parse(name: str) -> tuple[str, list[str]]:
    """`Hold Shift + W` becomes ("hold", ["shift", "w"])."""
    mode, _, rest = plain_name(name).partition("_")
    if mode not in ("tap", *_KINDS):
        mode, rest = "tap", plain_name(name)
    keys = [each.strip("_") for each in rest.split("+")]
    return mode, [_ALIASES.get(key, key) for key in keys]
