"""The screens of a calibration, and of plain control."""

import math
from collections.abc import Mapping, Sequence

import pygame

from bcihub.api import Choice, Command, draw, electrode_position
from bcihub.session.choices import spoken
from bcihub.session.window.electrodes import explained

_STATE_COLORS = {"good": draw.GOOD, "mains": draw.WARNING}
_ARROWS = {"left": "left", "right": "right", "feet": "down", "foot": "down", "down": "down"}
_ARROWS |= {"both": "up", "tongue": "up", "up": "up", "forward": "up", "rest": "circle"}


def cue(
    surface: pygame.Surface,
    name: str | None,
    instruction: str,
    crowded: bool,
    target: Choice | None,
) -> None:
    """A cross to rest the eyes on, or the cue in its place so that they need not move."""
    surface.fill(draw.BACKGROUND)
    unit, (x, y) = surface.get_height() / 100, surface.get_rect().center
    if crowded:
        draw.text(surface, instruction, (x, 9 * unit), 6 * unit, bold=True)
    elif name is None:
        draw.symbol(surface, "cross", (x, y - 4 * unit), 7 * unit, draw.MUTED)
    else:
        shape = next((_ARROWS[word] for word in name.split("_") if word in _ARROWS), "diamond")
        shape = _towards(*target.box) if target and target.box else shape
        color = draw.MUTED if shape == "circle" else draw.ACCENT
        draw.symbol(surface, shape, (x, y - 4 * unit), 20 * unit, color)
        draw.text(surface, instruction, (x, y + 14 * unit), 6 * unit, bold=True, max_width=1.3 * x)


def _towards(left: float, top: float, width: float, height: float) -> str:
    x, y = left + width / 2 - 0.5, top + height / 2 - 0.5
    if abs(x) > abs(y):
        return "right" if x > 0 else "left"
    return "down" if y > 0 else "up"


def outcome(surface: pygame.Surface, arrow: str, is_taken: bool) -> None:
    """The arrow that the computer should choose, or the one that it has chosen."""
    surface.fill(draw.BACKGROUND)
    unit, (x, y) = surface.get_height() / 100, surface.get_rect().center
    color = draw.ACCENT if is_taken else draw.MUTED
    draw.symbol(surface, arrow, (x, y - 4 * unit), 20 * unit, color)
    words = "It chose this" if is_taken else "It should choose this"
    draw.text(surface, words, (x, y + 14 * unit), 6 * unit, color, bold=True)


def take_a_break(surface: pygame.Surface, left_s: float) -> None:
    """The screen between two blocks of trials."""
    surface.fill(draw.BACKGROUND)
    unit, (x, y) = surface.get_height() / 100, surface.get_rect().center
    draw.text(surface, "Take a break", (x, y - 12 * unit), 9 * unit, draw.ACCENT, bold=True)
    draw.text(surface, "Blink, swallow and move as you like.", (x, y + 2 * unit), 4.5 * unit)
    words = f"Going on in {math.ceil(max(0, left_s))} s.    Enter: now    P: longer"
    draw.text(surface, words, (x, y + 13 * unit), 3.5 * unit, draw.MUTED)


def signal_check(surface: pygame.Surface, quality: Mapping[str, str]) -> None:
    """A head with each electrode's state, and the poor ones by name."""
    surface.fill(draw.BACKGROUND)
    unit, width = surface.get_height() / 100, surface.get_width()
    centre, radius = pygame.Vector2(0.3 * width, 53 * unit), min(35 * unit, 0.22 * width)
    nose = [
        centre + radius * pygame.Vector2(x, y) for x, y in ((-0.15, -1.1), (0, -1.3), (0.15, -1.1))
    ]
    pygame.draw.polygon(surface, draw.PANEL, nose)
    pygame.draw.aacircle(surface, draw.PANEL, centre, 1.15 * radius)
    size = radius * (0.115 if len(quality) <= 32 else 0.08)
    for i, (name, state) in enumerate(quality.items()):
        angle = math.tau * i / len(quality)
        x, y = electrode_position(name) or (0.7 * math.sin(angle), 0.7 * math.cos(angle))
        at = centre + radius * pygame.Vector2(x, -y)
        pygame.draw.aacircle(surface, _STATE_COLORS.get(state, draw.BAD), at, size)
        draw.text(surface, name, (at.x, at.y), 0.75 * size, draw.BACKGROUND, max_width=1.8 * size)
    left = 0.58 * width
    draw.text(
        surface,
        "Checking the signal",
        (left, 30 * unit),
        6 * unit,
        anchor="midleft",
        bold=True,
        max_width=0.4 * width,
    )
    poor = [f"{name}: {explained(state)}" for name, state in quality.items() if state != "good"]
    for i, words in enumerate(poor[:8] or ["Every electrode is good.", "Sit still for a moment."]):
        color = draw.WARNING if poor else draw.MUTED
        row = (left, (41 + 6 * i) * unit)
        draw.text(surface, words, row, 4 * unit, color, "midleft", max_width=0.4 * width)


def last_commands(surface: pygame.Surface, commands: Sequence[Command]) -> None:
    """The newest commands, for control with no game."""
    surface.fill(draw.BACKGROUND)
    unit, (x, y) = surface.get_height() / 100, surface.get_rect().center
    if not commands:
        draw.text(surface, "No command yet", (x, y), 5 * unit, draw.MUTED)
    for age, command in enumerate(reversed(commands)):
        words = f"{command.target}: {spoken(command.action)}"
        words += "" if command.phase == "tap" else f" ({command.phase})"
        size, color = (7, draw.INK) if age == 0 else (4, draw.MUTED)
        draw.text(
            surface, words, (x, y + (-14 + 7 * age + 3 * bool(age)) * unit), size * unit, color
        )
