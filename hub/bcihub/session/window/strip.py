"""The strip under the game: evidence against thresholds, the signal's state, and the keys."""

import pygame

from bcihub.api import Action, draw, now_s
from bcihub.engine.axes import AxisValue
from bcihub.engine.rules import MAIN
from bcihub.session.choices import sentence, spoken
from bcihub.session.window.overlays import p_key
from bcihub.session.window.scene import KEYBOARD, Scene

_MOST_BARS = 6
_GLOW_S = 0.7
_TRACK = "#2b365c"


class Strip:
    """Draws the strip, and keeps its bars moving smoothly from frame to frame."""

    def __init__(self) -> None:
        self._shown: dict[str, float] = {}
        self._fired: tuple[str, float] = ("", -_GLOW_S)

    def draw(self, surface: pygame.Surface, scene: Scene) -> None:
        width, height = surface.get_size()
        unit = min(height / 100, width / 1050)
        surface.fill(draw.BACKGROUND)
        pygame.draw.line(surface, _TRACK, (0, 0), (width, 0), 2)
        area = pygame.Rect(18 * unit, 0.1 * height, 0.72 * width - 18 * unit, 0.62 * height)
        if scene.activity.feedback:
            self._bars(surface, area, scene, unit)
        else:
            _headline(surface, area, scene, unit)
        _status(surface, pygame.Rect(0.735 * width, area.top, 0.25 * width, area.h), scene, unit)
        _footer(surface, scene, unit)

    def _bars(self, surface: pygame.Surface, area: pygame.Rect, scene: Scene, unit: float) -> None:
        frame = scene.step.frame
        if frame.intent:
            self._fired = frame.intent, now_s()
        actions, limits = scene.activity.actions, frame.thresholds
        # Naming the leaders among many choices would draw the pilot's eyes away from the target.
        crowd = [name for name in limits if name not in scene.own_bars]
        crowd = crowd if len(crowd) > _MOST_BARS else []
        # Of several axes that the same intents move, one is shown.
        axes = list({each.intents: each for each in reversed(scene.step.axes)}.values())[::-1]
        bars = [
            (name, actions.get(name, Action("")), frame.evidence.get(name, 0.0), limit)
            for name, limit in limits.items()
            if name not in crowd and name not in scene.step.only_steering
        ]
        if crowd:
            best = max(frame.evidence.get(name, 0.0) for name in crowd)
            bars.insert(0, ("Certainty", Action(""), best, min(limits[name] for name in crowd)))
        spans = [len(each.intents) for each in axes] + [1] * len(bars)
        width = area.w / max(1, sum(spans))
        cells = [
            pygame.Rect(area.x + sum(spans[:i]) * width, area.y, span * width - 16 * unit, area.h)
            for i, span in enumerate(spans)
        ]
        for cell, axis in zip(cells, axes, strict=False):
            key = " vs ".join(axis.intents)
            shown = self._shown.get(key, 0.0)
            self._shown[key] = shown = shown + 0.35 * (axis.value - shown)
            action = actions.get(axis.intents[0], Action(axis.action))
            action = action if action.name == axis.action else Action(axis.action)
            _axis(surface, cell, axis, shown, action, unit)
        for cell, (name, action, evidence, threshold) in zip(cells[len(axes) :], bars, strict=True):
            glowing = self._fired[0] == name and now_s() - self._fired[1] < _GLOW_S
            # Evidence comes 20 times a second; easing it keeps the bar smooth at 60.
            shown = self._shown.get(name, 0.0)
            self._shown[name] = shown = shown + 0.35 * ((1.0 if glowing else evidence) - shown)
            deaf = frame.blocked and name not in scene.step.still_heard
            color = draw.MUTED if deaf else action.color or draw.ACCENT
            _bar(surface, cell, shown, threshold, color, glowing, unit)
            _bar_label(surface, cell, name, action, unit)


def _bar(
    surface: pygame.Surface,
    cell: pygame.Rect,
    level: float,
    threshold: float,
    color: str,
    glowing: bool,
    unit: float,
) -> None:
    track = pygame.Rect(cell.x, cell.y + 0.52 * cell.h, cell.w, 0.38 * cell.h)
    radius = track.h // 2
    pygame.draw.rect(surface, _TRACK, track, border_radius=radius)
    if level > 0.02:
        filled = pygame.Rect(track.topleft, (max(track.h, level * track.w), track.h))
        pygame.draw.rect(surface, color, filled, border_radius=radius)
    if glowing:
        pygame.draw.rect(surface, draw.INK, track.inflate(6, 6), 3, radius + 3)
    mark = pygame.Rect(0, 0, max(3, 3.5 * unit), track.h + 10 * unit)
    mark.center = (round(track.x + threshold * track.w), track.centery)
    pygame.draw.rect(surface, draw.INK, mark, border_radius=2)


def _axis(
    surface: pygame.Surface,
    cell: pygame.Rect,
    axis: AxisValue,
    value: float,
    action: Action,
    unit: float,
) -> None:
    """A knob on a track. It rests in the middle between opposed intents, or else at the left."""
    track = pygame.Rect(cell.x, cell.y + 0.52 * cell.h, cell.w, 0.38 * cell.h)
    radius, color = track.h // 2, action.color or draw.ACCENT
    pygame.draw.rect(surface, _TRACK, track, border_radius=radius)
    opposed = len(axis.intents) == 2
    rest = track.centerx if opposed else track.left + radius
    knob = rest + (value if opposed else abs(value)) * (track.right - radius - rest)
    surface.fill(color, (min(rest, knob), track.y + radius / 2, abs(knob - rest), radius))
    surface.fill(draw.MUTED, (rest - unit, track.y - 3 * unit, 2 * unit, track.h + 6 * unit))
    pygame.draw.aacircle(surface, color if axis.value else draw.INK, (knob, track.centery), radius)
    if not opposed:
        _bar_label(surface, cell, axis.intents[0], action, unit)
        return
    y, room = cell.y + 0.22 * cell.h, cell.w / 3
    first, second = (sentence(spoken(name)) for name in axis.intents)
    does = action.label or spoken(action.name)
    draw.text(surface, first, (cell.left, y), 17 * unit, draw.INK, "midleft", True, room)
    draw.text(surface, does, (cell.centerx, y), 15 * unit, draw.MUTED, "center", False, room)
    draw.text(surface, second, (cell.right, y), 17 * unit, draw.INK, "midright", True, room)


def _bar_label(
    surface: pygame.Surface, cell: pygame.Rect, name: str, action: Action, unit: float
) -> None:
    x, y = float(cell.x), cell.y + 0.22 * cell.h
    if action.symbol:
        draw.symbol(surface, action.symbol, (x + 10 * unit, y), 19 * unit, action.color or draw.INK)
        x += 26 * unit
    words = sentence(spoken(name))
    does = (action.label or spoken(action.name)).lower()
    if does and does != words.lower():
        words += f": {does}"
    draw.text(
        surface, words, (x, y), 17 * unit, anchor="midleft", bold=True, max_width=cell.right - x
    )


def _headline(surface: pygame.Surface, area: pygame.Rect, scene: Scene, unit: float) -> None:
    activity = scene.activity
    y = area.centery if activity.progress is None else area.y + 0.22 * area.h
    draw.text(
        surface, activity.headline, (area.x, y), 18 * unit, anchor="midleft", max_width=area.w
    )
    if activity.progress is not None:
        track = pygame.Rect(area.x, area.y + 0.6 * area.h, area.w - 16 * unit, 0.2 * area.h)
        pygame.draw.rect(surface, _TRACK, track, border_radius=track.h // 2)
        track.width = max(track.h, round(track.w * activity.progress))
        pygame.draw.rect(surface, draw.ACCENT, track, border_radius=track.h // 2)


def _status(surface: pygame.Surface, area: pygame.Rect, scene: Scene, unit: float) -> None:
    step = scene.step
    reason, color = step.frame.blocked, draw.WARNING
    if reason is None:
        mode = f", {spoken(step.state.mode)} mode" if step.state.mode != MAIN else ""
        reason = "listening" + mode if scene.activity.feedback else "running"
        color = draw.GOOD
        if step.missing:
            reason, color = f"{reason} without {', '.join(step.missing)}", draw.WARNING
    elif reason == step.state.why_silent:
        color = draw.BAD if step.state.latches.stopped else draw.MUTED
    pygame.draw.rect(surface, draw.PANEL, area, border_radius=round(12 * unit))
    pygame.draw.aacircle(surface, color, (area.x + 20 * unit, area.centery), 7 * unit)
    at, room = (area.x + 36 * unit, area.centery), area.w - 46 * unit
    draw.text(surface, sentence(reason), at, 17 * unit, color, "midleft", True, room)


def _footer(surface: pygame.Surface, scene: Scene, unit: float) -> None:
    width, height = surface.get_size()
    y = 0.865 * height
    over = scene.step.state.phase == "over"
    again = " or ".join(filter(None, ("Enter", scene.gestures.get("next"))))
    keys = [
        f"{again}: play again" if over else p_key(scene.operator.interlock.latches),
        "F: full screen",
        "Esc: quit",
    ]
    if scene.badge != KEYBOARD:
        keys.insert(1, "Space: emergency stop")
    draw.text(surface, "     ".join(keys), (0.985 * width, y), 13 * unit, draw.MUTED, "midright")
    badge = draw.text(
        surface, scene.badge.upper(), (18 * unit, y), 13 * unit, draw.WARNING, "midleft", True
    )
    if scene.activity.feedback and (share := scene.operator.listening_share) is not None:
        at = (badge.right + (16 * unit if scene.badge else 0), y)
        draw.text(
            surface, f"Listening {share:.0%} of the time", at, 13 * unit, draw.MUTED, "midleft"
        )
