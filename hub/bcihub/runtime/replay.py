"""Runs one of the hub's own recordings through the engine again."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from bcihub.api import Command, Paradigm, UserError
from bcihub.discovery import discover
from bcihub.engine.engine import Engine
from bcihub.recordings import open_recording
from bcihub.runtime.journal import Opening, Page


@dataclass(frozen=True)
class Replay:
    recorded: list[Command]
    replayed: list[Command]


def replay(path: Path, warn: Callable[[str], None]) -> Replay:
    """Needs only the file, and the paradigm and decoder that it names. No actuator is touched."""
    registry = discover()
    recording = open_recording(path, registry)
    for text in recording.warnings:
        warn(text)
    if not recording.journal:
        raise UserError(f"{path} was not recorded by bcihub.", "Score it with 'bcihub evaluate'.")
    try:
        opening = Opening.model_validate_json(recording.journal[0].text)
        pages = [Page.model_validate_json(entry.text) for entry in recording.journal[1:]]
        plugin = registry.plugin(Paradigm, opening.paradigm)
        paradigm = plugin(plugin.Options.model_validate(opening.paradigm_options))
    except ValidationError:
        raise UserError(
            f"The journal in {path} is damaged.", "Its samples can still be exported or trained on."
        ) from None
    model = opening.unpack_model(path)
    decoding = None
    if model:
        model.info.check_signal(recording.info, str(path))
        decoding = model.decoding(registry, paradigm)
    engine = Engine(recording.info, opening.rules, decoding)
    commands: list[Command] = []
    taken = 0
    with threadpool_limits(1):
        for page in pages:
            for until, event in (*page.events, (page.samples, None)):
                steps = engine.feed(
                    recording.samples[:, taken:until], recording.times_s[taken:until]
                )
                taken = until
                steps += [engine.handle(event)] if event else []
                commands += [command for step in steps for command in step.commands]
    return Replay([command for page in pages for command in page.commands], commands)
