"""Learns again in a replay what the live run learned, and applies it at the same samples."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

from bcihub.api import Decoder, UserError
from bcihub.api.errors import in_words
from bcihub.discovery import Registry
from bcihub.engine.events import Learned, Taught
from bcihub.engine.sliding import SlidingWindow
from bcihub.model.learning import Learner, Lesson
from bcihub.model.model import Model
from bcihub.runtime.journal import Page


def lessons_applied(pages: Sequence[Page]) -> int:
    """How many lessons came to bear on the run's decisions."""
    events = (event for page in pages for _, event in page.events)
    return max((each.lessons for each in events if isinstance(each, Learned)), default=0)


class Relearning:
    """Studies the first `lessons` of a recording, for the `decoder` that replays it.

    It goes no further, since the next lesson may be one on which the live learner hung or raised.
    """

    def __init__(self, model: Model, registry: Registry, decoder: Decoder, lessons: int) -> None:
        self._learner = Learner(model, registry)
        self._decoder = decoder
        self._to_study = lessons
        self._applied = 0
        #: The states that have been studied, and not yet applied.
        self._states: deque[Mapping[str, Any]] = deque()

    def see(self, window: SlidingWindow) -> None:
        """Queue the engine's window, as `Decoding.on_window`."""
        if self._to_study:
            self._learner.see(window)

    def handle(self, event: Taught | Learned) -> None:
        """Queue a lesson, or apply the state after one. Raises UserError."""
        if isinstance(event, Taught):
            self._learner.teach(Lesson(event.onset_s, event.end_s, event.label))
            return
        self.study()
        while self._states and self._applied < event.lessons:
            self._applied += 1
            state = self._states.popleft()
            if self._applied == event.lessons:
                self._decoder.restore(state)

    def study(self) -> None:
        """Work through what is queued, so that it does not fill the memory. Raises UserError."""
        try:
            while self._to_study and (state := self._learner.study()) is not None:
                self._to_study -= 1
                self._states.append(state)
        except Exception as error:
            raise UserError(
                f"The decoder cannot learn as it did in the run: {in_words(error).rstrip('.')}.",
                "Replay it with the version of the decoder that made the recording.",
            ) from error
