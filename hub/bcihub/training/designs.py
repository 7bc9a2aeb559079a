"""What training does differently for sliding windows and for windows locked to stimuli."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bcihub.api import Array, Reading
from bcihub.model.summary import Curves
from bcihub.profile import Profile
from bcihub.training import confounds, curves
from bcihub.training.budget import tuned
from bcihub.training.progress import Progress
from bcihub.training.stillness import dead_zones
from bcihub.training.trials import Trial
from bcihub.training.validation import Track

_WINDOWS_S = (1.0, 1.5, 2.0, 3.0)
_ALL_SUBSETS_UP_TO = 5


class Trainer(ABC):
    """The steps of training that depend on how a profile's windows are cut."""

    #: Draws one channel's mean response in each class.
    plot: curves.Plot
    #: Whether the evidence is smoothed, and its threshold set by a budget of false commands.
    has_budget = False

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.design = profile.design

    def trial_readings(self, tracks: Sequence[Track]) -> tuple[list[Trial], Array]:
        """Each trial of a class, with the probabilities that score it."""
        pairs = [
            (trial, self._reading(track, trial))
            for track in tracks
            for trial in track.trials
            if trial.label in self.design.classes
        ]
        return [trial for trial, _ in pairs], np.array([reading for _, reading in pairs])

    @abstractmethod
    def _reading(self, track: Track, trial: Trial) -> Array: ...

    @abstractmethod
    def scoring_readings(
        self, made: Sequence[Reading], trials: Sequence[Trial], at_s: float
    ) -> list[Reading | None]:
        """Of the readings made on a whole recording, the one that scores each trial, if any."""

    @abstractmethod
    def tune(self, tracks: Sequence[Track], progress: Progress) -> dict[str, Any]:
        """The fields of `ModelInfo` that turn readings into decisions, learned out of fold."""

    def timing(self, tracks: Sequence[Track]) -> tuple[Curves | None, list[str]]:
        """How accuracy grows after the cue, and warnings if it is there too early."""
        return None, []

    def variants(self) -> Iterator[tuple[str, Profile]]:
        """Other designs that the same recordings can test, each with its group's name."""
        return iter(())

    def intents_of(self, classes: Sequence[str]) -> list[str]:
        """The intents that a pilot has, if the decoder tells only these classes apart."""
        return list(self.design.intents)


class SlidingTrainer(Trainer):
    """For self-paced control. A trial is a cue, and training chooses the thresholds."""

    has_budget = True

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self.plot = curves.SPECTRUM if self.design.frequencies_hz else curves.BAND_POWER

    def _reading(self, track: Track, trial: Trial) -> Array:
        return track.at(min(trial.onset_s + self.design.score_at_s, trial.end_s))

    def scoring_readings(
        self, made: Sequence[Reading], trials: Sequence[Trial], at_s: float
    ) -> list[Reading | None]:
        """The last that was made by `at_s` after the cue."""
        due_s = [min(trial.onset_s + at_s, trial.end_s) + 1e-9 for trial in trials]
        counts = np.searchsorted([each.time_s for each in made], due_s, side="right")
        return [made[count - 1] if count else None for count in counts]

    def tune(self, tracks: Sequence[Track], progress: Progress) -> dict[str, Any]:
        """What each threshold and smoothing would have given, and the dead zones of axes."""
        zones = {"dead_zones": dead_zones(self.design, tracks)}
        return tuned(self.profile, tracks, progress) | zones

    def timing(self, tracks: Sequence[Track]) -> tuple[Curves | None, list[str]]:
        """How accuracy grows after the cue, and a warning if it is there before the cue."""
        classes = self.design.classes
        warnings = confounds.before_cue_warnings(tracks, classes)
        return curves.accuracy_over_time(tracks, classes), warnings

    def variants(self) -> Iterator[tuple[str, Profile]]:
        """Smaller sets of intents, and other lengths of window."""
        profile, design, options = self.profile, self.design, self.profile.paradigm.options
        count = len(design.classes)
        for size in range(2, count) if count <= _ALL_SUBSETS_UP_TO else (count - 1,):
            for subset in itertools.combinations(design.classes, size):
                smaller = replace(
                    design,
                    classes=subset,
                    intents=subset,
                    idle=design.idle if design.idle in subset else None,
                    frequencies_hz={k: v for k, v in design.frequencies_hz.items() if k in subset},
                )
                yield "subsets", replace(profile, design=smaller)
        for window_s in _WINDOWS_S:
            if "window_s" in type(options).model_fields and window_s != design.window_s:
                changed = options.model_copy(update={"window_s": window_s})
                yield "windows", replace(profile, design=profile.paradigm.plugin(changed).design())

    def intents_of(self, classes: Sequence[str]) -> list[str]:
        """The classes themselves."""
        return list(classes)


class SwitchTrainer(SlidingTrainer):
    """For distinct acts. Half a minute holds too little rest to choose a threshold by."""

    has_budget = False

    def tune(self, tracks: Sequence[Track], progress: Progress) -> dict[str, Any]:
        """Nothing, since the decoder fits its own limits."""
        return {}

    def variants(self) -> Iterator[tuple[str, Profile]]:
        """None, since each act is judged on its own."""
        return iter(())


class LockedTrainer(Trainer):
    """For selections. A trial is a stimulus, and the paradigm learns how to weigh each."""

    plot = curves.EVOKED

    def _reading(self, track: Track, trial: Trial) -> Array:
        count = len(self.design.classes)
        return track.by_onset.get(trial.onset_s, np.full(count, 1 / count))

    def scoring_readings(
        self, made: Sequence[Reading], trials: Sequence[Trial], at_s: float
    ) -> list[Reading | None]:
        """That of the trial's own stimulus, whatever `at_s` is."""
        by_onset = {each.stimulus.onset_s: each for each in made if each.stimulus}
        return [by_onset.get(trial.onset_s) for trial in trials]

    def tune(self, tracks: Sequence[Track], progress: Progress) -> dict[str, Any]:
        """What the paradigm's own `fit` returns."""
        trials, probabilities = self.trial_readings(tracks)
        readings = [
            Reading(trial.end_s, each, trial.stimulus)
            for trial, each in zip(trials, probabilities, strict=True)
        ]
        fitted = self.profile.paradigm.make().fit(readings, [trial.label for trial in trials])
        return {"fitted": dict(fitted)}


def trainer_for(profile: Profile) -> Trainer:
    """The trainer for this profile's design."""
    if profile.design.locked:
        return LockedTrainer(profile)
    return SwitchTrainer(profile) if profile.design.switch else SlidingTrainer(profile)
