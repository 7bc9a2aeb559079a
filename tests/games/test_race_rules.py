import math
import random
import statistics
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcihub_games.race.rules import MOVES, Runner, make_track, medal
from bcihub_games.race.strategies import blind_times_s, bot_script, finish_time_s

TRACK = make_track(random.Random(1))


def test_a_track_has_four_pads_of_each_colour_between_start_and_finish():
    assert (TRACK[0], TRACK[-1]) == ("start", "finish")
    assert Counter(TRACK[1:-1]) == {"green": 4, "purple": 4, "yellow": 4, "grey": 4}
    assert make_track(random.Random(2)) != TRACK


def test_a_silent_race_takes_162_s():
    assert finish_time_s(TRACK, ()) == pytest.approx(162)


@pytest.mark.parametrize(("right", "time_s"), [(True, 54), (False, 327)])
def test_the_perfect_and_the_worst_race(right, time_s):
    runner = Runner(TRACK)
    while not runner.finished:
        if not right:
            runner.command(next(move for move in MOVES if move != runner.pad))
        elif runner.wanted() in MOVES:
            runner.command(runner.wanted())
        to_edge_s = (1 - runner.position % 1) / runner.pads_per_s
        runner.run_to(runner.time_s + min(3, to_edge_s + 1e-9))
    assert runner.time_s == pytest.approx(time_s)


@pytest.mark.parametrize(
    ("script", "first_pad_s"),
    [
        ([(5.5, "green")], 5.5 + 1),
        ([(0, "purple")], 4 + 11 * (1 - 4 / 19)),
        ([(0, "purple"), (3, "yellow")], 7 + 11 * (1 - 7 / 19)),
        ([(0, "purple"), (1, "green")], 1 + 2 * (1 - 1 / 19)),
        ([(0, "green"), (1, "purple")], 5 + 11 * (1 / 2 - 4 / 19)),
        ([(10, "purple")], 10 + 19 / 11),
    ],
    ids=["late", "penalty", "restarted", "corrected", "boost lost", "ends with the pad"],
)
def test_boosts_and_penalties(script, first_pad_s):
    assert finish_time_s(("green", "grey"), script) == pytest.approx(first_pad_s + 5.5)


@given(
    st.lists(st.tuples(st.floats(0, 160), st.sampled_from(MOVES)), max_size=30).map(sorted),
    st.lists(st.floats(0, 200), max_size=30).map(sorted),
)
def test_the_time_step_changes_nothing(script, stops_s):
    runner = Runner(TRACK, script=script)
    for stop_s in [*stops_s, math.inf]:
        runner.run_to(stop_s)
    assert runner.time_s == finish_time_s(TRACK, script)


def test_only_a_first_command_is_a_hit():
    track = ("start", "green", "green", "purple", "yellow", "grey", "grey", "finish")
    runner = Runner(track)
    sent = [["green"], ["green"], ["yellow", "green"], ["green"], [], [], ["purple"], []]
    for index, moves in enumerate(sent):
        for move in moves:
            runner.command(move)
        while len(runner.splits_s) == index:
            runner.run_to(runner.time_s + 0.5)
    outcomes = [outcome for _, outcome in runner.outcomes()]
    assert outcomes == ["hit", "corrected", "wrong", "missed", "hit", "wrong"]
    assert runner.mistakes() == (2, 2)


def test_medals_follow_the_2016_times():
    medals = [medal(time_s) for time_s in (90, 125.3, 126, 161, 162)]
    assert medals == ["record", "gold", "silver", "bronze", None]


def test_blind_cycling_beats_silence():
    assert blind_times_s() == pytest.approx({"silent": 162, "random": 162, "cycling": 142}, abs=2)


@pytest.mark.parametrize(("skill", "time_s"), [(0, 162), (0.5, 127), (1, 88)])
def test_bots_run_from_guessing_to_a_record(skill, time_s):
    rng = random.Random(0)
    times_s = [finish_time_s(TRACK, bot_script(TRACK, skill, rng)) for _ in range(40)]
    assert statistics.median(times_s) == pytest.approx(time_s, abs=7)
