"""What commands share: common arguments, and words for people or JSON for programs."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Annotated, Any

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
ProfileArgument = Annotated[
    str, typer.Argument(metavar="PROFILE", help="A pilot's name, or the path of a profile.")
]


@contextmanager
def results(as_json: bool) -> Iterator[dict[str, Any]]:
    """Wrap a command's work, and fill in the dictionary.

    With `as_json` it is printed at the end, and all else that is printed goes to standard error.
    """
    document: dict[str, Any] = {}
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        yield document
    if as_json:
        print_json(document)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


def say(text: str) -> None:
    print(text, flush=True)


def warn(text: str) -> None:
    typer.secho(f"Warning: {text}", fg="yellow", err=True)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, show_header=any(headings))
    for heading in headings:
        grid.add_column(heading, overflow="fold")
    for row in rows:
        # As Text, so that brackets in a name are not taken for markup.
        grid.add_row(*(Text("-" if cell is None else str(cell)) for cell in row))
    Console().print(grid)
