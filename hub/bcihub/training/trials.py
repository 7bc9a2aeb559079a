"""Finds the trials in a recording. Only training and scoring ever see these labels."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bcihub.api import Marker, Recording, Stimulus, UserError, plain_name
from bcihub.engine import markers
from bcihub.profile import Profile
from bcihub.recordings import open_recording

#: The name of a signal that is made of another recording's trials.
RECORDED_PILOT = "Recorded pilot"


@dataclass(frozen=True)
class Cue:
    """The pilot was asked for `name`: an intent, a choice to attend to, or rest."""

    onset_s: float
    end_s: float
    name: str


@dataclass(frozen=True)
class Trial:
    """One cue, or with locked windows one stimulus. Trials under one cue share `cue`."""

    onset_s: float
    end_s: float
    label: str
    stimulus: Stimulus | None = None
    cue: Cue | None = None


@dataclass(frozen=True)
class Labelled:
    """A recording with its trials. Their times include the profile's marker delay."""

    file: str
    recording: Recording
    trials: tuple[Trial, ...]
    #: Every stimulus as it was reported, labelled or not.
    stimuli: tuple[Stimulus, ...]

    @property
    def fingerprint(self) -> str:
        """The SHA-256 of the samples, which a copy under another name shares."""
        digest = hashlib.sha256()
        for channel in self.recording.samples:
            digest.update(np.ascontiguousarray(channel, dtype="<f4").data)
        return digest.hexdigest()


def read_labelled(file: str | Path, profile: Profile) -> Labelled:
    """Open a recording as the profile says, and find its trials. Raises UserError."""
    signal = profile.settings.signal
    recording = open_recording(
        Path(file),
        profile.registry,
        signal.labels,
        signal.unit,
        signal.rate_hz,
        stream=signal.stream,
    )
    design = profile.design
    events = [
        (marker.time_s, meaning)
        for marker in recording.markers
        if (meaning := markers.meaning_of(marker.text, profile.events, design))
    ]
    # A marker that was sent twice is still one event.
    events = sorted(dict.fromkeys(events), key=lambda event: event[0])
    end_s = float(recording.times_s[-1]) + 1 / recording.info.rate_hz
    if design.locked:
        cues = _cues([each for each in events if _bounds_a_cue(each[1])], profile, end_s)
        stimuli, trials = _stimulus_trials(events, cues, profile, end_s)
        return Labelled(str(file), recording, tuple(trials), tuple(stimuli))
    # With sliding windows, any event but a stimulus begins a trial.
    edges = [each for each in events if not each[1].startswith(markers.STIMULUS)]
    if design.lead_s is not None and not any(_bounds_a_cue(meaning) for _, meaning in edges):
        edges = _around_acts(edges, profile, design.lead_s, end_s)
    trials = _cued_trials(_cues(edges, profile, end_s), profile)
    return Labelled(str(file), recording, tuple(trials), ())


def no_trials(source: Labelled, missing: str) -> UserError:
    """The error for a recording that has no trials of `missing`."""
    return lacking_trials(source.file, source.recording.markers, missing)


def lacking_trials(where: str, found: Sequence[Marker], missing: str) -> UserError:
    """The error for files that have no trials of `missing`. It lists the events `found`."""
    counts = Counter(marker.text for marker in found)
    listed = ", ".join(f"'{text}'" for text, _ in counts.most_common(12)) or "none"
    return UserError(
        f"There are no trials of {missing} in {where}. Its events are: {listed}.",
        "Say what each event means under 'recording: events:' in the profile, "
        "or record with 'bcihub calibrate'.",
    )


def _bounds_a_cue(meaning: str) -> bool:
    return meaning.startswith(markers.CUE) or meaning == markers.CUE_END


def _around_acts(
    acts: list[tuple[float, str]], profile: Profile, lead_s: float, end_s: float
) -> list[tuple[float, str]]:
    """Cues for self-paced acts: one that leads up to each, and rest in all the time between."""
    design = profile.design
    trial_s = profile.settings.recording.trial_s or design.trial_s
    cues = [(time_s - lead_s, markers.CUE + name) for time_s, name in acts]
    rest_starts_s = [0.0, *(onset_s + trial_s for onset_s, _ in cues)] if cues else []
    rest_ends_s = [*(onset_s for onset_s, _ in cues), end_s]
    for from_s, until_s in zip(rest_starts_s, rest_ends_s, strict=False):
        if until_s > from_s:
            count = max(1, int((until_s - from_s) / trial_s))
            onsets_s = np.linspace(from_s, until_s, count, endpoint=False).tolist()
            cues += [(each, markers.CUE + markers.rest_cue(design)) for each in onsets_s]
    return sorted(cues)


def _cues(events: list[tuple[float, str]], profile: Profile, end_s: float) -> list[Cue]:
    delay_s, design = profile.settings.signal.marker_delay_s, profile.design
    edges = [(time_s + delay_s, meaning) for time_s, meaning in events]
    cues = []
    for i, (onset_s, meaning) in enumerate(edges):
        until_s = min(edges[i + 1][0], end_s) if i + 1 < len(edges) else end_s
        if not meaning.startswith(markers.CUE):
            until_s = min(until_s, onset_s + (profile.settings.recording.trial_s or design.trial_s))
        if meaning != markers.CUE_END and until_s > onset_s >= 0:
            cues.append(Cue(onset_s, until_s, plain_name(meaning.removeprefix(markers.CUE))))
    return cues


def _cued_trials(cues: list[Cue], profile: Profile) -> list[Trial]:
    design, rest = profile.design, markers.rest_cue(profile.design)
    return [
        # Doing nothing must be silent too, so rest is taught as the idle intent.
        Trial(
            cue.onset_s, cue.end_s, design.idle or rest if cue.name == rest else cue.name, cue=cue
        )
        for cue in cues
        if cue.name in (*design.classes, rest)
    ]


def _stimulus_trials(
    events: list[tuple[float, str]], cues: list[Cue], profile: Profile, end_s: float
) -> tuple[list[Stimulus], list[Trial]]:
    design, paradigm = profile.design, profile.paradigm.make()
    cue_onsets_s = [cue.onset_s for cue in cues]
    stimuli, trials = [], []
    for time_s, meaning in events:
        if not (meaning.startswith(markers.STIMULUS) or meaning in design.classes):
            continue
        # An event that gives only its class says nothing of which items it held.
        items = () if meaning in design.classes else markers.stimulus_items(meaning)
        stimuli.append(Stimulus(time_s, 0.0, items))
        onset_s = time_s + profile.settings.signal.marker_delay_s
        stimulus = replace(stimuli[-1], onset_s=onset_s)
        latest = int(np.searchsorted(cue_onsets_s, onset_s, side="right")) - 1
        cue = cues[latest] if latest >= 0 and onset_s < cues[latest].end_s else None
        label: str | None = meaning
        if meaning not in design.classes:
            label = paradigm.label(stimulus, cue.name) if cue else None
        if label and 0 <= onset_s < end_s:
            trials.append(
                Trial(onset_s, min(onset_s + design.window_s, end_s), label, stimulus, cue)
            )
    return stimuli, trials
