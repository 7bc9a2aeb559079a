"""YAML files that people edit: profiles, courses and boards."""

import copy
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from bcihub.api import _yaml
from bcihub.api.errors import UserError, suggest
from bcihub.api.names import plain_name
from bcihub.api.text import read_text

MAX_BYTES = 256 * 1024

S = TypeVar("S", bound=BaseModel)


def document_text(path: Path) -> str:
    """The text of a YAML file. If its code page has to be guessed, standard error says so."""
    return read_text(path, MAX_BYTES, on_guess=_warn_once)


@cache
def _warn_once(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


class DocumentError(UserError):
    """A mistake at `place` in a document: the keys and list positions that lead to it."""

    def __init__(self, cause: str, remedy: str = "", place: _yaml.Place = ()) -> None:
        super().__init__(cause, remedy)
        self.place = place


class Document:
    """A YAML file, read from `path` unless `text` is given. Its errors name file and line."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        self.text = document_text(path) if text is None else text
        if len(self.text) > MAX_BYTES:
            raise UserError(f"{path} is over the limit of {MAX_BYTES // 1024} KB.", "Shorten it.")
        self.data, self._lines = _yaml.parse(self.text, str(path))

    def error(self, place: _yaml.Place, cause: str, remedy: str = "") -> DocumentError:
        """An error to raise about the value at `place`, such as ("grids", "home", 0)."""
        known = (place[:n] for n in range(len(place), -1, -1) if place[:n] in self._lines)
        line = self._lines.get(next(known, ()), 1)
        return DocumentError(f"{self.path}, line {line}: {cause}", remedy, place)

    def check(self, schema: type[S], place: _yaml.Place = (), value: Any = ...) -> S:
        """Validate the whole document, or else `value`, which stands at `place`.

        A decimal comma, a word in the wrong case and a section left empty are taken as meant.
        """
        value = copy.deepcopy(self.data if value is ... else value)
        while True:
            try:
                return schema.model_validate(value, context={"folder": self.path.parent})
            except ValidationError as failure:
                problems = failure.errors(include_url=False)
            if not sum(_take_as_meant(value, problem) for problem in problems):
                raise self._explain(schema, place, value, problems)

    def _explain(
        self, schema: type[BaseModel], base: _yaml.Place, value: Any, problems: list[ErrorDetails]
    ) -> DocumentError:
        # A misspelt key also makes the right one missing, and is the better clue. Of the
        # branches of a union, the one that got furthest is the one that was meant.
        problem = min(
            problems, key=lambda p: (p["type"] != "extra_forbidden", -len(_locate(value, p)[0]))
        )
        place = (*base, *_locate(value, problem)[0])
        name = ".".join(part for part in place if isinstance(part, str)) or "the file"
        kind, found = problem["type"], problem["input"]
        if kind == "extra_forbidden":
            key = str(problem["loc"][-1])
            remedy = suggest(key, _keys_beside(schema, problem["loc"]))
            if " " in key and found is None:
                remedy = "If this is the end of a text with a comma, put that text in quotes."
            if ":" in key:
                remedy = "Put a space after the colon."
            return self.error(place, f"unknown key '{key}'.", remedy)
        if kind == "missing":
            key = str(problem["loc"][-1])
            return self.error((*place, key), f"{name} needs '{key}'.", f"Add '{key}:' to it.")
        if kind == "literal_error":
            remedy = suggest(str(found), _literals(problem))
            return self.error(place, f"{name} cannot be {_shown(found)}.", remedy)
        if kind == "value_error":
            cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
            return self.error(place, f"{name}: {cause}.")
        wanted = _WANTED.get(kind) or re.sub(r"^\w+ should", "should", problem["msg"])
        wanted = wanted.replace(" after validation", "")
        return self.error(place, f"{name} is {_shown(found)}.", f"It {wanted}.")


_WANTED = {
    **dict.fromkeys(("model_type", "dict_type"), "should hold lines of the form 'key: value'"),
    **dict.fromkeys(("list_type", "tuple_type"), "should be a list, such as [a, b]"),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), "should be a number"),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), "should be a whole number"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "should be true or false"),
    **dict.fromkeys(("string_type", "path_type"), "should be a word or some text"),
}


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a group of settings"
    return "empty" if value is None else f"'{str(value)[:60]}'"


def _locate(value: Any, problem: ErrorDetails) -> tuple[_yaml.Place, Any]:
    """The problem's place without pydantic's names for branches, and what holds the value."""
    place: list[str | int] = []
    holder = None
    for part in problem["loc"]:
        in_list = isinstance(value, list) and isinstance(part, int) and part < len(value)
        if in_list or (isinstance(value, dict) and part in value):
            holder, value = value, value[part]
            place.append(part)
    return tuple(place), holder


def _literals(problem: ErrorDetails) -> list[str]:
    return re.findall(r"'([^']*)'", str(problem.get("ctx", {}).get("expected", "")))


def _take_as_meant(value: Any, problem: ErrorDetails) -> bool:
    """Rewrite a value whose meaning is beyond doubt. Returns whether it did."""
    place, holder = _locate(value, problem)
    if holder is None or holder[place[-1]] is not problem["input"]:
        return False
    key, found, kind = place[-1], problem["input"], problem["type"]
    # Three digits after the comma could as well be thousands.
    if kind == "float_parsing" and re.fullmatch(r"-?0,\d+|-?\d+,(\d{1,2}|\d{4,})", found):
        holder[key] = float(found.replace(",", "."))
        return True
    if kind == "literal_error" and isinstance(found, str):
        for word in _literals(problem):
            if word != found and plain_name(word) == plain_name(found):
                holder[key] = word
                return True
    if found is None and kind in ("model_type", "dict_type"):
        holder[key] = {}
        return True
    if found is None and kind in ("list_type", "tuple_type"):
        holder[key] = []
        return True
    return False


def _keys_beside(schema: type[BaseModel], loc: _yaml.Place) -> list[str]:
    """The keys that would have been valid in place of the last part of `loc`."""
    models = [schema]
    for part in loc[:-1]:
        fields = [m.model_fields[part] for m in models if part in m.model_fields]
        if fields:
            models = [model for each in fields for model in _models_in(each.annotation)]
    return [each.alias or name for model in models for name, each in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in getattr(annotation, "__args__", ()):
        yield from _models_in(argument)
