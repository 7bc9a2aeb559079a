"""Brushes that the views share. Whatever is slow to paint is painted once, and kept."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pygame

from bcihub.api import Action, draw
from bcihub_games.box import Box

Point = tuple[float, float]
NIGHT = "#0b1024"
GOLD = "#ffd23f"


def scale_of(surface: pygame.Surface) -> float:
    """The largest multiple of 1280 by 608, the size that views are laid out for, that fits."""
    return min(surface.width / 1280, surface.height / 608)


def pixels(size: tuple[int, int], box: Box) -> pygame.Rect:
    """A box in fractions of the surface, in pixels."""
    return pygame.Rect([round(share * side) for share, side in zip(box, size * 2, strict=True)])


def clock(time_s: float) -> str:
    """A time as minutes, seconds and tenths: "1:05.3"."""
    minutes, tenths = divmod(round(time_s * 10), 600)
    return f"{minutes}:{tenths / 10:04.1f}"


def coarse_clock(time_s: float) -> str:
    """A time as minutes and whole seconds: "1:05"."""
    return f"{int(time_s // 60)}:{int(time_s % 60):02}"


@lru_cache(maxsize=512)
def mix(color: str, other: str, share: float) -> str:
    """`color` with `share` of `other` stirred in."""
    return pygame.Color(color).lerp(other, share).hex[:7]


def gradient(size: Point, *colors: str) -> pygame.Surface:
    """Colours, with or without alpha, spaced evenly from top to bottom."""
    width, height = max(1, round(size[0])), max(1, round(size[1]))
    stops = np.array([tuple(pygame.Color(each)) for each in colors])
    rows = np.linspace(0, len(colors) - 1, height)
    column = np.stack([np.interp(rows, range(len(colors)), band) for band in stops.T], axis=1)
    # BGRA is the order that pygame blends fastest.
    pixels = column[:, [2, 1, 0, 3]].astype(np.uint8).tobytes()
    image = pygame.image.frombytes(pixels, (1, height), "BGRA")
    return pygame.transform.scale(image, (width, height))


def glow(surface: pygame.Surface, at: Point, size: Point, color: str, alpha: int = 160) -> None:
    """A soft ellipse of light, or of shadow."""
    image = _glow_image((max(1, round(size[0])), max(1, round(size[1]))), color, alpha)
    surface.blit(image, image.get_rect(center=at))


def card(surface: pygame.Surface, box: pygame.Rect, scale: float, edge: str = "#ffffff30") -> None:
    """A pane of dark glass that keeps text readable over scenery."""
    surface.blit(_card_image(box.size, scale, edge), box)


def polygon(surface: pygame.Surface, color: str, points: Sequence[Point]) -> None:
    """A filled polygon with smooth edges."""
    pygame.draw.polygon(surface, color, points)
    pygame.draw.aalines(surface, color, True, points)


def badge(surface: pygame.Surface, action: Action, at: Point, radius: float) -> None:
    """An action's symbol on a disc of its colour."""
    pygame.draw.aacircle(surface, action.color, at, radius)
    draw.symbol(surface, action.symbol, at, radius * 1.15, NIGHT)


def meter(surface: pygame.Surface, box: pygame.Rect, share: float, color: str) -> None:
    """A bar that is filled from the left."""
    pygame.draw.rect(surface, "#313c63", box, border_radius=box.height)
    filled = pygame.Rect(box.topleft, (box.width * min(1, max(0, share)), box.height))
    pygame.draw.rect(surface, color, filled, border_radius=box.height)


def counter(
    surface: pygame.Surface, side: str, value: str, note: str, color: str = draw.INK
) -> None:
    """A figure with a note below it, in the top corner on the "left" or the "right"."""
    scale = scale_of(surface)
    box = pygame.Rect(16 * scale, 14 * scale, 176 * scale, 84 * scale)
    if side == "right":
        box.right = surface.width - box.left
    card(surface, box, scale)
    x, width = box.centerx, box.width * 0.9
    draw.text(surface, value, (x, box.top + 32 * scale), 38 * scale, bold=True, max_width=width)
    draw.text(surface, note, (x, box.top + 66 * scale), 16 * scale, color, max_width=width)


def prompt(
    surface: pygame.Surface, box: pygame.Rect, action: Action, caption: str, words: str, left: float
) -> None:
    """A card that says what to do, with the share of its time that is `left`. Sized by `box`."""
    unit = box.height / 84
    card(surface, box, unit, action.color)
    badge(surface, action, (box.left + 44 * unit, box.centery), 29 * unit)
    x, width = box.left + 86 * unit, box.width - 104 * unit
    caption_at, words_at = (x, box.top + 19 * unit), (x, box.top + 45 * unit)
    draw.text(surface, caption.upper(), caption_at, 15 * unit, action.color, "midleft", True, width)
    draw.text(surface, words, words_at, 28 * unit, draw.INK, "midleft", True, width)
    meter(surface, pygame.Rect(x, box.top + 68 * unit, width, 5 * unit), left, action.color)


def sentence(words: str) -> str:
    """The words with a capital first letter, and the rest as they are."""
    return words[:1].upper() + words[1:]


@lru_cache(maxsize=64)
def _glow_image(size: tuple[int, int], color: str, alpha: int) -> pygame.Surface:
    image = pygame.Surface((64, 64), pygame.SRCALPHA)
    image.fill(color)
    axis = np.linspace(-1, 1, 64)
    falloff = np.clip(1 - np.hypot(axis[:, None], axis), 0, 1)
    pygame.surfarray.pixels_alpha(image)[:] = alpha * falloff**2 * (3 - 2 * falloff)
    return pygame.transform.smoothscale(image, size)


@lru_cache(maxsize=64)
def _card_image(size: tuple[int, int], scale: float, edge: str) -> pygame.Surface:
    large = pygame.Surface((size[0] * 2, size[1] * 2), pygame.SRCALPHA)
    box, radius = large.get_rect(), round(32 * scale)
    pygame.draw.rect(large, NIGHT + "dc", box, border_radius=radius)
    pygame.draw.rect(large, edge, box, max(2, round(4 * scale)), border_radius=radius)
    return pygame.transform.smoothscale(large, size)
