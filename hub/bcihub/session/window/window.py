"""The pygame window, and its keys."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence

import pygame

from bcihub.api import draw, now_s
from bcihub.runtime.operator import Operator
from bcihub.safety.orders import order_for_key
from bcihub.session.window import displays, notices, overlays
from bcihub.session.window.dragging import smooth_dragging
from bcihub.session.window.pacing import Pacer
from bcihub.session.window.scene import Scene
from bcihub.session.window.strip import Strip
from bcihub.store.settings import chosen_display, settings_path

SIZE = (1280, 720)
_USUAL_MONITOR = (1920, 1080)
_SMALLEST = (640, 400)
_STRIP_SHARE = 0.155


class Window:
    """The pilot's window. Each frame reads the keys, gives the window's heartbeat, and draws."""

    def __init__(
        self,
        operator: Operator,
        fullscreen: bool,
        exact_timing: bool,
        follow_drag: Callable[[], None],
    ) -> None:
        self._operator = operator
        self._follow_drag = follow_drag
        self._timing_checks: list[Callable[[float], Sequence[str]]] = []
        self._vsync = exact_timing
        self._strip = Strip()
        self._countdown = overlays.Countdown()
        self._notices = notices.NoticeLine()
        #: In a keyboard try-out, what to call as each of the game's keys goes down or up.
        self.game_keys: dict[str, Callable[[str, bool], None]] = {}
        pygame.display.set_caption("bcihub")
        place = _first_place(operator)
        self._size = _first_size(place)
        self._set_mode(fullscreen, **place)
        claimed_hz = pygame.display.get_current_refresh_rate()
        self.pacer = Pacer(pygame.display.flip, claimed_hz, measure=exact_timing)
        self.pacer.on_measured = self._warn_of_timing

    def check_timing(self, check: Callable[[float], Sequence[str]]) -> None:
        """Give the warnings of `check` for the refresh rate in Hz, now and after each move."""
        self._timing_checks.append(check)
        self._warn_of_timing()

    def forget_checks(self) -> None:
        """Drop what `check_timing` was given, as the window goes on to show other stimuli."""
        self._timing_checks.clear()

    def show(self, scene: Scene) -> float:
        """Draw a frame and flip. Returns the time of the flip."""
        screen = self._screen()
        width, height = screen.get_size()
        top = height - round(height * _STRIP_SHARE)
        line = notices.line_above(screen, top)
        view = screen.subsurface(0, 0, width, line.top)
        scene.activity.draw(view, scene.step)
        overlays.stimuli(view, scene)
        self._countdown.draw(view, scene)
        overlays.state(view, scene)
        overlays.alarm(view, scene)
        if scene.activity.dark:
            screen.fill("black", (0, line.top, width, height))
        else:
            self._notices.draw(screen.subsurface(line), scene)
            self._strip.draw(screen.subsurface(0, top, width, height - top), scene)
        return self.pacer.flip()

    def show_message(self, title: str, lines: Sequence[str], hint: str = "") -> None:
        """Draw a frame that holds only a message."""
        screen = self._screen()
        screen.fill(draw.BACKGROUND)
        overlays.card(screen, title, lines, hint)
        self.pacer.flip()
        # Long work may follow a message, and that is no hang.
        self._operator.interlock.rest()

    def _screen(self) -> pygame.Surface:
        self._follow_drag()
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                self._operator.order("quit")
            elif event.type in (pygame.KEYDOWN, pygame.KEYUP):
                self._key(pygame.key.name(event.key), event.type == pygame.KEYDOWN)
            elif event.type == pygame.WINDOWDISPLAYCHANGED:
                self._measure_again()
        # Only now, so that a stop pressed during a hang takes effect before anything can move.
        self._operator.interlock.beat("window", now_s())
        screen = pygame.display.get_surface()
        assert screen
        if screen.get_width() < _SMALLEST[0] or screen.get_height() < _SMALLEST[1]:
            size = max(screen.get_width(), _SMALLEST[0]), max(screen.get_height(), _SMALLEST[1])
            screen = self._open(size, pygame.RESIZABLE)
        return screen

    def _key(self, key: str, down: bool) -> None:
        if key in self.game_keys:
            self.game_keys[key](key, down)
        elif down and key in ("f", "f11"):
            self._set_mode(not self._fullscreen)
            self._measure_again()
        elif down and (order := order_for_key(key, self._operator.interlock.latches)):
            self._operator.order(order)

    def _set_mode(self, fullscreen: bool, **place: int) -> None:
        """Fill the monitor that the window is on, or leave it again."""
        self._fullscreen = fullscreen
        if fullscreen:
            # With no size, pygame takes that of the window's own monitor.
            self._open((0, 0), pygame.FULLSCREEN, **place)
        else:
            self._open(self._size, pygame.RESIZABLE, **place)

    def _open(self, size: tuple[int, int], flags: int, **place: int) -> pygame.Surface:
        if self._vsync:
            # pygame warns when it cannot wait for the display. The pacer measures that itself.
            with contextlib.suppress(pygame.error), warnings.catch_warnings(action="ignore"):
                if flags & pygame.RESIZABLE and pygame.display.get_surface():
                    # The size first: pygame frees its surface twice if it resizes such a window.
                    pygame.display.set_mode(size, vsync=1)
                return pygame.display.set_mode(size, flags, vsync=1, **place)
        return pygame.display.set_mode(size, flags, **place)

    def _measure_again(self) -> None:
        self.pacer.start_over(pygame.display.get_current_refresh_rate())

    def _warn_of_timing(self) -> None:
        if self._timing_checks and not self.pacer.synchronised:
            self._operator.notify(
                "The display does not wait for its refresh, so the timing of stimuli is rough."
            )
        for check in self._timing_checks:
            for text in check(1 / self.pacer.period_s):
                self._operator.notify(text)


@contextlib.contextmanager
def open_window(
    operator: Operator, fullscreen: bool, exact_timing: bool
) -> Iterator[Window | None]:
    """Open the pilot's window, or give None where there is no display."""
    try:
        if not displays.start():
            yield None
            return
        displays.open_sound()
        with smooth_dragging(_SMALLEST) as follow_drag:
            yield Window(operator, fullscreen, exact_timing, follow_drag)
    finally:
        # Not `pygame.quit`, which would also end the fonts that games keep.
        pygame.display.quit()
        pygame.mixer.quit()


def _first_place(operator: Operator) -> dict[str, int]:
    """What tells pygame the chosen monitor. Without one, it takes the mouse pointer's."""
    number, count = chosen_display(), pygame.display.get_num_displays()
    if number and number > count:
        operator.notify(
            f"There is no display {number}, so the window opens on another. "
            f"Plug it in, or change 'display' in {settings_path()}."
        )
    return {"display": number - 1} if number and number <= count else {}


def _first_size(place: dict[str, int]) -> tuple[int, int]:
    """`SIZE`, grown on a monitor of finer pixels. If that is not known, the coarsest counts."""
    monitors = pygame.display.get_desktop_sizes()
    monitors = [monitors[place["display"]]] if place else monitors
    scale = max(1, min(min(w / _USUAL_MONITOR[0], h / _USUAL_MONITOR[1]) for w, h in monitors))
    return round(SIZE[0] * scale), round(SIZE[1] * scale)
