"""One job, in a process of its own: its window needs a main thread, and no page may slow it.

It takes a `Job` as its argument, and one order a line on standard input. It writes lines of JSON:
"status" while it runs, and then "result" with "summary", or else "error".
"""

import _thread
import contextlib
import io
import json
import os
import signal
import sys
import threading
import time
import traceback
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from bcihub.api import UserError
from bcihub.api.errors import in_words
from bcihub.coach.jobs import ON_FILES, Job
from bcihub.coach.plan import check_plan, read_plan
from bcihub.coach.status import StatusView
from bcihub.coach.wording import for_the_console
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.safety.guard import private_streams
from bcihub.session.activities.signal_tests import SignalTests
from bcihub.session.context import has_stand_in
from bcihub.store.profiles import load_profile

if TYPE_CHECKING:
    from bcihub.coach.file_jobs import Done
    from bcihub.coach.live_jobs import LiveJobs

#: How long a run may take to end in good order, before it is ended by force.
QUIT_WITHIN_S = 15.0
_REPORT_EVERY_S = 0.16
# In place of the command line's words, which are about paths and commands.
_BROKEN_OFF = UserError(
    "The calibration was broken off, so there is no new model.",
    "Its trials are kept, and can be trained on, alone or with other recordings.",
)
_CANCELLED = UserError("It was cancelled.")


class _Worker:
    """Runs a job on the main thread, while two others take orders and report."""

    def __init__(self, job: Job, orders: TextIO, reports: TextIO) -> None:
        self._job = job
        self._orders = orders
        self._reports = reports
        # Held while an order is given, and while a plan changes operators between its steps.
        self._ordering = threading.Lock()
        self._operator = Operator(seat="console")
        self._tests = SignalTests()
        self._done = threading.Event()
        self._ended = self._skipped = self._cancellable = False
        self._view = StatusView()
        #: Each step of a plan, with its title, its state and its summary.
        self._steps: list[dict[str, Any]] = []
        self._recorded: list[str] = []

    def run(self, path: Path) -> None:
        threading.Thread(target=self._obey_on, name="orders", daemon=True).start()
        reporter = threading.Thread(target=self._report_on, name="status", daemon=True)
        reporter.start()
        last: dict[str, Any]
        try:
            result, summary = self._carry_out(load_profile(path))
            last = {"result": result, "summary": [*map(for_the_console, summary)]}
        except UserError as raised:
            last = {"error": self._explained(raised)}
        except Exception as error:
            traceback.print_exc()
            remedy = "The terminal in which the console was started has the details."
            last = {"error": {"cause": f"The run ended on {in_words(error)}.", "remedy": remedy}}
        self._done.set()
        reporter.join()
        self._write({"status": self._status(), "recorded": self._recorded, **last})

    def _explained(self, error: UserError) -> dict[str, str]:
        if self._job.activity == "calibrate" and self._operator.quitting:
            error = _BROKEN_OFF
        return {"cause": for_the_console(error.cause), "remedy": for_the_console(error.remedy)}

    def _obey_on(self) -> None:
        for line in self._orders:
            self._obey(line.strip())
        # The console is gone, and with it the emergency stop.
        self._obey("quit")
        time.sleep(QUIT_WITHIN_S)
        os._exit(1)

    def _obey(self, order: str) -> None:
        with self._ordering:
            if order.startswith("test-"):
                self._tests.ask(order.removeprefix("test-"))
            elif order == "skip":
                if self._steps:
                    self._skipped = True
                    self._operator.order("quit")
            else:
                self._ended |= order == "quit"
                self._operator.order(order)
            if self._ended and self._cancellable:
                self._cancellable = False
                _thread.interrupt_main()

    def _report_on(self) -> None:
        while not self._done.wait(_REPORT_EVERY_S):
            self._write({"status": self._status()})

    def _write(self, message: dict[str, Any]) -> None:
        with contextlib.suppress(OSError):
            print(json.dumps(message), file=self._reports, flush=True)

    def _status(self) -> dict[str, Any]:
        return self._view.status(self._operator) | {"steps": [*map(dict, self._steps)]}

    def _carry_out(self, profile: Profile) -> "Done":
        if self._job.activity in ON_FILES:
            return self._on_files(profile)
        if has_stand_in(profile) and not self._job.headless:
            self._keep_real_time()
        recordings = profile.folder / "recordings"
        before = set(recordings.glob("*.xdf"))
        try:
            if self._job.activity == "plan":
                return self._follow_the_plan(profile)
            return self._live_jobs(profile).carry_out()
        finally:
            self._recorded = sorted(path.name for path in set(recordings.glob("*.xdf")) - before)

    def _live_jobs(self, profile: Profile) -> "LiveJobs":
        # Imported late, so that orders are taken and the page is answered from the start.
        from bcihub.coach.live_jobs import LiveJobs

        quick = has_stand_in(profile) and self._job.headless
        return LiveJobs(profile, self._job, self._operator, quick, self._tests, self._view.see)

    def _on_files(self, profile: Profile) -> "Done":
        """Cancelling interrupts the work as Ctrl-C would, so that it tidies up after itself."""
        from bcihub.coach import file_jobs

        def show(share: float, doing: str) -> None:
            self._operator.headline, self._operator.progress = doing, share

        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with self._ordering:
                if self._ended:
                    raise _CANCELLED
                self._cancellable = True
            try:
                return file_jobs.carry_out(profile, self._job, self._operator.warn, show)
            finally:
                with self._ordering:
                    self._cancellable = False
        except KeyboardInterrupt:
            raise _CANCELLED from None

    def _follow_the_plan(self, profile: Profile) -> "Done":
        """Take the steps in turn. One that fails ends the plan, as does anyone's quitting."""
        plan, first = read_plan(profile), self._job.first_step
        if plan is None or first >= len(plan.steps):
            raise UserError("There is no such step in this set-up's plan.", "Plan a day first.")
        check_plan(profile, plan)
        self._steps = [
            {"title": step.title(), "state": "waiting" if i >= first else "", "summary": []}
            for i, step in enumerate(plan.steps)
        ]
        results = []
        for step, shown in zip(plan.steps[first:], self._steps[first:], strict=True):
            if not self._begin_a_step():
                break
            shown["state"], state = "running", "failed"
            try:
                # Read again, since the coach may have adjusted it during an earlier step.
                result, summary = self._live_jobs(load_profile(profile.path)).take(step)
                shown["summary"], state = [*map(for_the_console, summary)], "done"
                results.append(result)
            except UserError:
                if not self._operator.quitting:
                    raise
            finally:
                if self._operator.quitting:
                    state = "skipped" if self._skipped and not self._ended else "ended"
                shown["state"] = state
        finished = self._steps[-1]["state"] in ("done", "skipped")
        words = "The plan is finished." if finished else "The plan was ended early."
        return {"finished": finished, "steps": results}, [words]

    def _begin_a_step(self) -> bool:
        """Give the step its own operator. A stop, a pause, standby or an alarm carries over."""
        with self._ordering:
            before, fresh = self._operator, Operator(seat="console")
            if self._ended or (before.quitting and not self._skipped):
                return False
            fresh.interlock.latches = replace(before.interlock.latches, lapse=None)
            fresh.alarm = before.alarm
            self._operator, self._skipped = fresh, False
            self._view.see({})
            return True

    def _keep_real_time(self) -> None:
        """With no window at all, a simulated pilot would go too fast to watch."""
        names = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
        if self._job.activity in ("monitor", "channels"):
            return
        if sys.platform == "linux" and not any(map(os.getenv, names)):
            os.environ["SDL_VIDEODRIVER"] = "dummy"
            self._operator.notify("There is no display, so the pilot's window cannot be seen.")


def main() -> None:
    """Carry out the job that the console gave as arguments."""
    orders, reports = (io.TextIOWrapper(each, "utf-8") for each in private_streams())
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    _Worker(Job.model_validate_json(sys.argv[2]), orders, reports).run(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
