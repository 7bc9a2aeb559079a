import numpy as np
import pytest

from bcihub.api import Marker, UserError
from bcihub.recordings.clock import regular_clock

UNIX_S = 1.7e9


def true_times(seconds=120, rate_hz=250.0, lose=()):
    times_s = np.arange(round(seconds * rate_hz)) / rate_hz
    for start_s, length_s in lose:
        times_s = times_s[(times_s < start_s) | (times_s >= start_s + length_s)]
    return times_s


def in_bursts(times_s, burst_s):
    """Stamped on arrival, in packets that are each a little late."""
    packets = (times_s // burst_s).astype(int)
    delays_s = np.random.default_rng(1).exponential(0.003, packets[-1] + 1)
    return np.maximum.accumulate((packets + 1) * burst_s + delays_s[packets])


def gaps_s(clock):
    steps_s = np.diff(clock.times_s)
    return steps_s[steps_s > 1.5 / clock.rate_hz]


STAMPS = {
    "exact": lambda t: t,
    "to the millisecond": lambda t: t.round(3),
    "jittery": lambda t: t + np.random.default_rng(0).normal(0, 0.004, t.size),
    "short bursts": lambda t: in_bursts(t, 0.047),
    "long bursts": lambda t: in_bursts(t, 0.48),
    "to the second": np.floor,
}


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("rate_hz", [125, 256, 500])
@pytest.mark.parametrize("style", STAMPS)
def test_stamps_are_made_regular(style, rate_hz, stated):
    times_s = true_times(rate_hz=rate_hz)
    clock = regular_clock(UNIX_S + STAMPS[style](times_s), rate_hz * stated)
    assert (clock.rate_hz, clock.warnings, gaps_s(clock).size) == (rate_hz, [], 0)
    np.testing.assert_allclose(clock.times_s, times_s, rtol=0, atol=0.02)


@pytest.mark.parametrize("style", STAMPS)
def test_real_gaps_stay(style):
    times_s = true_times(lose=[(30, 3), (70, 20)])
    clock = regular_clock(UNIX_S + STAMPS[style](times_s), 0)
    slack_s = 0.5 if style == "long bursts" else 0.06
    assert clock.rate_hz == 250
    assert gaps_s(clock) == pytest.approx([3, 20], abs=slack_s)
    assert np.abs(clock.times_s - times_s).max() < slack_s


def test_a_stall_that_catches_up_is_no_gap():
    times_s = true_times()
    stamps = np.where((times_s > 50) & (times_s < 52), 52, times_s)
    assert np.abs(regular_clock(stamps, 250).times_s - times_s).max() < 1e-3


@pytest.mark.parametrize("stated_hz", [0, 250])
@pytest.mark.parametrize("style", ["exact", "to the millisecond"])
def test_scattered_lost_samples_stay_lost(style, stated_hz):
    times_s = true_times()
    times_s = times_s[np.r_[True, np.random.default_rng(2).random(times_s.size - 1) > 0.02]]
    clock = regular_clock(STAMPS[style](times_s), stated_hz)
    assert clock.rate_hz == 250
    assert np.abs(clock.times_s - times_s).max() < 1e-3


def test_a_counter_shows_losses_that_bursts_hide():
    numbers = np.delete(np.arange(30_000), [255, 256, 1000, 5000, 5001, 5002])
    clock = regular_clock(in_bursts(numbers / 250, 0.48), 250, counter=numbers % 256.0)
    assert gaps_s(clock) * 250 == pytest.approx([3, 2, 4], abs=0.01)


def test_markers_keep_their_sample_through_an_hour_of_drift():
    times_s = true_times(3600, 499.8)
    stamps = times_s + np.random.default_rng(3).normal(0, 0.001, times_s.size)
    clock = regular_clock(stamps, 500, [Marker(times_s[-100], "late")])
    assert clock.rate_hz == 500
    assert np.abs(clock.times_s - clock.markers[0].time_s).argmin() == times_s.size - 100


def test_milliseconds_become_seconds():
    times_s = true_times(10)
    clock = regular_clock((UNIX_S + times_s) * 1000, 250, [Marker((UNIX_S + 2.001) * 1000, "go")])
    assert np.abs(clock.times_s - times_s).max() < 1e-5
    assert clock.markers[0].time_s == pytest.approx(2.001, abs=1e-5)
    assert "1/1000 s" in clock.warnings[0]


@pytest.mark.parametrize("style", ["exact", "jittery", "short bursts"])
@pytest.mark.parametrize("back_s", [0.5, 30, 3600, UNIX_S])
def test_a_clock_that_jumps_back_is_joined_up(back_s, style):
    times_s = true_times()
    stamps = UNIX_S + STAMPS[style](times_s) - back_s * (times_s >= 60)
    markers = [Marker(UNIX_S + 50.001, "before"), Marker(UNIX_S + 70.001 - back_s, "after")]
    clock = regular_clock(stamps, 250, markers)
    assert np.abs(clock.times_s - times_s).max() < 0.05
    assert [each.time_s for each in clock.markers] == pytest.approx([50, 70], abs=0.06)
    assert "jumps back 1 time(s), first at 60.0 s" in clock.warnings[0]


@pytest.mark.parametrize("place", [0, 1, 500, -1])
@pytest.mark.parametrize("wrong", [0.0, np.nan, 9e12])
def test_one_wrong_stamp_changes_nothing(place, wrong):
    times_s = true_times(10)
    stamps = UNIX_S + times_s
    stamps[place] = wrong
    clock = regular_clock(stamps, 0)
    assert np.abs(clock.times_s - times_s).max() < 1e-3
    assert (clock.rate_hz, clock.warnings) == (250, [])


@pytest.mark.parametrize(("true_hz", "taken_hz"), [(125, 125), (232, 250)])
def test_a_stated_rate_that_the_stamps_belie_is_reported(true_hz, taken_hz):
    clock = regular_clock(true_times(rate_hz=true_hz), 250)
    assert clock.rate_hz == taken_hz
    assert f"timestamps show {true_hz}.0 Hz" in clock.warnings[0]


def test_stamps_that_stand_still_need_a_rate():
    assert regular_clock(np.zeros(5), 100).times_s == pytest.approx([0, 0.01, 0.02, 0.03, 0.04])
    with pytest.raises(UserError, match=r"signal\.rate_hz"):
        regular_clock(np.zeros(5), 0)


@pytest.mark.parametrize("order", [np.flip, np.random.default_rng(4).permutation])
def test_rows_out_of_order_are_refused(order):
    with pytest.raises(UserError, match="order"):
        regular_clock(order(true_times()), 250)
