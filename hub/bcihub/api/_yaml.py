"""YAML as people type it, to plain values that remember their lines."""

import re
from typing import Any

import yaml

from bcihub.api.errors import UserError

MAX_DEPTH = 20
MAX_VALUES = 20_000
MAX_ALIASES = 200

Place = tuple[str | int, ...]

_LOADER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,17})\.[0-9]{1,17}")
_ODD_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u3000": " ", "\u200b": None})
_CURLY_QUOTES = {"\u201c": "\u201d", "\u2018": "\u2019", "\u201e": "\u201c"}


def parse(text: str, source: str) -> tuple[Any, dict[Place, int]]:
    """The values in `text`, and the line of each. `yes`, `no` and `on` stay words."""
    text = text.translate(_ODD_SPACES)
    failures = []
    # Among lines indented with spaces, a tab was as wide as the editor showed it.
    for tab_width in (4, 2, 8) if "\t" in text else (4,):
        try:
            return _parse(_without_tabs(text, tab_width), source)
        except UserError as error:
            failures.append(error)
    raise failures[0]


def _without_tabs(text: str, width: int) -> str:
    return re.sub(r"(?m)^[ \t]+", lambda m: m[0].expandtabs(width), text).replace("\t", " ")


def _parse(tidy: str, source: str) -> tuple[Any, dict[Place, int]]:
    try:
        _check_size(tidy, source)
        root = yaml.compose(tidy, Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        unclosed = "flow" in (error.context or "") or "scanning" in (error.context or "")
        mark = (error.context_mark if unclosed else None) or error.problem_mark
        line = min(mark.line if mark else 0, tidy.count("\n")) + 1
        if tidy.split("\n")[line - 1].startswith("```"):
            raise UserError(
                f"{source}, line {line}: these backticks were copied along with the text.",
                "Remove each line that starts with ```.",
            ) from None
        raise UserError(
            f"{source}, line {line}: {error.problem}.",
            "Check the indentation, that brackets and quotes are closed, "
            "and that a space follows each colon.",
        ) from None
    except (yaml.reader.ReaderError, UnicodeError):
        # Looked for again, as libyaml gives its place in bytes and not in characters.
        found = yaml.reader.Reader.NON_PRINTABLE.search(tidy)
        line = tidy.count("\n", 0, found.start() if found else 0) + 1
        raise UserError(
            f"{source}, line {line}: this character has no place in a text file.",
            "Check that it is the right file, saved as plain text.",
        ) from None
    builder = _Builder(source)
    return (None if root is None else builder.build(root, ())), builder.lines


def _check_size(text: str, source: str) -> None:
    """Refuse before composing, which would recurse as deep as the file nests."""
    depth = aliases = 0
    for count, event in enumerate(yaml.parse(text, Loader=_LOADER)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > MAX_DEPTH or aliases > MAX_ALIASES or count > 3 * MAX_VALUES:
            raise _too_large(source, event.start_mark.line + 1 if event.start_mark else 1)


def _too_large(source: str, line: int) -> UserError:
    return UserError(
        f"{source}, line {line}: past the limits of {MAX_DEPTH} levels, {MAX_ALIASES} aliases "
        f"and {MAX_VALUES} values.",
        "Check that it is the right file.",
    )


class _Builder:
    """Makes plain values from YAML's events, within the limits, and notes each one's line."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.lines: dict[Place, int] = {}
        self.count = 0

    def fail(self, node: yaml.Node, cause: str, remedy: str) -> UserError:
        return UserError(f"{self.source}, line {node.start_mark.line + 1}: {cause}", remedy)

    def build(self, node: yaml.Node, place: Place) -> Any:
        self.count += 1
        if self.count > MAX_VALUES or len(place) > MAX_DEPTH:
            raise _too_large(self.source, node.start_mark.line + 1)
        if "python" in (node.tag or ""):
            raise self.fail(node, "Python tags are not allowed.", "This file can only hold data.")
        self.lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, i)) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else _plain(node.value)
        return self.mapping(node, place)

    def mapping(self, node: yaml.Node, place: Place) -> dict[str, Any]:
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        before: tuple[str, yaml.Node] | None = None
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.fail(key_node, "a key must be a word.", "Check the brackets.")
            key = _unquoted(key_node.value)
            if before and _is_decimal_tail(before[1], key_node, value_node):
                # Inside braces, YAML reads `a: 0,8` as `a: 0` and a key `8`.
                values[before[0]] = f"{before[1].value},{key}"
            elif key == "<<" and isinstance(value_node, yaml.MappingNode):
                merged |= self.build(value_node, (*place, key))
            elif key in values:
                first = self.lines[(*place, key)]
                raise self.fail(key_node, f"'{key}' was given on line {first} too.", "Keep one.")
            else:
                self.lines[(*place, key)] = key_node.start_mark.line + 1
                values[key] = self.build(value_node, (*place, key))
            before = key, value_node
        return merged | values


def _is_decimal_tail(number: yaml.Node, key: yaml.Node, value: yaml.Node) -> bool:
    return (
        value.value == ""
        and key.value.isdigit()
        and isinstance(number, yaml.ScalarNode)
        and bool(_WHOLE.fullmatch(number.value.removeprefix("-")))
        and key.start_mark.index == number.end_mark.index + 1
    )


def _unquoted(text: str) -> str:
    """Without the curly quotes that a word processor puts in place of straight ones."""
    return text[1:-1] if len(text) > 1 and _CURLY_QUOTES.get(text[0]) == text[-1] else text


def _plain(text: str) -> Any:
    if text in ("", "~", "null"):
        return None
    if _WHOLE.fullmatch(text):
        return int(text)
    # Only a number that prints back the same, since it may turn out to be a name or a label.
    if _DECIMAL.fullmatch(text) and repr(float(text)) == text:
        return float(text)
    return _unquoted(text)
