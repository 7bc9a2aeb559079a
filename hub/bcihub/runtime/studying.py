"""Learning during a run, on a thread of its own, so that it never holds up a decision."""

import queue
import threading
from collections.abc import Callable, Mapping
from typing import Any

from bcihub.api import Decoder
from bcihub.api.errors import in_words
from bcihub.engine.sliding import SlidingWindow
from bcihub.model.learning import Learner, Lesson
from bcihub.runtime.allocator import give_back_large_blocks

#: The longest wait for the learner: on virtual time, and once a game is over.
PATIENCE_S = 5.0
# In seconds of signal: when the learner is woken, and when it is given up on.
_WAKE_AT_S = 2.0
_MOST_BACKLOG_S = 30.0
_TOO_SLOW = "the decoder's learning hangs or cannot keep up"


class Studying:
    """The thread in which a `Learner` works during one run.

    If the learner raises or falls behind, that is reported, and the run goes on without it.
    On `virtual` time the clock waits for it, so that a seed gives the same game every time.
    Unless it `applies` what is learned, the live decoder stays as it was.
    """

    def __init__(
        self, learner: Learner, report: Callable[[str], None], virtual: bool, applies: bool
    ) -> None:
        give_back_large_blocks()
        self.learner = learner
        #: Why learning has stopped, if it has.
        self.failure: str | None = None
        self._report = report
        self._virtual = virtual
        self._applies = applies
        self._ended = False
        #: The number of lessons studied, and the state after them.
        self._newest: tuple[int, Mapping[str, Any]] = 0, {}
        self._applied = 0
        #: The thread empties the learner's queue for each event, and then sets it.
        self._requests: queue.SimpleQueue[threading.Event | None] = queue.SimpleQueue()
        threading.Thread(target=self._study_on, name="learning", daemon=True).start()
        self._caught_up = self._wake()

    def see(self, window: SlidingWindow) -> None:
        """Queue the engine's window, as `Decoding.on_window`."""
        if self._ended:
            return
        self.learner.see(window)
        if self.learner.backlog_s > _MOST_BACKLOG_S:
            self._fail(_TOO_SLOW)
        elif self.learner.backlog_s >= _WAKE_AT_S and self._caught_up.is_set():
            self._catch_up(wait=self._virtual)

    def teach(self, lesson: Lesson) -> None:
        """Queue a trial that is over. Only for the control thread."""
        if not self._ended:
            self.learner.teach(lesson)
            self._catch_up(wait=self._virtual)

    def apply_to(self, decoder: Decoder) -> int | None:
        """Give the live decoder the newest state, and say how many lessons that holds.

        None if there is nothing new. Only for the control thread, between two feeds.
        """
        lessons, state = self._newest
        if lessons == self._applied or not self._applies:
            return None
        self._applied = lessons
        decoder.restore(state)
        return lessons

    def finish(self) -> None:
        """Wait for the lessons that are queued, and end the thread."""
        if not self._ended:
            self._ended = True
            self._catch_up(wait=True)
        self._requests.put(None)

    def _wake(self) -> threading.Event:
        self._requests.put(done := threading.Event())
        return done

    def _catch_up(self, wait: bool) -> None:
        self._caught_up = done = self._wake()
        if wait and not done.wait(PATIENCE_S):
            self._fail(_TOO_SLOW)

    def _study_on(self) -> None:
        while done := self._requests.get():
            try:
                while not self.failure and (state := self.learner.study()) is not None:
                    self._newest = self._newest[0] + 1, state
            except Exception as error:
                self._fail(f"the decoder's learning failed with {in_words(error).rstrip('.')}")
            done.set()

    def _fail(self, why: str) -> None:
        self._ended = True
        if not self.failure:
            self.failure = why
            self._report(f"Learning has stopped, but the game goes on: {why}.")
