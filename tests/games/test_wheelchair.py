import json

import pytest

from bcihub.api import Say, Setup, UserError
from bcihub_games.wheelchair.game import Wheelchair
from laggy_pilot import hold_until_over, select_until_over, send, wait

THREE = ("forward", "left", "right")
FOUR = (*THREE, "back")


def started(controls=FOUR, selections=False, **options):
    game = Wheelchair(Wheelchair.Options(**options))
    game.start(Setup(controls=dict.fromkeys(controls, "somehow"), selections=selections))
    return game


def place(game):
    chair = game.drive.chair
    return chair.x, chair.y, chair.quarters


@pytest.mark.parametrize("controls", [THREE, FOUR])
def test_the_apartment_takes_14_commands_each_way(controls):
    game = started(controls, selections=True)
    result = select_until_over(game, None)
    details = json.loads(json.dumps(result.details))
    assert result.finished
    assert game.drive.commands == [14, 14]
    assert (details["optimum"], details["moves"], details["checkpoints"]) == (28, 28, 6)
    assert (details["accuracy"], details["collisions"], details["assisted"]) == (1, 0, False)
    assert details["path"] == details["path"][::-1]
    assert not {"seed", "time_s", "finished", "recording", "commands"} & set(details)


def test_four_right_choices_every_ten_seconds_are_twelve_bits_a_minute():
    result = select_until_over(started(selections=True), None, each_s=10)
    assert result.details["bits_per_minute"] == pytest.approx(12)


def test_a_way_is_stopped_at_22_commands():
    game = started(selections=True)
    send(game, *["left"] * 21)
    assert not game.over
    send(game, "left", "left")
    assert game.over
    assert not game.result().finished
    assert game.result().details["commands_used"] == 22


def test_a_silent_pilot_runs_out_of_time():
    game = started(course="studio")
    game.advance(10_000, {})
    assert game.over
    assert game.time_s == pytest.approx(240, abs=0.1)
    assert game.result().details["accuracy"] is None


@pytest.mark.parametrize("course", ["apartment", "studio", "house"])
@pytest.mark.parametrize("seed", range(3))
def test_a_late_pilot_with_three_commands_and_slips_gets_there(course, seed):
    assert hold_until_over(started(THREE, course=course), THREE, seed, wrong=0.1).finished


@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize("mode", ["step", "continuous"])
def test_lag_alone_costs_no_extra_move_and_no_collision(mode, lag):
    details = hold_until_over(started(THREE, mode=mode), THREE, lag=lag).details
    assert (details["moves"], details["collisions"]) == (28, 0)


def test_only_moves_that_the_pilot_has_are_wanted():
    game = started(("forward", "left"), selections=True, course="house")
    assert select_until_over(game, None).details["accuracy"] == 1
    assert game.result().finished


def test_controls_that_cannot_finish_are_refused():
    with pytest.raises(UserError, match="cannot be driven with forward alone"):
        started(("forward", "stop"))


@pytest.mark.parametrize("move", FOUR)
@pytest.mark.parametrize("stop", [Wheelchair.halt, lambda game: send(game, "stop")])
def test_the_chair_stops_at_once_and_stays(move, stop):
    game = started()
    before = place(game)
    send(game, move, phase="press")
    wait(game, 1)
    stop(game)
    stopped = place(game)
    wait(game, 10)
    assert before != stopped == place(game)


def test_a_release_stops_the_chair_and_a_tap_moves_it_a_little():
    game = started()
    send(game, "forward", phase="press")
    wait(game, 2)
    send(game, "forward", phase="release")
    wait(game, 10)
    assert place(game) == pytest.approx((3, 5 - 0.6, 0))
    send(game, "forward")
    wait(game, 10)
    assert place(game) == pytest.approx((3, 5 - 1.0, 0))


@pytest.mark.parametrize(("assist", "collisions", "y"), [(False, 1, 2.7), (True, 0, 3)])
def test_driving_at_the_table(assist, collisions, y):
    game = started(assist=assist)
    send(game, "forward", phase="press")
    game.advance(30, {})
    assert place(game) == pytest.approx((3, y, 0))
    assert game.result().details["collisions"] == collisions
    assert game.result().details["assisted"] == assist


def test_assistance_slows_the_chair_first():
    plain, assisted = started(), started(assist=True)
    for game in (plain, assisted):
        send(game, "forward", phase="press")
        wait(game, 6.5)
    assert 3 < place(plain)[1] < place(assisted)[1]


@pytest.mark.parametrize(
    ("assist", "collisions", "word"), [(False, 1, "Bump"), (True, 0, "Blocked")]
)
def test_steps_are_spoken_for_a_pilot_with_closed_eyes(assist, collisions, word):
    game = started(selections=True, assist=assist)
    assert game.requests() == [Say("Next, forward")]
    send(game, "forward", "forward")
    assert game.requests() == [Say("Checkpoint 1. Next, right")]
    send(game, "forward")
    assert game.requests() == [Say(f"{word}. Next, right")]
    assert game.requests() == []
    assert game.result().details["collisions"] == collisions
