"""The race's results screen."""

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.race.figure import SUITS
from bcihub_games.race.heat import Heat
from bcihub_games.race.hud import PLACES
from bcihub_games.race.rules import ACTIONS, LIMIT_S, MEDALS_S
from bcihub_games.results import Tile, draw_panels, draw_results, percent

_MEDAL_COLORS = {"record": "#7df0ff", "gold": art.GOLD, "silver": "#d5dcec", "bronze": "#e39a5f"}
# About two standard deviations of blind cycling's time.
_BLIND_LUCK_S = 11
_MARKS = {
    "hit": ("✓", draw.GOOD),
    "corrected": ("↻", draw.WARNING),
    "wrong": ("✗", draw.BAD),
    "missed": ("○", draw.MUTED),
}


def draw_summary(surface: pygame.Surface, heat: Heat) -> None:
    """Fill the surface with the results of a finished race."""
    won = heat.medal
    color = _MEDAL_COLORS[won] if won else draw.INK
    area = draw_results(surface, _title(heat), _verdict(heat), _tiles(heat), color)
    widths = {"Pad by pad": 0.47, "Against no brain control": 0.29, "Standings": 0.24}
    (pads, times, standings), scale = draw_panels(surface, area, widths)
    _draw_pads(surface, pads, heat, scale)
    _draw_times(surface, times, heat, scale)
    _draw_standings(surface, standings, heat, scale)
    if won:
        for x in (area.left + 70 * scale, area.right - 70 * scale):
            _draw_medal(surface, (x, area.top - 208 * scale), color, scale)


def _title(heat: Heat) -> str:
    won = heat.medal
    if heat.drill:
        return f"Drill of {heat.drill}"
    if heat.new_best:
        return "New personal best!"
    if won:
        return "Faster than the 2016 record!" if won == "record" else f"A {won} medal time!"
    return "Finished" if heat.time_s < LIMIT_S else f"Over the {LIMIT_S:.0f} s limit"


def _without_control_s(heat: Heat) -> dict[str, float]:
    """The times that need no brain control, by their labels."""
    times_s = {name.title(): time_s for name, time_s in heat.baselines().items()}
    if heat.shuffled_time_s is not None:
        times_s["Yours, shuffled"] = heat.shuffled_time_s
    return times_s


def _verdict(heat: Heat) -> str:
    lead_s = min(_without_control_s(heat).values()) - heat.time_s
    if lead_s > _BLIND_LUCK_S:
        return f"{lead_s:.1f} s faster than the best strategy that uses no brain signal"
    if lead_s > 0:
        return f"{lead_s:.1f} s faster than blind commands usually are, though luck can do that"
    return "Blind commands can match this time, so it does not show brain control"


def _tiles(heat: Heat) -> list[Tile]:
    details, time_s = heat.result().details, heat.time_s
    hits = sum(pad["outcome"] == "hit" for pad in details["pads"])
    best_s = heat.best_splits_s
    best = f"best before: {best_s[-1]:.1f} s" if best_s else art.clock(time_s)
    won = details["medal"]
    ahead = [f"{time_s - s:.1f} s off {name}" for name, s in MEDALS_S.items() if s < time_s]
    next_step = ahead[-1] if ahead else f"it stood at {MEDALS_S['record']} s"
    if heat.drill:
        next_step = "a drill wins no medal"
    return [
        Tile("Time", f"{time_s:.1f} s", best, draw.ACCENT),
        Tile("Place", PLACES[details["place"] - 1], f"of {len(heat.runners)}"),
        Tile("Cybathlon 2016", (won or "–").title(), next_step, _MEDAL_COLORS.get(won, draw.MUTED)),
        Tile("Accuracy", percent(details["accuracy"]), f"{hits} of {len(details['pads'])} pads"),
        Tile(
            "False commands",
            str(details["false_commands"]),
            f"and {details['wrong_commands']} wrong",
            draw.WARNING if details["false_commands"] else draw.GOOD,
        ),
    ]


def _draw_pads(surface: pygame.Surface, box: pygame.Rect, heat: Heat, scale: float) -> None:
    """A column for each pad, as tall as the time spent on it."""
    outcomes, splits_s = heat.pilot.outcomes(), heat.pilot.splits_s
    step, floor = box.width / len(outcomes), box.bottom - 88 * scale
    spent_s = [splits_s[i + 1] - splits_s[i] for i in range(len(outcomes))]
    for i, (pad, outcome) in enumerate(outcomes):
        x, height = box.left + (i + 0.5) * step, 112 * scale * spent_s[i] / max(11, *spent_s)
        column = pygame.Rect(x - 0.36 * step, floor - height, 0.72 * step, height)
        color = art.mix(ACTIONS[pad].color, draw.PANEL, 0.35)
        pygame.draw.rect(surface, color, column, border_radius=round(4 * scale))
        draw.text(
            surface, f"{spent_s[i]:.0f}s", (x, column.top - 10 * scale), 12 * scale, draw.MUTED
        )
        art.badge(surface, ACTIONS[pad], (x, floor + 19 * scale), 12.5 * scale)
        mark, color = _MARKS[outcome]
        draw.text(surface, mark, (x, floor + 48 * scale), 21 * scale, color, bold=True)
    x = box.left + 20 * scale
    for meaning, (mark, color) in _MARKS.items():
        at = (x, box.bottom - 6 * scale)
        x = draw.text(surface, f"{mark} {meaning}", at, 15 * scale, color, "midleft").right
        x += 40 * scale


def _draw_times(surface: pygame.Surface, box: pygame.Rect, heat: Heat, scale: float) -> None:
    rows = [(heat.time_s, "This race", draw.ACCENT)]
    rows += [(time_s, name, draw.MUTED) for name, time_s in _without_control_s(heat).items()]
    for i, (time_s, name, color) in enumerate(sorted(rows)):
        y = box.top + (12 + 43 * i) * scale
        _draw_row(surface, box, y, name, time_s, color, 18 * scale)
        bar = pygame.Rect(box.left, y + 14 * scale, box.width, 8 * scale)
        art.meter(surface, bar, time_s / max(rows)[0], color)


def _draw_standings(surface: pygame.Surface, box: pygame.Rect, heat: Heat, scale: float) -> None:
    ranked = sorted(enumerate(heat.runners), key=lambda each: each[1].time_s)
    names = pygame.Rect(box.left + 38 * scale, box.top, box.width - 38 * scale, box.height)
    for i, (lane, runner) in enumerate(ranked):
        at = (box.left + 14 * scale, box.top + (22 + 56 * i) * scale)
        pygame.draw.aacircle(surface, SUITS[lane], at, 15 * scale)
        draw.text(surface, str(heat.place(runner)), at, 17 * scale, art.NIGHT, bold=True)
        color = draw.MUTED if lane else draw.INK
        _draw_row(surface, names, at[1], runner.name, runner.time_s, color, 17 * scale)


def _draw_row(
    surface: pygame.Surface,
    box: pygame.Rect,
    y: float,
    name: str,
    time_s: float,
    color: str,
    size: float,
) -> None:
    figure = draw.text(surface, f"{time_s:.1f} s", (box.right, y), size, color, "midright", True)
    room = figure.left - box.left - size / 2
    short = name if len(name) <= 16 else name[:15] + "…"
    draw.text(surface, short, (box.left, y), size, color, "midleft", max_width=room)


def _draw_medal(surface: pygame.Surface, at: art.Point, color: str, scale: float) -> None:
    x, y = at
    art.glow(surface, at, (130 * scale, 110 * scale), color, 110)
    for side, ribbon in ((-1, "#3f6fe0"), (1, "#e0506a")):
        corners = ((30, -62), (10, -62), (-10, -20), (10, -20))
        art.polygon(
            surface, ribbon, [(x + side * dx * scale, y + dy * scale) for dx, dy in corners]
        )
    for radius, shade in ((31, 0.0), (25, 0.3), (23, 0.08)):
        pygame.draw.aacircle(surface, art.mix(color, art.NIGHT, shade), at, radius * scale)
    draw.text(surface, "★", at, 36 * scale, art.mix(color, art.NIGHT, 0.5))
