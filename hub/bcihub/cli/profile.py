"""bcihub profile"""

from pathlib import Path
from typing import Annotated

import typer

from bcihub.cli import output

command = typer.Typer(help="Make, check, list and pass on pilots' profiles.", no_args_is_help=True)


@command.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The pilot's name.")],
    starter: Annotated[
        str, typer.Option("--from", metavar="STARTER", help="See 'bcihub profile list'.")
    ] = "race",
    as_json: output.JsonFlag = False,
) -> None:
    """Make a pilot's profile from a starter."""
    from bcihub.store import pilots

    with output.results(as_json) as document:
        path = pilots.create(name, starter)
        document |= {"pilot": name, "path": str(path)}
        output.say(f"Made {path}")
        output.say("It uses the simulated pilot until you set 'driver:' to your headset.")
        output.say(f'Next: bcihub calibrate "{name}"')


@command.command()
def check(profile: output.ProfileArgument, as_json: output.JsonFlag = False) -> None:
    """Check a profile, and show what it maps to what."""
    from bcihub.safety.placement import unguarded, unguarded_warnings
    from bcihub.session.games import mapping_warnings
    from bcihub.store.profiles import load_profile

    with output.results(as_json) as document:
        loaded = load_profile(profile)
        mapping = [
            {
                "mode": each.mode,
                "target": each.target,
                "trigger": each.wording,
                "action": each.action,
            }
            for each in loaded.routes
            if not each.is_negative
        ]
        document |= {
            "pilot": loaded.pilot,
            "path": str(loaded.path),
            "paradigm": loaded.paradigm.name,
            "intents": list(loaded.design.intents),
            "idle": loaded.design.idle,
            "decoder": loaded.decoder.name,
            "inputs": [
                {"paradigm": each.paradigm.name, "intents": list(each.design.intents)}
                for each in loaded.inputs
            ],
            "mapping": mapping,
            "unguarded": unguarded(loaded),
        }
        output.say(f"The profile of {loaded.pilot} is valid.")
        if mapping:
            output.table(["Mode", "For", "Pilot does", "Action"], [[*r.values()] for r in mapping])
        alert = loaded.settings.alarm.send
        used = {alert and alert.actuator, *(each.target for each in loaded.routes)}
        for name in sorted(set(loaded.actuators) - used):
            output.warn(f"Nothing is mapped to the actuator '{name}'.")
        for text in (*unguarded_warnings(loaded), *mapping_warnings(loaded)):
            output.warn(text)


@command.command("list")
def list_profiles(as_json: output.JsonFlag = False) -> None:
    """List the pilots and the starters."""
    from bcihub.store import pilots

    with output.results(as_json) as document:
        stored = [{"name": n, "path": str(path)} for n, path in pilots.stored_profiles().items()]
        starters = [
            {"name": name, "about": pilots.about_starter(name)} for name in pilots.starters()
        ]
        document |= {"pilots": stored, "starters": starters}
        if stored:
            output.table(["Pilot", "Profile"], [[*each.values()] for each in stored])
        else:
            output.say("No pilots yet. Make one with: bcihub profile new NAME --from STARTER")
        output.say("")
        output.table(["Starter", "What it is for"], [[*each.values()] for each in starters])


@command.command()
def setups(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The pilot's name.")],
    add: Annotated[
        str | None, typer.Option(metavar="SETUP", help="Add a set-up with this name.")
    ] = None,
    starter: Annotated[
        str, typer.Option("--from", metavar="STARTER", help="What --add starts from.")
    ] = "race",
    use: Annotated[str | None, typer.Option(metavar="SETUP", help="Switch to this one.")] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """List a pilot's set-ups, add one, or switch to another."""
    from bcihub.store import pilots
    from bcihub.store import setups as stored

    with output.results(as_json) as document:
        folder = _stored_profile(name).parent
        if add is not None:
            stored.add(folder, add, pilots.starter_text(starter))
        if use is not None:
            stored.switch(folder, use)
        found = stored.setups_of(folder)
        listed = [{"name": s.name, "in_use": s.in_use, "path": str(s.path)} for s in found]
        document |= {"pilot": name, "setups": listed}
        rows = [[each.name, "yes" if each.in_use else "", str(each.path)] for each in found]
        output.table(["Set-up", "In use", "Profile"], rows)


def _stored_profile(name: str) -> Path:
    from bcihub.api import UserError, suggest
    from bcihub.store import pilots

    path = pilots.folder_for(name) / pilots.PROFILE
    if not path.is_file():
        known = pilots.stored_profiles()
        raise UserError(f"There is no pilot called '{name}'.", suggest(name, known))
    return path


@command.command()
def export(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The pilot's name.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The zip file to write.")],
    recordings: Annotated[
        bool, typer.Option("--recordings", help="Add the recordings, results and notes.")
    ] = False,
    as_json: output.JsonFlag = False,
) -> None:
    """Pack a pilot's profile and models, to take to another machine."""
    from bcihub.api import UserError
    from bcihub.store import transfer

    with output.results(as_json) as document:
        path = _stored_profile(name)
        if out.exists() or out.suffix.lower() != ".zip":
            raise UserError(f"Cannot export to {out}.", "Name a new file that ends in .zip.")
        with out.open("xb") as file:
            files = transfer.export_pilot(path, file, recordings)
        document |= {"pilot": name, "path": str(out), "files": files}
        output.say(f"Wrote {out}, {'with' if recordings else 'without'} the recordings.")


@command.command("import")
def import_profile(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An exported zip, or a profile.")],
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Another name than the file's.")
    ] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Store a pilot from elsewhere. Their devices must be confirmed before the first run."""
    from bcihub.store import transfer
    from bcihub.store.profiles import load_profile

    with output.results(as_json) as document:
        loaded = load_profile(transfer.import_pilot(file, name))
        document |= {"pilot": loaded.pilot, "path": str(loaded.path)}
        output.say(f"Made {loaded.path}")
        output.say(f'Next: bcihub profile confirm "{loaded.pilot}"')


@command.command()
def confirm(
    profile: output.ProfileArgument,
    yes: Annotated[bool, typer.Option("--yes", help="Confirm without being asked.")] = False,
    as_json: output.JsonFlag = False,
) -> None:
    """Show the devices of an imported pilot, and let them be used."""
    import json
    import sys

    from bcihub.api import UserError
    from bcihub.store import transfer
    from bcihub.store.profiles import load_profile

    with output.results(as_json) as document:
        loaded = load_profile(profile)
        devices = transfer.devices(loaded)
        # As JSON, so that control characters from a stranger cannot hide anything.
        rows = [
            [each["kind"], each["use"], json.dumps(each["options"]), json.dumps(each["actions"])]
            for each in devices
        ]
        output.table(["Kind", "Plugin", "Options", "Is sent"], rows)
        if not (yes or transfer.is_confirmed(loaded)):
            asked = sys.stdin is not None and sys.stdin.isatty()
            if not (asked and typer.confirm("Let this profile use these?", err=True)):
                raise UserError("Nothing was confirmed.", "If these are right, add --yes.")
        transfer.confirm(loaded)
        document |= {"pilot": loaded.pilot, "devices": devices}
        output.say(f"The devices of {loaded.pilot} are confirmed.")
