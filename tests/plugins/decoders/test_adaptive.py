"""Yesterday's model on today's cap, and an intent that is held."""

from functools import cache

import numpy as np
import pytest

from decoder_signals import accuracy, imagery, session, stream, trained

DESIGN = imagery()
HANDS = ("left", "right")
HOLD = ["left"] * 8  # 32 s


def cap_put_on_again(seed):
    rng = np.random.default_rng(seed)
    return rng.lognormal(0, 0.5, (6, 1)) * (np.eye(6) + 0.1 * rng.normal(size=(6, 6)))


@cache
def yesterday(name, adapt=True, classes=DESIGN.classes):
    return trained(name, session(imagery(classes), each=12), adapt=adapt)


@pytest.mark.parametrize("name", ["auto", "riemann"])
def test_yesterdays_model_works_after_the_cap_is_put_on_again(name):
    days = [session(DESIGN, each=6, seed=day).through(cap_put_on_again(day)) for day in (1, 2, 3)]
    assert np.mean([accuracy(yesterday(name, adapt=False), each, skip=3) for each in days]) < 0.7
    assert min(accuracy(yesterday(name), each, skip=3) for each in days) > 0.85


def test_it_recovers_from_a_cap_that_slips_during_a_run():
    data = session(DESIGN, each=12, seed=1)
    later = data.samples[:, 12 * data.trial_samples :]
    later[:] = cap_put_on_again(1) @ later
    assert accuracy(yesterday("auto"), data, skip=20) > 0.85


@pytest.mark.parametrize(
    ("name", "classes"),
    [("auto", DESIGN.classes), ("auto", HANDS), ("riemann", DESIGN.classes), ("cursor-csp", HANDS)],
)
@pytest.mark.parametrize("trials_before", [0, 2, 15])
def test_a_held_intent_is_not_adapted_away(name, classes, trials_before):
    before = (classes[::-1] * 8)[:trials_before]
    data = session(imagery(classes), [*before, *HOLD], seed=1)
    adapted, fixed = (
        stream(yesterday(name, each, classes), data)[-3:, 0] for each in (True, False)
    )
    assert adapted.mean() > max(0.6, fixed.mean() - 0.12)


def test_an_early_hold_survives_on_a_changed_cap():
    data = session(DESIGN, ["rest"] * 3 + HOLD, seed=1).through(cap_put_on_again(1))
    assert stream(yesterday("auto"), data)[-3:, 0].mean() > 0.6


def test_minutes_of_rest_stay_rest_and_control_is_there_afterwards():
    readings = stream(yesterday("auto"), session(DESIGN, ["rest"] * 60 + ["left", "right"], seed=1))
    assert readings[-12:-2, 2].mean() > 0.7
    assert readings[-2:].argmax(1).tolist() == [0, 1]


def test_training_joins_days_with_different_caps():
    days = [session(DESIGN, each=4, seed=day).through(cap_put_on_again(day)) for day in (1, 2, 3)]
    today = session(DESIGN, seed=4).through(cap_put_on_again(4))
    assert accuracy(trained("auto", *days), today, skip=3) > 0.85


def test_a_class_recorded_in_a_run_of_its_own_is_not_centred_away():
    runs = [session(DESIGN, [name] * 6, seed=i) for i, name in enumerate(DESIGN.classes)]
    assert accuracy(trained("auto", *runs), session(DESIGN, seed=4)) > 0.85


def test_the_cursors_cuts_follow_a_drift():
    data = session(imagery(HANDS), each=20, seed=1).through(0.4 * np.eye(6))
    adapted, fixed = (
        accuracy(yesterday("cursor-csp", each, HANDS), data, skip=20) for each in (True, False)
    )
    assert adapted > max(0.8, fixed + 0.1)
