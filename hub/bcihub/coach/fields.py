"""Form fields from a schema, so that any plugin's options get a form."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml
from pydantic import BaseModel

from bcihub.api import plain_name
from bcihub.profile.loading import Place
from bcihub.session.choices import as_title

_UNITS = {"_m_s": "m/s", "_s": "seconds", "_hz": "Hz", "_uv": "µV"}
# Labels for the keys whose own names would tell a coach nothing.
_LABELS: dict[Place, str] = {
    ("control", "refractory_s"): "Quiet after a command",
    ("alarm", "lost_s"): "Signal lost for",
    ("alarm", "bad_s"): "Electrode bad for",
}


@dataclass(frozen=True)
class Field:
    """One thing to change, at `place` in the profile. An empty `value` means its `default`."""

    place: Place
    label: str
    #: A "percent" is a share from 0 to 1 in the profile. "ticks" pick any of the `choices`.
    kind: Literal[
        "text", "number", "percent", "list", "yaml", "switch", "choice", "action",
        "ticks", "ticks-or-own",
    ]  # fmt: skip
    value: str = ""
    default: str = ""
    help: str = ""
    #: Each has a "value" and a "label", and may have a "color". A text field only suggests them.
    choices: list[dict[str, str]] = field(default_factory=list)
    #: True if the rest of the form depends on it.
    reshapes: bool = False


@dataclass(frozen=True)
class Adder:
    """A list to pick from. Each choice has a "label", and a "value" to put at its "place"."""

    label: str
    choices: list[dict[str, Any]]


@dataclass(frozen=True)
class Group:
    """Fields that are shown together under one title, such as one plugin's options."""

    place: Place
    title: str
    fields: list[Field]
    about: str = ""
    #: The plugin to write down before any option, while the profile leaves it to the default.
    implied: str | None = None
    #: What to take out of the profile to be rid of this group.
    removes: list[Place] = field(default_factory=list)
    adder: Adder | None = None
    folded: bool = False


def fields_of(
    schema: type[BaseModel], place: Place, values: Any, only: Iterable[str] | None = None
) -> list[Field]:
    """A field for each key of `schema`, or for each in `only`.

    `values` is what the profile has at `place`, valid or not.
    """
    described = schema.model_json_schema()
    specs, shared = described.get("properties", {}), described.get("$defs", {})
    return [
        _field((*place, key), specs[key], shared, _written(values, key, specs[key]))
        for key in (specs if only is None else only)
    ]


def as_dict(value: Any) -> dict[str, Any]:
    """`value` if it is a dict, and else an empty one.

    A profile that is being edited may hold anything, anywhere.
    """
    return value if isinstance(value, dict) else {}


def as_list(value: Any) -> list[Any]:
    """`value` if it is a list, and else an empty one."""
    return value if isinstance(value, list) else []


def choices_of(names: Iterable[str]) -> list[dict[str, str]]:
    """Names as a field's `choices`, each once."""
    return [{"value": name, "label": as_title(name)} for name in dict.fromkeys(names)]


def look_up(values: Any, name: str) -> Any:
    """The value under `name`, however the profile spells it."""
    return next((v for k, v in as_dict(values).items() if plain_name(k) == plain_name(name)), None)


def shown(value: Any) -> str:
    """A profile's value as the text of a form field. A list is joined with commas."""
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _written(values: Any, key: str, spec: dict[str, Any]) -> Any:
    """What the profile has for a key. A null that switches a default off must not look empty."""
    may_be_null = any(each.get("type") == "null" for each in spec.get("anyOf", ()))
    is_off = may_be_null and spec.get("default") is not None and key in as_dict(values)
    value = as_dict(values).get(key)
    return "null" if value is None and is_off else value


def _field(place: Place, spec: dict[str, Any], shared: dict[str, Any], value: Any) -> Field:
    branches = [
        shared.get(each.get("$ref", "").rpartition("/")[2], each)
        for each in spec.get("anyOf", [spec])
        if each.get("type") != "null"
    ]
    kind, default = _kind(branches), spec.get("default")
    show = _as_yaml if kind == "yaml" else shown
    words = [shown(word) for each in branches for word in each.get("enum", ())]
    words += [shown(each["const"]) for each in branches if "const" in each and "enum" not in each]
    allowed = [shown(word) for each in branches for word in each.get("items", {}).get("enum", ())]
    label, key = as_title(str(place[-1])), str(place[-1])
    if suffix := next((each for each in _UNITS if key.endswith(each)), None):
        label = f"{_LABELS.get(place) or as_title(key.removesuffix(suffix))} ({_UNITS[suffix]})"
    return Field(
        place,
        label,
        "ticks" if allowed else kind,
        show(value),
        show(default),
        spec.get("description", ""),
        choices_of(allowed) or [{"value": word, "label": word} for word in words],
        reshapes=kind in ("list", "yaml", "choice"),
    )


def _kind(branches: list[dict[str, Any]]) -> Any:
    types = {str(each.get("type")) for each in branches}
    if all("enum" in each for each in branches):
        return "choice"
    if types == {"boolean"}:
        return "switch"
    if types <= {"integer", "number"}:
        return "number"
    if types <= {"string", "integer", "number"}:
        return "text"
    items = {str(each.get("items", {}).get("type")) for each in branches}
    return "list" if types == {"array"} and items <= {"string", "integer", "number"} else "yaml"


def _as_yaml(value: Any) -> str:
    if value in (None, {}, []):
        return ""
    return yaml.safe_dump(value, sort_keys=False, allow_unicode=True).removesuffix("...\n").strip()
