"""The lab's plugins against bcihub's own checks."""

from bcihub_lab.alertness import Alertness
from bcihub_lab.band_ratio import BandRatio
from bcihub_lab.errp import ErrorPotential
from bcihub_lab.mrcp import MovementPotential
from bcihub_lab.slow_wave import SlowWave

from bcihub.testing import assert_contract


def test_the_paradigms():
    for paradigm in (ErrorPotential, MovementPotential, Alertness):
        assert_contract(paradigm)


def test_the_slow_wave_decoder():
    assert_contract(SlowWave, design=MovementPotential().design())


def test_the_band_ratio_decoder():
    assert_contract(BandRatio, design=Alertness().design())
