import numpy as np
import pytest

from bcihub.api import Task, UserError
from bcihub_plugins.decoders.stepwise import stepwise
from decoder_signals import CHANNELS, accuracy, erp, make, session, ssvep, stream, trained


@pytest.mark.parametrize("name", ["cca", "cca-lda"])
@pytest.mark.parametrize(
    ("design", "channels"),
    [
        (ssvep(), ("Oz",)),
        (ssvep(idle=None), CHANNELS),
        (ssvep((13,)), CHANNELS),
        (ssvep((6, 7.5, 55)), CHANNELS),
        (ssvep((10, 20)), CHANNELS),
    ],
    ids=["one channel", "no idle", "one target", "outside the band", "an octave"],
)
def test_ssvep_layouts(name, design, channels):
    known, new = (session(design, each=6, seed=i, channels=channels, rate_hz=250) for i in (0, 1))
    assert accuracy(trained(name, known), new) > 0.85


@pytest.mark.parametrize("channels", [("Oz",), CHANNELS])
def test_on_noise_cca_is_even_or_else_idle(channels):
    def on_noise(design):
        data = session(design, each=20, channels=channels, effect=0)
        return stream(make("cca", data.task), data)

    even = on_noise(ssvep((11, 13, 17), idle=None))
    assert even.mean(0) == pytest.approx(1 / 3, abs=0.08)
    assert np.median(even.max(1)) < 0.5
    assert (on_noise(ssvep()).argmax(1) == 2).mean() > 0.7


def test_a_flicker_too_fast_for_the_rate_is_refused():
    with pytest.raises(UserError, match="under 45 Hz"):
        make("cca", Task(ssvep((13, 60)), CHANNELS, 100)).bands_hz()


@pytest.mark.parametrize("name", ["xdawn", "slda", "swlda"])
def test_rare_targets_get_even_odds_and_blinks_do_not_spoil_training(name):
    known = session(erp(), (["nontarget"] * 5 + ["target"]) * 30)
    known.samples[:, 500::2000] += 3000
    assert accuracy(trained(name, known), session(erp(), each=30, seed=1)) > 0.85


def test_the_erp_pattern_is_where_and_when_the_response_is():
    ((title, pattern),) = trained("slda", session(erp(), each=40)).patterns().items()
    assert CHANNELS[np.abs(pattern).argmax()] == "Pz"
    assert 300 <= int(title.split()[-2]) <= 500


def test_swlda_keeps_to_its_limit():
    decoder = trained("swlda", session(erp(), each=40), max_features=2)
    assert np.count_nonzero(decoder.model_["weights"][1]) == 2


def test_stepwise_drops_a_first_choice_that_later_ones_make_needless():
    rng = np.random.default_rng(0)
    first, second, noise = rng.normal(size=(3, 500))
    labels = (first + second > 0).astype(int)
    features = np.column_stack([first + second + 0.7 * noise, first, second, first, 0 * first])
    assert stepwise(features, labels, 1) == [0]
    assert stepwise(features, labels, 5) == [1, 2]
