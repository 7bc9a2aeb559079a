"""The wheelchair that is steered by axes."""

from collections import deque

import pygame
import pytest

from bcihub.api import Command, Setup
from bcihub_games.wheelchair.controls import how_to
from bcihub_games.wheelchair.game import Wheelchair
from laggy_pilot import TICK_S, hold_until_over, send

AXES = {"steer": "left hand vs right hand", "speed": "feet"}
HEARD = {"steer": 0.0}


def started(controls=AXES, **options):
    game = Wheelchair(Wheelchair.Options(**{"course": "hall", **options}))
    game.start(Setup(controls=controls))
    return game


def move(game, **values):
    for axis, value in values.items():
        game.command(Command(game.time_s, "game", axis, "move", value=value))


def steer_until_over(game, strength=1.0, lag_s=1.8):
    """Does what was wanted a while ago."""
    asked = deque([None] * round(lag_s / TICK_S))
    while not game.over:
        asked.append(game.wanted())
        aim = asked.popleft()
        move(game, steer=strength * ((aim == "steer") - (aim == "-steer")))
        move(game, speed=strength * (aim == "speed" and "speed" in game._setup.controls))
        game.advance(TICK_S, HEARD)
    return game.result()


def test_it_turns_and_rolls_in_proportion():
    gentle, hard = started(), started()
    move(gentle, speed=0.5)
    move(hard, speed=1)
    for game, steer in (gentle, -0.25), (hard, -1):
        game.advance(2, HEARD)
        move(game, speed=0, steer=steer)
        game.advance(2, HEARD)
    assert [each.drive.chair.x - 1 for each in (gentle, hard)] == pytest.approx([0.3, 0.6])
    assert [1 - each.drive.chair.quarters for each in (gentle, hard)] == pytest.approx([0.09, 0.36])


@pytest.mark.parametrize("course", ["hall", "studio", "apartment", "house"])
@pytest.mark.parametrize(
    ("controls", "strength"), [(AXES, 1), (AXES, 0.5), ({"steer": "a vs b"}, 1)]
)
def test_a_pilot_who_follows_the_hints_late_finishes_any_course(course, controls, strength):
    result = steer_until_over(started(controls, course=course), strength)
    assert result.finished
    assert (result.details["mode"], result.details["accuracy"] > 0.6) == ("steer", True)
    assert 0.7 < result.details["distance_m"] / result.details["shortest_m"] < 2


def test_the_hall_rewards_steering():
    moves = ("forward", "left", "right")
    steered, square = started(), started(dict.fromkeys(moves, "somehow"))
    assert steer_until_over(steered).finished
    assert hold_until_over(square, moves).finished
    assert steered.time_s < 0.85 * square.time_s


def test_it_never_enters_a_wall_and_scraping_along_one_is_one_bump():
    game = started()
    game.drive.chair.quarters = 0.15
    move(game, speed=1)
    game.advance(12, HEARD)
    chair = game.drive.chair
    assert (chair.y, len(chair.collisions)) == (pytest.approx(1.75), 1)
    assert chair.x > 1.7


def test_a_chair_that_cruises_waits_while_the_pilot_is_not_heard():
    game = started({"steer": "a vs b"})
    game.advance(1, {})
    assert game.drive.chair.x == 1
    game.advance(1, HEARD)
    assert game.drive.chair.x == pytest.approx(1.3)


def test_a_chair_that_cruises_stays_stopped_until_it_is_steered():
    game = started({"steer": "a vs b", "stop": "clench"})
    game.command(Command(0, "game", "stop"))
    move(game, steer=0)
    game.advance(1, HEARD)
    assert game.drive.chair.x == 1
    move(game, steer=0.1)
    game.advance(1, HEARD)
    assert game.drive.chair.x > 1.2


def test_a_halt_stops_it_and_keys_steer_it_too():
    game = started({}, mode="steer")
    move(game, speed=1, steer=1)
    game.halt()
    game.advance(1, HEARD)
    assert (game.drive.chair.x, game.drive.chair.quarters) == (1, 1)
    send(game, "right", phase="press")
    game.advance(1, {})
    assert game.drive.chair.quarters == pytest.approx(1.18)


def test_hints_name_the_intent_of_each_direction():
    found = [how_to(each, AXES) for each in ("left", "right", "forward")]
    assert found == ["left hand", "right hand", "feet"]


def test_axes_that_would_do_nothing_are_warned_of():
    assert not Wheelchair().mapping_warnings(AXES)
    assert Wheelchair().mapping_warnings({"speed": "feet", "left": "left hand"})


def test_it_is_drawn_up_to_its_results():
    game, surface = started(), pygame.Surface((640, 304))
    game.draw(surface)
    before = pygame.image.tobytes(surface, "RGB")
    steer_until_over(game)
    game.draw(surface)
    assert pygame.image.tobytes(surface, "RGB") != before
