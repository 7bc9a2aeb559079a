"""Puts four in a row on a surface, plays its sounds, and follows the mouse."""

import math
import random

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.four_in_a_row import geometry, props
from bcihub_games.four_in_a_row.hud import draw_hud, draw_outcome
from bcihub_games.four_in_a_row.match import Match
from bcihub_games.four_in_a_row.position import COLUMNS, ROWS
from bcihub_games.four_in_a_row.rehearsal import Rehearsal
from bcihub_games.four_in_a_row.robot import Mood, robot
from bcihub_games.four_in_a_row.table import APPLAUSE_S, COLORS, OPPONENT, PILOT, Move
from bcihub_games.landscape import THEMES
from bcihub_games.view import GameView

# The row in which a disc hangs above the board.
_HANGING_ROW = ROWS + 0.34
_GRAVITY_ROWS_PER_S2, _BOUNCE = 55.0, 0.25
_LANDING_NOTES_HZ = ((392, 523), (330, 262))
_END_NOTES_HZ = {
    PILOT: (523, 659, 784, 1047, 784, 1047),
    OPPONENT: (392, 330, 262),
    None: (392, 392),
}
_CONFETTI = (*COLORS, draw.ACCENT, draw.GOOD, "#c9a2ff", draw.INK)


class View(GameView[Match | Rehearsal]):
    """The board on a table by a lake."""

    def __init__(self, table: Match | Rehearsal, sound: bool) -> None:
        super().__init__(table, sound)
        self._heard = (0, False)
        self._drawn_s = table.time_s

    def _lay_out(self, surface: pygame.Surface) -> None:
        self._scale, self._radius = art.scale_of(surface), props.disc_radius(surface.size)
        theme = THEMES[self._game.setup.seed % len(THEMES)]
        self._terrace = props.terrace(theme, surface.size, self._scale)
        self._frame, self._frame_place = props.frame(surface.size, self._scale)

    def _draw_results(self, surface: pygame.Surface) -> None:
        self._draw_play(surface)

    def _draw_play(self, surface: pygame.Surface) -> None:
        table = self._game
        self._follow_mouse(surface)
        surface.blit(self._terrace)
        self._draw_company(surface)
        for column in range(COLUMNS):
            self._draw_button(surface, column)
        if (aim := table.aimed_at) is not None:
            self._draw_disc(surface, table.turn, aim, table.position.height(aim), alpha=95)
        settled = table.since_move_s >= 0
        for move in table.moves:
            dim = settled and table.line and move.hole not in table.line
            self._draw_disc(surface, move.side, move.hole[0], self._row(move), 130 if dim else 255)
        surface.blit(self._frame, self._frame_place)
        if settled:
            self._draw_marks(surface)
        if table.winner == PILOT or (table.line and table.opponent == "mouse"):
            _draw_confetti(surface, table.since_move_s / APPLAUSE_S)
        draw_hud(surface, table)
        if isinstance(table, Match) and (table.over or (table.decided and settled)):
            draw_outcome(surface, table)

    def _draw_company(self, surface: pygame.Surface) -> None:
        """Draw the robot, if it is playing, and each side's spare discs."""
        table, (width, height) = self._game, surface.size
        if table.opponent != "mouse":
            image = robot(table.opponent, self._mood(), self._scale)
            surface.blit(image, image.get_rect(midbottom=(0.8 * width, props.TABLE_EDGE * height)))
        for side in (PILOT, OPPONENT):
            played = sum(move.side == side for move in table.moves)
            image = props.piles(side, COLUMNS * ROWS // 2 - played, self._scale)
            surface.blit(image, image.get_rect(midbottom=(abs(side - 0.155) * width, height)))

    def _mood(self) -> Mood:
        table = self._game
        if table.decided and table.since_move_s >= 0:
            return "sorry" if table.winner == PILOT else "glad"
        return "thinking" if table.turn == OPPONENT else "watching"

    def _follow_mouse(self, surface: pygame.Surface) -> None:
        match = self._game
        # While the hub holds the game its clock stands still, and then a click must not count.
        running, self._drawn_s = match.time_s > self._drawn_s, match.time_s
        if not (isinstance(match, Match) and match.mouses_turn and pygame.display.get_init()):
            return
        x, y = pygame.Vector2(pygame.mouse.get_pos()) - surface.get_abs_offset()
        match.hovered = geometry.column_at(x / surface.width, y / surface.height)
        if running and match.hovered is not None and pygame.mouse.get_just_pressed()[0]:
            match.click(match.hovered)

    def _draw_button(self, surface: pygame.Surface, column: int) -> None:
        table, scale = self._game, self._scale
        box = art.pixels(surface.size, geometry.button(column))
        marked = isinstance(table, Match) and table.marked == column
        if column == table.aimed_at or marked:
            color = COLORS[table.turn]
            art.glow(surface, box.center, (2.4 * box.width, 2.2 * box.height), color, 170)
            # Outside the button, since the hub may lay a flickering target over that.
            art.card(surface, box.inflate(10 * scale, 10 * scale), scale, color)
        else:
            art.card(surface, box, scale * 0.8)
        # Where the number flashes, it stays in view.
        if column == table.aimed_at and not table.setup.direct:
            image = props.disc(table.turn, round(0.92 * self._radius))
            surface.blit(image, image.get_rect(center=box.center))
        else:
            usable = column in table.position.open_columns and not table.decided
            color = draw.INK if usable else "#56618a"
            draw.text(surface, str(column + 1), box.center, 32 * scale, color, bold=True)

    def _draw_disc(
        self, surface: pygame.Surface, side: int, column: int, row: float, alpha: int
    ) -> None:
        image = props.disc(side, round(self._radius)).copy()
        image.set_alpha(alpha)
        surface.blit(image, image.get_rect(center=props.hole_centre(surface.size, column, row)))

    def _draw_marks(self, surface: pygame.Surface) -> None:
        """Ring the discs that have won, or else the last, for a pilot who looked away."""
        table, scale = self._game, self._scale
        for hole in table.line or [move.hole for move in table.moves[-1:]]:
            at = props.hole_centre(surface.size, *hole)
            if table.line:
                art.glow(surface, at, (4 * self._radius, 4 * self._radius), "#ffffff", 70)
            width = max(1, round((4 if table.line else 2.5) * scale))
            pygame.draw.aacircle(surface, "white", at, self._radius + 2 * scale, width)

    def _row(self, move: Move) -> float:
        """How high the disc is: it falls, bounces once, and lies still."""
        row, since_s = move.hole[1], self._game.time_s - move.time_s
        after_s = since_s - _fall_s(move)
        if after_s < 0:
            return _HANGING_ROW - _GRAVITY_ROWS_PER_S2 * since_s**2 / 2
        rebound = _BOUNCE * _GRAVITY_ROWS_PER_S2 * _fall_s(move)
        return row + max(0.0, after_s * (rebound - _GRAVITY_ROWS_PER_S2 * after_s / 2))

    def _play_sounds(self) -> None:
        table = self._game
        landed = [move for move in table.moves if table.time_s - move.time_s >= _fall_s(move)]
        ended = table.decided and table.since_move_s >= 0
        if ended and not self._heard[1]:
            draw.chime(*_END_NOTES_HZ[table.winner], note_s=0.14)
        elif len(landed) > self._heard[0]:
            draw.chime(*_LANDING_NOTES_HZ[landed[-1].side], note_s=0.06)
        self._heard = len(landed), ended


def _fall_s(move: Move) -> float:
    return math.sqrt(2 * (_HANGING_ROW - move.hole[1]) / _GRAVITY_ROWS_PER_S2)


def _draw_confetti(surface: pygame.Surface, progress: float) -> None:
    """Paper that falls through the picture, and has left it when `progress` reaches 1."""
    rng, scale = random.Random(1), art.scale_of(surface)
    for i in range(130):
        start = rng.uniform(-0.7, -0.03)
        down = start + progress * (rng.uniform(1.05, 1.5) - start)
        turn = rng.uniform(0, math.tau) + progress * rng.uniform(8, 20)
        at = pygame.Vector2(rng.random() * surface.width, down * surface.height)
        at.x += 14 * scale * math.sin(turn)
        along = pygame.Vector2(7 * scale, 0).rotate_rad(turn)
        across = along.rotate(90) * 0.55 * math.cos(1.7 * turn)
        corners = (
            at + along + across,
            at + along - across,
            at - along - across,
            at - along + across,
        )
        pygame.draw.polygon(surface, _CONFETTI[i % len(_CONFETTI)], corners)
