"""A plugin in plain words, for someone who is writing a profile."""

import contextlib
import inspect
import json
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from bcihub.api import Actuator, Game, Plugin
from bcihub.discovery.registry import Entry

_WORDS = {
    "string": "text",
    "integer": "whole number",
    "boolean": "true or false",
    "array": "list",
    "object": "key: value pairs",
}
_LIMITS = {
    "minimum": "from {:.12g}",
    "exclusiveMinimum": "above {:.12g}",
    "maximum": "up to {:.12g}",
    "exclusiveMaximum": "below {:.12g}",
    "maxLength": "of up to {} characters",
    "maxItems": "of up to {}",
}


def describe(entry: Entry) -> dict[str, Any]:
    """A plugin's purpose, options and actions, as JSON values. All are empty if it cannot load."""
    if entry.error():
        return {"about": "", "options": [], "actions": []}
    plugin = entry.load()
    about = inspect.cleandoc(plugin.__doc__ or "").partition("\n")[0]
    return {
        "about": about,
        "options": describe_options(plugin.Options),
        "actions": _actions(plugin),
    }


def describe_options(options: type[BaseModel]) -> list[dict[str, str]]:
    """Each option's `name`, `values`, `default` and `description`. The manual has the same."""
    schema: dict[str, Any] = {}
    # An option of a type that JSON cannot describe is still listed.
    with contextlib.suppress(Exception):
        schema = options.model_json_schema()
    rows = []
    for name, field in options.model_fields.items():
        key, default = field.alias or name, "required"
        if not field.is_required():
            value = field.get_default(call_default_factory=True)
            default = json.dumps(to_jsonable_python(value, fallback=str), ensure_ascii=False)
        values = _values(schema.get("properties", {}).get(key, {}), schema.get("$defs", {}))
        rows.append(
            {
                "name": key,
                "values": values,
                "default": default,
                "description": field.description or "",
            }
        )
    return rows


def _values(schema: dict[str, Any], definitions: dict[str, Any]) -> str:
    """The values that an option's JSON schema allows, in words: "whole number from 1"."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if "anyOf" in schema:
        branches = [each for each in schema["anyOf"] if each.get("type") != "null"]
        return " or ".join(_values(each, definitions) for each in branches)
    if "const" in schema:
        return str(schema["const"])
    if "enum" in schema:
        return ", ".join(map(str, schema["enum"]))
    if "enum" in schema.get("items", {}):
        return f"list from {_values(schema['items'], definitions)}"
    kind = schema.get("format") or schema.get("type", "")
    limits = [words.format(schema[key]) for key, words in _LIMITS.items() if key in schema]
    return " ".join([_WORDS.get(kind, kind), *limits])


def _actions(plugin: type[Plugin]) -> list[str]:
    """The names of a game's or actuator's actions with its default options, if it can be made."""
    with contextlib.suppress(Exception):
        if issubclass(plugin, Actuator | Game):
            return [action.name for action in plugin().actions()]
    return []
