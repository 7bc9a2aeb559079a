import pytest

from bcihub.api import StreamInfo, UserError
from bcihub.recordings import eeg_layout


def layout(*channels, labels=(), rate_hz=250):
    return eeg_layout(StreamInfo(channels, rate_hz), labels)


def test_names_are_tidy_and_unique():
    names = layout("C3..", "EEG C4-REF", "cz", "T3", "", "T7", "EEG.AF3", "Right AUX")[1]
    assert names == ("C3", "C4", "Cz", "T7", "Ch5", "T7-2", "AF3", "Right AUX")


@pytest.mark.parametrize(
    "label",
    [
        *("Counter", "Sample Index", "EEG.Counter", "Timestamp", "Battery Level", "Not Used"),
        *("Accel Channel 0", "ACC_X", "AccX", "GYROY", "Z", "x_dir", "Validation Indicator"),
        *("Status", "STI 014", "Marker0", "TRIGGER", "TRG", "Marker Channel", "MarkerValueInt"),
        *("EOG-left", "hEOG", "VEOG", "EEG EKG1-REF", "EMG chin", "ECG", "SpO2", "EXG3", "AUX1"),
        *("CQ_AF3", "POW.AF3.Theta", "Alpha_TP9", "EEG.RawCq", "Analog Channel 1"),
    ],
)
def test_what_is_not_eeg_is_left_out(label):
    assert layout("C3", label, "C4") == ([0, 2], ("C3", "C4"))


@pytest.mark.parametrize(
    "label", ["T8", "T1", "X1", "A2", "M1", "FCC5h", "E128", "EEG 001", "EEG-0", "EXG Channel 0"]
)
def test_unusual_electrodes_are_kept(label):
    assert layout("C3", label)[1] == ("C3", label)


def test_labels_name_the_eeg_channels_or_all_of_them():
    assert layout("Counter", "", "", labels=["c3", "c4"]) == ([1, 2], ("C3", "C4"))
    assert layout("", "", "", labels=["Counter", "C3", "C4"]) == ([1, 2], ("C3", "C4"))
    with pytest.raises(UserError, match="gives 1 names, and the signal has 2"):
        layout("", "", labels=["C3"])


def test_labels_do_not_swap_channels_that_have_those_names():
    assert layout("C4", "C3", "Cz", labels=["C3", "Cz", "C4"])[1] == ("C4", "C3", "Cz")


@pytest.mark.parametrize(
    ("channels", "rate_hz", "cause"),
    [
        ([""] * 513, 250, "limit of 512"),
        (["C3"], 49, "50 to 20000"),
        (["C3"], 20_001, "50 to 20000"),
        (["C3"], float("nan"), "50 to 20000"),
        (["ECG"], 250, "None of the channels is EEG: ECG"),
    ],
)
def test_limits(channels, rate_hz, cause):
    with pytest.raises(UserError, match=cause):
        layout(*channels, rate_hz=rate_hz)
