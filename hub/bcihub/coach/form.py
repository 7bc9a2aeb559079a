"""The whole profile as a form. It is built from the text, which need not be valid yet."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from bcihub.api import (
    Actuator,
    Decoder,
    Document,
    Driver,
    Game,
    Paradigm,
    Plugin,
    Schema,
    Stimulator,
    UserError,
    plain_name,
)
from bcihub.coach.fields import (
    Adder,
    Field,
    Group,
    as_dict,
    as_list,
    choices_of,
    fields_of,
    look_up,
    shown,
)
from bcihub.coach.input_form import Automatic, axis_groups, paradigm_fields, threshold_fields
from bcihub.coach.mapping_form import mapping_groups
from bcihub.coach.outline import Outline, name_of
from bcihub.discovery import Registry
from bcihub.engine.markers import REST, event_key
from bcihub.profile.loading import Place
from bcihub.profile.profile import suits
from bcihub.profile.schema import (
    AlarmSettings,
    Calibration,
    ControlSettings,
    ForeignRecordings,
    FurtherInput,
    ProfileFile,
    Signal,
)
from bcihub.session.choices import as_title
from bcihub.session.games import about_plugin

_EVERYDAY = ("false_commands_per_minute", "threshold", "thresholds", "axes")
_WHAT_IT_IS = {
    "paradigm": "The kind of task that the pilot does, such as imagining movements.",
    "stimulator": "What gives the flicker, flashes, tones or vibrations that the pilot attends to.",
    "decoder": "How bcihub reads the signal. The default suits most pilots.",
}


@dataclass(frozen=True)
class Section:
    """One part of the form, such as Signal or Devices, with its groups of fields."""

    name: str
    title: str
    about: str
    groups: list[Group]
    adder: Adder | None = None


def form_of(
    document: Document,
    registry: Registry,
    automatic: Automatic | None = None,
    events: Sequence[str] = (),
) -> list[Section]:
    """The sections of the form for a profile's document, in the order in which they are shown.

    `events` are those in the pilot's imported recordings.
    """
    return _Form(Outline(document, registry), automatic or Automatic({}, {}), events).sections()


class _Form:
    """Builds each section from whatever can be understood of a document."""

    def __init__(self, outline: Outline, automatic: Automatic, events: Sequence[str]) -> None:
        self.outline, self.automatic, self.events = outline, automatic, events
        self.registry, self.data, self.make = outline.registry, outline.data, outline.make
        self.main, *self.further = outline.inputs
        self.paradigm, self.design = self.main.paradigm, self.main.design
        self.actuators = as_list(self.data.get("actuators"))

    def sections(self) -> list[Section]:
        driver = self.plugin_choice(Driver, "driver", "Headset", self.registry.names("driver"))
        signal = replace(self.settings(Signal, "signal", "Channels and units"), folded=True)
        return [
            self.mapping(),
            self.control(),
            Section("signal", "Signal", "Where the brain signal comes from.", [driver, signal]),
            self.method(),
            self.inputs(),
            self.devices(),
            self.games(),
            self.alarm(),
            self.imported(),
        ]

    def mapping(self) -> Section:
        """The Commands section: what each intent does in each game and device."""
        what = (
            "An intent is something that the pilot does on purpose, such as imagining a hand. "
            "Pick the command that each one gives."
        )
        section = Section("mapping", "Commands", what, [])
        designs = [e.design for e in self.outline.inputs if e.design and e.design.intents]
        if not designs:
            return replace(
                section, about="Nothing needs setting: the pilot picks among each game's choices."
            )
        games = {
            name: self.make(Game, {**as_dict(look_up(self.data.get("games"), name)), "use": name})
            for name in self.registry.names("game")
        }
        actuators = {_id_of(value): self.make(Actuator, value) for value in self.actuators}
        groups, adder = mapping_groups(
            self.outline.mappings,
            designs,
            {name: game for name, game in games.items() if game},
            {name: actuator for name, actuator in actuators.items() if actuator},
        )
        return replace(section, groups=groups, adder=adder)

    def control(self) -> Section:
        """The Sensitivity section: thresholds and timing."""
        groups = []
        for each in self.outline.inputs:
            place, whose = (*each.base, "control"), name_of(each.value)
            common, single = threshold_fields(each, self.automatic)
            if each is not self.main:
                groups.append(Group(place, f"Further input: {whose}", [*single, common[0]]))
                continue
            what = (
                "In percent. Raise one that fires by itself, and lower one that is hard to reach."
            )
            groups.append(Group(place, "All intents", common))
            groups.append(
                Group((*place, "thresholds"), "Thresholds of single intents", single, what)
            )
        groups += axis_groups(as_dict(self.main.control.get("axes")), self.automatic)
        rest = [key for key in ControlSettings.model_fields if key not in _EVERYDAY]
        timing = fields_of(ControlSettings, ("control",), self.main.control, rest)
        groups.append(Group(("control",), "Timing", timing, folded=True))
        groups = [group for group in groups if group.fields]
        what = (
            "Each intent has a bar, which rises as bcihub grows surer that the pilot means it. "
            "Its command is sent when the bar reaches a threshold."
        )
        return Section("control", "Sensitivity", what, groups)

    def method(self) -> Section:
        """The Method section: paradigm, safety, calibration, stimulator and decoder."""
        safety = fields_of(ProfileFile, (), self.data, ["photosensitive"])
        own = self.plugin_choice(Paradigm, "paradigm", "Paradigm", self.registry.names("paradigm"))
        groups = [
            replace(own, fields=[own.fields[0], *paradigm_fields(self.main)]),
            Group(("photosensitive",), "Safety", safety),
            self.calibration(),
        ]
        default = self.paradigm.default_stimulator if self.paradigm else None
        if default or self.data.get("stimulator"):
            names = [*self.registry.names("stimulator"), "none"]
            groups.append(
                self.plugin_choice(Stimulator, "stimulator", "Stimulator", names, default)
            )
        if self.paradigm and self.design:
            decoders = self.registry.working(Decoder)
            names = [name for name, each in decoders.items() if suits(each, self.design)]
            default = self.paradigm.default_decoder
            groups.append(self.plugin_choice(Decoder, "decoder", "Decoder", names, default))
        what = "What the pilot does. After a change of paradigm or intents, calibrate again."
        return Section("method", "Method", what, groups)

    def inputs(self) -> Section:
        """The further inputs, each with its options, and a list to add one from."""
        groups = []
        for each in self.further:
            group = self.options(Paradigm, name_of(each.value), each.base, {})
            own = fields_of(FurtherInput, each.base, each.settings, ("channels", "trials"))
            fields = [*paradigm_fields(each), *own]
            groups.append(replace(group, fields=fields, removes=[each.base]))
        end = ("inputs", len(self.further))
        choices = [
            {"label": self.label(Paradigm, name), "place": end, "value": name}
            for name in self.registry.names("paradigm")
        ]
        what = "Other ways in beside the method, such as a clench to stop. Map them under Commands."
        return Section("inputs", "Further inputs", what, groups, Adder("Add an input", choices))

    def devices(self) -> Section:
        """The Devices section: each actuator of the profile, and a list to add one from."""
        groups = []
        for i, value in enumerate(self.actuators):
            place, name = ("actuators", i), _id_of(value)
            group = self.options(Actuator, name_of(value), place, value)
            own_name = Field(
                (*place, "id"),
                "Own name",
                "text",
                shown(as_dict(value).get("id")),
                help="Only needed to tell two of a kind apart.",
                reshapes=True,
            )
            removes: list[Place] = [place, *((*base, name) for base in self.outline.mappings)]
            fields = [*group.fields, own_name]
            groups.append(replace(group, title=as_title(name), fields=fields, removes=removes))
        end = ("actuators", len(self.actuators))
        choices = [
            {"label": self.label(Actuator, name), "place": end, "value": name}
            for name in self.registry.names("actuator")
        ]
        what = "Keys, lights, relays and other programs that take the pilot's commands."
        return Section("devices", "Devices", what, groups, Adder("Add a device", choices))

    def games(self) -> Section:
        """The Games section: the options of every installed game."""
        values = self.data.get("games")
        groups = [
            replace(self.options(Game, name, ("games", name), look_up(values, name)), folded=True)
            for name in self.registry.names("game")
        ]
        return Section("games", "Games", "Each game's own settings.", groups)

    def alarm(self) -> Section:
        """The Alarm section: when a carer is called without the pilot asking."""
        what = "It rings until a carer answers. This is no medical alarm: never rely on it alone."
        group = self.settings(AlarmSettings, "alarm", "When to ring")
        return Section("alarm", "Alarm", what, [group])

    def imported(self) -> Section:
        """The section that says what the events in other programs' recordings mean."""
        place, classes = ("recording",), self.design.classes if self.design else ()
        written, meanings = self.outline.events, choices_of([*classes, *self.main.intents, REST])
        fields = []
        for event in {event_key(each): each for each in (*self.events, *written)}.values():
            is_implied = not written and plain_name(event) in classes
            default = plain_name(event) if is_implied else ""
            value, at = shown(written.get(event)), (*place, "events", event)
            fields.append(Field(at, event, "choice", value, default, "", meanings, reshapes=True))
        length = fields_of(ForeignRecordings, place, self.data.get("recording"), ["trial_s"])
        what = "An event that is not set is ignored." if fields else "No imported file has any."
        groups = [Group((*place, "events"), "Events", fields, what), Group(place, "Trials", length)]
        about_ = "How to find the trials in recordings of other programs."
        return Section("recording", "Imported files", about_, groups)

    def calibration(self) -> Group:
        """The calibration's settings, with its cues to pick from."""
        group = self.settings(Calibration, "calibration", "Calibration")
        games = [name for name, game in self.registry.working(Game).items() if game.gives_cues]
        cues = {"kind": "choice", "choices": choices_of(["arrows", *games])}
        picked: dict[str, Any] = cues | {"help": "Plain arrows, or a game that plays itself."}
        fields = [replace(f, **picked) if f.place[-1] == "cues" else f for f in group.fields]
        return replace(group, fields=fields)

    def settings(self, schema: type[Schema], key: str, title: str) -> Group:
        """A field for each setting under one top-level key of the profile."""
        return Group((key,), title, fields_of(schema, (key,), self.data.get(key)))

    def plugin_choice(
        self, base: type[Plugin], key: str, title: str, names: list[str], default: str | None = None
    ) -> Group:
        """A choice of plugin, followed by the chosen one's options."""
        value = self.data.get(key)
        name = name_of(value)
        meant = default if default and name in ("", "auto") else name
        group = self.options(base, meant, (key,), value)
        choices = [{"value": each, "label": self.label(base, each)} for each in names]
        choice = Field((key,), "Use", "choice", name, default or "", "", choices, reshapes=True)
        fields, implied = [choice, *group.fields], None if name else default
        return Group((key,), title, fields, _WHAT_IT_IS.get(key, ""), implied)

    def options(self, base: type[Plugin], name: str, place: Place, values: Any) -> Group:
        """A field for each option of one plugin. The group is empty if the plugin cannot load."""
        try:
            plugin = self.registry.plugin(base, name)
        except UserError:
            # Checking the profile says why, if it matters.
            return Group(place, as_title(name), [])
        return Group(
            place, as_title(name), fields_of(plugin.Options, place, values), about_plugin(plugin)
        )

    def label(self, base: type[Plugin], name: str) -> str:
        """A plugin's name for a list of choices, with what it is for if it loads."""
        with contextlib.suppress(UserError):
            return f"{name}: {about_plugin(self.registry.plugin(base, name))}"
        return name


def _id_of(actuator: Any) -> str:
    return shown(as_dict(actuator).get("id")) or name_of(actuator)
