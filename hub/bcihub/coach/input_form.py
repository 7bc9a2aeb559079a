"""The parts of the profile's form that each input has: its intents, options and thresholds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bcihub.api import plain_name
from bcihub.coach.fields import Field, Group, as_dict, choices_of, fields_of, look_up, shown
from bcihub.coach.outline import InputOutline
from bcihub.model.lookup import model_in_use
from bcihub.model.model import routes_for, rules_for
from bcihub.profile import Profile
from bcihub.profile.loading import Place
from bcihub.profile.schema import AxisSettings, Sensitivity
from bcihub.session.choices import as_title


@dataclass(frozen=True)
class Automatic:
    """What a valid profile's settings come to where it leaves them to the model in use."""

    #: For each input, by its base: its threshold in each game, or with no game.
    thresholds: Mapping[Place, Mapping[str | None, float]]
    #: For each axis that is mapped: the dead zone of each of its directions.
    dead_zones: Mapping[str, Sequence[float]]

    @classmethod
    def of(cls, profile: Profile) -> "Automatic":
        model = model_in_use(profile)
        uses: list[str | None] = [*profile.games]
        uses += [None] if profile.actuators or not uses else []
        controls = {use: rules_for(profile, model, use).controls for use in uses}
        bases: list[Place] = [(), *(("inputs", number) for number in range(len(profile.inputs)))]
        thresholds = {
            base: {use: each[number].threshold for use, each in controls.items()}
            for number, base in enumerate(bases)
        }
        dead_zones: dict[str, list[float]] = {}
        for route in routes_for(profile, model):
            if route.axis:
                zones = dead_zones.setdefault(plain_name(route.action), [])
                zones.append(route.axis.dead_zone or 0)
        return cls(thresholds, dead_zones)


def axis_groups(written: dict[str, Any], automatic: Automatic) -> Iterator[Group]:
    """A group for each axis that is mapped, or that has settings."""
    for name in dict.fromkeys([*automatic.dead_zones, *map(plain_name, written)]):
        place, zones = ("control", "axes", name), automatic.dead_zones.get(name, ())
        trained = " or ".join(dict.fromkeys(f"{each:.2f}" for each in zones))
        fields = [
            replace(each, default=f"{trained}, automatic") if trained and not each.default else each
            for each in fields_of(AxisSettings, place, look_up(written, name))
        ]
        yield Group(place, f"Axis: {as_title(name)}", fields, removes=[] if zones else [place])


def paradigm_fields(each: InputOutline) -> Iterator[Field]:
    """A field for each of a paradigm's options. Intents are picked, and so is the idle one."""
    if each.paradigm is None:
        return
    options, active = type(each.paradigm).Options, [n for n in each.intents if n != each.idle]
    for field in fields_of(options, each.place, each.value):
        key = str(field.place[-1])
        if key == "intents" and field.kind == "list":
            suggested = [name for one in options.model_fields[key].examples or () for name in one]
            names = [*suggested, *each.intents]
            yield replace(field, kind="ticks-or-own", choices=choices_of(names))
        elif key == "idle":
            yield replace(field, kind="choice", choices=choices_of(each.intents), reshapes=True)
        elif key in each.by_intent:
            for name in active:
                value = shown(look_up(each.by_intent[key], name))
                label = f"{field.label} of {name.replace('_', ' ')}"
                yield Field((*field.place, name), label, "number", value, "needed")
        else:
            yield field


def threshold_fields(each: InputOutline, automatic: Automatic) -> tuple[list[Field], list[Field]]:
    """An input's false commands a minute and common threshold, and then each intent's own."""
    place, found = (*each.base, "control"), automatic.thresholds.get(each.base, {})
    budget, common = fields_of(
        Sensitivity, place, each.control, ("false_commands_per_minute", "threshold")
    )
    percents = {use: f"{100 * threshold:.0f}" for use, threshold in found.items()}
    usual = " or ".join(dict.fromkeys(percents.values()))
    by_use = ", ".join(f"{each}% in {use or 'no game'}" for use, each in percents.items())
    default = f"{usual}, automatic" if usual else "automatic"
    help_ = "How high a bar must rise. Empty lets the model choose"
    help_ += f": {by_use}." if " or " in usual else "."
    common = replace(
        common, label="Threshold (%)", kind="percent", default=default, help=help_, reshapes=True
    )
    own = as_dict(each.control.get("thresholds"))
    names = dict.fromkeys([*(name for name in each.intents if name != each.idle), *own])
    default = f"{usual}, as for all" if common.value and usual else default
    single = [
        Field((*place, "thresholds", n), as_title(n), "percent", shown(look_up(own, n)), default)
        for n in names
    ]
    return [budget, common], single
