"""The console and the manual show each option's description to coaches."""

import re

from pydantic import BaseModel

from bcihub.api.kinds import KINDS
from bcihub.store.settings import discover

UNITS = {"_s": "seconds", "_hz": "Hz|a second", "_m_s": "metres a second", "_px": "pixels"}


def fields_of(annotation):
    """The options of a schema, and those of any schema within it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name, field.description or ""
            yield from fields_of(field.annotation)
    for argument in getattr(annotation, "__args__", ()):
        yield from fields_of(argument)


def is_clear(name, description):
    ending = max((each for each in UNITS if name.endswith(each)), key=len, default=None)
    has_unit = ending is None or re.search(UNITS[ending], description)
    return has_unit and re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", description)


def test_every_built_in_option_is_described_in_sentences_and_with_its_unit():
    registry = discover()
    plugins = [each for base in KINDS.values() for each in registry.working(base).values()]
    own = [
        each for each in plugins if each.__module__.startswith(("bcihub_plugins", "bcihub_games"))
    ]
    options = {field for each in own for field in fields_of(each.Options)}
    assert len(options) > 100
    assert [each for each in sorted(options) if not is_clear(*each)] == []
