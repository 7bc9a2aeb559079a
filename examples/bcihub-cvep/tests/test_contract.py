import numpy as np
from bcihub_cvep.codes import flashes, gold_codes
from bcihub_cvep.decoder import ReconvolutionCca
from bcihub_cvep.epochs import EpochReader
from bcihub_cvep.paradigm import Cvep

from bcihub.testing import assert_contract


def test_the_paradigm_keeps_the_contract():
    assert_contract(Cvep)


def test_the_decoder_keeps_the_contract():
    assert_contract(ReconvolutionCca, design=Cvep().design())


def test_the_reader_keeps_the_contract(tmp_path):
    path, codes = tmp_path / "epochs.npz", np.repeat(gold_codes()[:2], 2, axis=1)
    volts = np.random.default_rng(0).normal(0, 1e-5, (3, 4, 504))
    np.savez(path, X=volts, y=[1, 0, 1], V=codes, fs=120)
    assert_contract(EpochReader, sample=path)
    assert [each.text for each in EpochReader().read(path).markers] == [
        f"code_{n}" for n in "110011"
    ]
    paradigm = Cvep(Cvep.Options(codes_from=path))
    assert list(paradigm.design().codes.values()) == gold_codes()[:2]


def test_the_codes_are_gold_codes():
    signs = 2 * np.array(gold_codes())[:, ::2] - 1
    correlations = {int(np.roll(signs[0], lag) @ other) for lag in range(63) for other in signs[1:]}
    assert correlations == {-17, -1, 15}


def test_flashes_are_short_or_long():
    assert flashes((1, 0, 0, 1, 1, 0, 1)) == [(0, False), (3, True), (6, False)]
