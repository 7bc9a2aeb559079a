"""The results of a drive, with its path on the plan."""

import pygame

from bcihub.api import draw
from bcihub_games import art
from bcihub_games.results import Tile, draw_panel, draw_results, percent
from bcihub_games.wheelchair.apartment import Apartment
from bcihub_games.wheelchair.drive import Drive
from bcihub_games.wheelchair.minimap import Minimap


def draw_summary(surface: pygame.Surface, apartment: Apartment, drive: Drive, pilot: str) -> None:
    """Fill the surface with the results of a drive that is over."""
    score = drive.score()
    title = "Out of commands" if drive.out_of_commands else "Out of time"
    title, color = ("Course complete", draw.GOOD) if drive.finished else (title, draw.WARNING)
    notes = [pilot, drive.course.name, f"{score['mode']} mode"]
    if score["assisted"]:
        notes.append("assisted")
    accuracy, rate, bumps = score["accuracy"], score["bits_per_minute"], score["collisions"]
    effort = drive.effort()
    goals = sum(len(route.goals) for route in drive.routes)
    tiles = [
        Tile(
            "Time", art.coarse_clock(drive.time_s), f"{score['checkpoints']} of {goals} checkpoints"
        ),
        Tile(effort.unit, str(sum(effort.used)), f"{sum(effort.best)} at best"),
        Tile("Collisions", str(bumps), color=draw.BAD if bumps else draw.GOOD),
        Tile("Accuracy", percent(accuracy), f"guessing gives {score['chance']:.0%}"),
    ]
    if rate is not None:
        tiles.append(Tile("Bits per minute", f"{rate:.1f}"))
    area = draw_results(surface, title, " · ".join(notes), tiles, color)
    scale = area.height / 290
    left = pygame.Rect(area.topleft, (552 * scale, area.height))
    right = left.move_to(right=area.right)
    _draw_path(surface, left, scale, apartment, drive)
    _draw_ways(surface, right, scale, drive)


def _draw_path(
    surface: pygame.Surface, box: pygame.Rect, scale: float, apartment: Apartment, drive: Drive
) -> None:
    draw_panel(surface, box, scale, "Your path")
    minimap = Minimap(apartment, drive, (380 * scale, 270 * scale))
    minimap.box.center = box.left + round(350 * scale), box.centery
    minimap.draw(surface, drive.best_way())
    key = (
        ("dash", draw.ACCENT, "driven"),
        ("circle", draw.GOOD, "best way"),
        ("diamond", draw.BAD, "collision"),
    )
    for i, (symbol, color, words) in enumerate(key):
        y = box.top + (72 + 32 * i) * scale
        draw.symbol(surface, symbol, (box.left + 30 * scale, y), 17 * scale, color)
        draw.text(surface, words, (box.left + 48 * scale, y), 16 * scale, draw.MUTED, "midleft")


def _draw_ways(surface: pygame.Surface, box: pygame.Rect, scale: float, drive: Drive) -> None:
    """A bar for each way, which turns amber past the best that can be done."""
    unit, counts, bests, most = drive.effort()
    draw_panel(surface, box, scale, f"{unit} against the best")
    names = ("Way out", "Way back") if drive.course.out_and_back else ("Whole course",)
    for i, (name, count, best) in enumerate(zip(names, counts, bests, strict=True)):
        bar = pygame.Rect(0, box.top + (102 + 100 * i) * scale, box.width - 48 * scale, 26 * scale)
        bar.centerx = box.centerx
        each = bar.width / max(most, *counts)
        parts = (
            (bar.width, draw.BACKGROUND),
            (count * each, draw.WARNING),
            (min(count, best) * each, draw.ACCENT),
        )
        for width, color in parts:
            pygame.draw.rect(
                surface, color, bar.move_to(width=width), border_radius=round(6 * scale)
            )
        x, y = bar.left + best * each, bar.top - 22 * scale
        surface.fill(draw.INK, (x - scale, bar.top - 4 * scale, 3 * scale, 34 * scale))
        draw.text(surface, f"best {best}", (x, bar.bottom + 17 * scale), 15 * scale, draw.MUTED)
        draw.text(surface, name, (bar.left, y), 20 * scale, anchor="midleft")
        draw.text(surface, str(count), (bar.right, y), 22 * scale, anchor="midright", bold=True)
