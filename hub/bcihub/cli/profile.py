"""bcihub profile"""

from typing import Annotated

import typer

from bcihub.cli import output

command = typer.Typer(help="Make, check and list pilots' profiles.", no_args_is_help=True)


@command.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The pilot's name.")],
    starter: Annotated[
        str, typer.Option("--from", metavar="STARTER", help="See 'bcihub profile list'.")
    ] = "race",
    as_json: output.JsonFlag = False,
) -> None:
    """Make a pilot's profile from a starter."""
    from bcihub import pilots

    with output.results(as_json) as document:
        path = pilots.create(name, starter)
        document |= {"pilot": name, "path": str(path)}
        output.say(f"Made {path}")
        output.say("It uses the simulated pilot until you set 'driver:' to your headset.")
        output.say(f'Next: bcihub calibrate "{name}"')


@command.command()
def check(profile: output.ProfileArgument, as_json: output.JsonFlag = False) -> None:
    """Check a profile, and show what it maps to what."""
    from bcihub.profile import load_profile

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
        ]
        document |= {
            "pilot": loaded.pilot,
            "path": str(loaded.path),
            "paradigm": loaded.paradigm.name,
            "intents": list(loaded.design.intents),
            "idle": loaded.design.idle,
            "decoder": loaded.decoder.name,
            "mapping": mapping,
        }
        output.say(f"The profile of {loaded.pilot} is valid.")
        if mapping:
            output.table(["Mode", "For", "Pilot does", "Action"], [[*r.values()] for r in mapping])
        for name in sorted(set(loaded.actuators) - {each.target for each in loaded.routes}):
            output.warn(f"Nothing is mapped to the actuator '{name}'.")


@command.command("list")
def list_profiles(as_json: output.JsonFlag = False) -> None:
    """List the pilots and the starters."""
    from bcihub import pilots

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
