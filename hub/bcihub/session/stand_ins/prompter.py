"""Tells a stand-in pilot what to intend, and what its brain has to answer."""

from dataclasses import replace

from bcihub.api import Design, Paradigm, Stimulus
from bcihub.engine.markers import outcome_class
from bcihub.profile import Profile
from bcihub.runtime.source import PilotSource


def design_to_perform(profile: Profile) -> Design:
    """What a stand-in must prepare for: the intents that it makes with no stimulus to answer."""
    mental = (each for each in _unprompted(profile) if each.design.brain_only)
    return next(mental, profile).design


class Prompter:
    """Stands between the main loop and a stand-in pilot. Times are on the samples' clock."""

    def __init__(self, source: PilotSource, profile: Profile) -> None:
        self._source, self._profile = source, profile
        self._aim: str | None = None

    def intend(self, aim: str | None, time_s: float) -> None:
        """Have it make this intent from now on, or with None, rest."""
        is_new, self._aim = aim != self._aim, aim
        self._source.pilot.intend(aim)
        for each in _unprompted(self._profile) if is_new else ():
            if aim in each.design.intents:
                self._evoke(each.paradigm.make(), Stimulus(time_s, 0.0, ()), aim)

    def present(self, paradigm: Paradigm, stimulus: Stimulus) -> None:
        """Have it answer a stimulus that has just begun."""
        self._source.advance(stimulus.onset_s)
        self._evoke(paradigm, stimulus, self._aim)

    def show_outcome(self, is_wrong: bool, time_s: float) -> None:
        """Have it notice whether a selection went as it was meant."""
        for each in self._profile.every_input:
            if each.design.judges_outcomes:
                noticed = outcome_class(each.design, is_wrong)
                self._evoke(each.paradigm.make(), Stimulus(time_s, 0.0, ()), noticed)

    def _evoke(self, paradigm: Paradigm, stimulus: Stimulus, attended: str | None) -> None:
        uses = (each.paradigm for each in self._profile.every_input)
        name = next(use.name for use in uses if use.plugin is type(paradigm))
        for response in paradigm.evoke(stimulus, attended):
            self._source.pilot.evoke(replace(response, paradigm=name))


def _unprompted(profile: Profile) -> list[Profile]:
    """The inputs whose intents a pilot makes unaided."""
    return [each for each in profile.every_input if not (each.stimulator or each.design.locked)]
