"""What is painted once for a size of surface: the terrace, the frame and the discs."""

import math
import random
from functools import lru_cache

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.four_in_a_row import geometry
from bcihub_games.four_in_a_row.position import COLUMNS, ROWS
from bcihub_games.four_in_a_row.table import COLORS, SYMBOLS
from bcihub_games.landscape import Landscape, Theme

_SHORE, TABLE_EDGE = 0.66, 0.83
_BULBS = ("#ffe2a8", "#ffb3c7", "#b8f0ff", "#ffe2a8", "#c9ffc2")


def hole_centre(size: tuple[int, int], column: float, row: float) -> art.Point:
    """The middle of a hole, in pixels."""
    x, y = geometry.centre(column, row)
    return x * size[0], y * size[1]


def disc_radius(size: tuple[int, int]) -> float:
    """The radius of a disc that just fills a hole, in pixels."""
    return max(1, 0.43 * min(geometry.COLUMN_WIDTH * size[0], geometry.ROW_HEIGHT * size[1]))


def rounded_gradient(size: art.Point, radius: float, *colors: str) -> pygame.Surface:
    """A rounded rectangle, with colours from top to bottom."""
    image = art.gradient(size, *colors)
    shape = pygame.Surface(image.size, pygame.SRCALPHA)
    pygame.draw.rect(shape, "white", shape.get_rect(), border_radius=round(radius))
    shape.blit(image, special_flags=pygame.BLEND_RGBA_MULT)
    return shape


@lru_cache(maxsize=16)
def disc(side: int, radius: int) -> pygame.Surface:
    """A disc with a raised rim, lit from above."""
    color, r = COLORS[side], 3 * max(1, radius)
    light, dark = art.mix(color, "white", 0.5), art.mix(color, "#5a1500", 0.45)
    image = pygame.Surface((2 * r, 2 * r), pygame.SRCALPHA)
    image.fill(dark + "00")
    for share, colors in (
        (1.0, (light, color, dark)),
        (0.76, (dark, color, light)),
        (0.69, (art.mix(color, dark, 0.2), color, art.mix(color, light, 0.3))),
    ):
        face = rounded_gradient((2 * r * share, 2 * r * share), r, *colors)
        image.blit(face, face.get_rect(center=(r, r)))
    draw.symbol(image, SYMBOLS[side], (r, 1.05 * r), 0.74 * r, light)
    draw.symbol(image, SYMBOLS[side], (r, r), 0.74 * r, art.mix(color, dark, 0.75))
    art.glow(image, (0.68 * r, 0.42 * r), (0.75 * r, 0.4 * r), "#ffffff", 130)
    return pygame.transform.smoothscale(image, (2 * r // 3, 2 * r // 3))


def frame(size: tuple[int, int], scale: float) -> tuple[pygame.Surface, pygame.Rect]:
    """The board with its holes and feet, and where it stands."""
    holes = art.pixels(size, geometry.HOLES)
    place = holes.inflate(110 * scale, 0).move_to(top=holes.top - 12 * scale)
    place.height = size[1] - place.top
    # Painted at twice the size, for smooth edges.
    image, unit = pygame.Surface((2 * place.width, 2 * place.height), pygame.SRCALPHA), 2 * scale
    image.fill("#16339a00")
    face = pygame.Rect(0, 0, 2 * holes.width + 24 * unit, 2 * holes.height + 24 * unit)
    face.centerx = place.width
    image.blit(rounded_gradient(face.size, 20 * unit, "#4585ff", "#2559e0", "#1a3cae"), face)
    art.glow(image, (face.centerx, face.top + 0.2 * face.h), (face.w, 0.4 * face.h), "#cfe4ff", 45)
    pygame.draw.rect(image, "#86b2ff", face, max(1, round(2 * unit)), round(20 * unit))
    for side in (face.left, face.right):
        _paint_leg(image, side, face.top + 60 * unit, image.height - 18 * unit, unit)
    radius = 2 * disc_radius(size) * 0.94
    for column in range(COLUMNS):
        for row in range(ROWS):
            x, y = (pygame.Vector2(hole_centre(size, column, row)) - place.topleft) * 2
            pygame.draw.circle(image, "#79a6ff", (x, y + 1.5 * unit), radius + 3 * unit)
            pygame.draw.circle(image, "#122a80", (x, y - 0.8 * unit), radius + 3 * unit)
            pygame.draw.circle(image, "#122a8000", (x, y), radius)
    return pygame.transform.smoothscale(image, place.size), place


def _paint_leg(image: pygame.Surface, x: float, top: float, floor: float, unit: float) -> None:
    outline = [(-8, top), (8, top), (10, floor - 46 * unit), (34, floor), (-34, floor)]
    points = [(x + dx * unit, y) for dx, y in (*outline, (-10, floor - 46 * unit))]
    pygame.draw.polygon(image, "#17329b", points)
    pygame.draw.lines(image, "#5f8ff5", True, points, max(1, round(1.5 * unit)))
    foot = pygame.Rect(x - 40 * unit, floor - 5 * unit, 80 * unit, 11 * unit)
    pygame.draw.rect(image, "#0f2270", foot, border_radius=round(5 * unit))


def terrace(theme: Theme, size: tuple[int, int], scale: float) -> pygame.Surface:
    """A table by a lake in the mountains, under strings of lights. Nothing in it moves."""
    (width, height), rng = size, random.Random(4)
    image, shore = pygame.Surface(size), max(1, round(_SHORE * height))
    Landscape(theme, width, shore, max(4, 0.25 * height), max(0.01, scale)).draw(image, 0)
    lake = pygame.Rect(0, shore, width, (TABLE_EDGE - _SHORE) * height + 2)
    mirrored = pygame.transform.flip(
        image.subsurface(0, shore // 2, width, shore // 2), False, True
    )
    image.blit(pygame.transform.smoothscale(mirrored, lake.size), lake)
    image.blit(art.gradient(lake.size, theme.sky[1] + "50", theme.land + "c0"), lake)
    for _ in range(70):
        depth = rng.random()
        near_sun = theme.light_at * width + rng.gauss(0, 20 + 40 * depth) * scale
        at = (rng.choice((near_sun, rng.uniform(0, width))), lake.top + depth * lake.height)
        art.glow(image, at, (rng.uniform(30, 110) * scale, 4 * scale), theme.light, 110)
    for _ in range(44):
        x = rng.choice((rng.uniform(0, 0.17), rng.uniform(0.93, 1))) * width
        _paint_fir(image, (x, shore + 2 * scale), rng.uniform(22, 58) * scale, theme.land)
    _paint_table(image, theme, scale, rng)
    _paint_lantern(image, (0.05 * width, 0.89 * height), scale)
    holes = art.pixels(size, geometry.HOLES)
    for outer, inner in ((0, holes.left), (width, holes.right)):
        _paint_lights(image, (outer, 0.36 * height), (inner, 0.33 * height), scale)
    # The board's dark back, so that the discs stand out from the scenery.
    image.blit(art.gradient(holes.size, art.NIGHT + "b0", art.NIGHT + "e8"), holes)
    return image


def _paint_fir(image: pygame.Surface, foot: art.Point, height: float, color: str) -> None:
    x, y = foot
    for tier in range(3):
        half, base = height * (0.26 - 0.06 * tier), y - height * 0.26 * tier
        art.polygon(image, color, [(x - half, base), (x + half, base), (x, base - 0.48 * height)])


def _paint_table(image: pygame.Surface, theme: Theme, scale: float, rng: random.Random) -> None:
    width, height = image.size
    top = TABLE_EDGE * height
    image.blit(art.gradient((width, height - top + 1), "#8a5634", "#5c3420", "#341c16"), (0, top))
    for _ in range(90):
        at, grain = (rng.uniform(0, width), rng.uniform(top + 4, height)), rng.uniform(120, 420)
        art.glow(image, at, (grain * scale, 3 * scale), rng.choice(("#c98d58", "#24120c")), 70)
    for share in (0.2, 0.47, 0.8):
        image.fill("#2a1610", (0, top + share * (height - top), width, max(1, 1.5 * scale)))
    image.fill(art.mix("#c98d58", theme.light, 0.3), (0, top, width, max(1, 2 * scale)))
    art.glow(image, (width / 2, 0.96 * height), (0.66 * width, 0.15 * height), "#0a0508", 220)


def _paint_lantern(image: pygame.Surface, foot: art.Point, scale: float) -> None:
    x, y = foot
    glass = pygame.Rect(x - 19 * scale, y - 66 * scale, 38 * scale, 60 * scale)
    art.glow(image, foot, (230 * scale, 50 * scale), "#ffb45e", 130)
    art.glow(image, glass.center, (230 * scale, 230 * scale), "#ffb45e", 110)
    pygame.draw.aacircle(
        image, "#24120c", (x, y - 86 * scale), 11 * scale, max(1, round(2 * scale))
    )
    image.blit(rounded_gradient(glass.size, 4 * scale, "#ffb45e", "#ffe9b8", "#ff9a4a"), glass)
    art.glow(image, (x, y - 34 * scale), (26 * scale, 46 * scale), "#ffffff", 255)
    pygame.draw.rect(image, "#24120c", glass, max(1, round(3 * scale)))
    for outline in (
        ((-26, 64), (26, 64), (8, 80), (-8, 80)),
        ((-25, 0), (25, 0), (21, 9), (-21, 9)),
    ):
        art.polygon(image, "#24120c", [(x + dx * scale, y - up * scale) for dx, up in outline])


def _paint_lights(image: pygame.Surface, start: art.Point, end: art.Point, scale: float) -> None:
    wire = [
        pygame.Vector2(start).lerp(end, i / 28) + pygame.Vector2(0, 44 * scale * math.sin(i / 8.9))
        for i in range(29)
    ]
    pygame.draw.aalines(image, art.NIGHT, False, wire)
    for i, (x, y) in enumerate(wire[2::4]):
        color, at = _BULBS[i % len(_BULBS)], (x, y + 9 * scale)
        image.fill(art.NIGHT, (x - 2 * scale, y, 4 * scale, 6 * scale))
        art.glow(image, at, (52 * scale, 52 * scale), color, 120)
        pygame.draw.aacircle(image, color, at, max(1, 5 * scale))


@lru_cache(maxsize=8)
def piles(side: int, count: int, scale: float) -> pygame.Surface:
    """The discs that a side has left, in piles of seven."""
    color, image = COLORS[side], pygame.Surface((660, 420), pygame.SRCALPHA)
    edge, light = art.mix(color, "#5a1500", 0.45), art.mix(color, "white", 0.3)
    for pile, (x, y) in enumerate(((170, 230), (460, 255), (290, 335))):
        for level in range(min(7, count - 7 * pile)):
            if level == 0:
                art.glow(image, (x, y + 21), (290, 90), "#0a0508", 190)
            top = pygame.Rect(0, 0, 180, 54)
            top.center = x + (level * 5 % 3 - 1) * 4, y - 24 * level
            pygame.draw.ellipse(image, edge, top.move(0, 18))
            image.fill(edge, top.move_to(top=top.centery, height=18))
            pygame.draw.ellipse(image, light, top)
            pygame.draw.ellipse(image, color, top.inflate(-36, -15))
    return pygame.transform.smoothscale_by(
        pygame.transform.flip(image, bool(side), False), scale / 3
    )
