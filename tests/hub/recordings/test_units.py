import numpy as np
import pytest

import support
from bcihub.api import Reader, UserError
from bcihub.recordings import microvolt_factor
from recording_files import eeg, registry

FACTORS = {"V": 1e6, "mV": 1e3, "uV": 1, "nV": 1e-3}


@pytest.mark.parametrize("seconds", [0.5, 2])
@pytest.mark.parametrize("declared", [None, "V", "uV"])
@pytest.mark.parametrize("unit", FACTORS)
def test_the_true_unit_is_found_whatever_the_offset_drift_and_mains(unit, declared, seconds):
    times_s = np.arange(round(250 * seconds)) / 250
    nuisance = 60_000 + 3000 * times_s + 5000 * np.sin(2 * np.pi * 50 * times_s)
    samples = (eeg(8, times_s.size) + nuisance) / FACTORS[unit]
    factor, warning = microvolt_factor(samples, 250, declared)
    assert factor == pytest.approx(FACTORS[unit])
    assert (warning is None) == (unit == (declared or "uV"))


def test_a_dead_start_lost_values_and_bad_electrodes_are_passed_over():
    samples = np.hstack([np.zeros((8, 5000)), eeg(8) * 1e-6])
    samples[0], samples[1], samples[2, ::20] = 0.1875, samples[1] * 1e4, np.nan
    assert microvolt_factor(samples, 250, None)[0] == 1e6


def test_later_samples_do_not_count():
    assert microvolt_factor(np.hstack([eeg(count=510), eeg(count=9000) * 1e6]), 250, None)[0] == 1


def test_a_pilot_who_moves_does_not_change_the_unit():
    assert microvolt_factor(eeg() * 200, 250, "uV") == (1, None)


@pytest.mark.parametrize(
    "samples", [np.zeros((2, 500)), np.full((2, 500), np.nan), eeg(2, 0), np.arange(500.0)[None]]
)
def test_with_nothing_to_judge_the_declared_unit_stands(samples):
    assert microvolt_factor(samples, 250, "mV") == (1e3, None)


def test_a_forced_unit_is_obeyed_but_questioned():
    factor, warning = microvolt_factor(eeg(), 250, "uV", "V")
    assert factor == 1e6
    assert "implausible" in warning
    with pytest.raises(UserError, match="Did you mean 'uV'"):
        microvolt_factor(eeg(), 250, None, "uv")


@pytest.mark.parametrize(
    ("files", "reader", "factor"),
    [("openbci-mi/*.edf", "edf", 1), ("ssvep-exoskeleton/*_raw.fif", "fif", 1e3)],
)
def test_every_run_of_a_data_set_gets_the_same_factor(files, reader, factor):
    folder, pattern = files.split("/")
    factors = set()
    for path in support.data(folder).glob(pattern):
        found = registry().plugin(Reader, reader)().read(path)
        for count in (round(found.info.rate_hz / 2), None):
            head = found.samples[:, :count]
            factors.add(microvolt_factor(head, found.info.rate_hz, found.info.unit)[0])
    assert factors == {factor}
