"""All that format version 2 added has a sample, which opens whole and replays step for step."""

from collections import defaultdict
from functools import cache
from types import SimpleNamespace
from typing import get_args

import pytest
from pydantic import BaseModel

from bcihub.api import Cleaner, Decoder, read_recording
from bcihub.engine.events import Event
from bcihub.engine.rules import Push, Rules
from bcihub.model.model import ModelInfo
from bcihub.model.model_file import load_model
from bcihub.profile import schema
from bcihub.runtime.journal import Opening, Page
from bcihub.runtime.replay import read_journal, replayed_steps
from bcihub.store.editing import edited
from bcihub.store.profiles import load_profile
from bcihub.store.settings import discover
from formats.make import FOLDER
from support import ROOT

REMEDY = "Add a sample of it in tests/formats/make.py."


@cache
def replayed(path):
    recording, registry = read_recording(path), discover()
    opening, pages, paradigms = read_journal(recording, path, registry)
    steps = list(replayed_steps(recording, path, registry, opening, pages, paradigms))
    return SimpleNamespace(opening=opening, pages=pages, steps=steps)


def fields_in_use(values):
    """For each schema within these values, the fields that somewhere differ from their default."""
    used, values = defaultdict(set), list(values)
    while values:
        value = values.pop()
        if isinstance(value, BaseModel):
            for name, field in type(value).model_fields.items():
                values.append(getattr(value, name))
                if values[-1] != field.default:
                    used[type(value)].add(name)
        elif isinstance(value, list | tuple | dict):
            values += value.values() if isinstance(value, dict) else value
    return used


@pytest.mark.parametrize("name", ["learning", "mishaps", "speller"])
def test_a_stored_run_replays_to_the_same_steps(name):
    stored = replayed(FOLDER / f"{name}.xdf")
    pages, steps = stored.pages, stored.steps
    recorded = [command for page in pages for command in page.commands]
    assert recorded
    assert [command for step in steps for command in step.commands] == recorded
    # The step of an event has the time of the block before it.
    frames = {round(step.frame.time_s, 4): step.frame for step in reversed(steps)}
    for time_s, probabilities, intent, blocked in (d for page in pages for d in page.decisions):
        frame = frames[time_s]
        assert list(frame.probabilities.values()) == pytest.approx(probabilities, abs=2e-3)
        assert (frame.intent, frame.blocked is None) == (intent, blocked is None)


def test_the_stored_mishaps_steer_alert_and_carry_on():
    stored = replayed(FOLDER / "mishaps.xdf")
    steps = stored.steps
    assert any(command.value for step in steps for command in step.commands)
    assert any(step.held_too_long for step in steps)
    assert (steps[-1].missing, steps[-1].halted) == (("FC3",), False)
    outcomes = {receipt.outcome for page in stored.pages for _, receipt in page.receipts}
    assert {"sent", "alerted", "safe"} <= outcomes


def test_the_starters_and_an_edited_profile_say_that_they_are_of_this_version():
    starters = [load_profile(path) for path in (ROOT / "profiles").glob("*.yaml")]
    assert {each.settings.version for each in starters} == {schema.VERSION}
    old = FOLDER.with_name("1") / "imagery.yaml"
    assert "version: 2" in edited(old, old.read_text(), {("inputs",): ["jaw"]})
    assert "version: 1" in edited(old, old.read_text(), {("pilot",): "Ann"})


def test_every_event_and_every_part_of_a_journal_has_a_sample():
    runs = [replayed(path) for path in FOLDER.glob("*.xdf")]
    pages = [page for each in runs for page in each.pages]
    kinds = {type(event) for page in pages for _, event in page.events}
    assert kinds == set(get_args(get_args(Event)[0])), REMEDY
    used = fields_in_use([*pages, *(each.opening for each in runs)])
    # Version 1 had these already.
    used[Rules] |= {"sequence_s", "hold_s", "wait_for_gestures", "marker_delay_s"}
    for part in (Opening, Page, Rules, Push, *kinds):
        assert part.model_fields.keys() - {"kind"} <= used[part], REMEDY


def test_every_built_in_method_and_every_part_of_a_model_has_a_sample():
    models = [load_model(path) for path in FOLDER.parent.glob("*/*.bcimodel")]
    infos = [each.info for model in models for each in (model, *model.inputs)]
    assert fields_in_use(infos)[ModelInfo] == ModelInfo.model_fields.keys(), REMEDY
    stored = {info.decoder for info in infos} | {c.use for info in infos for c in info.cleaning}
    built_in = {
        name
        for kind in (Decoder, Cleaner)
        for name, plugin in discover().working(kind).items()
        if plugin.__module__.startswith("bcihub_plugins.")
    }
    assert built_in <= stored, REMEDY


def test_every_key_of_a_profile_has_a_sample():
    paths = [path for path in FOLDER.parent.glob("*/*.yaml") if ".board" not in path.name]
    used = fields_in_use(load_profile(path).settings for path in paths)
    # Version 1 had these already.
    used[schema.Signal] |= {"labels", "rate_hz"}
    for section in (schema.ProfileFile, schema.Signal, schema.AlarmSettings, schema.AxisSettings):
        assert section.model_fields.keys() <= used[section], REMEDY
