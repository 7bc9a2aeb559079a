"""Applies edits of the profile to a run that is under way."""

import threading
from collections.abc import Callable
from dataclasses import replace

from bcihub.api import UserError
from bcihub.api.document import document_text
from bcihub.api.errors import in_words
from bcihub.engine.events import NewRules
from bcihub.model.model import rules_for
from bcihub.profile import Profile
from bcihub.profile.photosensitive import says_photosensitive
from bcihub.runtime.control_loop import ControlLoop
from bcihub.safety.receipts import GoodNews
from bcihub.store.profiles import parse_profile

_LOOK_EVERY_S = 0.1


class Reloader:
    """Watches the profile's file from a thread of its own. `profile` is the last good one."""

    def __init__(self, profile: Profile, loop: ControlLoop) -> None:
        self.profile = self._written = profile
        self._shape: Callable[[Profile], Profile] = lambda profile: profile
        self._shaping = threading.Lock()
        self._loop = loop
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._look_on, name="profile", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def reshape(self, shape: Callable[[Profile], Profile]) -> None:
        """From now on, `profile` is what `shape` makes of the file's. Any thread may call it."""
        with self._shaping:
            self._shape, self.profile = shape, shape(self._written)

    def close(self) -> None:
        self._closing.set()

    def _look_on(self) -> None:
        tried = seen = self.profile.text
        while not self._closing.wait(_LOOK_EVERY_S):
            try:
                before, seen = seen, document_text(self.profile.path)
                if seen != tried and self.profile.flickers and says_photosensitive(seen):
                    self._loop.give_up("The profile now says photosensitive, so the run was ended.")
                    return
                # The same text twice running, as an editor may be caught half way through a save.
                if seen == before != tried:
                    tried = seen
                    edited = self._edited(seen)
                    with self._shaping:
                        self._written, self.profile = edited, self._shape(edited)
                    self._loop.report(GoodNews("The edited profile is in use."), again=True)
            except Exception as error:
                self._loop.report(f"The last good profile stays in use. {in_words(error)}")
            # At every look, as a run may have been in the making during the edit.
            if (run := self._loop.run) and run.profile is not self.profile:
                run.profile = self.profile
                rules = rules_for(run.profile, run.model, run.game)
                self._loop.put(NewRules(rules=rules, profile=run.profile.text))

    def _edited(self, text: str) -> Profile:
        running = self._written
        before = _fixed_parts(parse_profile(running.path, running.text, running.registry))
        edited = parse_profile(running.path, text, running.registry)
        if changed := [name for name, part in _fixed_parts(edited).items() if part != before[name]]:
            raise UserError(f"A change of {' and '.join(changed)} needs a restart.")
        inputs = tuple(map(_with_edits, running.inputs, edited.inputs))
        return replace(_with_edits(running, edited), inputs=inputs)


def _with_edits(running: Profile, edited: Profile) -> Profile:
    """Only what can change is taken, as a demo or an uncalibrated run differs from its file."""
    return replace(
        running,
        text=edited.text,
        settings=edited.settings,
        games=edited.games,
        routes=edited.routes,
        events=edited.events,
    )


def _fixed_parts(profile: Profile) -> dict[str, object]:
    return {
        "driver": profile.driver,
        "signal": profile.settings.signal.model_dump(exclude={"marker_delay_s"}),
        "paradigm": profile.paradigm,
        "stimulator": profile.stimulator,
        "decoder": profile.decoder,
        "inputs": [
            (each.paradigm, each.stimulator, each.decoder, each.settings.signal.channels)
            for each in profile.inputs
        ],
        "actuators": profile.actuators,
    }
