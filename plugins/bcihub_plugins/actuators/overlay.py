"""Bars on top of the desktop. A process of their own draws them, as windows need a main thread."""

import contextlib
import json
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from bcihub.api import UserError

#: (left, top, width, height) in pixels.
Bar = tuple[int, int, int, int]


class Overlay:
    """Shows the newest bars that it was given. Only `close` waits."""

    def __init__(self) -> None:
        #: The screen's width and height, once bars can be shown.
        self.size: tuple[int, int] | None = None
        self._bars: Sequence[Bar] = ()
        self._changed = threading.Event()
        self._failure: str | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("overlay_window.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._thread = threading.Thread(target=self._keep_drawing, name="overlay", daemon=True)
        self._thread.start()

    def show(self, bars: Sequence[Bar]) -> None:
        """Show these in place of the last."""
        bars = tuple(bar for bar in bars if min(bar[2:]) > 0)
        if bars != self._bars:
            self._bars = bars
            self._changed.set()

    def check(self) -> None:
        """Raise UserError if nothing can be shown."""
        if self._failure is not None:
            raise UserError(
                f"Nothing can be drawn on the desktop ({self._failure}).",
                "That needs Python's tkinter. On Debian and Ubuntu: sudo apt install python3-tk",
            )

    def close(self) -> None:
        self._process.kill()
        self._changed.set()
        self._thread.join()

    def _keep_drawing(self) -> None:
        process = self._process
        assert process.stdin and process.stdout and process.stderr
        with contextlib.suppress(OSError, ValueError):
            width, height = map(int, process.stdout.readline().split())
            self.size = width, height
            answer = "\n"
            # Each waits for the answer to the last, so that a slow screen builds no backlog.
            while answer and self._changed.wait():
                self._changed.clear()
                print(json.dumps(self._bars), file=process.stdin, flush=True)
                answer = process.stdout.readline()
        self.size = None
        with contextlib.suppress(OSError):
            process.stdin.close()
        with process.stdout, process.stderr:
            self._failure = (process.stderr.read().splitlines() or ["its program ended"])[-1]
        process.wait()
