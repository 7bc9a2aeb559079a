"""bcihub replay"""

from pathlib import Path
from typing import Annotated

import typer

from bcihub.cli import output


def command(
    recording: Annotated[Path, typer.Argument(metavar="REC", help="One of bcihub's recordings.")],
    as_json: output.JsonFlag = False,
) -> None:
    """Run a recording through the engine again, and compare the commands. Nothing is sent."""
    from bcihub.runtime.replay import replay

    with output.results(as_json) as document:
        found = replay(recording, output.warn)
        identical = found.recorded == found.replayed
        document |= {"identical": identical, "commands": [vars(each) for each in found.replayed]}
        rows = [
            (f"{c.time_s:.2f} s", c.intent, c.target, c.action, c.phase) for c in found.replayed
        ]
        output.table(["Time", "Intent", "For", "Action", "Phase"], rows)
        if identical:
            output.say(f"Identical: the same {len(rows)} commands as in the live run.")
        else:
            output.say(
                f"Not identical: the live run gave {len(found.recorded)} commands and this one "
                f"{len(rows)}. The decoder may have changed since."
            )
