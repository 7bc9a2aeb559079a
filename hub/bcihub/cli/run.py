"""bcihub run"""

from typing import TYPE_CHECKING, Annotated

import typer

from bcihub.cli import output
from bcihub.cli.models import choose_model

if TYPE_CHECKING:
    from bcihub.api import Command


def command(
    profile: output.ProfileArgument,
    model: output.ModelOption = None,
    seconds: Annotated[
        float | None, typer.Option(min=0.1, metavar="S", help="End after this long.")
    ] = None,
    window: Annotated[bool, typer.Option("--window", help="Show the pilot's window.")] = False,
    headless: output.HeadlessFlag = False,
    seed: output.SeedOption = None,
    fullscreen: output.FullscreenFlag = False,
    uncalibrated: output.UncalibratedFlag = False,
    as_json: output.JsonFlag = False,
) -> None:
    """Drive the profile's actuators, with no game."""
    from bcihub.runtime.operator import Operator
    from bcihub.session.activities.control import control
    from bcihub.store.profiles import load_profile

    with output.results(as_json) as document:
        loaded, found = choose_model(load_profile(profile), model, uncalibrated)
        operator = Operator(output.warn, _show_command, seat="terminal")
        document |= control(
            loaded,
            found,
            operator,
            window=window,
            fullscreen=fullscreen,
            seconds=seconds,
            headless=headless,
            seed=seed,
        )
        if document["simulated"]:
            output.say("The pilot was simulated.")
        output.say(f"Recording: {document['recording']}")


def _show_command(sent: "Command") -> None:
    phase = "" if sent.phase == "tap" else f" ({sent.phase})"
    output.say(f"{sent.time_s:8.2f} s  {sent.intent} -> {sent.target}: {sent.action}{phase}")
