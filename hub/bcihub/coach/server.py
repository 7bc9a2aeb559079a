"""The console's web server, on loopback."""

import contextlib
import mimetypes
import secrets
import socket
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from bcihub.api import UserError
from bcihub.coach.access import STATIC_PATH, AccessCheck
from bcihub.coach.report import render
from bcihub.coach.routes import board, computer, pilots, profile, progress, recordings, run, setups
from bcihub.coach.routes.common import NoSuchPilot
from bcihub.coach.runner import Runner
from bcihub.coach.wording import for_the_console
from bcihub.store.editing import ChangedMeanwhile

_STATUS: dict[type[Exception], int] = {NoSuchPilot: 404, ChangedMeanwhile: 409}


class Console:
    """The coach's console: a web server on 127.0.0.1, at the secret address `url`.

    It listens from the moment that it is made, and answers during `serve`. Port 0 means any that is
    free. Raises UserError if the port cannot be had.
    """

    def __init__(self, port: int = 0) -> None:
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError:
            raise UserError(
                f"Port {port} is in use, or not allowed.", "Choose another, or leave --port out."
            ) from None
        # Without this, each answer's body waits 40 ms for its headers to be acknowledged.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://127.0.0.1:{port}/?token={token}"
        self._runner = Runner()
        config = uvicorn.Config(
            AccessCheck(_app(token, self._runner), token, port),
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)

    def serve(self) -> None:
        """Answer until Ctrl-C or `stop`, and then end any run."""
        with (
            self._socket,
            contextlib.closing(self._runner),
            contextlib.suppress(KeyboardInterrupt),
        ):
            self._server.run([self._socket])

    def stop(self) -> None:
        """Make `serve` return soon. Any thread may call this."""
        self._server.should_exit = True


def _app(token: str, runner: Runner) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.runner = runner
    for module in (run, pilots, profile, progress, recordings, setups, board, computer):
        app.include_router(module.router)
    for kind in (UserError, OSError, UnicodeError, RequestValidationError):
        app.add_exception_handler(kind, _error_response)
    # Some Windows machines call scripts plain text, which browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount(STATIC_PATH + token, StaticFiles(directory=Path(__file__).with_name("static")))

    @app.get("/")
    def page() -> HTMLResponse:
        return HTMLResponse(render("console.html", static=STATIC_PATH + token))

    return app


async def _error_response(request: Request, error: Exception) -> JSONResponse:
    """An error as JSON with a cause and a remedy. FastAPI calls it on the server's event loop."""
    cause, remedy = f"{error}.", ""
    if isinstance(error, UserError):
        cause, remedy = for_the_console(error.cause), for_the_console(error.remedy)
    elif isinstance(error, OSError) and error.strerror:
        cause = (
            ": ".join(filter(None, (str(error.filename or ""), error.strerror.rstrip(".")))) + "."
        )
    elif isinstance(error, RequestValidationError):
        cause = _in_words(error.errors()[0])
    cause = cause.encode(errors="replace").decode()
    return JSONResponse({"cause": cause, "remedy": remedy}, _STATUS.get(type(error), 400))


def _in_words(problem: dict[str, Any]) -> str:
    """What is wrong with a request, such as "Step 2, minutes: input should be greater than 0."."""
    place: list[str] = []
    for part in problem["loc"][1:] or problem["loc"]:
        if isinstance(part, int) and place:
            place[-1] = f"{place[-1].removesuffix('s')} {part + 1}"
        elif isinstance(part, str):
            place.append(part.replace("_", " "))
    words = problem["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{', '.join(place).capitalize() or 'The request'}: {words[:1].lower()}{words[1:]}."
