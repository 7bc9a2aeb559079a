"""How a job stands, as the console's page shows it."""

import math
from typing import Any

from bcihub.api import electrode_position, now_s
from bcihub.coach.wording import for_the_console
from bcihub.engine.state import State
from bcihub.runtime.operator import Operator
from bcihub.session.context import AWAITING_GO_AHEAD
from bcihub.session.window.electrodes import REMEDIES

# After this long without a sample, what was last seen of the electrodes is no longer true.
_STALE_S = 1.5
# For this reason no command goes out, but the menu is listening.
_IN_MENU = State("menu").why_silent


class StatusView:
    """Joins an operator's status with the electrode check's, and leaves out what is stale."""

    def __init__(self) -> None:
        self._seen: dict[str, Any] = {}
        #: The time of the newest sample, and when that was first seen.
        self._newest: tuple[float | None, float] = (None, -math.inf)

    def see(self, seen: dict[str, Any]) -> None:
        """Take what the electrode check sees, from any thread. Empty once it is over."""
        self._seen = seen

    def status(self, operator: Operator) -> dict[str, Any]:
        """The status, as JSON values."""
        status, seen = operator.status(), self._seen
        status["notices"] = [*map(for_the_console, status["notices"])]
        status["awaits_go_ahead"] = status["headline"] == AWAITING_GO_AHEAD
        if status.get("blocked") == _IN_MENU:
            latches = operator.interlock.latches
            status["blocked"] = latches.why_silent or latches.lapse
        if "blocks" in status:
            status["blocks"] = [each for each in status["blocks"] if each["reason"] != _IN_MENU]
        states = status.pop("quality", {})
        if seen:
            states = {each["name"]: each["state"] for each in seen["channels"]}
            status |= {key: seen[key] for key in ("time_s", "trace_s", "traces", "tests")}
        if status.get("time_s") != self._newest[0]:
            self._newest = status.get("time_s"), now_s()
        if states and now_s() - self._newest[1] > _STALE_S:
            # Between the parts of a job, as while it trains, no signal is awaited.
            is_lost = bool(seen or operator.interlock.latches.lapse)
            states = dict.fromkeys(states, "no signal") if is_lost else {}
            status |= {"traces": {}, "no_signal": is_lost}
            status["phase"] = status.get("phase") if is_lost else None
        status["electrodes"] = [
            {
                "name": name,
                "state": state,
                "position": electrode_position(name),
                "remedy": REMEDIES.get(state),
            }
            for name, state in states.items()
        ]
        return status
