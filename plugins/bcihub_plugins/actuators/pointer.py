"""The mouse pointer and the wheel as axes, the dwell click and the crosshair."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from pydantic import Field

from bcihub.api import Action, Command, Frame, now_s
from bcihub_plugins.actuators.crosshair import Crosshair, CrosshairOptions, Lines
from bcihub_plugins.actuators.dwell import Dwell
from bcihub_plugins.actuators.overlay import Bar, Overlay

POINTER_ACTIONS = {
    each.name: each
    for each in (
        Action("pointer_x", "pointer left and right", "axis"),
        Action("pointer_y", "pointer down and up", "axis"),
        Action("wheel", "wheel down and up", "axis"),
        Action("crosshair", "crosshair", "once"),
    )
}
_STEP_S = 1 / 60
# Time that a busy computer has lost is not made up for with a leap.
_LONGEST_STEP_S = 0.1
_LINE_PX, _GAP_PX = 5, 12
_DWELL_BAR_PX = 48, 8
# Further than this from where the pilot stopped, the pointer was moved by someone's hand.
_NUDGE_PX = 4


class PointerOptions(CrosshairOptions):
    """How the pointer moves and clicks."""

    pointer_speed: float = Field(
        150,
        gt=0,
        le=5000,
        description="At full speed, the pointer moves this many pixels a second.",
    )
    wheel_speed: float = Field(
        4,
        gt=0,
        le=50,
        description="At full speed, the mouse wheel turns this many notches a second.",
    )
    dwell_s: float | None = Field(
        None,
        ge=0.5,
        le=30,
        description="The mouse clicks once when the pilot has moved the pointer and then rested "
        "for this many seconds. Leave it empty for no such click.",
    )
    dwell_stroke_px: float = Field(
        100,
        ge=1,
        le=2000,
        description="The pointer must move this many pixels without a stop before a rest can "
        "click. Raise it if the pointer drifts and clicks by itself.",
    )


class Pointer:
    """Moves pynput's `mouse` smoothly between commands, on a thread that runs only meanwhile.

    Every `click` comes within `send` or `update`, and so only while the hub permits it.
    """

    def __init__(self, options: PointerOptions, mouse: Any, click: Callable[[], None]) -> None:
        self._options, self._mouse, self._click = options, mouse, click
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None
        #: The axes that are not neutral, and the part of a pixel or a notch that each still owes.
        self._values: dict[str, float] = {}
        self._owed: dict[str, float] = {}
        self._stepped_s = now_s()
        wait_s = options.dwell_s or math.inf
        self._dwell = Dwell(wait_s, options.dwell_stroke_px, options.pointer_speed)
        self._dwell_at: tuple[int, int] | None = None
        self._wants_crosshair = False
        self._crosshair: Crosshair | None = None
        self._overlay = Overlay() if options.dwell_s else None

    def send(self, command: Command) -> None:
        """Take any command of the keyboard. One that is not the pointer's ends a dwell."""
        with self._lock:
            self._step()
            name = command.action
            if name in ("pointer_x", "pointer_y"):
                self._dwell.see_move(command)
            elif not command.lets_go:
                self._dwell.cancel()
            if name == "crosshair":
                self._press_crosshair()
            elif command.phase == "move":
                self._values[name] = command.value
                if not command.value:
                    del self._values[name]
            if self._is_busy() and self._thread is None:
                self._thread = threading.Thread(target=self._run, name="pointer", daemon=True)
                self._thread.start()

    def update(self, frame: Frame) -> None:
        """Let the time of a dwell pass, and raise whatever has gone wrong on the thread."""
        with self._lock:
            if failure := self._failure:
                self._failure = None
                raise failure
            if self._options.dwell_s:
                self._advance_dwell(frame)
            self._step()

    def safe(self) -> None:
        """Stop the pointer, cancel any click, and show nothing. No movement follows this."""
        if overlay := self._overlay:
            # Also before the lock, which a hung call would keep.
            overlay.show(())
        with self._lock:
            self._stop()

    def close(self) -> None:
        self.safe()
        overlay, self._overlay = self._overlay, None
        if overlay:
            overlay.close()

    def _stop(self) -> None:
        self._values, self._owed = {}, {}
        self._wants_crosshair, self._crosshair, self._dwell_at = False, None, None
        self._dwell.forget()
        self._draw()

    def _is_busy(self) -> bool:
        return bool(self._values or self._wants_crosshair or self._crosshair)

    def _run(self) -> None:
        while True:
            time.sleep(_STEP_S)
            with self._lock:
                try:
                    self._step()
                except Exception as error:
                    self._failure = error
                    self._stop()
                if not self._is_busy():
                    self._thread = None
                    return

    def _step(self) -> None:
        """Bring the pointer, the wheel and the picture up to the present."""
        time_s, options = now_s(), self._options
        step_s, self._stepped_s = min(time_s - self._stepped_s, _LONGEST_STEP_S), time_s
        right = self._whole("pointer_x", options.pointer_speed * step_s)
        up = self._whole("pointer_y", options.pointer_speed * step_s)
        if right or up:
            self._mouse.move(right, -up)
        if notches := self._whole("wheel", options.wheel_speed * step_s):
            self._mouse.scroll(0, notches)
        if self._overlay and (self._wants_crosshair or self._crosshair):
            # A crosshair that cannot be seen must not click.
            self._overlay.check()
            if self._wants_crosshair and self._overlay.size:
                self._wants_crosshair, self._crosshair = False, Crosshair(options, time_s)
        self._draw()

    def _whole(self, axis: str, full_step: float) -> int:
        """The whole pixels or notches that an axis has come to. The rest is kept."""
        owed = self._owed.get(axis, 0.0) + self._values.get(axis, 0.0) * full_step
        self._owed[axis] = owed - int(owed)
        return int(owed)

    def _advance_dwell(self, frame: Frame) -> None:
        at = self._dwell_at if self._dwell.progress else None
        if at and math.dist(at, self._mouse.position) > _NUDGE_PX:
            self._dwell.cancel()
        if self._dwell.is_due(frame):
            self._click()
        if not self._dwell.progress:
            self._dwell_at = None
        elif at is None:
            x, y = self._mouse.position
            self._dwell_at = round(x), round(y)

    def _press_crosshair(self) -> None:
        self._overlay = self._overlay or Overlay()
        if self._crosshair is None:
            self._wants_crosshair = True
        elif (size := self._overlay.size) and (point := self._crosshair.press(now_s())):
            self._crosshair = None
            self._draw()
            self._mouse.position = _pixel(point[0], size[0]), _pixel(point[1], size[1])
            self._click()

    def _draw(self) -> None:
        if not (self._overlay and (size := self._overlay.size)):
            return
        lines = self._crosshair.lines(now_s()) if self._crosshair else None
        if lines:
            self._overlay.show(_crosshair_bars(lines, *size))
            return
        self._crosshair, progress = None, self._dwell.progress
        at = self._dwell_at if progress else None
        self._overlay.show([_dwell_bar(at, progress)] if at else ())


def _pixel(share: float, length: int) -> int:
    return round(share * (length - 1))


def _crosshair_bars(lines: Lines, width: int, height: int) -> list[Bar]:
    """Once `x` is chosen, two rails keep that column free, so that no bar can take the click."""
    x = _pixel(lines.x, width)
    if lines.y is None:
        return [(x - _LINE_PX // 2, 0, _LINE_PX, height)]
    top = _pixel(lines.y, height) - _LINE_PX // 2
    return [
        (x - _GAP_PX - _LINE_PX, 0, _LINE_PX, height),
        (x + _GAP_PX, 0, _LINE_PX, height),
        (0, top, x - _GAP_PX, _LINE_PX),
        (x + _GAP_PX, top, width - x - _GAP_PX, _LINE_PX),
    ]


def _dwell_bar(at: tuple[int, int], progress: float) -> Bar:
    """A bar beside the pointer, never under it, that shrinks to nothing as the click comes."""
    full, height = _DWELL_BAR_PX
    width, above = round(full * (1 - progress)), at[1] - _GAP_PX - height
    return at[0] - width // 2, above if above >= 0 else at[1] + 2 * _GAP_PX, width, height
