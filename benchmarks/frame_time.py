"""How long each installed game takes to draw a frame, beside a plain fill and flip.

Run it with: python benchmarks/frame_time.py [WIDTH HEIGHT]
"""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence

os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy", PYGAME_HIDE_SUPPORT_PROMPT="1")

import numpy as np
import pygame
from rich.console import Console
from rich.table import Table

from bcihub.api import Choice, Command, Frame, Game, Setup, UserError
from bcihub.engine.engine import Step
from bcihub.engine.state import State
from bcihub.runtime.operator import Operator
from bcihub.session.activity import Activity
from bcihub.session.window.scene import Scene
from bcihub.session.window.window import open_window
from bcihub.store.settings import discover

FRAMES = 1200
# Longer than a real frame, so that these frames cover a minute of play.
STEP_S = 0.05
FRAMES_PER_COMMAND = 40


def frame_ms(paint: Callable[[pygame.Surface], object], screen: pygame.Surface) -> float:
    started_s = time.perf_counter()
    paint(screen)
    pygame.display.flip()
    return 1000 * (time.perf_counter() - started_s)


def play(name: str, game: Game, screen: pygame.Surface) -> Iterator[float]:
    """Send what the game wants every two seconds, and time each frame."""
    try:
        game.start(Setup(simulated=True))
        active = [each.name for each in game.actions() if each.kind != "silent"]
        for frame in range(1, FRAMES + 1):
            wanted = game.wanted()
            if wanted in active and frame % FRAMES_PER_COMMAND == 0:
                game.command(Command(game.time_s, name, wanted))
            game.advance(STEP_S, {each: 0.9 if each == wanted else 0.1 for each in active})
            yield frame_ms(game.draw, screen)
            if game.over:
                break
    finally:
        game.close()


class Showing(Activity):
    """A game that runs on with no commands, for the window to draw."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self.actions = {each.name: each for each in game.actions() if each.kind != "silent"}

    def advance(self, elapsed_s: float, step: Step) -> None:
        self._game.advance(elapsed_s, {})

    def choices(self) -> Sequence[Choice]:
        return ()

    def draw(self, surface: pygame.Surface, step: Step) -> None:
        self._game.draw(surface)


def whole_window() -> Iterator[float]:
    """The race with the hub's own strip of evidence bars, as `bcihub play` shows it."""
    game = discover().plugin(Game, "race")()
    game.start(Setup(simulated=True))
    activity = Showing(game)
    actions = activity.actions
    with open_window(Operator(), fullscreen=False, exact_timing=False) as window:
        window.pacer.period_s = 0.0
        for frame in range(FRAMES):
            evidence = dict.fromkeys(actions, frame % 40 / 50)
            control = Frame(0.0, evidence=evidence, thresholds=dict.fromkeys(actions, 0.8))
            step = Step(control, (), State(), False)
            activity.advance(STEP_S, step)
            scene = Scene(activity, step, Operator(), "Simulated pilot")
            started_s = time.perf_counter()
            yield 1000 * (window.show(scene) - started_s)


def summary(times_ms: list[float]) -> list[str]:
    """The first frame stands apart, because it paints what the others reuse."""
    return [f"{ms:.2f}" for ms in (*np.percentile(times_ms[1:], (50, 99)), times_ms[0])]


def main() -> None:
    width, height = map(int, sys.argv[1:] or (1280, 720))
    pygame.init()
    screen = pygame.display.set_mode((width, height))
    table = Table("Game", "Median ms", "p99 ms", "First frame ms", title=f"{width}x{height}")
    plain = [frame_ms(lambda surface: surface.fill("navy"), screen) for _ in range(FRAMES)]
    table.add_row("plain fill and flip", *summary(plain))
    for name, game in discover().working(Game).items():
        try:
            table.add_row(name, *summary(list(play(name, game(), screen))))
        except UserError as error:
            table.add_row(name, error.cause)
    table.add_row("race, whole window at 1280x720", *summary(list(whole_window())))
    Console().print(table)


if __name__ == "__main__":
    main()
