"""Reads a profile, and checks each part against the plugin that it names."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from bcihub.api import (
    Actuator,
    Cleaner,
    Decoder,
    Design,
    Document,
    Driver,
    Game,
    Paradigm,
    Stimulator,
    UserError,
    plain_name,
    suggest,
)
from bcihub.api.document import DocumentError
from bcihub.discovery import Registry
from bcihub.discovery.registry import kind_of
from bcihub.engine.markers import event_key, event_meaning
from bcihub.engine.rules import HUB, Route
from bcihub.profile.consistency import check_consistency
from bcihub.profile.inputs import check_beside
from bcihub.profile.mapping import Place as Place
from bcihub.profile.mapping import read_routes
from bcihub.profile.profile import ConfiguredPlugin, P, Profile, find_decoder
from bcihub.profile.schema import (
    VERSION,
    Calibration,
    ControlSettings,
    FurtherInput,
    ProfileFile,
    clashing_names,
)

#: The keys that the main input and each further one have alike.
_OneInput = ProfileFile | FurtherInput


def read_profile(
    document: Document, registry: Registry, folder_for: Callable[[str], Path]
) -> Profile:
    """Check a profile against the plugins. `folder_for` gives a pilot's folder by their name.

    Raises UserError, with the line of the first mistake.
    """
    return _Loader(document, registry).load(folder_for)


class _Loader:
    """Checks one document part by part. Each method raises DocumentError at its first mistake."""

    def __init__(self, document: Document, registry: Registry) -> None:
        self.document = document
        self.registry = registry

    def load(self, folder_for: Callable[[str], Path]) -> Profile:
        settings = self.settings()
        paradigm, design = self.paradigm(settings, ())
        actuators = self.actuators(settings)
        games = self.games(settings, actuators)
        main = Profile(
            path=self.document.path,
            text=self.document.text,
            folder=folder_for(settings.pilot),
            settings=settings,
            registry=self.registry,
            driver=self.use(Driver, settings.driver, ("driver",)) if settings.driver else None,
            paradigm=paradigm,
            design=design,
            stimulator=self.stimulator(settings, paradigm, ()),
            decoder=self.decoder(settings, paradigm, design, ()),
            actuators=actuators,
            games=games,
            routes=(),
            events={},
            cleaners=self.cleaners(settings, paradigm, design),
        )
        inputs: list[Profile] = []
        for number, value in enumerate(settings.inputs):
            inputs.append(self.further_input(main, value, ("inputs", number)))
            with self.at(("inputs", number)):
                check_beside(inputs[-1], [main, *inputs[:-1]])
        designs = [each.design for each in (main, *inputs)]
        routes = read_routes(self.document, main, designs)
        events = self.events(settings, designs)
        inputs = [replace(each, routes=_routes_of(each, routes), events=events) for each in inputs]
        profile = replace(main, routes=routes, events=events, inputs=tuple(inputs))
        check_consistency(self.document, profile)
        return profile

    def further_input(self, main: Profile, value: Any, place: Place) -> Profile:
        is_short = not isinstance(value, dict) or "use" in value
        own = self.document.check(FurtherInput, place, {"paradigm": value} if is_short else value)
        paradigm, design = self.paradigm(own, place, is_short)
        settings = main.settings
        changed = {
            "control": ControlSettings(**own.control.model_dump(exclude_unset=True)),
            "signal": settings.signal.model_copy(update={"channels": own.channels}),
            "calibration": Calibration(trials=own.trials, break_s=settings.calibration.break_s),
        }
        return replace(
            main,
            settings=settings.model_copy(update=changed),
            paradigm=paradigm,
            design=design,
            stimulator=self.stimulator(own, paradigm, place),
            decoder=self.decoder(own, paradigm, design, place),
            cleaners=self.cleaners(settings, paradigm, design),
        )

    def paradigm(
        self, settings: _OneInput, base: Place, is_short: bool = False
    ) -> tuple[ConfiguredPlugin[Paradigm], Design]:
        place = base if is_short else (*base, "paradigm")
        paradigm = self.use(Paradigm, settings.paradigm, place)
        with self.at(place):
            design = paradigm.make().design()
        self.check_thresholds(settings, design, base)
        return paradigm, design

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        """Give a plugin's complaint the file and the line."""
        try:
            yield
        except DocumentError:
            raise
        except UserError as error:
            raise self.document.error(place, error.cause, error.remedy) from None

    def settings(self) -> ProfileFile:
        data = self.document.data
        if not isinstance(data, dict):
            raise self.document.error(
                (), "this is not a profile.", "Make one with: bcihub profile new NAME"
            )
        if "pilot" not in data and {"plan", "grids"} & set(data):
            raise self.document.error(
                (),
                "this is a course or a board, not a profile.",
                "Name it under 'games:' in a profile, and check that.",
            )
        # Before the keys, since a newer format may have keys that this one does not know.
        version = data.get("version")
        if isinstance(version, int | float) and version > VERSION:
            raise self.document.error(
                ("version",),
                f"the profile has format version {version}, newer than this bcihub's {VERSION}.",
                "Upgrade bcihub.",
            )
        return self.document.check(ProfileFile)

    def name_and_options(self, value: Any, place: Place) -> tuple[str, dict[str, Any]]:
        if isinstance(value, str):
            return value, {}
        if not isinstance(value, dict) or not isinstance(value.get("use"), str):
            keys = value if isinstance(value, dict) else ()
            spaced = " Put a space after each colon." if any(":" in key for key in keys) else ""
            raise self.document.error(
                place,
                f"{place[0]} does not say which plugin to use.",
                f"Write its name, or 'use: NAME' beside its options.{spaced}",
            )
        return value["use"], {key: each for key, each in value.items() if key != "use"}

    def use(self, base: type[P], value: Any, place: Place) -> ConfiguredPlugin[P]:
        name, options = self.name_and_options(value, place)
        with self.at((*place, "use")):
            plugin = self.registry.plugin(base, name)
        name = self.registry.entry(kind_of(base), name).name
        return ConfiguredPlugin(name, plugin, self.document.check(plugin.Options, place, options))

    def decoder(
        self, settings: _OneInput, paradigm: ConfiguredPlugin[Paradigm], design: Design, base: Place
    ) -> ConfiguredPlugin[Decoder]:
        place = (*base, "decoder")
        name, options = self.name_and_options(settings.decoder or "auto", place)
        with self.at((*place, "use")):
            name, plugin = find_decoder(self.registry, name, paradigm.plugin, design)
        return ConfiguredPlugin(name, plugin, self.document.check(plugin.Options, place, options))

    def cleaners(
        self, settings: ProfileFile, paradigm: ConfiguredPlugin[Paradigm], design: Design
    ) -> tuple[ConfiguredPlugin[Cleaner], ...]:
        values = settings.signal.cleaning
        if values is None:
            working = self.registry.working(Cleaner) if paradigm.plugin.default_cleaning else {}
            values = [name for name in paradigm.plugin.default_cleaning if name in working]
        found = [self.use(Cleaner, v, ("signal", "cleaning", i)) for i, v in enumerate(values)]
        # Where eyes or muscles make the signal, a cleaner would take it away.
        return tuple(found) if design.brain_only else ()

    def stimulator(
        self, settings: _OneInput, paradigm: ConfiguredPlugin[Paradigm], base: Place
    ) -> ConfiguredPlugin[Stimulator] | None:
        place = (*base, "stimulator")
        value = settings.stimulator or paradigm.plugin.default_stimulator
        if value in (None, "none", {"use": "none"}):
            return None
        if paradigm.plugin.default_stimulator is None:
            raise self.document.error(
                place, f"'{paradigm.name}' has no stimuli.", "Remove the stimulator."
            )
        return self.use(Stimulator, value, place)

    def actuators(self, settings: ProfileFile) -> dict[str, ConfiguredPlugin[Actuator]]:
        found: dict[str, ConfiguredPlugin[Actuator]] = {}
        for i, value in enumerate(settings.actuators):
            options = dict(value) if isinstance(value, dict) else value
            given = options.pop("id", None) if isinstance(options, dict) else None
            use = self.use(Actuator, options, ("actuators", i))
            name = use.name if given is None else str(given)
            if clashing_names([HUB, *found, name]):
                raise self.document.error(
                    ("actuators", i),
                    f"the name '{name}' is taken.",
                    "Give this actuator a name of its own with 'id: NAME'.",
                )
            found[name] = use
        return found

    def games(
        self, settings: ProfileFile, actuators: dict[str, ConfiguredPlugin[Actuator]]
    ) -> dict[str, ConfiguredPlugin[Game]]:
        """The games that have options or a mapping."""
        found: dict[str, ConfiguredPlugin[Game]] = {}
        for name, options in settings.games.items():
            use = self.use(Game, {**options, "use": name}, ("games", name))
            with self.at(("games", name)):
                use.make().check()
            found[use.name] = use
        mappings = (settings.mapping, *settings.modes.values())
        mapped = {plain_name(target) for mapping in mappings for target in mapping}
        mapped -= {plain_name(name) for name in (*actuators, *found)}
        for name in self.registry.names("game"):
            if plain_name(name) in mapped:
                found[name] = self.use(Game, name, ("mapping", name))
        return found

    def check_thresholds(self, settings: _OneInput, design: Design, base: Place) -> None:
        for intent in settings.control.thresholds:
            if design.intents and intent not in design.intents:
                raise self.document.error(
                    (*base, "control", "thresholds", intent),
                    f"'{intent}' is not one of the intents.",
                    suggest(intent, design.intents),
                )

    def events(self, settings: ProfileFile, designs: Sequence[Design]) -> dict[str, str]:
        meanings: dict[str, str] = {}
        for event, meaning in settings.recording.events.items():
            with self.at(("recording", "events", event)):
                if event_key(event) in meanings:
                    raise UserError(f"the event '{event}' is given twice.", "Keep one.")
                meanings[event_key(event)] = event_meaning(meaning, *designs)
        return meanings


def _routes_of(further: Profile, routes: Sequence[Route]) -> tuple[Route, ...]:
    return tuple(each for each in routes if set(each.intents) & set(further.design.intents))
