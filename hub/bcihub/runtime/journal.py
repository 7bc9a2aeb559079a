"""What a recording keeps beside its samples, so that the run can be replayed.

The journal is a stream of JSON texts: one `Opening`, then a `Page` a few times a second.
"""

import base64
import io
from pathlib import Path
from typing import Any

from bcihub.api import Command, Paradigm, Schema
from bcihub.discovery import Registry
from bcihub.engine.events import Event
from bcihub.engine.rules import Rules
from bcihub.model.model import Model
from bcihub.model.model_file import read_model, to_bytes
from bcihub.profile import Profile
from bcihub.safety.receipts import Receipt


class Opening(Schema):
    """The journal's first entry: all that is needed to make the run's engine again."""

    #: The profile's text, for the record. Replay needs only the fields below it.
    profile: str
    activity: str
    paradigm: str
    paradigm_options: dict[str, Any]
    rules: Rules
    #: The model file in base64, or None in a calibration.
    model: str | None
    #: The paradigm of each further input, with its options.
    inputs: list[tuple[str, dict[str, Any]]] = []
    #: The actuators, whose commands get receipts. Format version 1 has no receipts.
    devices: list[str] = []

    @classmethod
    def of(cls, profile: Profile, activity: str, rules: Rules, model: Model | None) -> "Opening":
        return cls(
            profile=profile.text,
            activity=activity,
            paradigm=profile.paradigm.name,
            paradigm_options=profile.paradigm.options.model_dump(mode="json"),
            rules=rules,
            model=base64.b64encode(to_bytes(model)).decode() if model else None,
            inputs=[
                (each.paradigm.name, each.paradigm.options.model_dump(mode="json"))
                for each in profile.inputs
            ],
            devices=list(profile.actuators),
        )

    def paradigms(self, registry: Registry) -> list[Paradigm]:
        """Each input's paradigm, the main one first. Raises ValidationError for bad options."""
        made = []
        for name, options in ((self.paradigm, self.paradigm_options), *self.inputs):
            plugin = registry.plugin(Paradigm, name)
            made.append(plugin(plugin.Options.model_validate(options)))
        return made

    def unpack_model(self, recording: Path) -> Model | None:
        """The model in use. `recording` is only for the message if it is damaged."""
        return (
            read_model(io.BytesIO(base64.b64decode(self.model)), recording) if self.model else None
        )


class Page(Schema):
    """What went into the engine and came out of it, since the page before."""

    #: The engine had taken this many samples when all of the below had happened.
    samples: int
    #: Each event, after the number of samples that came before it.
    events: list[tuple[int, Event]] = []
    #: The commands as decided, before delivery.
    commands: list[Command] = []
    #: What really reached each device, and what did not, with when that became known.
    receipts: list[tuple[float, Receipt]] = []
    #: The time of each step in which the main input's decoder failed.
    failures_s: list[float] = []
    #: The same for the further inputs, each with the input's number. The first of them is 1.
    further_failures: list[tuple[float, int]] = []
    #: For each step: its time, the probabilities, the intent, and why it was blocked.
    decisions: list[tuple[float, list[float], str | None, str | None]] = []
