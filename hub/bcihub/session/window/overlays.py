"""What the hub draws over a game: stimuli, the countdown, and why it stands still."""

import math
import textwrap
from collections.abc import Sequence

import pygame

from bcihub.api import draw
from bcihub.engine.state import Latches
from bcihub.runtime.watchdog import SIGNAL_LOST
from bcihub.safety.orders import order_for_key
from bcihub.session.choices import sentence
from bcihub.session.window.scene import Scene, Shown

#: Left, top, width and height, as shares of a surface.
Box = tuple[float, float, float, float]

_ALARM_RED = "#b91c1c"


def stimuli(view: pygame.Surface, scene: Scene) -> None:
    """Draw the stimulator's picture, its tiles, and the frame around a target to attend to."""
    if scene.step.state.phase != "over" or scene.activity.stimulating:
        for each in scene.stimuli:
            _stimuli_of_one_input(view, scene, each)


def _stimuli_of_one_input(view: pygame.Surface, scene: Scene, own: Shown) -> None:
    activity, stimulator = scene.activity, own.stimulator
    shown = activity.stimulating or activity.pointed or activity.feedback
    unit = view.get_height() / 100
    if stimulator.visual and own.needs_tiles and shown:
        for choice in own.choices:
            tile = in_pixels(view, choice.box)
            pygame.draw.rect(view, draw.PANEL, tile, border_radius=round(1.5 * unit))
            label, size = choice.label or choice.name, min(4.5 * unit, tile.height / 2)
            draw.text(view, label, tile.center, size, draw.MUTED, bold=True, max_width=0.9 * tile.w)
    if shown:
        stimulator.draw(view, own.choices, scene.time_s)
    for choice in own.choices:
        if stimulator.visual and choice.name == activity.pointed:
            frame = in_pixels(view, choice.box).inflate(2 * unit, 2 * unit)
            pygame.draw.rect(view, draw.WARNING, frame, round(unit), round(2 * unit))


def in_pixels(surface: pygame.Surface, box: Box | None) -> pygame.Rect:
    """Where a box lies on this surface."""
    left, top, width, height = box or (0, 0, 0, 0)
    across, down = surface.get_size()
    return pygame.Rect(left * across, top * down, width * across, height * down)


class Countdown:
    """The numbers before a start, each with its chime."""

    def __init__(self) -> None:
        self._number: int | None = None

    def draw(self, view: pygame.Surface, scene: Scene) -> None:
        if scene.activity.briefing:
            return
        left_s = scene.activity.countdown_s
        number = None if left_s is None else math.ceil(left_s)
        if number != self._number and number != 0:
            draw.chime(880 if number is None else 440, note_s=0.35 if number is None else 0.15)
        self._number = number
        if left_s is None or not number or scene.operator.interlock.latches.why_silent:
            return
        unit = view.get_height() / 100
        centre = (view.get_width() / 2, 44 * unit)
        ring = pygame.Rect(0, 0, 27 * unit, 27 * unit)
        ring.center = (round(centre[0]), round(centre[1]))
        pygame.draw.aacircle(view, draw.BACKGROUND, centre, 15 * unit)
        turn = math.tau * (left_s - number + 1)
        pygame.draw.arc(view, draw.ACCENT, ring, math.pi / 2, math.pi / 2 + turn, round(1.2 * unit))
        draw.text(view, str(number), centre, 16 * unit, bold=True)


def state(view: pygame.Surface, scene: Scene) -> None:
    """Draw the card that says why the game stands still."""
    step, operator = scene.step, scene.operator
    reason = step.frame.blocked or ""
    latches = operator.interlock.latches
    if latches.stopped:
        lines = ["Nothing is sent until a person releases it."]
        card(view, "Emergency stop", lines, "R: release    Esc: quit", draw.BAD)
    elif latches.paused_by == "coach":
        card(
            view,
            "Paused",
            ["The coach paused, so only the coach can go on."],
            "P: go on    Esc: quit",
        )
    elif latches.standby:
        card(view, "Standby", _how(scene, "To wake", "wake"), f"{p_key(latches)}    Esc: quit")
    elif latches.paused_by:
        card(view, "Paused", _how(scene, "To go on", "resume", "pause"), "P: go on    Esc: quit")
    elif (briefing := scene.activity.briefing) and reason != SIGNAL_LOST:
        left_s = math.ceil(scene.activity.briefing_left_s)
        card(view, briefing.title, briefing.lines, f"Starting by itself in {left_s} s    P: wait")
    elif scene.activity.countdown_s == 0:
        card(view, "Almost there", [sentence(reason)], "", draw.WARNING)
    elif reason == SIGNAL_LOST:
        card(view, "Signal lost", ["Everything has stopped. Reconnecting…"], "", draw.WARNING)


def alarm(view: pygame.Surface, scene: Scene) -> None:
    """Draw a banner along the top for as long as a carer is being called."""
    if not (calls := scene.operator.alarm.calls):
        return
    unit, width = view.get_height() / 100, view.get_width()
    view.fill(_ALARM_RED, (0, 0, width, 6.5 * unit))
    words, y = " ".join(each.text for each in calls.values()), 3.25 * unit
    draw.text(view, words, (2 * unit, y), 3.8 * unit, draw.INK, "midleft", True, 0.72 * width)
    at = (width - 2 * unit, y)
    draw.text(
        view, "Carer: press A to answer", at, 3.2 * unit, draw.INK, "midright", False, width / 4
    )


def p_key(latches: Latches) -> str:
    """What P does just now, in words."""
    order = order_for_key("p", latches)
    return f"P: {'go on' if order == 'resume' else order}"


def _how(scene: Scene, purpose: str, *orders: str) -> list[str]:
    return [f"{purpose}: {scene.gestures[each]}" for each in orders if each in scene.gestures][:1]


def card(
    surface: pygame.Surface, title: str, lines: Sequence[str], hint: str, color: str = draw.ACCENT
) -> None:
    """Draw a framed message in the middle of the surface. `hint` names the keys."""
    rows = [row for line in lines for row in (*_wrapped(line), "")][:-1]
    widest = max((len(row) for row in rows), default=0)
    height = 19 + 5.2 * len(rows) + 7 * bool(hint)
    unit = min(surface.get_height() / max(100, height + 4), surface.get_width() / 150)
    panel = pygame.Rect(
        0, 0, max(76, 14 + 2.05 * widest, 14 + 4 * len(title)) * unit, height * unit
    )
    panel.center = surface.get_rect().center
    pygame.draw.rect(surface, draw.PANEL, panel, border_radius=round(2.5 * unit))
    pygame.draw.rect(surface, color, panel, max(2, round(0.5 * unit)), round(2.5 * unit))
    draw.text(surface, title, (panel.centerx, panel.top + 9 * unit), 6.5 * unit, color, bold=True)
    for i, row in enumerate(rows):
        draw.text(surface, row, (panel.centerx, panel.top + (18 + 5.2 * i) * unit), 3.6 * unit)
    draw.text(surface, hint, (panel.centerx, panel.bottom - 6 * unit), 3 * unit, draw.MUTED)


def _wrapped(paragraph: str) -> list[str]:
    return [row for line in paragraph.splitlines() for row in textwrap.wrap(line, 54)]
