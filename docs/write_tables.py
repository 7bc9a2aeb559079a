"""Writes the manual's option tables from the schemas. Run it after changing an option.

A page asks for a table with two comments, and whatever lies between them is replaced:

    <!-- options: game race -->
    <!-- end of options -->

| After `options:`           | The table holds                                  |
|----------------------------|--------------------------------------------------|
| `game race`                | one built-in plugin's options                    |
| `decoder`                  | those of every built-in plugin of that kind      |
| `profile`                  | a profile's own keys                             |
| `some.module:Class`        | the keys of any other schema                     |
| `profile control axes`     | with keys added to any of these, what they hold  |
"""

import json
import pkgutil
import re
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from bcihub.discovery import find_plugins
from bcihub.discovery.description import describe_options
from bcihub.profile.schema import ProfileFile

DOCS = Path(__file__).resolve().parent
TABLE = re.compile(r"(?ms)^(<!-- options: ([^\n]+) -->\n).*?^(<!-- end of options -->)$")
_HEADINGS = ["Option", "Default", "Accepts", "Meaning"]


@cache
def built_in_options() -> dict[str, dict[str, type[BaseModel]]]:
    """Each built-in plugin's schema, by kind and name, whether or not this computer can use it."""
    found: dict[str, dict[str, type[BaseModel]]] = {}
    points = distribution("bcihub").entry_points.select(group="bcihub")
    for entry in find_plugins(points, switched_off={}).entries:
        plugin = pkgutil.resolve_name(entry.offer.plugin)
        found.setdefault(entry.kind, {})[entry.name] = plugin.Options
    return found


def schemas_within(annotation: Any) -> list[type[BaseModel]]:
    """The schemas that a field's type holds, such as `Scale` in `dict[str, Scale]`."""
    if arguments := get_args(annotation):
        return [schema for each in arguments for schema in schemas_within(each)]
    is_schema = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return [annotation] if is_schema else []


def schema_called(subject: str) -> type[BaseModel]:
    """The schema that the words after `options:` name."""
    first, *keys = subject.split()
    if first == "profile":
        schema = ProfileFile
    elif ":" in first:
        schema = pkgutil.resolve_name(first)
    else:
        schema = built_in_options()[first][keys.pop(0)]
    for key in keys:
        (schema,) = schemas_within(schema.model_fields[key].annotation)
    return schema


def rows_of(schema: type[BaseModel]) -> list[list[str]]:
    """The cells of each option, as `bcihub plugins show` describes it."""
    rows = []
    for option in describe_options(schema):
        is_section = isinstance(schema.model_fields[option["name"]].default, BaseModel)
        default = "empty" if is_section else _default(option["default"])
        # Only a key that names a plugin has no type: the plugin checks it.
        accepts = option["values"] or "a plugin"
        meaning = re.sub(r"(?<!\w)'([^']+)'(?!\w)", r"`\1`", option["description"])
        rows.append([f"`{option['name']}`", default, accepts, meaning])
    return rows


def table(subject: str) -> str:
    """The Markdown that goes between a pair of comments."""
    if subject not in built_in_options():
        rows = rows_of(schema_called(subject))
        return _markdown(_HEADINGS, rows) if rows else "It has no options.\n"
    plugins = {f"`{name}`": rows_of(each) for name, each in built_in_options()[subject].items()}
    rows = [[name, *row] for name, own in plugins.items() for row in own]
    text = _markdown([subject.capitalize(), *_HEADINGS], rows)
    if bare := [name for name, own in plugins.items() if not own]:
        text += f"\nThese have no options: {', '.join(bare)}.\n"
    return text


def with_tables(page: str) -> str:
    """A page's text, with each of its tables written anew."""
    return TABLE.sub(lambda found: f"{found[1]}\n{table(found[2])}\n{found[3]}", page)


def _default(as_json: str) -> str:
    if as_json == "required":
        return as_json
    value = json.loads(as_json)
    return "empty" if value in (None, "", [], {}) else f"`{_as_yaml(value)}`"


def _as_yaml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_yaml, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_yaml(each)}" for key, each in value.items()) + "}"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [
        "| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in (headings, *rows)
    ]
    lines.insert(1, "|" + "---|" * len(headings))
    return "\n".join(lines) + "\n"


def main() -> None:
    for path in sorted(DOCS.rglob("*.md")):
        before = path.read_text("utf-8")
        if (after := with_tables(before)) != before:
            path.write_text(after, "utf-8", newline="\n")
            print(f"Wrote {path}")


if __name__ == "__main__":
    main()
