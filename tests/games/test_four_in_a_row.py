import random
from collections import Counter
from itertools import groupby

import pygame
import pytest

from bcihub.api import Setup, UserError
from bcihub_games.four_in_a_row import geometry
from bcihub_games.four_in_a_row.game import FourInARow
from bcihub_games.four_in_a_row.position import Position
from bcihub_games.four_in_a_row.table import COLUMN_NAMES, OPPONENT, PILOT
from bcihub_games.four_in_a_row.thinking import STRENGTHS, Thought
from laggy_pilot import hold_until_over, send, wait

DIRECT = {"direct": True, "selections": True}
WAYS = {
    "direct": DIRECT,
    "scanning": {"controls": {"select": "feet"}},
    "stepping": {"controls": {"select": "feet", "next": "hand"}},
    "stepping back": {"controls": {"select": "feet", "previous": "hand"}},
    "both ways": {"controls": {"select": "feet", "next": "right", "previous": "left"}},
    "a target each": {"controls": {name: name for name in COLUMN_NAMES}},
}


def started(setup, seed=0, simulated=False, cue_s=0.0, **options):
    game = FourInARow(FourInARow.Options(**options))
    game.start(Setup(seed, "Ada", simulated=simulated, cue_s=cue_s, **setup))
    return game


def play_out(game, columns):
    """The pilot and the mouse take turns at these columns, which count from 1."""
    for turn, column in enumerate(columns):
        wait(game, 6)
        game.table.click(int(column) - 1) if turn % 2 else send(game, f"column_{column}")


def after(columns):
    position = Position()
    for column in columns:
        position = position.after(int(column) - 1)
    return position


def best(position, strength, seed=0):
    thought = Thought(position, STRENGTHS[strength], random.Random(seed))
    while thought.column is None:
        before = thought.positions
        thought.work()
        assert thought.positions - before <= 300
    return thought.column


def test_wins_are_found_as_plain_counting_finds_them():
    rng = random.Random(0)
    for _ in range(60):
        position, discs, fours = Position(), [set(), set()], set()
        while position.open_columns and not fours:
            column = rng.choice(position.open_columns)
            discs.reverse()
            discs[0].add((column, position.height(column)))
            for x, y in discs[0]:
                for right, up in ((1, 0), (0, 1), (1, 1), (1, -1)):
                    line = {(x + i * right, y + i * up) for i in range(4)}
                    fours |= line if line <= discs[0] else set()
            assert position.wins(column) == bool(fours)
            position = position.after(column)
            assert position.lines() == fours


def test_every_strength_takes_a_win_and_the_stronger_see_further():
    assert {best(after("121212"), each, seed) for each in STRENGTHS for seed in range(5)} == {0}
    assert {best(after("12121"), "medium", seed) for seed in range(10)} == {0}
    assert len({best(after("12121"), "easy", seed) for seed in range(10)}) > 1
    # Two in the bottom row, open at both ends, must be stopped at once.
    assert {best(after("445"), each) for each in ("medium", "hard")} <= {2, 5}


@pytest.mark.parametrize(
    ("stronger", "weaker", "games"), [("medium", "easy", 8), ("hard", "medium", 1)]
)
def test_the_stronger_wins_even_when_it_moves_second(stronger, weaker, games):
    for seed in range(games):
        position, turn = Position(), 0
        while position.open_columns and not position.lines():
            position = position.after(
                best(position, (weaker, stronger)[turn % 2], 99 * seed + turn)
            )
            turn += 1
        assert position.lines()
        assert turn % 2 == 0


@pytest.mark.parametrize("confirm", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_control_puts_each_disc_where_it_was_meant(way, confirm):
    game = started(WAYS[way], simulated=True, confirm=confirm)
    while not game.over:
        wait(game, 0.5)
        if wanted := game.wanted():
            assert way != "direct" or wanted in [each.name for each in game.choices()]
            wait(game, 2 * (way == "scanning"))
            send(game, wanted)
    result = game.result()
    assert (result.finished, result.details["accuracy"]) == (True, 1)


def test_a_switch_that_slips_still_finishes():
    game = started(WAYS["scanning"], simulated=True, first="opponent")
    assert hold_until_over(game, ["select"], false_per_minute=2).finished


def test_the_seed_decides_the_moves_whatever_the_frame_rate():
    def columns(seed, frame_s):
        game = started(DIRECT, seed, simulated=True, opponent="medium", think_s=0)
        while not game.over:
            game.advance(frame_s, {})
            send(game, game.wanted() or "wait")
        return game.result().details["columns"]

    assert columns(1, 0.05) == columns(1, 0.7) != columns(2, 0.7)


def test_nothing_flashes_or_counts_out_of_turn_or_while_the_pilot_thinks():
    game = started(DIRECT, opponent="mouse")
    game.table.click(0)
    wait(game, 4.8)
    send(game, "column_1")
    assert (game.choices(), game.table.moves) == ((), [])
    wait(game, 0.4)
    assert (len(game.choices()), game.wanted()) == (7, None)
    send(game, "column_2")
    game.advance(10_000, {})
    send(game, "column_3")
    assert (game.choices(), game.over, game.result().details["columns"]) == ((), False, [2])


def test_a_full_column_takes_no_disc_and_is_not_stepped_on():
    game = started(WAYS["stepping"], opponent="mouse")
    play_out(game, "55555555")
    assert (len(game.table.moves), game.table.aimed_at) == (6, 3)
    send(game, "next")
    assert game.table.aimed_at == 5
    assert [each.weight for each in game.choices()] == [1, 1, 1, 1, 0, 1, 1]


def test_with_confirm_one_false_selection_drops_nothing():
    game = started(DIRECT, confirm=True)
    wait(game, 6)
    send(game, "column_1", "column_4", "column_4")
    assert game.result().details["columns"] == [4]


@pytest.mark.parametrize(
    ("columns", "outcome"),
    [
        ("1212121", "won"),
        ("12123272", "lost"),
        ("121212212121" + "343434434343" + "565656656565" + "777777", "drawn"),
    ],
)
@pytest.mark.parametrize("size", [(16, 9), (37, 300), (640, 304)])
def test_each_ending_is_finished_and_drawn_at_any_size(columns, outcome, size):
    game, surface = started(DIRECT, opponent="mouse"), pygame.Surface(size)
    play_out(game, columns)
    wait(game, 6)
    assert (game.over, game.result().finished) == (True, True)
    assert game.result().details["outcome"] == outcome
    game.draw(surface)
    assert surface.get_at((0, size[1] - 1))[:3] != (0, 0, 0)


def test_a_click_counts_only_while_the_games_clock_runs(monkeypatch):
    game, surface = started(DIRECT, opponent="mouse", first="opponent"), pygame.Surface((640, 304))
    monkeypatch.setattr(pygame.display, "get_init", lambda: True)
    monkeypatch.setattr(pygame.mouse, "get_pos", lambda: (640 * geometry.centre(5, 0)[0], 100))
    monkeypatch.setattr(pygame.mouse, "get_just_pressed", lambda: (True, False, False))
    game.draw(surface)
    assert (game.table.aimed_at, game.table.moves) == (5, [])
    wait(game, 0.1)
    game.draw(surface)
    assert game.result().details["columns"] == [6]


def test_a_pilot_who_listens_hears_each_column_and_each_disc():
    game = started({**WAYS["stepping"], "selections": True}, opponent="mouse", opponent_name="Bo")
    wait(game, 1)
    send(game, "next", "select")
    wait(game, 1)
    game.table.click(0)
    wait(game, 1)
    assert [each.text for each in game.requests()] == ["4", "5", "Ada, 5", "Bo, 1", "4"]


@pytest.mark.parametrize("way", WAYS)
def test_as_cues_it_asks_evenly_for_each_action_and_for_rest_and_the_pilot_wins(way):
    game, wanted = started(WAYS[way], cue_s=4.0), []
    while not game.over:
        wanted.append(game.wanted())
        send(game, "select", "column_1")
        game.advance(0.25, {})
        if len(wanted) % 40 == 0:
            game.draw(pygame.Surface((160, 76)))
    cues = [(cue, len(list(frames))) for cue, frames in groupby(wanted) if cue]
    counts = Counter(cue for cue, _ in cues)
    assert set(counts) == {*WAYS[way].get("controls", COLUMN_NAMES), "wait"}
    assert len(set(counts.values())) == 1
    assert {frames for _, frames in cues} == {16}
    assert game.table.winner == 0


def test_a_mapping_that_cannot_reach_every_column_is_refused():
    with pytest.raises(UserError, match=r"cannot reach every column.*Map an intent to select"):
        started({"controls": {"next": "hand", "column_1": "feet"}})


def test_in_turn_the_first_disc_changes_hands_whatever_the_seeds(tmp_path):
    # From the home screen, each game's seed is two more than that of the last.
    setup = DIRECT | {"folder": tmp_path / "four-in-a-row"}
    firsts = [started(setup, seed, first="in_turn").table.turn for seed in (1, 3, 5, 6)]
    assert firsts == [PILOT, OPPONENT, PILOT, OPPONENT]
