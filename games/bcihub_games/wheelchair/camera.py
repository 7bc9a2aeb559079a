"""Paints the apartment from the chair, far to near, with flat polygons."""

import math
from collections.abc import Sequence

import numpy as np
import pygame
from numpy.typing import NDArray

from bcihub.api import Array
from bcihub_games.wheelchair.apartment import Apartment
from bcihub_games.wheelchair.solids import Face, Solid, Vector

EYE_M = 1.12
#: The eyes are this far behind the middle of the chair.
BEHIND_M = 0.4
NEAR_M = 0.2
#: The horizon's height on the screen, from the top.
HORIZON = 0.39
_TOUCH_M = 1e-4
_RAYS = np.linspace(-1.15, 1.15, 64)[:, None]


class Camera:
    """Paints the apartment in perspective, as seen from the chair.

    Call `aim`, then paint `ground`, anything that lies on it, and `solids`.
    """

    def __init__(self, apartment: Apartment) -> None:
        solids = apartment.ground + apartment.solids
        faces = [face for solid in solids for face in solid.faces]
        self._owner = np.repeat(np.arange(len(solids)), [len(solid.faces) for solid in solids])
        self._ground = len(apartment.ground)
        self._corners = np.array([face.corners for face in faces], dtype=float)
        self._normals = np.array([face.normal for face in faces], dtype=float)
        self._offsets = (self._normals * self._corners[:, 0]).sum(axis=1)
        self._colors = [face.color for face in faces]
        self._order = _Partition(apartment.solids)
        # Plans are indexed [x, y], with a rim of wall added all round.
        plan = apartment.course.plan
        self._open = np.zeros((len(plan[0]) + 2, len(plan) + 2), dtype=bool)
        self._open[tuple(np.array(apartment.inside).T + 1)] = True
        self._squares = np.rint([solid.square for solid in solids]).astype(int).T + 1
        self._reach_m = np.arange(0, math.hypot(*self._open.shape), 0.25)

    def aim(self, view: pygame.Rect, x: float, y: float, quarters: float) -> None:
        """Look from a chair at (x, y) that is turned `quarters` clockwise from north.

        `view` is where the whole picture lies. What is painted may be a band of it.
        """
        angle = quarters * math.pi / 2
        east, south = math.sin(angle), -math.cos(angle)
        self._middle = view.centerx, view.top + view.height * HORIZON
        self._focal = max(0.42 * view.width, 0.6 * view.height)
        self._eye = np.array([x - east * BEHIND_M, y - south * BEHIND_M, EYE_M])
        # Columns: to the right, downwards, and ahead.
        self._axes = np.array([[-south, 0, east], [east, 0, south], [0, -1, 0]])
        seen = self._in_sight(x, y, angle)[tuple(self._squares)]
        self._shown = np.flatnonzero(
            seen[self._owner] & (self._normals @ self._eye > self._offsets)
        )

    def ground(self, surface: pygame.Surface) -> None:
        """Paint the floors, rugs and shadows that are in sight."""
        shown = self._shown[self._owner[self._shown] < self._ground]
        self._paint(surface, self._corners[shown], [self._colors[i] for i in shown])

    def solids(self, surface: pygame.Surface) -> None:
        """Paint the walls and furniture that are in sight, from far to near."""
        shown = self._shown[self._owner[self._shown] >= self._ground]
        nearness = self._order.nearness(self._eye)[self._owner[shown] - self._ground]
        shown = shown[np.argsort(nearness, kind="stable")]
        self._paint(surface, self._corners[shown], [self._colors[i] for i in shown])

    def faces(self, surface: pygame.Surface, faces: Sequence[Face]) -> None:
        """Paint further faces in the order given, such as marks on the floor."""
        if faces:
            corners = np.array([face.corners for face in faces], dtype=float)
            self._paint(surface, corners, [face.color for face in faces])

    def project(self, point: Vector) -> tuple[float, float, float] | None:
        """Where a point is in the view, and its pixels a metre. None if it is not ahead."""
        seen = (np.array(point) - self._eye) @ self._axes
        if seen[2] < NEAR_M:
            return None
        x, y = self._on_screen(seen)
        return x, y, self._focal / seen[2]

    def _in_sight(self, x: float, y: float, angle: float) -> NDArray[np.bool_]:
        """The squares that rays reach before a wall, and those near them."""
        columns = (x + 1.5 + np.sin(angle + _RAYS) * self._reach_m).astype(int)
        rows = (y + 1.5 - np.cos(angle + _RAYS) * self._reach_m).astype(int)
        columns, rows = columns.clip(0, len(self._open) - 1), rows.clip(0, len(self._open.T) - 1)
        clear = np.logical_and.accumulate(self._open[columns, rows], axis=1)
        seen = np.zeros_like(self._open)
        seen[columns[clear], rows[clear]] = True
        # Widen what is seen by one square in each direction.
        for view in (seen, seen.T):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
        return seen

    def _on_screen(self, seen: Array) -> Array:
        return seen[..., :2] * (self._focal / np.maximum(seen[..., 2:], NEAR_M)) + self._middle

    def _paint(self, surface: pygame.Surface, corners: Array, colors: list[pygame.Color]) -> None:
        seen = (corners - self._eye) @ self._axes
        points = self._on_screen(seen)
        ahead = (seen[..., 2] >= NEAR_M).sum(axis=1)
        across = seen[..., 0] * (2 * self._focal / surface.width)
        outside = (across > seen[..., 2]).all(axis=1) | (-across > seen[..., 2]).all(axis=1)
        outside |= (points[..., 1] < 0).all(axis=1) | (points[..., 1] > surface.height).all(axis=1)
        kept = np.flatnonzero((ahead > 0) & ~outside)
        for i, whole, outline in zip(
            kept.tolist(), (ahead[kept] == 4).tolist(), points[kept].tolist(), strict=True
        ):
            if not whole:
                outline = self._on_screen(np.array(_clipped(seen[i].tolist()))).tolist()
            pygame.draw.polygon(surface, colors[i], outline)


def _clipped(corners: list[list[float]]) -> list[list[float]]:
    """The part of a polygon that is beyond the near plane."""
    kept = []
    for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
        if a[2] >= NEAR_M:
            kept.append(a)
        if (a[2] >= NEAR_M) != (b[2] >= NEAR_M):
            share = (NEAR_M - a[2]) / (b[2] - a[2])
            kept.append([a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, NEAR_M])
    return kept


class _Partition:
    """Orders solids for any eye, by halving the scene again and again with planes between them.

    What lies on the eye's side of a plane is painted later. The sides that a solid shares with
    the eye are the digits of a binary fraction, so that one sort replaces a walk of the tree.
    """

    def __init__(self, solids: Sequence[Solid]) -> None:
        clouds = [np.array([f.corners for f in solid.faces]).reshape(-1, 3) for solid in solids]
        self._low = np.array([cloud.min(axis=0) for cloud in clouds])
        self._high = np.array([cloud.max(axis=0) for cloud in clouds])
        cuts = []
        groups = [(np.arange(len(solids)), 1.0)]
        while groups:
            group, digit = groups.pop()
            if cut := self._cut(group):
                axis, at, above = cut
                cuts += [(i, axis, at, a, digit) for i, a in zip(group, above, strict=True)]
                groups += [(group[above], digit / 2), (group[~above], digit / 2)]
        table = np.array(cuts).T
        self._solid, self._axis = table[:2].astype(int)
        self._at, self._above, self._digit = table[2:]

    def nearness(self, eye: Array) -> Array:
        """A number for each solid, such that painting in rising order paints the nearest last."""
        shared = (eye[self._axis] > self._at) == self._above
        return np.bincount(self._solid, shared * self._digit, len(self._low)).astype(float)

    def _cut(self, group: NDArray[np.intp]) -> tuple[int, float, NDArray[np.bool_]] | None:
        """The plane through the fewest solids, and of those the one nearest to halving them."""
        if len(group) < 2:
            return None
        best, least = None, math.inf
        for axis in range(3):
            low, high = self._low[group, axis], self._high[group, axis]
            planes = np.unique(np.concatenate([low + _TOUCH_M, high - _TOUCH_M]).round(4))[:, None]
            above = low + high > 2 * planes
            through = ((low < planes - 3 * _TOUCH_M) & (high > planes + 3 * _TOUCH_M)).sum(axis=1)
            uneven = np.abs(2 * above.sum(axis=1) - len(group))
            cost = np.where(uneven < len(group), through * len(group) + uneven, np.inf)
            i = int(cost.argmin())
            if cost[i] < least:
                best, least = (axis, float(planes[i, 0]), above[i]), cost[i]
        return best
