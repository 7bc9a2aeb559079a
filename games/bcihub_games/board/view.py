"""The board's screen: the message on top, and the grid below."""

import math
import unicodedata

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.board.cells import draw_cell
from bcihub_games.board.geometry import Geometry
from bcihub_games.board.layout import Cell, cells_of
from bcihub_games.board.message import Draft
from bcihub_games.board.talk import Talk
from bcihub_games.pointer import Pointer, Scanner, Spot, Stepper
from bcihub_games.results import Tile, draw_panel, draw_results
from bcihub_games.view import GameView

_ECHO_S = 1.2
_ALARM = "#d32f2f"


class View(GameView[Talk]):
    """The board on the screen."""

    def __init__(self, talk: Talk, pointer: Pointer | None, geometry: Geometry) -> None:
        super().__init__(talk, sound=True)
        self._pointer = pointer
        self._geometry = geometry
        self._heard = talk.selections, 0

    def _lay_out(self, surface: pygame.Surface) -> None:
        self._scale = art.scale_of(surface)

    def _draw_play(self, surface: pygame.Surface) -> None:
        talk = self._game
        # A slow swell, since flashing can bring on a seizure.
        swell = 0.55 + 0.25 * math.sin(math.pi * talk.time_s) if talk.calling else 0.0
        surface.fill(pygame.Color(draw.BACKGROUND).lerp(_ALARM, swell))
        self._draw_header(surface, art.pixels(surface.size, self._geometry.header))
        self._draw_grid(surface)

    def _play_sounds(self) -> None:
        talk, (selections, rings) = self._game, self._heard
        if talk.rings > rings:
            draw.chime(988, 784, 988, 784, note_s=0.3, volume=1.0)
        elif talk.selections > selections:
            draw.chime(659, 880)
        self._heard = talk.selections, talk.rings

    def _draw_header(self, surface: pygame.Surface, box: pygame.Rect) -> None:
        talk, scale = self._game, self._scale
        draw_panel(
            surface, box, scale, talk.grid_name + ("  ·  copy the text" if talk.task else "")
        )
        note = talk.problem or (f"Said: {talk.said[:60]}" if talk.said else "")
        color = draw.WARNING if talk.problem else draw.MUTED
        at = box.right - 20 * scale, box.top + 26 * scale
        draw.text(surface, note, at, 17 * scale, color, "midright", max_width=box.width * 0.75)
        line = pygame.Rect(box.left + 20 * scale, 0, box.width - 40 * scale, 48 * scale)
        line.centery = (box.top + round(36 * scale) + box.bottom) // 2
        if talk.calling:
            banner = box.move_to(width=box.width * 0.45, right=box.right)
            pygame.draw.rect(surface, _ALARM, banner, border_radius=round(14 * scale))
            words, width = "Calling the carer", banner.width * 0.9
            draw.text(surface, words, banner.center, 46 * scale, bold=True, max_width=width)
            line.width -= banner.width
        self._draw_message(surface, line)

    def _draw_message(self, surface: pygame.Surface, line: pygame.Rect) -> None:
        """The end of the text. In a copy task, mistakes are red, and what is to come is dim."""
        typed, task = self._game.message.text, self._game.task
        good, to_come = len(typed), ""
        if task:
            good = max(n for n in range(len(typed) + 1) if task.on_track(Draft(typed[:n])))
            to_come = task.text[good:].upper() if typed.isupper() or not typed else task.text[good:]
            if task.on_track(self._game.message.draft):
                good = len(typed)
        size = 40 * self._scale
        room = max(4, int(line.width / (0.68 * size)))
        wrong, to_come = typed[good:].replace(" ", "␣")[-room // 3 :], to_come[: room // 3]
        room -= len(wrong) + len(to_come)
        right = typed[:good] if good <= room else "…" + typed[good - room + 1 : good]
        backwards = _reads_right_to_left(typed + to_come)
        x, anchor = (line.right, "midright") if backwards else (line.left, "midleft")
        for words, color in (
            (right, draw.INK),
            (wrong, draw.BAD),
            ("|", draw.ACCENT),
            (to_come, "#7683a8"),
        ):
            at, left = (x, line.centery), max(1, x - line.left if backwards else line.right - x)
            box = draw.text(surface, words.replace("\n", " "), at, size, color, anchor, False, left)
            x = box.left if backwards else box.right

    def _draw_grid(self, surface: pygame.Surface) -> None:
        talk, pointer, scale = self._game, self._pointer, self._scale
        target = talk.target()
        for spot, cell in cells_of(talk.grid):
            box = art.pixels(surface.size, self._geometry.cell(talk.grid, spot))
            lit = self._is_lit(spot)
            faded = pointer is not None and pointer.row not in (None, spot[0])
            fill = draw.ACCENT if lit else None
            if taken := self._just_selected(spot):
                # A word cell holds another word by now.
                cell, fill = taken, draw.GOOD
            picture = talk.layout.pictures[cell.picture] if cell.picture else None
            draw_cell(surface, box, cell, picture, scale, fill, faded)
            if lit and isinstance(pointer, Scanner):
                bar = box.inflate(-24 * scale, 0).move_to(
                    height=4 * scale, top=box.bottom - 8 * scale
                )
                surface.fill(draw.BACKGROUND, bar.move_to(width=bar.width * (1 - pointer.progress)))
            if spot == target:
                ring, width = box.inflate(8 * scale, 8 * scale), max(1, round(4 * scale))
                pygame.draw.rect(surface, draw.WARNING, ring, width, round(16 * scale))
        if isinstance(pointer, Stepper) and pointer.row is not None and len(talk.grid) > 1:
            self._draw_way_out(surface, pointer.row, pointer.lit is None)

    def _draw_way_out(self, surface: pygame.Surface, row: int, lit: bool) -> None:
        box = art.pixels(surface.size, self._geometry.way_out(self._game.grid, row))
        fill, ink = (draw.ACCENT, draw.BACKGROUND) if lit else (draw.PANEL, draw.INK)
        pygame.draw.rect(surface, fill, box, border_radius=round(12 * self._scale))
        draw.text(surface, "↩", box.center, 26 * self._scale, ink, bold=True)

    def _is_lit(self, spot: Spot) -> bool:
        pointer = self._pointer
        if pointer is None:
            return False
        return spot[0] == pointer.lit if pointer.row is None else spot == (pointer.row, pointer.lit)

    def _just_selected(self, spot: Spot) -> Cell | None:
        talk = self._game
        if talk.last is None:
            return None
        time_s, grid_name, place, cell = talk.last
        recent = talk.time_s - time_s < _ECHO_S
        return cell if recent and (grid_name, place) == (talk.grid_name, spot) else None

    def _draw_results(self, surface: pygame.Surface) -> None:
        talk, task = self._game, self._game.task
        assert task, "only a copy task ends"
        score = task.score(talk.time_s)
        tiles = [Tile("Time", f"{talk.time_s:.0f} s"), Tile("Selections", str(talk.selections))]
        if score:
            tiles += [
                Tile(
                    "Accuracy", f"{score['accuracy']:.0%}", f"guessing gives {score['chance']:.0%}"
                ),
                Tile("Bits per minute", f"{score['bits_per_minute']:.1f}"),
            ]
        title, color = (
            ("Text complete", draw.GOOD) if talk.finished else ("Out of time", draw.WARNING)
        )
        area = draw_results(surface, title, "Copy spelling", tiles, color)
        scale = area.height / 290
        texts = (("To copy", task.text, draw.INK), ("You wrote", talk.message.text[-100:], color))
        for i, (heading, words, ink) in enumerate(texts):
            box = area.move_to(height=137 * scale, top=area.top + 153 * i * scale)
            draw_panel(surface, box, scale, heading)
            draw.text(surface, words, box.center, 52 * scale, ink, max_width=box.width * 0.75)


def _reads_right_to_left(text: str) -> bool:
    directions = map(unicodedata.bidirectional, text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"
