import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from bcihub.api import UserError
from bcihub.api._yaml import parse

WORDS = st.from_regex(r"[a-z]{1,6}", fullmatch=True)
VALUES = st.recursive(
    st.none() | st.integers(-(10**9), 10**9) | st.integers(-999, 999).map(lambda n: n / 8) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)


def values(text):
    return parse(text, "a.yaml")[0]


@given(VALUES, st.booleans())
def test_what_yaml_writes_is_read_back(value, flow):
    assert values(yaml.safe_dump({"key": value}, default_flow_style=flow)) == {"key": value}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a: [yes, no, on, Off]", ["yes", "no", "on", "Off"]),
        ("a: [007, 1.10, 12:30, 2024-01-02, 1e3]", ["007", "1.10", "12:30", "2024-01-02", "1e3"]),
        ("a: {1: x, 2.0: y}", {"1": "x", "2.0": "y"}),
        ("a: {b: 0,8, c: -0,5, d: 2}", {"b": "0,8", "c": "-0,5", "d": 2}),
        ("a:\xa0“left hand”", "left hand"),
        ("a:\n\tb:\t1\n\tc:\n\t\td: 2", {"b": 1, "c": {"d": 2}}),
        ("a:\n\tb: 1\n  c: 2", {"b": 1, "c": 2}),
        ("a:\n    b: 1\n\tc: 2", {"b": 1, "c": 2}),
        ("z: &z {b: 1, c: 2}\na: {<<: *z, c: 3}", {"b": 1, "c": 3}),
    ],
)
def test_as_people_type_it(text, expected):
    assert values(text)["a"] == expected


def test_each_value_knows_its_line():
    lines = parse("# note\na:\n  - x\n\n  - b: 1\n", "a.yaml")[1]
    assert [lines[place] for place in [("a",), ("a", 0), ("a", 1, "b")]] == [2, 3, 5]


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: 'a' was given on line 1 too"),
        ("a: 1\nb: [1, 2\nc: 3", "line 2"),
        ("a: 1\nb: 'open\nc: 3", "line 2"),
        ("a: " + "ü" * 40 + "\nb: \x07\nc: 1\nd: 1\ne: 1", "line 2: this character"),
        ("a: !!python/object/apply:os.getcwd []", "Python tags"),
        ("[a]: 1", "a key must be a word"),
        ("a: 1\n---\na: 2", "line 2"),
        ("[" * 21 + "]" * 21, "past the limits"),
        ("[" * 200_000, "line 1"),
        ("```yaml\na: 1\n```", "line 1: these backticks.*Remove"),
        ("a: &a [*a]", "past the limits"),
        ("[" + "1," * 30_000 + "]", "past the limits"),
        (LAUGHS, "past the limits"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_refusals_name_the_line(text, cause):
    with pytest.raises(UserError, match=cause):
        values(text)


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from([*"[]{},:-?&*!|>'\"#%\\\t\n \0\ud800é", "a", "1", ": ", "<<", "\n  "]))
)
def test_any_text_gives_values_or_a_line_of_it(pieces):
    text = "".join(pieces)
    try:
        found, lines = parse(text, "a.yaml")
    except UserError as error:
        line = int(error.cause.removeprefix("a.yaml, line ").partition(":")[0])
        assert 1 <= line <= text.count("\n") + 1
    else:
        assert found is None or () in lines
