"""Taking back a selection, in each game that can."""

import pytest

from bcihub.api import Command, Setup
from bcihub_games.board.game import Board
from bcihub_games.board.words.learned import FILE_NAME
from bcihub_games.four_in_a_row.game import FourInARow
from bcihub_games.wheelchair.game import Wheelchair

BOARD = """
version: 1
grids:
  main:
    - [A, B, {do: delete}, {do: clear}, {label: More, open: more}]
    - [{say: Hello}, {do: call}, {label: Lamp, send: {actuator: lamp, action: toggle}}, " "]
  more:
    - [C, {label: Back, open: main}]
"""
A, B, CLEAR, MORE = "main_r1c1", "main_r1c2", "main_r1c4", "main_r1c5"


def started(plugin, options=(), **setup):
    game = plugin(plugin.Options(**dict(options)))
    game.start(Setup(**{"selections": True, "direct": True, "actuators": ("lamp",)} | setup))
    return game


def send(game, *actions, then_s=0.5):
    for action in actions:
        game.command(Command(game.time_s, "game", action))
        game.advance(then_s, {})


@pytest.fixture
def board(tmp_path):
    (tmp_path / "board.yaml").write_text(BOARD)

    def start(**options):
        return started(Board, {"board": tmp_path / "board.yaml", **options}, folder=tmp_path)

    return start


def test_the_board_takes_back_one_selection_and_saves_that(board, tmp_path):
    game = board()
    send(game, A, B, "undo", "undo")
    assert (tmp_path / "text.txt").read_text() == game.talk.message.text == "A"
    send(game, CLEAR, "undo", MORE, "undo")
    assert (game.talk.message.text, game.choices()[0].name) == ("A", A)
    assert game.result().details["undone"] == 3


@pytest.mark.parametrize("cell", ["main_r2c1", "main_r2c2", "main_r2c3"])
def test_the_board_undoes_nothing_once_it_has_spoken_called_or_worked_a_device(board, cell):
    game = board()
    send(game, A, cell)
    asked = list(game.requests())
    assert asked and game.undoable() is None
    send(game, "undo")
    assert (game.talk.message.text, list(game.requests())) == ("A", [])


def test_an_undone_word_is_forgotten_again(board, tmp_path):
    (tmp_path / "list.txt").write_text("apple 3\n")
    game = board(words=tmp_path / "list.txt")
    spots = {choice.label: choice.name for choice in game.choices()}
    space = game.choices()[-1].name
    send(game, spots["A"], spots["B"], space)
    assert "ab\t1" in (tmp_path / FILE_NAME).read_text()
    send(game, "undo")
    assert "ab\t" not in (tmp_path / FILE_NAME).read_text()


def test_a_copy_task_says_what_was_wrong_and_scores_only_what_stands(board):
    game = board(task="AB")
    send(game, B)
    assert game.undoable().is_wrong
    send(game, "undo", A)
    assert game.undoable().is_wrong is False
    send(game, B)
    assert (game.over, game.undoable(), game.result().details["accuracy"]) == (True, None, 1)


@pytest.mark.parametrize("move", ["forward", "back", "left", "right"])
def test_the_stepping_chair_returns_to_where_it_stood(move):
    game = started(Wheelchair)
    send(game, "left", "right", then_s=2)
    chair, before = game.drive.chair, game.drive.score()
    stood = chair.pose, chair.x, chair.y, chair.quarters
    is_wrong = move not in game.drive.best()
    send(game, move)
    assert game.undoable().is_wrong == is_wrong
    send(game, "undo", "undo", then_s=2)
    assert (chair.pose, chair.x, chair.y, chair.quarters) == stood
    after = game.drive.score()
    changed = {key for key in after if after[key] != before[key]}
    assert changed - {"collisions"} == {"undone", "bits_per_minute"}


def test_a_checkpoint_is_not_given_up():
    game = started(Wheelchair)
    while not game.drive.reached:
        send(game, game.wanted())
    pose = game.drive.chair.pose
    send(game, "undo")
    assert (game.undoable(), game.drive.chair.pose) == (None, pose)


def test_a_chair_that_can_be_undone_steps_unless_it_is_told_otherwise():
    controls = dict.fromkeys(["forward", "left", "right", "undo"], "")
    assert started(Wheelchair, selections=False, direct=False, controls=controls).drive.stepping
    game = started(Wheelchair, {"mode": "continuous"}, controls=controls)
    send(game, "left")
    assert game.undoable() is None
    assert "only with 'mode: step'" in game.mapping_warnings(controls)[0]


def test_a_disc_can_be_taken_back_until_the_opponent_answers():
    game = started(FourInARow, {"think_s": 0})
    send(game, "column_1", then_s=1.5)
    assert game.undoable().is_wrong is None
    send(game, "undo", "column_4")
    assert game.result().details["columns"] == [4]
    while len(game.table.moves) < 2:
        game.advance(0.1, {})
    send(game, "undo")
    assert (game.undoable(), len(game.table.moves)) == (None, 2)
