"""The feedback bar, with a balloon that flies at its level."""

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.feedback_bar.balloon import balloon
from bcihub_games.feedback_bar.game import RAISE, REST, FeedbackBar
from bcihub_games.landscape import THEMES, Landscape
from bcihub_games.results import Tile, draw_panels, draw_results, percent
from bcihub_games.trainer import TICK_S

_GOLD = "#ffd23f"
_PIXELS_PER_S = 60


class View:
    def __init__(self, game: FeedbackBar) -> None:
        self._game = game
        self._size = (0, 0)
        self._stars_heard = 0

    def draw(self, surface: pygame.Surface) -> None:
        game = self._game
        if game.options.sound and len(game.stars) > self._stars_heard:
            draw.chime(784, 1175, volume=0.18)
        self._stars_heard = len(game.stars)
        if game.over:
            _draw_summary(surface, game)
            return
        if surface.size != self._size:
            self._lay_out(surface)
        self._landscape.draw(surface, game.time_s * 4 * self._speed)
        self._draw_line(surface)
        self._draw_flight(surface)
        self._draw_bar(surface)
        self._draw_hud(surface)

    def _lay_out(self, surface: pygame.Surface) -> None:
        self._size, (width, height) = surface.size, surface.size
        self._scale = scale = art.scale_of(surface)
        self._speed = _PIXELS_PER_S * scale
        theme = THEMES[self._game.setup.seed % len(THEMES)]
        self._landscape = Landscape(theme, width, height, 0.36 * height, scale)
        self._x = width * 0.56
        self._bar = pygame.Rect(
            self._x + 130 * scale, 150 * scale, 56 * scale, height - 230 * scale
        )
        self._fill = art.gradient(self._bar.size, "#fff1b8", RAISE.color, "#ff6b8a", "#6a6cff")

    def _point(self, age_s: float, level: float) -> art.Point:
        return self._x - age_s * self._speed, self._bar.bottom - level * self._bar.height

    def _draw_line(self, surface: pygame.Surface) -> None:
        game, scale = self._game, self._scale
        if game.line is None:
            return
        y, dash = self._point(0, game.line)[1], round(16 * scale) + 1
        for x in range(0, surface.width, 2 * dash):
            surface.fill(_GOLD, (x, y - 1.5 * scale, dash, max(1, 3 * scale)))
        box = pygame.Rect(self._bar.right + 30 * scale, y - 17 * scale, 230 * scale, 34 * scale)
        art.card(surface, box, scale, _GOLD)
        words = "Fly above for ★" if game.task is RAISE else "Sink below this line"
        draw.text(surface, words, box.center, 17 * scale, _GOLD, bold=True)

    def _draw_flight(self, surface: pygame.Surface) -> None:
        game, scale = self._game, self._scale
        # Every fifth tick, counted from the start, so that the trail does not shimmer.
        ages = range(round(game.time_s / TICK_S) % 5, len(game.trail), 5)
        for age in ages:
            at = self._point(age * TICK_S, game.trail[-1 - age])
            if at[0] < 0:
                break
            raising = (game.time_s - age * TICK_S) // game.options.block_s % 2
            pygame.draw.aacircle(surface, (RAISE if raising else REST).color, at, 2.6 * scale)
        for time_s, level in game.stars[-30:]:
            age_s = game.time_s - time_s
            x, y = self._point(age_s, level)
            at = (x, y - 34 * scale * min(1, age_s))
            art.glow(surface, at, (70 * scale, 70 * scale), _GOLD, 110)
            draw.text(surface, "★", at, 38 * scale, _GOLD)

        x, y = self._point(0, game.level)
        image = balloon(round(160 * scale))
        art.glow(surface, (x, y), (230 * scale, 230 * scale), RAISE.color, 16 * int(game.level * 8))
        box = surface.blit(image, image.get_rect(center=(x, y + 20 * scale)))
        base, half = box.top + 0.85 * box.height, (1 + 5 * game.level) * scale
        art.polygon(surface, _GOLD, [(x - half, base), (x + half, base), (x, base - 3.5 * half)])

    def _draw_bar(self, surface: pygame.Surface) -> None:
        game, bar, scale = self._game, self._bar, self._scale
        art.card(surface, bar.inflate(22 * scale, 22 * scale), scale)
        top = round(self._point(0, game.level)[1])
        surface.blit(self._fill, (bar.left, top), (0, top - bar.top, bar.width, bar.height))
        for step in range(1, 20):
            y = bar.top + bar.height * step / 20
            surface.fill("#151a36", (bar.left, y - scale, bar.width, max(1, 3 * scale)))
        for level, color in ((game.line, _GOLD), (game.level, draw.INK)):
            if level is not None:
                mark = pygame.Rect(0, 0, bar.width + 34 * scale, 7 * scale)
                mark.center = (bar.centerx, round(self._point(0, level)[1]))
                pygame.draw.rect(surface, color, mark, border_radius=mark.height)

    def _draw_hud(self, surface: pygame.Surface) -> None:
        game, scale = self._game, self._scale
        note = f"{game.assist:.0%} assisted" if game.options.assist else "stars"
        art.counter(surface, "left", f"★ {len(game.stars)}", note, _GOLD)
        art.counter(surface, "right", f"{game.turn + 1}/{game.turns}", "rounds")
        if game.task is RAISE:
            caption, words = (
                "Lift the balloon",
                game.setup.controls.get(RAISE.name, "imagine moving"),
            )
        else:
            caption = "Finding your baseline" if game.line is None else "Let it sink"
            words = "relax"
        box = pygame.Rect(0.5 * surface.width - 400 * scale, 14 * scale, 400 * scale, 84 * scale)
        left = 1 - game.block_time_s / game.options.block_s
        art.prompt(surface, box, game.task, caption, art.sentence(words), left)


def _draw_summary(surface: pygame.Surface, game: FeedbackBar) -> None:
    details = game.result().details
    tiles = [
        Tile("Stars", f"★ {details['stars']}", "unassisted", _GOLD),
        Tile("Accuracy", percent(details["accuracy"]), "guessing gives 50%"),
        Tile("Imagery", percent(details["raised_share"]), "of it above the line", RAISE.color),
        Tile("Rest", percent(details["rested_share"]), "of it below the line", REST.color),
    ]
    if game.options.assist:
        tiles.insert(1, Tile("Assisted stars", f"★ {len(game.stars)}", "kept apart", draw.MUTED))
    if details["accuracy"] is None:
        title, advice = "Nothing to score", "The signal was blocked: check the electrodes"
    elif details["accuracy"] >= 0.7:
        title, advice = "A fine flight!", "The balloon rose with your imagery, and sank at rest"
    else:
        title, advice = "Flight complete", "Try to feel the movement, not to picture it"
    area = draw_results(surface, title, advice, tiles)
    (box,), scale = draw_panels(surface, area, {"Time above the line, round by round": 1})
    step, floor, tall = box.width / game.turns, box.bottom - 24 * scale, box.height - 46 * scale
    width = min(56 * scale, 0.36 * step)
    for i, tallies in enumerate(game.tallies):
        x = box.left + (i + 0.5) * step
        draw.text(surface, str(i + 1), (x, floor + 16 * scale), 16 * scale, draw.MUTED)
        for task, left in ((REST, x - 1.04 * width), (RAISE, x + 0.04 * width)):
            share = tallies[task].share
            if share is not None and task is REST:
                share = 1 - share
            height = max(3 * scale, (share or 0) * tall)
            column = pygame.Rect(left, floor - height, width, height)
            pygame.draw.rect(surface, task.color, column, border_radius=round(5 * scale))
            at = (column.centerx, column.top - 11 * scale)
            draw.text(surface, percent(share), at, 15 * scale, task.color, max_width=width)
