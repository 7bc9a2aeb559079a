import re

import pygame
import pytest

from bcihub.api import Setup, draw
from bcihub_games.board.game import Board
from laggy_pilot import select_until_over, send, wait
from support import ROOT

SIZE = (640, 304)


def picture(game, size=SIZE):
    surface = pygame.Surface(size)
    game.draw(surface)
    return surface


def lit(game):
    """The labels of the choices whose boxes are drawn highlighted."""
    surface, accent = picture(game), pygame.Color(draw.ACCENT)
    return [
        each.label
        for each in game.choices()
        for left, top, width, _ in [each.box]
        if surface.get_at(((left + width / 2) * SIZE[0], top * SIZE[1] + 3)) == accent
    ]


def test_the_highlight_is_drawn_on_the_boxes_of_the_choices():
    game = Board()
    game.start(Setup())
    assert lit(game) == []
    wait(game, 5.5)
    assert lit(game) == ["Spell", "Needs", "Chat"]
    wait(game, 1.5)
    send(game, "select")
    wait(game, 5.5)
    assert lit(game) == ["Needs"]


def test_a_call_turns_the_screen_red():
    game = Board()
    game.start(Setup())
    send(game, "call")
    red, green, blue, _ = picture(game).get_at((0, 0))
    assert red > 2 * max(green, blue)


@pytest.mark.parametrize("size", [(16, 9), (37, 300), (301, 97), (1920, 1080)])
def test_any_size_is_filled_up_to_the_results(size):
    game = Board(Board.Options(task="a b"))
    game.start(Setup(controls={"next": "low", "select": "high"}, selections=True))
    send(game, "select")
    assert picture(game, size).get_at((0, 0))[:3] != (0, 0, 0)
    assert select_until_over(game, None).finished
    assert picture(game, size).get_at((0, 0))[:3] != (0, 0, 0)


def test_the_manuals_board_can_be_used(tmp_path):
    manual = (ROOT / "docs/reference/games/board.md").read_text(encoding="utf-8")
    (tmp_path / "mine.yaml").write_text(re.search(r"version: \d[^`]*", manual)[0])
    game = Board(Board.Options(board=tmp_path / "mine.yaml"))
    game.start(Setup(actuators=("lamp",)))
    wait(game, 5.5)
    assert lit(game) == ["Letters", "Light"]
