import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from bcihub.dsp import Accumulator, FilterBank, RingBuffer, bits_per_selection, chance_limit


@given(st.lists(st.integers(1, 1999), max_size=40), st.sampled_from([125, 500, 2000]))
def test_filters_match_scipy_however_they_are_chunked(cuts, rate_hz):
    samples = np.random.default_rng(0).normal(60_000, 20, (3, 2000))
    bank = FilterBank([(8, 30), (1, 6)], rate_hz)
    parts = [bank.apply(part) for part in np.split(samples, sorted(cuts), axis=1)]
    for band, filtered in zip([(8, 30), (1, 6)], np.concatenate(parts, axis=-1), strict=True):
        sections = signal.butter(4, band, "bandpass", fs=rate_hz, output="sos")
        expected = signal.sosfilt(sections, samples - samples[:, :1])
        np.testing.assert_allclose(filtered, expected, atol=1e-7)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_a_wide_band_keeps_the_mains_out(mains_hz):
    hum = 100 * np.sin(2 * np.pi * mains_hz * np.arange(1000) / 250)[None]
    assert np.abs(FilterBank([(9, 45)], 250).apply(hum)[..., 500:]).max() < 0.1


def test_a_filter_is_freed_without_waiting_for_the_garbage_collector():
    bank = FilterBank([(8, 30)], 250)
    bank.apply(np.ones((1, 10)))
    alive = weakref.ref(bank)
    del bank
    assert alive() is None


def test_a_band_above_the_rate_is_refused():
    with pytest.raises(ValueError, match="60-80 Hz at 100 Hz"):
        FilterBank([(60, 80)], 100)


@given(st.lists(st.integers(0, 25), min_size=1, max_size=30))
def test_the_ring_keeps_the_newest_samples(sizes):
    ring, everything = RingBuffer((2,), 10), np.zeros((2, 10))
    for size in sizes:
        new = np.random.default_rng(size).normal(size=(2, size))
        ring.append(new)
        everything = np.hstack([everything, new])
        np.testing.assert_array_equal(ring.latest(10), everything[:, -10:])


def firings(accumulator, readings):
    steps = [(i * 0.05, accumulator.update(i * 0.05, np.array(p))) for i, p in enumerate(readings)]
    return [(time_s, int(fired)) for time_s, fired in steps if fired >= 0]


def test_steady_evidence_fires_after_the_smoothing_and_again_after_the_refractory_time():
    (first_s, first), (second_s, _) = firings(Accumulator([0.6, 0.6], 0.5, 1.0), [(1, 0)] * 50)
    assert first == 0
    assert first_s == pytest.approx(-0.5 * np.log(0.4), abs=0.05)
    assert second_s - first_s == pytest.approx(1.0 + first_s, abs=0.06)


@pytest.mark.parametrize(
    "readings",
    [[(0.55, 0.45)] * 200, [(0, 1)] * 200, [(0, 1)] * 20 + [(1, 0)] * 4 + [(0, 1)] * 20],
    ids=["weak", "idle", "brief"],
)
def test_nothing_fires(readings):
    assert firings(Accumulator([0.6, np.inf], 0.5, 1.0), readings) == []


def test_a_pause_in_the_readings_is_no_evidence():
    accumulator = Accumulator([0.6, 0.6], 0.5, 1.0)
    accumulator.update(0.0, np.array([0.5, 0.5]))
    assert accumulator.update(60.0, np.array([1.0, 0.0])) == -1


def test_an_intent_is_held_until_its_evidence_falls():
    accumulator, held = Accumulator([0.7, np.inf], 0.3, 1.0), []
    for i, reading in enumerate([(1, 0)] * 60 + [(0, 1)] * 20):
        accumulator.update(i * 0.05, np.array(reading))
        held.append(int(accumulator.held))
    assert set(held[10:60]) == {0}
    assert set(held[:5] + held[66:]) == {-1}


def test_many_settings_at_once_equal_each_alone():
    readings = np.random.default_rng(1).dirichlet([0.3, 0.3], 40).repeat(10, axis=0)
    settings = [(0.6, 0.25), (0.8, 1.0)]
    batch = Accumulator([[t, t] for t, _ in settings], [s for _, s in settings], 1.0)
    together = np.array([batch.update(i * 0.05, p) for i, p in enumerate(readings)])
    for column, (threshold, smoothing_s) in zip(together.T, settings, strict=True):
        alone = firings(Accumulator([threshold] * 2, smoothing_s, 1.0), readings)
        assert alone == [(i * 0.05, fired) for i, fired in enumerate(column) if fired >= 0] != []


def test_the_chance_limit_falls_with_more_trials():
    assert chance_limit(20, 2) == 0.7
    assert chance_limit(100, 2) == 0.58
    assert chance_limit(100, 4) == 0.32


@pytest.mark.parametrize(
    ("accuracy", "choices", "bits"),
    [(1, 4, 2), (0.9, 2, 0.531), (0.8, 4, 0.961), (0.25, 4, 0), (0.1, 4, 0), (1, 1, 0)],
)
def test_bits_per_selection(accuracy, choices, bits):
    assert bits_per_selection(accuracy, choices) == pytest.approx(bits, abs=0.001)
