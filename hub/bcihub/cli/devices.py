"""`bcihub devices`: what can be reached from here."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from bcihub.cli.output import JsonFlag, results, say, warn

if TYPE_CHECKING:
    from bcihub.api import Driver


def command(as_json: JsonFlag = False) -> None:
    """List the signal sources, serial ports and sound cards that can be seen."""
    from bcihub.api import Driver
    from bcihub.cli import hardware
    from bcihub.session.games import about_plugin
    from bcihub.store.settings import discover

    with results(as_json) as document:
        sources, headsets, makes, warnings = [], [], [], []
        for name, driver in discover().working(Driver).items():
            try:
                sources += [{"driver": name, "description": str(each)} for each in driver.find()]
                if as_json:
                    headsets += [
                        {"description": text, "driver": {"use": name, **options}}
                        for text, options in driver.connected_sources().items()
                    ]
                    known = driver.known_makes() or [(f"Other: {name}", {}, about_plugin(driver))]
                    makes += [_make(name, driver, *each) for each in known]
            except Exception as error:
                # One faulty driver must not hide the others' devices.
                warnings.append(f"The driver '{name}' could not look for devices. {error}")
        ports, cards = hardware.serial_ports(), hardware.sound_cards()
        document.update(sources=sources, serial_ports=ports, sound_cards=cards, warnings=warnings)
        if as_json:
            makes.sort(key=lambda each: (each["name"].startswith("Other"), each["name"].lower()))
            document.update(headsets=headsets, makes=makes)
            return
        _section(
            "Signal sources",
            [f"{each['driver']}: {each['description']}" for each in sources],
            "Start the headset's LSL program on this computer, or try 'bcihub stream'.\n"
            "  BrainFlow headsets are not searched for. A dongle shows as a serial port.",
        )
        _section("Serial ports", ports)
        _section("Sound cards", cards)
        for text in warnings:
            warn(text)


def _make(
    name: str, driver: "type[Driver]", title: str, options: Mapping[str, Any], first: str
) -> dict[str, Any]:
    """A make of headset, with the options that are still to be given, which it leaves empty."""
    needs = [
        {"key": key, "label": key.replace("_", " ").capitalize(), "help": field.description}
        for key, field in driver.Options.model_fields.items()
        if options.get(key, "" if field.is_required() else None) == ""
    ]
    return {"name": title, "driver": {"use": name, **options}, "first": first, "needs": needs}


def _section(title: str, lines: list[str], hint: str = "") -> None:
    say(title)
    for line in lines or [f"None found. {hint}".strip()]:
        say(f"  {line}")
