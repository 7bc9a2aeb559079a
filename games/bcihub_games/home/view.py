"""Draws a page of the menu."""

import random
from collections.abc import Mapping
from functools import lru_cache

import pygame

from bcihub.api import MenuEntry, MenuPage, draw
from bcihub_games import art
from bcihub_games.home import geometry
from bcihub_games.home.pictures import color_of, picture
from bcihub_games.pointer import Pointer, Scanner

_DOES = {"next": "To move on", "previous": "To go back", "select": "To choose"}


def draw_page(
    surface: pygame.Surface, page: MenuPage, pointer: Pointer | None, controls: Mapping[str, str]
) -> None:
    """Fill the surface with a page's title, its tiles, and how to choose one."""
    (width, height), scale = surface.size, art.scale_of(surface)
    surface.blit(_evening(surface.size))
    room = 0.9 * width
    draw.text(
        surface, page.title, (width / 2, 0.11 * height), 46 * scale, bold=True, max_width=room
    )
    draw.text(
        surface, page.note, (width / 2, 0.18 * height), 21 * scale, draw.MUTED, max_width=room
    )
    for i, entry in enumerate(page.entries):
        box = art.pixels(surface.size, geometry.tile(i, len(page.entries)))
        lit = pointer is not None and pointer.lit == i
        if lit:
            art.glow(surface, box.center, (1.7 * box.width, 1.7 * box.height), art.GOLD, 150)
        surface.blit(_tile(entry, box.size, scale, lit), box)
        if lit and isinstance(pointer, Scanner):
            track = pygame.Rect(0, 0, 0.8 * box.width, 5 * scale)
            track.midbottom = box.centerx, round(box.bottom - 10 * scale)
            art.meter(surface, track, 1 - pointer.progress, art.GOLD)
    how = _how_to_choose(pointer, controls)
    draw.text(surface, how, (width / 2, 0.955 * height), 19 * scale, draw.INK, max_width=room)


def _how_to_choose(pointer: Pointer | None, controls: Mapping[str, str]) -> str:
    if pointer is None:
        return "Attend to the one that you want, and count its flashes."
    if isinstance(pointer, Scanner):
        return f"When the one that you want lights up: {controls.get('select', 'select')}"
    ways = (f"{does}: {controls[a]}" for a, does in _DOES.items() if a in controls)
    return "        ".join(ways)


@lru_cache(maxsize=64)
def _tile(entry: MenuEntry, size: tuple[int, int], scale: float, lit: bool) -> pygame.Surface:
    """Dark, so that the hub's flashes stand out from it."""
    color, (width, height) = color_of(entry.picture), (max(1, size[0]), max(1, size[1]))
    shares = (0.42, 0.2) if lit else (0.22, 0.07)
    large = art.gradient((2 * width, 2 * height), *(art.mix(art.NIGHT, color, s) for s in shares))
    shape, radius = pygame.Surface(large.size, pygame.SRCALPHA), round(40 * scale)
    pygame.draw.rect(shape, "white", shape.get_rect(), border_radius=radius)
    large.blit(shape, special_flags=pygame.BLEND_RGBA_MIN)
    edge, thickness = (art.GOLD, 12) if lit else (art.mix(art.NIGHT, color, 0.5), 4)
    pygame.draw.rect(large, edge, large.get_rect(), max(1, round(thickness * scale)), radius)
    image = pygame.transform.smoothscale(large, (width, height))
    drawing = picture(entry.picture, max(1, round(min(0.56 * height, 0.7 * width))))
    image.blit(drawing, drawing.get_rect(center=(width / 2, 0.39 * height)))
    at, letters = (width / 2, 0.8 * height), min(28 * scale, 0.135 * height)
    draw.text(image, entry.label, at, letters, bold=True, max_width=0.88 * width)
    return image


@lru_cache(maxsize=2)
def _evening(size: tuple[int, int]) -> pygame.Surface:
    """A still sky over hills. Nothing in it moves, since movement would draw the eyes."""
    image, (width, height) = pygame.Surface(size), size
    image.blit(art.gradient(size, "#0b1024", "#151c44", "#2c2a5e", "#5a3a66"))
    chance = random.Random(4)
    for _ in range(90):
        at = chance.random() * width, chance.random() ** 1.5 * 0.75 * height
        star = art.mix("#151c44", "#ffffff", chance.choice((0.15, 0.25, 0.45)))
        pygame.draw.aacircle(image, star, at, chance.choice((1, 1, 2)) * height / 700)
    for color, middle, top in (
        ("#1d1f4a", 0.15, 0.76),
        ("#191b40", 0.85, 0.8),
        ("#10142f", 0.5, 0.89),
    ):
        hill = pygame.Rect((middle - 0.65) * width, top * height, 1.3 * width, 0.7 * height)
        pygame.draw.ellipse(image, color, hill)
    return image
