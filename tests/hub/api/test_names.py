import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcihub.api import channel_name, electrode_position, plain_name

ROWS = st.sampled_from(["Fp", "AF", "F", "FC", "FT", "C", "T", "CP", "TP", "P", "PO", "O", "I"])


@pytest.mark.parametrize("text", ["Right Hand", " right-hand ", "RIGHT__HAND", "right\xa0hand"])
def test_plain_name(text):
    assert plain_name(text) == "right_hand"


@given(
    ROWS,
    st.sampled_from(["z", "1", "2", "7", "10"]),
    st.sampled_from(
        ["{}", "{}..", " {}\0", "EEG {}-REF", "EEG.{}", "EEG:{}", "{}-A1", "EEG-{} LE"]
    ),
    st.sampled_from([str, str.upper, str.lower]),
)
def test_every_spelling_of_an_electrode(row, place, form, case):
    assert channel_name(case(form.format(row + place))) == row + place


def test_old_names_are_renewed_and_other_labels_only_trimmed():
    assert [channel_name(each) for each in ("T3", "t4", "T5", "T6")] == ["T7", "T8", "P7", "P8"]
    for label in ("Right AUX", "C3-Cz", "EEG 001", "C33", "A1", "C" + "-" * 200_000):
        assert channel_name(f" {label} ") == label
        assert electrode_position(label) is None


@given(st.text())
def test_tidying_twice_changes_nothing(text):
    assert channel_name(channel_name(text)) == channel_name(text)
    assert plain_name(plain_name(text)) == plain_name(text)


def test_landmarks():
    places = {"Cz": (0, 0), "T8": (1, 0), "C3": (-0.5, 0), "Fpz": (0, 1), "Oz": (0, -1)}
    for name, place in places.items():
        assert electrode_position(name) == pytest.approx(place)


@given(ROWS, st.sampled_from([1, 3, 5, 7, 9]))
def test_odd_electrodes_are_on_the_left_and_mirror_the_even(row, number):
    if row == "T" and number in (3, 5):
        number = 7
    x, y = electrode_position(f"{row}{number}")
    assert x < 0
    assert math.hypot(x, y) < 1.26
    assert electrode_position(f"{row}{number + 1}") == pytest.approx((-x, y))
