"""bcihub monitor"""

import sys
from typing import Annotated

import typer

from bcihub.cli import output

_COLORS = {"good": "green", "mains": "yellow"}


def command(
    profile: output.ProfileArgument,
    seconds: Annotated[
        float | None,
        typer.Option(min=1, metavar="S", help="End after this long. Outside a terminal, 3."),
    ] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Show each electrode's state: good, flat, railed, mains or noisy."""
    from rich.columns import Columns
    from rich.live import Live
    from rich.text import Text

    from bcihub.runtime.operator import Operator
    from bcihub.session.activities.monitor import watch_signal
    from bcihub.session.window.electrodes import REMEDIES
    from bcihub.store.profiles import load_profile

    with output.results(as_json) as document:
        watching = not as_json and sys.stdout.isatty()
        limit_s = seconds or (None if watching else 3.0)
        with Live(transient=True) as live:
            for state in watch_signal(load_profile(profile), Operator(output.warn), limit_s):
                document |= state
                cells = [
                    Text(f"{each['name']:>6} {each['state']:<7}", _COLORS.get(each["state"], "red"))
                    for each in state["channels"]
                ]
                title = "Ctrl-C ends" if state["flowing"] else "NO SIGNAL"
                live.update(Columns(cells, title=title))
        rows = [
            (each["name"], each["state"], REMEDIES.get(each["state"], ""))
            for each in document.get("channels", ())
        ]
        output.table(["Electrode", "State", "What to do"], rows)
