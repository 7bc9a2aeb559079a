import errno
import os

import pytest

from bcihub.api import Say, Send, Setup, UserError, plain_name
from bcihub_games.board.game import Board
from laggy_pilot import hold_until_over, select_until_over, send, wait

DIRECT = {"direct": True, "selections": True}
SWITCH = {"controls": {"select": "feet", "call": "feet, held"}}
TONES = {"controls": {"select": "high", "next": "low"}, "selections": True}


def started(setup, folder=None, simulated=False, **options):
    game = Board(Board.Options(**options))
    game.start(Setup(pilot="Pilot", folder=folder, simulated=simulated, **setup))
    return game


def pick(game, *labels):
    for label in labels:
        send(game, next(each.name for each in game.choices() if each.label == label))


def test_cells_type_delete_and_speak():
    game = started(DIRECT)
    pick(game, "Yes", "Spell", *"HI", "Space", *"YO", "Delete word", "Numbers", "0", "7", "Delete")
    pick(game, "Spell", "Speak")
    assert game.requests() == [Say("Yes"), Say("hi 0")]
    game.advance(1e6, {})
    assert not game.over
    assert game.wanted() is None
    assert "text" not in game.result().details


def test_delete_takes_back_a_clear():
    game = started(DIRECT)
    pick(game, "Spell", *"HI", "Clear", "Clear")
    assert game.talk.message.text == ""
    pick(game, "Delete")
    assert game.talk.message.text == "HI"


def test_choices_are_plain_and_a_stale_one_does_nothing():
    game = started(DIRECT)
    stale = game.choices()[0].name
    pick(game, "Spell")
    choices = game.choices()
    assert len({c.name for c in choices}) == len({(c.row, c.column) for c in choices}) == 36
    assert all(c.name == plain_name(c.name) for c in choices)
    assert all(c.box[0] + c.box[2] <= 1 and c.box[1] + c.box[3] <= 1 for c in choices)
    send(game, stale)
    assert game.talk.selections == 1


def test_a_cell_sends_only_to_an_actuator_of_the_profile(tmp_path):
    path = tmp_path / "room.yaml"
    path.write_text("version: 1\ngrids:\n  Room:\n    - [{send: {actuator: lamp, action: On}}]")
    game = started({**DIRECT, "actuators": ("lamp",)}, board=path)
    pick(game, "On")
    assert game.requests() == [Send("lamp", "on")]
    with pytest.raises(UserError, match=r"line 4: 'On' sends to 'lamp'.*Did you mean 'lamps'"):
        started({**DIRECT, "actuators": ("lamps",)}, board=path)


def test_the_call_goes_on_until_it_is_ended():
    game = started(DIRECT)
    call = Say("Pilot needs help. Please come.")
    pick(game, "Call carer", "Spell", "A", "Home")
    wait(game, 13)
    assert game.requests() == [call] * 3
    pick(game, "Stop calling")
    wait(game, 13)
    assert game.requests() == []


def test_a_long_hold_calls_from_anywhere_for_a_set_time():
    game = started(SWITCH, call_s=10)
    send(game, "call")
    wait(game, 60)
    assert len(game.requests()) == 2


def test_text_survives_a_crash_and_practice_leaves_it_alone(tmp_path):
    folder = tmp_path / "new"
    pick(started(DIRECT, folder), "Spell", *"OK")
    for practice in (started(DIRECT, folder, task="no"), started(DIRECT, folder, simulated=True)):
        assert practice.talk.message.text == ""
        assert select_until_over(practice, None).finished
    assert started(DIRECT, folder).talk.message.text == "OK"


def test_a_full_disk_keeps_the_old_text_and_the_board_going(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    game = started(DIRECT, tmp_path)
    pick(game, "Spell", "A")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        pick(game, "B")
    assert game.talk.message.problem == "Not saved: No space left on device"
    assert (tmp_path / "text.txt").read_text() == "A"
    pick(game, "C")
    assert (tmp_path / "text.txt").read_text() == "ABC"
    assert not game.talk.message.problem


def test_a_copy_task_is_scored_by_cell():
    game = started(DIRECT, task="Hi")
    pick(game, "H", "X", "Delete")
    game.advance(60, {})
    pick(game, "I")
    result = game.result()
    assert result.finished
    assert result.details["accuracy"] == 0.75
    assert result.details["chance"] == pytest.approx(1 / 36)
    assert result.details["bits_per_minute"] == pytest.approx(12.3, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_pilots_who_slip_still_finish(seed):
    p300 = started(DIRECT, task="Room 12")
    result = select_until_over(p300, lambda: [c.name for c in p300.choices()], seed, wrong=0.2)
    assert result.details["text"] == "ROOM 12"
    tones = started(TONES, simulated=True)
    assert select_until_over(tones, lambda: ["next", "select"], seed, wrong=0.1).finished
    switch = started(SWITCH, simulated=True)
    assert hold_until_over(switch, ["select"], seed, false_per_minute=2).finished


@pytest.mark.parametrize(("lag", "lag_s"), [(1, 2), (0, 0), (2, 4)])
def test_scanning_allows_for_the_pilots_lag(lag, lag_s):
    game = started(SWITCH, task="AZ?", lag_s=lag_s, step_s=2.5, rest_s=5)
    assert hold_until_over(game, ["select"], lag=lag).details["accuracy"] == 1


def test_scanning_leaves_a_wrong_row_and_starts_again_after_a_lost_signal():
    game = started(SWITCH)
    wait(game, 5)
    send(game, "select")
    assert game.pointer.row == 0
    wait(game, 11)
    assert game.pointer.row is None
    wait(game, 6)
    game.halt()
    send(game, "select")
    assert (game.pointer.row, game.talk.selections) == (None, 0)


def test_stepping_has_no_timer_and_says_everything():
    game = started(TONES)
    game.advance(1000, {})
    send(game, "next", "select", "select", "select", "next", "select")
    assert [each.text for each in game.requests()] == [
        "Home. Row Yes, No, Call carer",
        "Row Spell, Needs, Chat",
        "Leave this row",
        "Row Spell, Needs, Chat",
        "Leave this row",
        "Spell",
        "Spell. Row A",
    ]


def test_a_task_ends_for_a_silent_pilot():
    game = started(SWITCH, simulated=True)
    game.advance(1800, {})
    assert game.over
    assert not game.result().finished


def test_what_cannot_be_done_is_refused_before_the_run():
    with pytest.raises(UserError, match="No cell of the board types 'é'"):
        Board(Board.Options(task="café")).check()
    with pytest.raises(UserError, match="no way to select"):
        started({"controls": {"next": "feet"}})
