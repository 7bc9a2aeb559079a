import re

import pygame
import pytest

from bcihub.api import Setup, draw
from bcihub_games.wheelchair.apartment import Apartment
from bcihub_games.wheelchair.camera import Camera
from bcihub_games.wheelchair.course import FURNITURE, read_course
from bcihub_games.wheelchair.furniture import PIECES
from bcihub_games.wheelchair.game import Wheelchair
from laggy_pilot import select_until_over, send
from support import ROOT


def picture(game, size=(640, 304)):
    surface = pygame.Surface(size)
    surface.fill("magenta")
    game.draw(surface)
    assert not pygame.mask.from_threshold(surface, "magenta", (1, 1, 1)).count()
    return surface


def shows(surface, color):
    return pygame.mask.from_threshold(surface, color, (2, 2, 2)).count() > 0


def course_file(tmp_path, *rows):
    path = tmp_path / "course.yaml"
    path.write_text("version: 1\nfacing: east\nplan: |\n" + "".join(f"  {r}\n" for r in rows))
    return path


@pytest.mark.parametrize("course", ["apartment", "studio", "house"])
@pytest.mark.parametrize("mode", ["step", "continuous"])
def test_a_drive_fills_any_surface_up_to_its_results(course, mode):
    game = Wheelchair(Wheelchair.Options(course=course, mode=mode))
    game.start(Setup())
    sizes = [(16, 9), (37, 300), (301, 97)]
    before = pygame.image.tobytes(picture(game), "RGB")
    send(game, "left", phase="press")
    game.advance(0.4, {})
    assert pygame.image.tobytes(picture(game), "RGB") != before
    for size in sizes:
        picture(game, size)
        picture(game, size)
    send(game, "left", phase="release")
    select_until_over(game, None, each_s=3)
    for size in sizes:
        picture(game, size)
    assert picture(game).get_at((0, 0)) == pygame.Color(draw.BACKGROUND)


def test_a_bump_frames_the_screen_in_red():
    game = Wheelchair()
    game.start(Setup(selections=True))
    send(game, "back", "back")
    assert picture(game).get_at((0, 0)) == pygame.Color(draw.BAD)


def test_smoothing_a_still_picture_moves_nothing():
    game = Wheelchair()
    game.start(Setup())
    first = pygame.surfarray.array3d(picture(game)).astype(int)
    last = [pygame.surfarray.array3d(picture(game)) for _ in range(12)][-1]
    assert 0 < abs(first - last).mean() < 6


@pytest.mark.parametrize(("between", "seen"), [(".", True), ("W", False), ("#", False)])
def test_what_is_nearer_hides_a_lamp(tmp_path, between, seen):
    course = read_course(course_file(tmp_path, f"@1{between}.L", "#####"))
    apartment = Apartment(course)
    lampshade = {tuple(face.color) for face in apartment.solids[-1].faces}
    camera, surface = Camera(apartment), pygame.Surface((640, 304))
    camera.aim(surface.get_rect(), 0, 0, 1)
    camera.solids(surface)
    assert any(shows(surface, color) for color in lampshade) == seen


def test_every_piece_of_furniture_is_built_and_documented(tmp_path):
    manual = (ROOT / "docs/reference/games/wheelchair.md").read_text(encoding="utf-8")
    assert all(f"`{sign}` {name}" in manual for sign, name in FURNITURE.items())
    signs = "".join(FURNITURE)
    course = read_course(course_file(tmp_path, signs, signs, "@1".ljust(len(signs), ".")))
    assert {piece.sign for piece in Apartment(course).pieces} == set(PIECES) == set(FURNITURE)
    (tmp_path / "ward.yaml").write_text(re.search(r"version: 1[^`]*", manual)[0])
    assert read_course(tmp_path / "ward.yaml").name == "Ward"
