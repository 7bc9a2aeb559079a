"""Building blocks for the 3D scene. x runs east, y south and z up, in metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pygame

from bcihub_games.wheelchair.route import DIRECTIONS

#: A place or a direction in the room.
Vector = tuple[float, float, float]
Span = tuple[float, float]
Paint = str | pygame.Color

_SUN = (0.35, 0.6, 0.72)
_SIDES = 8


@dataclass(frozen=True)
class Face:
    """Four corners in one colour, seen only from the side that `normal` points to."""

    corners: Sequence[Vector]
    normal: Vector
    color: pygame.Color


@dataclass(frozen=True)
class Solid:
    """Faces that can be painted in their order from any side. Solids must not run into others."""

    square: tuple[float, float]
    faces: list[Face] = field(default_factory=list)


def shaded(color: Paint, brightness: float) -> pygame.Color:
    """A colour in more or less light.

    A `brightness` below 1 makes it darker, and richer so as not to turn grey. Above 1 it tends
    towards sunlight.
    """
    if brightness > 1:
        return pygame.Color(color).lerp("#fff8e0", min(1, brightness - 1))
    richer = pygame.Color(color).correct_gamma(2.2 - 1.2 * brightness)
    return richer.lerp("#1c1426", 0.9 * (1 - brightness))


class Builder:
    """Adds to `solids` in a thing's own frame, whose origin is the middle of its back.

    There x runs across it, y towards its front, which faces `heading`, and z up.
    """

    def __init__(self, solids: list[Solid], origin: tuple[float, float], heading: int) -> None:
        self._solids = solids
        self._origin = origin
        self._front = DIRECTIONS[heading]
        self._front_y = 0.0

    def box(self, x: Span, y: Span, z: Span, color: Paint) -> None:
        """Add a solid box that spans these ranges."""
        self.sheet(y[1])
        self.panel(x, z, color)
        ring = ((0, 0), (0, 1), (1, 1), (1, 0))
        for end, sign in ((0, -1), (1, 1)):
            self.face([(x[end], y[a], z[b]) for a, b in ring], (sign, 0, 0), color)
            self.face([(x[a], y[b], z[end]) for a, b in ring], (0, 0, sign), color)
        self.face([(x[a], y[0], z[b]) for a, b in ring], (0, -1, 0), color)

    def sheet(self, y: float) -> None:
        """Begin a solid whose front, at `y`, takes the panels and shapes that follow."""
        self._solids.append(Solid(self._world((0, max(0.5, y / 2), 0))[:2]))
        self._front_y = y

    def panel(self, x: Span, z: Span, color: Paint, glows: bool = False) -> None:
        """Paint a rectangle on the front of the newest solid."""
        self.shape([(x[0], z[0]), (x[1], z[0]), (x[1], z[1]), (x[0], z[1])], color, glows)

    def shape(self, corners: Sequence[Span], color: Paint, glows: bool = False) -> None:
        """Paint four (x, z) corners on the front of the newest solid."""
        self.face([(x, self._front_y, z) for x, z in corners], (0, 1, 0), color, glows)

    def patch(self, x: Span, y: Span, z: float, color: Paint) -> None:
        """Paint a level rectangle on top of the newest solid."""
        corners = [(x[0], y[0], z), (x[1], y[0], z), (x[1], y[1], z), (x[0], y[1], z)]
        self.face(corners, (0, 0, 1), color, glows=True)

    def drum(self, at: Span, radii: Span, z: Span, color: Paint, glows: bool = False) -> None:
        """An upright cylinder or cone, with `radii` at its bottom and top."""
        self.sheet(at[1])
        angles = [2 * math.pi * i / _SIDES for i in range(_SIDES + 1)]
        low, high = (
            [(at[0] + r * math.cos(a), at[1] + r * math.sin(a), height) for a in angles]
            for r, height in zip(radii, z, strict=True)
        )
        slope = (radii[0] - radii[1]) * math.cos(math.pi / _SIDES) / (z[1] - z[0])
        for i, angle in enumerate(angles[:-1]):
            normal = math.cos(angle + math.pi / _SIDES), math.sin(angle + math.pi / _SIDES), slope
            tone = shaded(color, 1 + 0.3 * abs(normal[0])) if glows else color
            self.face([low[i], low[i + 1], high[i + 1], high[i]], normal, tone, glows)
        for i in range(1, _SIDES - 2, 2):
            self.face([high[0], *high[i : i + 3]], (0, 0, 1), color, glows)
            self.face([low[0], *low[i : i + 3]], (0, 0, -1), color, glows)

    def face(
        self, corners: Sequence[Vector], normal: Vector, color: Paint, glows: bool = False
    ) -> None:
        """Add a face to the newest solid. It is lit by the way that it faces, unless it `glows`."""
        normal = self._turned(normal)
        sun = sum(a * b for a, b in zip(normal, _SUN, strict=True)) / math.hypot(*normal)
        tone = shaded(color, 1.0 if glows else min(1.0, 0.915 + 0.15 * sun))
        self._solids[-1].faces.append(Face([self._world(each) for each in corners], normal, tone))

    def _turned(self, point: Vector) -> Vector:
        (x, y, z), (east, south) = point, self._front
        return x * south + y * east, y * south - x * east, z

    def _world(self, point: Vector) -> Vector:
        x, y, z = self._turned(point)
        return self._origin[0] + x, self._origin[1] + y, z
