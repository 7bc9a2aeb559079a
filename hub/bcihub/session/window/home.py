"""What the hub draws of home: the way to the menu beside a game, and the sleeping screen."""

import textwrap
from collections.abc import Sequence

import pygame

from bcihub.api import draw
from bcihub.session.choices import sentence
from bcihub.session.window.overlays import Box, in_pixels

_EDGE = "#2b365c"
_DIM, _DIMMER = "#676d8c", "#1d2030"


def menu_button(
    surface: pygame.Surface, left: float, box: Box, hints: Sequence[str], progress: float, lit: bool
) -> None:
    """Fill the surface from the fraction `left` on: the menu's button, and how to press it."""
    width, height = surface.get_size()
    start, unit = round(left * width), min(height / 608, width / 1280)
    surface.fill(draw.BACKGROUND, (start, 0, width, height))
    pygame.draw.line(surface, _EDGE, (start, 0), (start, height), 2)
    button, radius = in_pixels(surface, box), round(12 * unit)
    ink = draw.BACKGROUND if lit else draw.INK
    pygame.draw.rect(surface, draw.WARNING if lit else draw.PANEL, button, border_radius=radius)
    pygame.draw.rect(surface, _EDGE, button, 2, radius)
    for row in range(3):
        bar = pygame.Rect(0, 0, 36 * unit, 5 * unit)
        bar.center = button.centerx, round(button.centery + (row * 11 - 28) * unit)
        pygame.draw.rect(surface, ink, bar, border_radius=radius)
    draw.text(
        surface, "Menu", (button.centerx, button.centery + 22 * unit), 21 * unit, ink, bold=True
    )
    if progress > 0:
        track = pygame.Rect(button.left, button.top - 16 * unit, button.width, 8 * unit)
        pygame.draw.rect(surface, _EDGE, track, border_radius=radius)
        track.width = round(track.width * min(1.0, progress))
        pygame.draw.rect(surface, draw.WARNING, track, border_radius=radius)
    wrapped = [textwrap.wrap(sentence(hint), 11, break_long_words=False) for hint in hints]
    lines = [line for each in wrapped for line in (*each, "or")][:-1]
    for i, line in enumerate(lines):
        at, color = (button.centerx, button.bottom + (20 + 22 * i) * unit), draw.MUTED
        color = draw.WARNING if lit else _DIM if line == "or" else color
        draw.text(surface, line, at, 16 * unit, color, bold=lit, max_width=1.15 * button.width)


def night(surface: pygame.Surface, words: str, given: int, needed: int, target: Box | None) -> None:
    """A black screen with a faint moon, how to wake, and a dot for each signal that it takes."""
    surface.fill("black")
    unit, (x, y) = surface.get_height() / 100, surface.get_rect().center
    # Chance gives a first signal now and then, and that must not light up the room.
    color = draw.MUTED if given > 1 else _DIM
    pygame.draw.aacircle(surface, _DIMMER, (x, y - 24 * unit), 8 * unit)
    pygame.draw.aacircle(surface, "black", (x + 4 * unit, y - 26.5 * unit), 7 * unit)
    draw.text(surface, words, (x, y - 7 * unit), 4 * unit, color)
    for i in range(needed):
        at = (x + (i - (needed - 1) / 2) * 5 * unit, y + 2 * unit)
        pygame.draw.aacircle(surface, color if i < given else _DIMMER, at, 1.3 * unit)
    if target:
        pygame.draw.rect(surface, _DIMMER, in_pixels(surface, target), 2, round(1.5 * unit))
    draw.text(surface, "Enter: wake", (x, 97 * unit), 2.6 * unit, "#33374a")
