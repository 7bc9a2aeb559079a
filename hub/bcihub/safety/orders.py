"""The orders that a person can give a run, and the keys and typed lines that give them."""

import os
import sys
import threading
import time
from collections.abc import Callable

from bcihub.engine.state import Latches

#: "stop" is the emergency stop. Only "rearm" ends it, or its older name "release".
ORDERS = ("pause", "resume", "stop", "rearm", "release", "wake", "next", "answer", "quit")

_KEYS = {
    "space": "stop",
    "r": "rearm",
    "escape": "quit",
    "return": "next",
    "enter": "next",
    "a": "answer",
}
_READ_AGAIN_S = 0.2


def order_for_key(key: str, latches: Latches) -> str | None:
    """The order that a key gives in the window. `key` is pygame's name for it."""
    if key != "p":
        return _KEYS.get(key)
    if latches.stopped:
        # Behind the stop's card, nobody would see a pause end.
        return "pause"
    if latches.paused_by:
        return "resume"
    return "wake" if latches.standby else "pause"


def order_for_line(line: str) -> str:
    """The order that a typed line gives. Nobody types well in a hurry, so any other line stops."""
    word = line.strip().lower()
    return word if word in ORDERS else "stop"


def listen_to_terminal(give: Callable[[str], None]) -> bool:
    """Pass each typed line's order to `give`, from another thread.

    Says whether there is a terminal now. A job in the background is heard once it is in front.
    """
    try:
        descriptor = sys.stdin.fileno()
        usable = _is_terminal(descriptor)
    except (AttributeError, OSError, ValueError):
        return False
    if usable or (sys.platform != "win32" and os.isatty(descriptor)):
        arguments = [descriptor, give]
        threading.Thread(target=_read_on, args=arguments, name="terminal", daemon=True).start()
    return usable


def _is_terminal(descriptor: int) -> bool:
    """Whether a person can type there, and this process may read it."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        # `isatty` is true of NUL too, which a service is given.
        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)), ctypes.c_ulong()
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))
    try:
        # A job in the background would be suspended as soon as it read.
        return os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:
        return os.isatty(descriptor)


def _read_on(descriptor: int, give: Callable[[str], None]) -> None:
    """Ctrl-D stops like any other line, and the terminal can still be read after it."""
    while os.isatty(descriptor):
        if _is_terminal(descriptor):
            try:
                typed = os.read(descriptor, 1024).decode(errors="replace")
            except OSError:
                typed = ""
            for line in typed.splitlines() or [""]:
                give(order_for_line(line))
            if typed:
                continue
        time.sleep(_READ_AGAIN_S)
