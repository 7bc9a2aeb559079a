"""bcihub coach"""

from typing import Annotated

import typer

from bcihub.cli import output


def command(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="By default, any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    as_json: output.JsonFlag = False,
) -> None:
    """Open the coach's console in the web browser."""
    import threading
    import webbrowser

    from bcihub.coach.server import Console

    console = Console(port)
    with output.results(as_json) as document:
        document["url"] = console.url
        output.say(f"The coach's console is at {console.url}")
        output.say("Keep this address to yourself. Ctrl-C closes the console, and ends any run.")
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[console.url], daemon=True).start()
    console.serve()
