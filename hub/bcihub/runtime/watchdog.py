"""Notices a missing heartbeat, and names its cause."""

import math
import threading
from collections.abc import Callable

from bcihub.api import now_s
from bcihub.safety.delivery import CHECK_EVERY_S
from bcihub.safety.interlock import HEARTBEAT_S, Interlock, Part
from bcihub.safety.receipts import GoodNews

# A hung thread cannot be ended, so after this long the run is. This also bounds the inbox.
GIVE_UP_S = 5.0
# A source that was heard this recently is late, and not lost.
_HEARD_S = 0.2
# A lapse gets another cause once that has held for this long, as when a late source dies.
_RENAME_AFTER_S = 5.0

SIGNAL_LOST = "signal lost"
_SIGNAL_LATE = "the signal comes late"
_DECODER_LATE = "the decoder does not keep up"
_WINDOW_STUCK = "the screen does not answer"
_HELD_UP = "the whole program was held up"
_ALL_CLEAR = {
    SIGNAL_LOST: "The signal is back.",
    _SIGNAL_LATE: "The signal is on time again.",
    _DECODER_LATE: "The decoder has caught up.",
    _WINDOW_STUCK: "The screen answers again.",
    _HELD_UP: "The program runs again.",
}


class Watchdog:
    """Tells the interlock and the people why devices have stopped. They stop without it.

    `on_lapse` takes the cause of a lapse that has just begun or changed, and says whether that is
    worth a notice. `report` takes a notice, and whether to give it even if it is a repeat. Both are
    called from the thread that calls `look`, which may be any.
    """

    def __init__(
        self,
        interlock: Interlock,
        watches_window: bool,
        on_lapse: Callable[[str], bool],
        report: Callable[[str, bool], None],
    ) -> None:
        self._interlock = interlock
        self._watches_window = watches_window
        self._on_lapse = on_lapse
        self._report = report
        self._all_clear: dict[Part, tuple[str, bool]] = {}
        #: The cause that each lapse was given, and when that was last seen to be the true one.
        self._causes: dict[Part, tuple[str, float]] = {}
        # Counted in looks and not by the clock, which runs on while the whole process is frozen.
        self._looks_behind = 0
        self._looked_s = now_s()
        self._looking = threading.Lock()
        #: When samples last came from the source.
        self.heard_s = -math.inf
        #: Whether the pilot has been in control since the last lapse.
        self.had_control = False

    @property
    def gives_up(self) -> bool:
        """True once the engine has been behind for so long that the run must end."""
        return self._looks_behind * CHECK_EVERY_S > GIVE_UP_S

    def look(self, engine_is_busy: bool) -> None:
        """Check the heartbeats once. `engine_is_busy` means that more work waits for the engine."""
        with self._looking:
            # As after Ctrl-Z, when every part is overdue and none is to blame.
            held_up, self._looked_s = now_s() - self._looked_s > HEARTBEAT_S, now_s()
            behind = engine_is_busy and self._interlock.is_overdue("engine")
            self._looks_behind = self._looks_behind + 1 if behind else 0
            source = _SIGNAL_LATE if now_s() - self.heard_s < _HEARD_S else SIGNAL_LOST
            self._follow("engine", _HELD_UP if held_up else _DECODER_LATE if behind else source)
            if self._watches_window:
                self._follow("window", _HELD_UP if held_up else _WINDOW_STUCK)

    def _follow(self, part: Part, reason: str) -> None:
        if self._interlock.has_lapsed(part):
            cause, seen_s = self._causes.get(part, (reason, 0.0))
            if reason == cause:
                self._causes[part] = cause, now_s()
            if reason == cause or now_s() - seen_s < _RENAME_AFTER_S:
                return
        elif all_clear := self._all_clear.pop(part, None):
            self._report(*all_clear)
        if not self._interlock.is_overdue(part):
            return
        self._causes[part] = reason, now_s()
        self._interlock.lapse(part, reason)
        # A source that stutters is named once, but again each time that it costs control.
        again, self.had_control = self.had_control, False
        if self._on_lapse(reason):
            self._all_clear[part] = GoodNews(_ALL_CLEAR[reason]), again
            self._report(f"{reason.capitalize()}. Every device is in its safe state.", again)
