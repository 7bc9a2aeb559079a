"""A trained model, and how it is put to work for a profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bcihub.api import Cleaner, Decoder, Design, Paradigm, Schema, StreamInfo, Task, UserError
from bcihub.api.names import channel_name
from bcihub.discovery import Registry
from bcihub.dsp import FilterBank
from bcihub.engine.conditioning import Treatment
from bcihub.engine.deciding import checked_probabilities
from bcihub.engine.engine import Decoding
from bcihub.engine.levels import Baseline
from bcihub.engine.rules import HUB, Route, Rules
from bcihub.model.cleaning import StoredCleaner, covariances_in, does_not_work
from bcihub.model.dead_zones import with_dead_zone
from bcihub.model.operating_point import OperatingPoint, Tried
from bcihub.model.summary import Summary
from bcihub.model.thresholds import Thresholds
from bcihub.profile import Profile
from bcihub.recordings.channels import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ, same_rate

VERSION = 2


class Origin(Schema):
    """A recording that a model learned from."""

    name: str
    sha256: str
    #: One bit for each 32nd of a second of `channel`, in Base64, by which a copy is known.
    channel: str = ""
    trace: str = Field("", pattern=r"^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$")


class ModelInfo(Schema):
    """All of a model but the decoder's own state. It is the file's `model.json`."""

    version: int = VERSION
    created: str = ""
    pilot: str = ""
    simulated: bool = False
    paradigm: str
    #: `design.classes` is the label map: the decoder's outputs, in order.
    design: Design
    decoder: str
    decoder_options: dict[str, Any] = {}
    rate_hz: float = Field(ge=MIN_RATE_HZ, le=MAX_RATE_HZ)
    #: The channels that the decoder needs, and all those watched for artifacts.
    channels: tuple[str, ...] = Field(min_length=1, max_length=MAX_CHANNELS)
    watched: tuple[str, ...] = Field(min_length=1, max_length=MAX_CHANNELS)
    baseline: Baseline | None = None
    operating_points: tuple[OperatingPoint, ...] = ()
    fitted: dict[str, Any] = {}
    recordings: tuple[Origin, ...] = ()
    #: None for a decoder that runs without calibration.
    summary: Summary | None = None
    #: What lies behind the operating points. None keeps to the thresholds of format 1.
    tried: Tried | None = None
    #: If so, the summary is of trials as they came in games, and no threshold was measured.
    learned_in_games: bool = False
    #: The names of another person's recordings, if it started from any.
    started_from: tuple[str, ...] = ()
    #: Training's warnings, where it had too few trials for a summary to keep them in.
    warnings: tuple[str, ...] = ()
    #: The cleaners in order, and the channels that they work on and that can be rebuilt. A model
    #: of format 1, or an untrained one, has none.
    cleaning: tuple[StoredCleaner, ...] = Field((), max_length=8)
    treated: tuple[str, ...] = ()
    #: The dead zones of axes that keep rest still, by `lead_name`.
    dead_zones: dict[str, Annotated[float, Field(ge=0, le=0.95)]] = {}
    #: Why it did not take the place of the model that was in use when it was made, if it did not.
    set_aside_because: str = ""

    @property
    def needed(self) -> tuple[str, ...]:
        """The channels that a signal must have: the decoder's, and those that cleaning adds."""
        return self.treated or self.channels

    def thresholds(self, profile: Profile) -> Thresholds:
        """The choice of this model's threshold, for a profile that it fits."""
        return Thresholds(profile, self.design, self.operating_points, self.tried)

    def misfit(self, profile: Profile) -> str | None:
        """How this model differs from what the profile needs, if it does."""
        ours, theirs = self.design, profile.design
        pairs: dict[str, tuple[Any, Any]] = {
            "the paradigm": (self.paradigm, profile.paradigm.name),
            "the intents": (", ".join(sorted(ours.classes)), ", ".join(sorted(theirs.classes))),
            "the idle intent": (ours.idle, theirs.idle),
            "a window of": (f"{ours.window_s:g} s", f"{theirs.window_s:g} s"),
            "the frequencies": (dict(ours.frequencies_hz), dict(theirs.frequencies_hz)),
        }
        for what, (trained, wanted) in pairs.items():
            if trained != wanted:
                return f"it was trained for {what} {trained}, and the profile has {wanted}"
        if (dict(ours.codes), ours.locked) != (dict(theirs.codes), theirs.locked):
            return "it was trained for other stimuli"
        allowed = {channel_name(name).lower() for name in profile.settings.signal.channels}
        extra = [name for name in self.needed if allowed and name.lower() not in allowed]
        return f"it needs {', '.join(extra)}, which the profile leaves out" if extra else None

    def trained_on(self, fingerprint: str) -> bool:
        """Whether it learned from these very samples. `training.copies` also knows an export."""
        return any(each.sha256 == fingerprint for each in self.recordings)

    def check_signal(self, signal: StreamInfo, source: str) -> None:
        """Raise UserError unless the signal of `source` has this model's rate and channels."""
        if not same_rate(signal.rate_hz, self.rate_hz):
            raise UserError(
                f"The model was trained at {self.rate_hz:g} Hz, "
                f"and {source} has {signal.rate_hz:g} Hz.",
                "Set the amplifier to the same rate, or calibrate again.",
            )
        if missing := [name for name in self.needed if name not in signal.channels]:
            raise UserError(
                f"The model needs {', '.join(missing)}, which {source} lacks. "
                f"It has: {', '.join(signal.channels)}.",
                "Check the cap and 'signal: labels:', or calibrate again.",
            )


@dataclass(frozen=True, eq=False)
class Model:
    """What training learned. Make one with `train` or `load_model`."""

    info: ModelInfo
    state: Mapping[str, Any] = field(default_factory=dict)
    path: Path | None = None
    #: A model for each further input. One whose decoder needs no calibration may have none.
    inputs: tuple["Model", ...] = ()
    #: What was fitted for the treated channels, as `cleaning.state_of` gives it.
    treatment: Mapping[str, Any] = field(default_factory=dict)

    def misfit(self, profile: Profile) -> str | None:
        """How this model differs from what the profile and its inputs need, if it does."""
        for each in profile.inputs:
            if each.decoder.plugin.needs_calibration and self.for_input(each) is None:
                return f"it was not trained for the input '{each.paradigm.name}' as that is now"
        return self.info.misfit(profile)

    def with_info(self, **fields: Any) -> "Model":
        """This model with other values for some fields of its `info`."""
        return replace(self, info=self.info.model_copy(update=fields))

    def for_input(self, further: Profile) -> "Model | None":
        """The model that fits one of a profile's further inputs, if there is one."""
        return next((each for each in self.inputs if each.info.misfit(further) is None), None)

    def decoder(self, registry: Registry) -> Decoder:
        """The decoder as trained. A file that only looks like a model fails here, not in a run."""
        info = self.info
        plugin = registry.plugin(Decoder, info.decoder)
        task = Task(info.design, info.channels, info.rate_hz)
        try:
            decoder = plugin(plugin.Options.model_validate(info.decoder_options), task)
            decoder.restore(self.state)
            decoder.reset()
            noise = np.random.default_rng(0).normal(
                0, 10, (len(info.channels), task.window_samples)
            )
            checked_probabilities(
                decoder, FilterBank(decoder.bands_hz(), info.rate_hz).apply(noise)
            )
        except UserError:
            raise
        except Exception as error:
            model = f"The model {self.path or ''}"
            raise does_not_work(model, f"decoder '{info.decoder}'", error) from None
        return decoder

    def cleaners(self, registry: Registry) -> list[Cleaner]:
        """The cleaners as trained. Raises UserError if one is missing or does not work."""
        pairs = zip(self.info.cleaning, self.treatment.get("cleaners", ()), strict=True)
        return [each.restored(state, self._treated_task, registry) for each, state in pairs]

    @property
    def _treated_task(self) -> Task:
        return Task(self.info.design, self.info.treated, self.info.rate_hz)

    def decoding(self, registry: Registry, paradigm: Paradigm, *further: Paradigm) -> Decoding:
        """What the engine needs. `further` has a paradigm for each of `inputs`, or is empty."""
        pairs = zip(self.inputs, further, strict=False)
        inputs = tuple(model.decoding(registry, each) for model, each in pairs)
        info, decoder, treatment = self.info, self.decoder(registry), None
        if info.treated:
            covariances = covariances_in(self.treatment, len(info.treated))
            treatment = Treatment(self._treated_task, self.cleaners(registry), covariances)
        return Decoding(
            paradigm, decoder, info.watched, info.baseline, inputs=inputs, treatment=treatment
        )


def make_decoder(profile: Profile, channels: tuple[str, ...], rate_hz: float) -> Decoder:
    """An unfitted decoder, for those of `channels` that it picks."""
    use, task = profile.decoder, Task(profile.design, channels, rate_hz)
    picked = tuple(use.plugin(use.options, task).pick_channels())
    return use.plugin(use.options, replace(task, channels=picked))


def creation_time() -> str:
    """The present moment, as `ModelInfo.created` has it."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def describe(profile: Profile, decoder: Decoder, watched: tuple[str, ...]) -> ModelInfo:
    """The description of a model that has this decoder and no training yet."""
    return ModelInfo(
        pilot=profile.pilot,
        paradigm=profile.paradigm.name,
        design=profile.design,
        decoder=profile.decoder.name,
        decoder_options=profile.decoder.options.model_dump(mode="json"),
        rate_hz=decoder.task.rate_hz,
        channels=decoder.task.channels,
        watched=watched,
        # A decoder that can learn gives calibrated probabilities, so typical thresholds suit it.
        tried=Tried() if decoder.can_learn() else None,
    )


def routes_for(profile: Profile, model: Model | None) -> tuple[Route, ...]:
    """All of the profile's routes, with the dead zone of each axis filled in."""
    routes = profile.routes
    for each in profile.every_input:
        own = model if each is profile else model and model.for_input(each)
        trained = own.info.dead_zones if own else {}
        routes = tuple(with_dead_zone(route, each.design, trained) for route in routes)
    return routes


def rules_for(profile: Profile, model: Model | None, game: str | None = None) -> Rules:
    """The engine's rules for one game, or for the actuators alone."""
    settings, design = profile.settings.control, profile.design
    thresholds = model.info.thresholds(profile) if model else Thresholds(profile, design)
    control = replace(thresholds.control(game), fitted=model.info.fitted if model else {})
    targets, carry_on = {HUB, game, *profile.actuators}, profile.settings.signal.carry_on
    return Rules(
        control=control,
        routes=tuple(route for route in routes_for(profile, model) if route.target in targets),
        sequence_s=settings.sequence_s,
        inputs=tuple(
            rules_for(each, model and model.for_input(each), game).control
            for each in profile.inputs
        ),
        hold_s=settings.hold_s,
        longest_hold_s=settings.longest_hold_s,
        pause_in_countdown=True,
        carry_on=carry_on or game is not None,
        kept_safe=() if carry_on else tuple(profile.actuators),
        wait_for_gestures=settings.wait_for_gestures,
        marker_delay_s=profile.settings.signal.marker_delay_s,
        direct_target=None if design.intents else game,
    )
