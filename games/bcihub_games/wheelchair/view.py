"""The wheelchair's screen. Its panels keep to the corners: the hub's stimuli take the edges."""

from collections.abc import Sequence

import pygame

from bcihub.api import Action, Setup, draw
from bcihub_games import art
from bcihub_games.results import draw_panel
from bcihub_games.view import GameView
from bcihub_games.wheelchair.apartment import Apartment
from bcihub_games.wheelchair.controls import how_to
from bcihub_games.wheelchair.drive import Drive
from bcihub_games.wheelchair.minimap import Minimap
from bcihub_games.wheelchair.scene import Scene
from bcihub_games.wheelchair.summary import draw_summary

_EVENT_S = 2.5
_EVENT_COLORS = {"Bump": draw.BAD, "Blocked": draw.WARNING}


class View(GameView[Drive]):
    """A drive on the screen, seen from the chair and on a map."""

    def __init__(self, drive: Drive, actions: Sequence[Action], setup: Setup, hints: bool) -> None:
        super().__init__(drive, sound=True)
        self._actions = {action.name: action for action in actions}
        self._setup = setup
        self._hints = hints
        self._apartment = Apartment(drive.course)
        self._scene = Scene(self._apartment, drive)
        self._events_heard = 0

    def _lay_out(self, surface: pygame.Surface) -> None:
        self._scale = scale = art.scale_of(surface)
        self._map = Minimap(self._apartment, self._game, (270 * scale, 176 * scale))

    def _draw_results(self, surface: pygame.Surface) -> None:
        draw_summary(surface, self._apartment, self._game, self._setup.pilot)

    def _draw_play(self, surface: pygame.Surface) -> None:
        drive, scale = self._game, self._scale
        route = drive.ahead() if self._hints else []
        self._scene.draw(surface, route)
        page = surface.get_rect().inflate(-28 * scale, -28 * scale)
        self._map.box.topright = page.inflate(-16 * scale, -16 * scale).topright
        draw_panel(surface, self._map.box.inflate(16 * scale, 16 * scale), scale)
        self._map.draw(surface, route)
        self._draw_status(surface, page)
        self._draw_event(surface)
        if self._hints and (best := drive.best()):
            self._draw_move(surface, page, "bottomright", "NEXT", best[0])
        if drive.chair.held:
            self._draw_move(surface, page, "bottomleft", "NOW", drive.chair.held)

    def _play_sounds(self) -> None:
        if len(self._game.events) > self._events_heard:
            _, words = self._game.events[-1]
            draw.chime(*((196, 147) if words in _EVENT_COLORS else (523, 659, 784)))
        self._events_heard = len(self._game.events)

    def _draw_status(self, surface: pygame.Surface, page: pygame.Rect) -> None:
        drive, scale = self._game, self._scale
        box = pygame.Rect(page.topleft, (300 * scale, 124 * scale))
        way = ("way out", "way back")[drive.way] if drive.course.out_and_back else ""
        notes = drive.course.name, way, "assisted" if drive.chair.assist else ""
        draw_panel(surface, box, scale, " · ".join(filter(None, notes)))
        used, bumps = drive.commands[drive.way], len(drive.chair.collisions)
        effort = ("Goals", f"{drive.reached}/{len(drive.route.goals)}", draw.INK)
        if drive.stepping:
            color = draw.WARNING if used > drive.optimum[drive.way] else draw.INK
            effort = ("Commands", f"{used}/{drive.limit}", color)
        late = drive.limit_s - drive.time_s < 60
        figures = (
            ("Time", art.coarse_clock(drive.time_s), draw.WARNING if late else draw.INK),
            effort,
            ("Bumps", str(bumps), draw.BAD if bumps else draw.INK),
        )
        for i, (label, value, color) in enumerate(figures):
            x = box.left + (54 + 98 * i) * scale
            at = x, box.top + 68 * scale
            draw.text(surface, value, at, 27 * scale, color, bold=True, max_width=92 * scale)
            draw.text(surface, label, (x, box.top + 100 * scale), 14 * scale, draw.MUTED)

    def _draw_move(
        self, surface: pygame.Surface, page: pygame.Rect, corner: str, heading: str, move: str
    ) -> None:
        scale, action = self._scale, self._actions[move]
        box = pygame.Rect(0, 0, 230 * scale, 92 * scale)
        setattr(box, corner, getattr(page, corner))
        draw_panel(surface, box, scale)
        at = box.left + 44 * scale, box.centery
        draw.symbol(surface, action.symbol, at, 52 * scale, action.color)
        how = how_to(move, self._setup.controls)
        lines = (
            (heading, -26, 13, draw.MUTED, True),
            (action.label, -1, 26, draw.INK, True),
            ("" if how == move else how, 25, 16, action.color, False),
        )
        for words, y, size, color, bold in lines:
            at = box.left + 86 * scale, box.centery + round(y * scale)
            draw.text(surface, words, at, size * scale, color, "midleft", bold, 134 * scale)

    def _draw_event(self, surface: pygame.Surface) -> None:
        drive, scale = self._game, self._scale
        if not drive.events or drive.time_s - drive.events[-1][0] > _EVENT_S:
            return
        words = drive.events[-1][1]
        color = _EVENT_COLORS.get(words, draw.GOOD)
        if words in _EVENT_COLORS:
            pygame.draw.rect(surface, color, surface.get_rect(), max(1, round(7 * scale)))
        box = pygame.Rect(0, 0, (70 + 16 * len(words)) * scale, 54 * scale)
        box.center = surface.width // 2, round(surface.height * 0.6)
        draw_panel(surface, box, scale)
        draw.text(surface, words, box.center, 26 * scale, color, bold=True, max_width=box.width)
