from pathlib import Path
from typing import Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field

from bcihub.api import Document, FilePath, Name, Schema, UserError


class Part(Schema):
    window_s: float = Field(1, gt=0)
    side: Literal["left_hand", "right_hand"] = "left_hand"


class Whole(Schema):
    pilot: str
    intents: tuple[Name, ...] = ()
    part: Part = Part()
    parts: list[Part | int] = Field([])
    course: FilePath | None = None
    loud: bool = False


def check(text):
    return Document(Path("folder/a.yaml"), text).check(Whole)


def test_a_hurried_file_from_notepad_is_the_clean_one(tmp_path):
    clean = "pilot: '7'\nintents: [right_hand, 'no']\npart: {window_s: 0.8, side: right_hand}"
    hurried = (
        "pilot: 7\nintents: [Right Hand, no]\npart:\n\twindow_s: 0,8\n\tside: Right Hand\nparts:"
    )
    (tmp_path / "a.yaml").write_text(hurried, "utf-16", newline="\r\n")
    assert Document(tmp_path / "a.yaml").check(Whole) == check(clean)


def test_a_path_starts_from_the_files_folder():
    assert check("pilot: A\ncourse: hills.yaml").course == Path("folder/hills.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pilto: A", "line 1: unknown key 'pilto'. Did you mean 'pilot'?"),
        (
            "pilot: A\npart:\n  windw_s: 2",
            "line 3: unknown key 'windw_s'. Did you mean 'window_s'?",
        ),
        ("pilot: A\nparts:\n- 1\n- sdie: x", "line 4: unknown key 'sdie'. Did you mean 'side'?"),
        ("pilot: A\npart: {window_s:2}", "Put a space after the colon."),
        ("pilot: A\npart:\n  side: rihgt_hand", "Did you mean 'right_hand'?"),
        (
            "pilot: A\npart:\n  window_s: 1,000",
            "line 3: part.window_s is '1,000'. It should be a n",
        ),
        ("pilot: A\npart:\n  window_s: -0,5", "It should be greater than 0."),
        ("pilot: A\npart:\n  window_s: nan", "It should be a number."),
        ("pilot: A\nintents: left", "line 2: intents is 'left'. It should be a list"),
        ("pilot: A\nintents: [a|b]", "line 2: intents: a name cannot be empty or contain '|'."),
        ("loud: true", "line 1: the file needs 'pilot'."),
        ("", "line 1: the file is empty."),
        ("#" * 300_000, "over the limit of 256 KB"),
    ],
    ids=lambda text: text[:40],
)
def test_mistakes_are_told_with_file_line_and_remedy(text, message):
    with pytest.raises(UserError) as refusal:
        check(text)
    assert message in str(refusal.value)
    assert "a.yaml" in refusal.value.cause


KEYS = st.sampled_from([*Whole.model_fields, *Part.model_fields, "1", "Part", "int"])
FLOW = st.recursive(
    st.sampled_from(["", "1", "0,8", "yes", "Left Hand", '"\\0"', "1e999"]),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(KEYS, inner, max_size=3).map(
            lambda pairs: "{" + ", ".join(f"{key}: {value}" for key, value in pairs.items()) + "}"
        )
    ),
    max_leaves=5,
)


@settings(max_examples=300)
@given(KEYS, FLOW)
def test_any_value_anywhere_is_taken_or_explained(key, value):
    try:
        assert check(f"pilot: A\n{key}: {value}").pilot == "A"
    except UserError as error:
        assert "a.yaml, line 2: " in error.cause
