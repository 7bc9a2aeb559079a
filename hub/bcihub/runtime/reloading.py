"""Applies edits of the profile to a run that is under way."""

import threading
from dataclasses import replace

from bcihub.api import UserError, read_text
from bcihub.api.document import MAX_BYTES
from bcihub.engine.events import NewRules
from bcihub.profile import Profile, parse_profile
from bcihub.runtime.hub import Hub
from bcihub.training.model import rules_for

_LOOK_EVERY_S = 0.2


class Reloader:
    """`profile` is always the last good one."""

    def __init__(self, profile: Profile, hub: Hub) -> None:
        self.profile = profile
        self._hub = hub
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._look_on, name="profile", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()

    def _look_on(self) -> None:
        tried = seen = self.profile.text
        while not self._closing.wait(_LOOK_EVERY_S):
            try:
                before, seen = seen, read_text(self.profile.path, MAX_BYTES)
                # The same text twice running, as an editor may be caught half way through a save.
                if seen == before != tried:
                    tried = seen
                    self._apply(parse_profile(self.profile.path, seen, self.profile.registry))
            except UserError as error:
                self._hub.report(f"The last good profile stays in use. {error}")

    def _apply(self, edited: Profile) -> None:
        old = parse_profile(self.profile.path, self.profile.text, self.profile.registry)
        fixed = {
            "paradigm": (old.paradigm, edited.paradigm),
            "actuators": (old.actuators, edited.actuators),
            "driver": (old.driver, edited.driver),
            "stimulator": (old.stimulator, edited.stimulator),
        }
        if changed := [name for name, (before, after) in fixed.items() if before != after]:
            raise UserError(f"A change of {' and '.join(changed)} needs a restart.")
        # A demo runs with another driver and folder than its file names.
        running = self.profile
        edited = replace(
            edited, driver=running.driver, actuators=running.actuators, folder=running.folder
        )
        self.profile = edited
        if run := self._hub.run:
            run.rules = rules_for(edited, run.model, run.game)
            self._hub.put(NewRules(rules=run.rules, profile=edited.text))
