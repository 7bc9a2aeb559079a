"""One run of a game, from its set-up to its saved results."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from bcihub.api import Game
from bcihub.model.model import Model
from bcihub.profile.profile import SETUP_SUFFIX
from bcihub.session.activities.playing import Playing
from bcihub.session.game_learning import GameLearning
from bcihub.session.games import game_setup, run_entry
from bcihub.session.session import Session
from bcihub.store.history import RunSummary, save_summary


class GameRun:
    """Starts a game. Call `begin`, have the session carry out `playing`, and call `finish`."""

    def __init__(
        self,
        session: Session,
        name: str,
        game: Game,
        seed: int,
        linger_s: float,
        learning: GameLearning | None = None,
        at_home: bool = False,
    ) -> None:
        self._session, self._name, self._game = session, name, game
        self._seed, self._learning = seed, learning
        setup = game_setup(session.profile, name, seed, session.context.player != "pilot")
        controls = dict(setup.controls)
        hub_rings = at_home or "alarm" in session.profile.settings.model_fields_set
        game.start(replace(setup, controls=controls, at_home=at_home, hub_rings=hub_rings))
        self.playing = Playing(session, name, game, controls, linger_s, learning, at_home)

    def begin(self, model: Model | None, brief_in_full: bool) -> None:
        """Start the engine and the recording, whose file is then `path`."""
        session, name, learning = self._session, self._name, self._learning
        self._info = session.prepare(self._seed, self.playing)
        if session.context.window:
            self.playing.brief(brief_in_full)
        self._started = datetime.now().astimezone()
        run = learning.begin(session, name, self._info) if learning else session.begin(name, model)
        self.path = run.path

    def finish(self) -> dict[str, Any]:
        """Save the results, and give the run's entry in the document."""
        session, game, player = self._session, self._game, self._session.context.player
        result = game.result()
        details: dict[str, Any] = {
            "brain_only": session.profile.is_brain_only(self._name),
            "listening_share": session.operator.listening_share,
        }
        if session.profile.path.name.endswith(SETUP_SUFFIX):
            # Progress keeps a further set-up's runs apart from the first one's.
            details["setup"] = session.profile.path.name
        if window := session.context.window:
            details["late_frames"] = window.pacer.late_frames
        summary = RunSummary(
            started=self._started,
            game=self._name,
            player="simulated" if self._info.simulated and player == "pilot" else player,
            seed=self._seed,
            time_s=game.time_s,
            finished=result.finished,
            abandoned=not game.over,
            baselines=dict(game.baselines()),
            details={**result.details, **details},
        )
        try:
            save_summary(self.path, summary)
        except OSError as error:
            session.operator.notify(f"The results could not be saved: {error.strerror}.")
        result = replace(result, details=summary.details)
        entry = run_entry(game, self._seed, result, self.playing.commands)
        return entry | {"recording": str(self.path)}
