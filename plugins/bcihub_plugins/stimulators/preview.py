"""A picture of tactors, for demos without any."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bcihub.api import Choice, UserError, plain_name
from bcihub_plugins.stimulators.visual import Drawn

if TYPE_CHECKING:
    import pygame

_Point = tuple[float, float]

# The body is seen from behind, so that its left is the viewer's. Places are fractions of the
# panel: the usual four for driving, then shoulders and hands.
_DRIVING = {"left": (0.43, 0.7), "right": (0.57, 0.7), "forward": (0.5, 0.5), "back": (0.5, 0.26)}
_PLACES = (*_DRIVING.values(), (0.37, 0.32), (0.63, 0.32), (0.29, 0.57), (0.71, 0.57))
# Each is a stroke with round ends: from, to, and radius.
_BODY = (
    ((0.5, 0.14), (0.5, 0.15), 0.07),
    ((0.5, 0.2), (0.5, 0.3), 0.03),
    ((0.39, 0.32), (0.61, 0.32), 0.04),
    ((0.5, 0.39), (0.5, 0.54), 0.105),
    ((0.37, 0.33), (0.29, 0.57), 0.03),
    ((0.63, 0.33), (0.71, 0.57), 0.03),
    ((0.445, 0.58), (0.415, 0.82), 0.047),
    ((0.555, 0.58), (0.585, 0.82), 0.047),
)
_BODY_COLOR = "#3a466e"


class TactorPreview(Drawn):
    """Shows on a small body which tactor would vibrate. For demos: nothing can be felt."""

    def open(self, choices: Sequence[Choice], simulated: bool) -> None:
        if not simulated:
            raise UserError(
                "'tactors-preview' only draws tactors, so a real pilot would feel nothing.",
                "Set the stimulator to tactors-audio, tactors-serial or tactors-osc.",
            )
        if len(choices) > len(_PLACES):
            raise UserError(
                f"There are {len(choices)} choices, and places for {len(_PLACES)} tactors.",
                "Offer fewer choices at a time.",
            )

    def draw(self, surface: "pygame.Surface", choices: Sequence[Choice], time_s: float) -> None:
        import pygame

        from bcihub.api import draw

        side = round(0.22 * min(surface.get_size()))
        panel = pygame.Rect(side // 12, surface.get_height() - side - side // 12, side, side)
        pygame.draw.rect(surface, draw.PANEL, panel, border_radius=side // 12)

        def at(point: _Point) -> pygame.Vector2:
            return pygame.Vector2(point) * side + panel.topleft

        for start, end, radius in _BODY:
            for step in range(17):
                centre = at(start).lerp(at(end), step / 16)
                pygame.draw.circle(surface, _BODY_COLOR, centre, radius * side)
        caption, color = "tactors", draw.MUTED
        for choice, place in _placed(choices):
            if self.level(choice, time_s):
                caption, color = choice.label or choice.name, draw.ACCENT
                pygame.draw.aacircle(surface, draw.ACCENT, at(place), 0.045 * side)
            else:
                pygame.draw.aacircle(surface, draw.MUTED, at(place), 0.022 * side)
        where = at((0.5, 0.93))
        draw.text(surface, caption, (where.x, where.y), 0.085 * side, color, max_width=0.9 * side)


def _placed(choices: Sequence[Choice]) -> list[tuple[Choice, _Point]]:
    usual = [_DRIVING.get(plain_name(each.name)) for each in choices]
    free = (place for place in _PLACES if place not in usual)
    placed = [
        (choice, place or next(free, None)) for choice, place in zip(choices, usual, strict=True)
    ]
    return [(choice, place) for choice, place in placed if place]
