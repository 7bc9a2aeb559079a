"""bcihub plugins"""

import typer

from bcihub.cli import output

command = typer.Typer(help="List, inspect, check and write plugins.", no_args_is_help=True)


@command.command("list")
def list_plugins(as_json: output.JsonFlag = False) -> None:
    """List every plugin, with the cause and the remedy for any that cannot be used."""
    from bcihub.discovery import KINDS, discover

    order = [*KINDS, None]
    rows = [
        {"kind": each.kind, "name": each.name, "package": each.package, "error": each.error()}
        for each in sorted(discover().entries, key=lambda each: order.index(each.kind))
    ]
    if as_json:
        output.print_json(rows)
    else:
        cells = [[r["kind"], r["name"], r["package"], r["error"] or "ready"] for r in rows]
        output.table(["Kind", "Name", "Package", "State"], cells)
