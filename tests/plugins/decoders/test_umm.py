"""Selections with no calibration, from made-up epochs with a known response."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from bcihub.api import Choice, Control, Examples, Reading, Task
from bcihub.model.operating_point import default_threshold
from bcihub.testing import assert_contract
from bcihub_plugins.decoders.toeplitz import stationary_whitener
from bcihub_plugins.decoders.umm import Umm
from bcihub_plugins.paradigms.erp import Tactile
from rigs import make

CHANNELS = ("Fz", "Pz", "Oz")
TIMES_S = np.arange(40) / 50


def wave(peak_s, sizes):
    return np.outer(sizes, np.exp(-0.5 * ((TIMES_S - peak_s) / 0.05) ** 2))


P300 = wave(0.35, [0.7, 1.0, 0.3])
UNLIKE_A_P300 = wave(0.25, [0.8, 0, -0.8]) - wave(0.45, [0, 0.8, 0])


class Speller:
    """The decoder and the paradigm, joined as the engine joins them."""

    def __init__(self, names="abcd", seed=0, **options):
        self.paradigm = make(Tactile, intents=tuple(names), **options)
        self.decoder = Umm(None, Task(self.paradigm.design(), CHANNELS, 50.0))
        self.decoder.reset()
        self.names, self.rng = names, np.random.default_rng(seed)

    def select(self, attended, response=P300, noise=1.0):
        """What is selected, if anything."""
        self.paradigm.start(Control(default_threshold(self.paradigm.design())), self.names)
        self.stimuli = 0
        while True:
            for stimulus in self.paradigm.stimuli([Choice(n) for n in self.names], self.rng):
                window = self.rng.normal(0, noise, (1, *P300.shape))
                window += response * (attended in stimulus.items)
                held = {name: name in stimulus.items for name in self.names}
                ratios = self.decoder.weigh(window, held, first=not self.stimuli)
                self.stimuli += 1
                decision = self.paradigm.decide(Reading(0.0, np.full(2, 0.5), stimulus, ratios))
                if decision.done:
                    return decision.intent

    def spell(self, text, response=P300):
        return "".join(self.select(letter, response) or "-" for letter in text)


@pytest.mark.parametrize("response", [P300, -P300, UNLIKE_A_P300])
def test_it_finds_any_response_and_gets_quicker(response):
    speller, text = Speller(), "bcadbdac"
    tries = [(speller.select(letter, 0.8 * response), speller.stimuli) for letter in text]
    selected, stimuli = zip(*tries, strict=True)
    assert selected[4:] == tuple(text[4:])
    assert np.mean(stimuli[4:]) < 0.7 * np.mean(stimuli[:2])


def test_between_two_choices_it_takes_the_one_with_the_p300():
    assert Speller("ab").spell("abbaab").endswith("baab")


def test_it_takes_back_an_early_mistake():
    """Something else than attention marks out a choice, and with the opposite of the response."""
    speller = Speller()
    assert speller.spell("aaaaaaaa", -UNLIKE_A_P300).count("a") >= 6
    assert speller.spell("bcdabcda", UNLIKE_A_P300).endswith("bcda")


def test_a_pilot_who_attends_to_nothing_selects_nothing_and_loses_nothing():
    speller = Speller(repetitions=6)
    assert speller.spell("-" * 10) == "-" * 10
    assert speller.spell("abcdabcd", 1.3 * P300).endswith("abcd")
    assert speller.spell("-" * 40).count("-") >= 39
    assert speller.spell("cb", 1.3 * P300) == "cb"


def test_a_rise_in_noise_is_no_evidence():
    selected = []
    for seed in range(4):
        speller = Speller(seed=seed, repetitions=8)
        speller.spell("abcdab")
        selected += [speller.select(None, noise=3.0) for _ in range(3)]
    assert selected.count(None) >= 11


def test_a_fixed_number_of_repetitions_does_not_make_it_guess():
    speller = Speller(stop_early=False, repetitions=10)
    assert speller.spell("---") == "---"
    assert speller.spell("abc", 2 * P300) == "abc"
    assert speller.stimuli == 40


def test_no_single_stimulus_selects():
    speller = Speller()
    speller.paradigm.start(Control(0.93), speller.names)
    stimulus = speller.paradigm.stimuli([Choice("a")], speller.rng)[0]
    ratios = {"a": 50.0, "b": 0.0, "c": 0.0, "d": 0.0}
    assert speller.paradigm.decide(Reading(0.0, np.full(2, 0.5), stimulus, ratios)).intent is None


def test_a_calibration_is_a_head_start():
    def stimuli_needed(calibrated):
        speller = Speller()
        if calibrated:
            labels = np.arange(400) % 4 // 3
            noise = np.random.default_rng(1).normal(size=(400, 1, *P300.shape))
            windows = list(noise + labels[:, None, None, None] * UNLIKE_A_P300)
            speller.decoder.fit(Examples(windows, labels, 0 * labels, np.arange(400)))
            speller.decoder.reset()
        assert speller.select("c", UNLIKE_A_P300) == "c" or not calibrated
        return speller.stimuli

    assert stimuli_needed(calibrated=True) < stimuli_needed(calibrated=False) / 2


def test_its_memory_stops_growing(monkeypatch):
    monkeypatch.setattr("bcihub_plugins.decoders.umm._REMEMBERED_EPOCHS", 100)
    speller = Speller(repetitions=3)
    speller.spell("-" * 13)
    size = len(pickle.dumps(speller.decoder))
    speller.spell("ab--" * 4)
    assert len(pickle.dumps(speller.decoder)) < 1.02 * size


@pytest.mark.parametrize("scale", [0.0, 1e-9, 1e9])
def test_wild_windows_give_finite_evidence(scale):
    speller = Speller(repetitions=2)
    assert speller.select(None, noise=scale) is None
    assert speller.select(None) is None
    assert np.isfinite(speller.decoder.predict(P300[None])).all()


@pytest.mark.parametrize(
    ("channels", "count"),
    [
        ([f"{row}{side}" for row in ("F", "C", "P", "PO") for side in "z1234"], 7),
        ([f"E{number}" for number in range(129)], 15),
    ],
)
def test_a_large_cap_is_cut_down(channels, count):
    assert len(Umm(None, Task(Tactile().design(), tuple(channels), 250.0)).pick_channels()) == count


def test_the_whitener_inverts_the_block_toeplitz_covariance_of_a_known_process():
    rng, mixing, bins = np.random.default_rng(0), np.array([[1.0, 0.0], [0.6, 0.5]]), 12
    sources = lfilter([0.6], [1, -0.8], rng.normal(size=(4000 * bins, 2)), axis=0)
    whitener = stationary_whitener((sources @ mixing.T).reshape(-1, bins, 2))
    covariance = np.kron(toeplitz(0.8 ** np.arange(bins)), mixing @ mixing.T)
    np.testing.assert_allclose(whitener @ covariance @ whitener.T, np.eye(2 * bins), atol=0.08)


COUNTER = itertools.count()


@pytest.mark.parametrize(
    "weigh",
    [
        lambda self, window, held, first: dict.fromkeys(held, float("nan")),
        lambda self, window, held, first: {"another": 1.0},
        lambda self, window, held, first: dict.fromkeys(held, next(COUNTER)),
    ],
    ids=["no number", "no choice", "kept through a reset"],
)
def test_the_contract_checks_what_is_weighed(weigh):
    with pytest.raises(AssertionError, match="failed: chunking changes nothing"):
        assert_contract(type("Faulty", (Umm,), {"weigh": weigh}))
