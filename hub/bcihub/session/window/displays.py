"""Starts pygame's display and sound, and knows the monitors."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import pygame


def start() -> bool:
    """Start the display, and say whether there is one."""
    # Ctrl-C and SIGTERM are the hub's to handle.
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    # Or Windows would stretch the picture on a scaled monitor, and misreport that monitor's size.
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    try:
        with _quiet():
            pygame.display.init()
    except pygame.error:
        return False
    return _is_real() or bool(os.getenv("SDL_VIDEODRIVER"))


def _is_real() -> bool:
    """False if the display draws for nobody. SDL falls back on such a one where there is none."""
    return pygame.display.get_driver() not in ("offscreen", "dummy")


def sizes() -> list[tuple[int, int]]:
    """Each monitor's size in pixels. Empty if there is no real display."""
    was_open = pygame.display.get_init()
    try:
        return pygame.display.get_desktop_sizes() if start() and _is_real() else []
    finally:
        if not was_open:
            pygame.display.quit()


def open_sound() -> None:
    """Open the sound card, if there is one and it is not open yet."""
    if not pygame.mixer.get_init():
        with contextlib.suppress(pygame.error), _quiet():
            pygame.mixer.init(44_100, -16, 2, 512)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """ALSA and Wayland print errors straight to the terminal when they find no device."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
