"""The computer as a small robot, which sits behind the table."""

from functools import lru_cache
from typing import Literal

import pygame

from bcihub_games import art
from bcihub_games.four_in_a_row.props import rounded_gradient

Mood = Literal["watching", "thinking", "glad", "sorry"]

_SIZE = (130, 176)
_LAMPS = {"easy": "#7be0b0", "medium": "#5cc8ff", "hard": "#ff8a7a"}
_SHELL, _JOINT = ("#ffffff", "#c9d3f0", "#8391c4"), "#39446e"
# It is painted this much larger, for smooth edges.
_DETAIL = 4


@lru_cache(maxsize=8)
def robot(strength: str, mood: Mood, scale: float) -> pygame.Surface:
    """Its picture, cut off where the table begins. Its lamps' colour tells its strength."""
    image, lamp = pygame.Surface(_box(0, 0, *_SIZE).size, pygame.SRCALPHA), _LAMPS[strength]
    image.fill(_SHELL[1] + "00")
    for box, colors, radius in (
        ((63, 18, 4, 20), (_JOINT, _JOINT), 0),
        ((53, 100, 24, 18), (_JOINT, _JOINT), 0),
        ((6, 124, 20, 70), _SHELL[1:], 10),
        ((104, 124, 20, 70), _SHELL[1:], 10),
        ((25, 112, 80, 90), _SHELL, 24),
        ((8, 58, 114, 28), (lamp, art.mix(lamp, art.NIGHT, 0.5)), 8),
        ((17, 34, 96, 72), _SHELL, 28),
        ((26, 46, 78, 48), (art.NIGHT, "#1d2858"), 20),
        ((47, 130, 36, 22), (art.NIGHT, "#1d2858"), 8),
    ):
        image.blit(rounded_gradient(_box(*box).size, radius * _DETAIL, *colors), _box(*box))
    pygame.draw.ellipse(image, lamp, _box(58, 7, 14, 14))
    for i, each in enumerate(_LAMPS):
        lit = i <= list(_LAMPS).index(strength)
        pygame.draw.ellipse(image, _LAMPS[each] if lit else _JOINT, _box(52 + 9.5 * i, 138, 7, 7))
    _paint_face(image, mood, lamp)
    return pygame.transform.smoothscale_by(image, scale / _DETAIL)


def _paint_face(image: pygame.Surface, mood: Mood, lamp: str) -> None:
    line = 3 * _DETAIL
    for x in (42, 72):
        art.glow(image, _box(x, 58, 14, 16).center, _box(0, 0, 36, 36).size, lamp, 80)
        if mood == "glad":
            pygame.draw.arc(image, lamp, _box(x - 1, 60, 18, 18), 0, 3.14, line)
        else:
            eye = {"watching": (x - 3, 57, 12, 18), "thinking": (x + 6, 53, 11, 12)}
            box = _box(*eye.get(mood, (x, 66, 15, 6)))
            pygame.draw.rect(image, lamp, box, border_radius=6 * _DETAIL)
    if mood == "thinking":
        image.fill(lamp, _box(62, 81, 12, 3))
    elif mood == "sorry":
        pygame.draw.arc(image, lamp, _box(55, 80, 20, 16), 0.5, 2.64, line)
    else:
        pygame.draw.arc(image, lamp, _box(53, 70, 22, 17), 3.64, 5.78, line)


def _box(left: float, top: float, width: float, height: float) -> pygame.Rect:
    return pygame.Rect([round(_DETAIL * each) for each in (left, top, width, height)])
