"""Finds what each threshold and smoothing would have given, by the paradigm's own decisions."""

import math
from collections.abc import Sequence
from typing import Any

from bcihub.api import Control, Design
from bcihub.model.operating_point import OperatingPoint, Tried, settings_to_try, typical_point
from bcihub.profile import Profile
from bcihub.training.progress import Progress
from bcihub.training.scores import Tally, cues_of, idle_names
from bcihub.training.validation import Track

# A calibration's few false commands are mostly luck, so this much of a typical pilot's is added.
_TYPICAL_MINUTES = 1.0
# The final model has learned from more trials than any fold's, and is bolder at rest too.
_BOLDER = 1.25


def tuned(profile: Profile, tracks: Sequence[Track], progress: Progress) -> dict[str, Any]:
    """The `operating_points` of a model, and what they were `tried` on."""
    design, refractory_s = profile.design, profile.settings.control.refractory_s
    settings = settings_to_try(design, profile.settings.control.smoothing_s)
    controls = [Control(threshold, {}, each_s, refractory_s) for threshold, each_s in settings]
    tallies = [Tally() for _ in controls]
    for number, track in enumerate(tracks):
        progress(number / len(tracks), "Tuning")
        cues, fired = cues_of(track.trials), track.commands(profile.paradigm.make(), controls)
        for tally, commands in zip(tallies, fired, strict=True):
            tally.add(cues, commands, idle_names(design))
    points = [_point(*pair, design) for pair in zip(tallies, controls, strict=True)]
    # Every setting was tried on the same cues.
    cued, recordings = tallies[0], len({track.file for track in tracks})
    tried = Tried(tries=cued.active, rest_minutes=cued.idle_minutes, recordings=recordings)
    # With trials too short to hold a try, nothing is known of any setting.
    return {"operating_points": tuple(points), "tried": tried} if tried.tries else {"tried": None}


def _point(tally: Tally, control: Control, design: Design) -> OperatingPoint:
    typical = typical_point(design, control.threshold, control.smoothing_s)
    count, minutes = tally.false_commands, tally.idle_minutes
    mixed = _BOLDER * count + _TYPICAL_MINUTES * typical.false_commands_per_minute
    # A count far above the typical is no luck: it is then believed, less one standard deviation.
    own_rate = (count - math.sqrt(count)) / minutes if minutes else 0.0
    return OperatingPoint(
        threshold=control.threshold,
        smoothing_s=control.smoothing_s,
        false_commands_per_minute=max(own_rate, mixed / (minutes + _TYPICAL_MINUTES)),
        hit_rate=tally.hit_rate or 0.0,
        wrong_rate=tally.wrong / max(1, tally.active),
        median_delay_s=tally.median_delay_s,
    )
