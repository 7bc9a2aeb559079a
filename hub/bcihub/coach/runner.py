"""Starts the worker, passes orders on to it, and keeps what it last said."""

import contextlib
import json
import subprocess
import sys
import tempfile
import threading
from typing import Any

from bcihub.api import UserError, now_s
from bcihub.coach import worker
from bcihub.coach.jobs import ON_FILES, Job
from bcihub.profile import Profile
from bcihub.safety.guard_link import apart_from_the_terminal

_CRASHED = {
    "cause": "The run ended abruptly.",
    "remedy": "Check by hand that every device is at rest. What was recorded is kept.",
}
# What is still true of a run's status once it has ended.
_LASTING = ("notices", "steps")


class Runner:
    """Starts and follows one run at a time. Every method may be called from any thread."""

    def __init__(self) -> None:
        self._starting = threading.Lock()
        self._run: _WorkerProcess | None = None
        self._count = 0

    def start(self, profile: Profile, job: Job) -> None:
        """Start a worker. Raises UserError if one is running."""
        with self._starting:
            if self._run and self._run.running:
                raise UserError("Something is running already.", "End it first.")
            self._count += 1
            self._run = _WorkerProcess(profile, job, self._count)

    def order(self, action: str) -> None:
        """Pass an order on to the worker, if there is one."""
        # An emergency stop must not slip past a run that is just being started.
        with self._starting:
            if self._run:
                self._run.order(action)

    def state(self) -> dict[str, Any]:
        """How the run stands, or how the last one ended."""
        return self._run.state() if self._run else {"running": False}

    def result(self) -> dict[str, Any] | None:
        """The last run's document, once it has one."""
        return self._run.heard.get("result") if self._run else None

    def close(self) -> None:
        """End the run, and wait for it."""
        self.order("quit")
        if self._run:
            self._run.listener.join()


class _WorkerProcess:
    """The console's end of one worker: its pipes, and what it last said."""

    def __init__(self, profile: Profile, job: Job, number: int) -> None:
        self._about = job.model_dump(exclude={"recordings", "models"}) | {
            "pilot": profile.folder.name,
            "name": profile.pilot,
            "setup": profile.path.name,
            "number": number,
            "on_files": job.activity in ON_FILES,
        }
        # Neither the terminal nor a pipe, which fail if the console goes before the run has ended.
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__, profile.path, job.model_dump_json()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            # Ctrl-C is for the console, which then ends the run in good order.
            **apart_from_the_terminal(),
        )
        self._force = threading.Timer(worker.QUIT_WITHIN_S, self._process.kill)
        self._force.daemon = True
        self._ending = False
        self._heard_s: float | None = None
        self.heard: dict[str, Any] = {}
        self.running = True
        self.listener = threading.Thread(target=self._listen, name="run", daemon=True)
        self.listener.start()

    def order(self, action: str) -> None:
        assert self._process.stdin
        # The worker may have ended just now.
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(f"{action}\n".encode())
            self._process.stdin.flush()
        if action == "quit" and not self._ending:
            self._ending = True
            self._force.start()

    def state(self) -> dict[str, Any]:
        running, heard = self.running, self.heard
        status = heard.get("status", {"headline": "Starting", "notices": []})
        return self._about | {
            "running": running,
            "ending": self._ending,
            "silent_s": now_s() - self._heard_s if running and self._heard_s else 0.0,
            "status": status if running else {key: status.get(key, []) for key in _LASTING},
            "recorded": heard.get("recorded", []),
            "summary": heard.get("summary"),
            "error": heard.get("error"),
        }

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(OSError), self._process:
            for line in self._process.stdout:
                # Half a line is what a killed worker leaves. A figure that is NaN becomes null.
                with contextlib.suppress(ValueError):
                    self.heard = json.loads(line, parse_constant=lambda _: None)
                    self._heard_s = now_s()
        self._force.cancel()
        with contextlib.suppress(OSError), self._printed:
            self._printed.seek(0)
            for line in self._printed:
                sys.stderr.write(line.decode(errors="replace"))
        if not self.heard.keys() & {"result", "error"}:
            self.heard = self.heard | {"error": _CRASHED}
        self.running = False
