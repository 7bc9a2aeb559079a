"""Lets a model learn from game after game, and keeps the result if it has earned that."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from bcihub.api import StreamInfo, UserError
from bcihub.api.errors import in_words
from bcihub.engine.engine import Step
from bcihub.model.learning import Learner, why_not_learning
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import Model
from bcihub.runtime.run import Run
from bcihub.runtime.studying import Studying
from bcihub.session.context import SessionContext
from bcihub.session.lessons import LessonFinder
from bcihub.session.session import Session
from bcihub.session.stand_ins.recorded_pilot import RecordedPilot
from bcihub.training import from_games

_WITH_DEVICES = (
    "Devices are connected, so the model that decides stays as it is while another learns. "
    "Learning makes a model bolder, which would let more false commands past its threshold."
)


class GameLearning:
    """What `play --learn` adds to the runs of one session. Only for the main thread.

    `model` is the one to start from, and `pilot_from` are a recorded pilot's files. Leaving its
    `with` block judges and saves what was learned, however the session within it ended.
    """

    def __init__(
        self, context: SessionContext, model: Model | None, pilot_from: Sequence[str | Path]
    ) -> None:
        self._context = context
        self._first = self._deciding = model
        self._files = list(pilot_from)
        self._studying: Studying | None = None
        self._finder: LessonFinder | None = None
        self._repeats = 0
        self._simulated = self._unable = False
        #: The document's `learning`, once the session is over. None if the decoder cannot learn.
        self.outcome: dict[str, Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._conclude()
        if error_type and self.outcome:
            # There will be no document to say it in.
            self._context.operator.warn(self.outcome["message"])

    def begin(self, session: Session, game: str, signal: StreamInfo) -> Run:
        """Start a run that goes on from what has been learned so far. Raises UserError."""
        profile, context = session.profile, self._context
        before, applies = self._finish_run(), not session.loop.devices.names
        if before and applies:
            self._deciding = before.learner.model
        self._deciding = model = model_for_signal(self._deciding, profile, signal, "the source")
        if not (before or self._unable) and (why := why_not_learning(model, profile.registry)):
            self._unable = True
            context.operator.notify(why)
        if self._unable or (before and before.failure):
            return session.begin(game, model)
        if not (applies or before):
            context.operator.notify(_WITH_DEVICES)
        # Each run has a learner of its own, so that its recording replays without the others.
        earlier = before.learner if before else None
        learner = Learner(earlier.model if earlier else model, profile.registry, earlier)
        self._studying = Studying(learner, session.loop.report, context.virtual, applies)
        stand_in = context.driver if isinstance(context.driver, RecordedPilot) else None
        self._finder = LessonFinder(profile, stand_in)
        self._simulated = signal.simulated
        run = session.begin(game, model, studying=self._studying)
        self._files.append(run.path)
        return run

    def follow(self, session: Session, step: Step, cue: str | None, halted: bool) -> None:
        """Take one frame of the game, and pass on a trial that has just ended."""
        # A game may go on without a failed electrode, but the model must not learn from that.
        halted = halted or bool(step.missing)
        if self._finder and (lesson := self._finder.follow(step.frame.time_s, cue, halted)):
            session.loop.put(lesson)

    def _finish_run(self) -> Studying | None:
        if self._finder:
            self._repeats += self._finder.repeats
            self._finder = None
        if self._studying:
            self._studying.finish()
        return self._studying

    def _conclude(self) -> None:
        if (studying := self._finish_run()) is None:
            return
        profile, learner = self._context.profile, studying.learner
        score, path, in_use = learner.score(), None, False
        message = from_games.why_not_kept(learner)
        if message is None:
            try:
                path, in_use, message = from_games.keep(
                    profile, learner, self._first, self._files, self._simulated
                )
            except (OSError, UserError) as error:
                message = (
                    f"The learning model did better, but could not be saved: {in_words(error)}. "
                    "'bcihub train' can still learn from these games' recordings."
                )
        if self._repeats:
            message += (
                f" Left out were {self._repeats} trials that the recorded pilot played "
                "after the model had learned from them. They make the games' results too good."
            )
        self.outcome = asdict(score) | {
            "model": path and str(path),
            "in_use": in_use,
            "repeats": self._repeats,
            "failure": studying.failure,
            "message": message,
        }
        self._context.operator.speak_up()
