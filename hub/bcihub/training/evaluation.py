"""Scores a model on recordings, each streamed through the engine as if it were live."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bcihub.api import Array
from bcihub.model.learning import Learner, Lesson, why_not_learning
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import Model
from bcihub.profile import Profile
from bcihub.training import scores
from bcihub.training.copies import trained_on
from bcihub.training.designs import trainer_for
from bcihub.training.streaming import Streamed, stream
from bcihub.training.trials import Labelled, Trial, no_trials, read_labelled


def evaluate(
    profile: Profile,
    recordings: Sequence[str | Path],
    model: Model | None,
    at_s: float | None,
    warn: Callable[[str], None],
    learn: bool = False,
) -> dict[str, Any]:
    """The document that `bcihub evaluate` prints.

    With `learn`, each trial teaches the model once it is over, and that carries from file to file.
    """
    design = profile.design
    if profile.is_uncalibrated:
        warn(
            "This is uncalibrated: it uses no model of the pilot's own, and may not work for them."
        )
    if design.locked and at_s is not None:
        warn("--at is not used here, as each stimulus is scored on its own whole window.")
    results, learner = _Results(profile, at_s), None
    seen: set[str] = set()
    for number, file in enumerate(recordings):
        source = read_labelled(file, profile)
        _warn_about(source, model, warn)
        latest = learner.model if learner else model
        fitted = model_for_signal(latest, profile, source.recording.info, source.file)
        if learn and number == 0:
            if why := why_not_learning(fitted, profile.registry):
                warn(why)
            else:
                learner = Learner(fitted, profile.registry)
        lessons = []
        if learner:
            lessons = [Lesson(each.onset_s, each.end_s, each.label) for each in source.trials]
            if (fingerprint := source.fingerprint) in seen:
                warn(f"{source.file} was learned from already, so its scores are too good.")
            seen.add(fingerprint)
        with threadpool_limits(1):
            streamed = stream(profile, fitted, source.recording, source.stimuli, learner, lessons)
        _warn_if_blocked(source, streamed.blocked, warn)
        for name, steps in streamed.missing.items():
            share = steps / streamed.blocked.total()
            warn(f"{source.file}: carried on without electrode {name} for {share:.0%} of the time.")
        results.add(source, streamed)
    document = results.document() | {"uncalibrated": model is None}
    if learn:
        document["learning"] = asdict(learner.score()) if learner else None
    return document


class _Results:
    """The trials, commands and selections of all files so far."""

    def __init__(self, profile: Profile, at_s: float | None) -> None:
        self._design = design = profile.design
        self._trainer = trainer_for(profile)
        self._further = {name for each in profile.inputs for name in each.design.intents}
        self._at_s = design.score_at_s if at_s is None else at_s
        self._trials: list[dict[str, Any]] = []
        self._commands: list[dict[str, Any]] = []
        self._selections: list[dict[str, Any]] = []
        self._tally = scores.Tally(reaction_s=0.0 if design.switch else scores.REACTION_S)
        self._blocked: Counter[str | None] = Counter()

    def add(self, source: Labelled, streamed: Streamed) -> None:
        design, file = self._design, source.file
        trials = [trial for trial in source.trials if trial.label in design.classes]
        readings = self._trainer.scoring_readings(streamed.readings, trials, self._at_s)
        no_idea = np.full(len(design.classes), 1 / len(design.classes))
        probabilities = np.array([each.probabilities if each else no_idea for each in readings])
        self._trials += [self._row(file, *each) for each in zip(trials, probabilities, strict=True)]
        self._commands += [{"file": file, "time_s": t, "intent": i} for t, i in streamed.commands]
        # Further inputs' commands are listed, and the scores are the main input's.
        own = [each for each in streamed.commands if each[1] not in self._further]
        self._tally.add(scores.cues_of(source.trials), own, scores.idle_names(design))
        self._blocked += streamed.blocked
        if design.detects_targets and trials:
            log_ratios = [each.log_ratios if each else None for each in readings]
            self._selections += [
                {"file": file, "onset_s": cue.onset_s, "label": cue.name, "selected": leaders[-1]}
                for cue, leaders in scores.best_choices(trials, probabilities, log_ratios).items()
            ]

    def document(self) -> dict[str, Any]:
        rows, tally, classes = self._trials, self._tally, self._design.classes
        labels, predicted = [row["label"] for row in rows], [row["predicted"] for row in rows]
        steps = self._blocked.total()
        document = {
            "trials": rows,
            "commands": self._commands,
            "balanced_accuracy": scores.balanced_accuracy(labels, predicted) if rows else None,
            "chance_limit": scores.balanced_chance_limit(labels, len(classes)) if rows else None,
            "hit_rate": tally.hit_rate,
            "median_delay_s": tally.median_delay_s,
            "false_commands": tally.false_commands if tally.idle_minutes else None,
            "idle_minutes": tally.idle_minutes,
            "false_commands_per_minute": tally.false_commands_per_minute,
            "listening_share": self._blocked[None] / steps if steps else None,
        }
        if self._design.detects_targets:
            right = [each["label"] == each["selected"] for each in self._selections]
            is_target = [label == classes[1] for label in labels]
            document |= {
                "auc": scores.area_under_curve(np.array([row["score"] for row in rows]), is_target),
                "selections": self._selections,
                "selection_accuracy": float(np.mean(right)) if right else None,
            }
        return document

    def _row(self, file: str, trial: Trial, probabilities: Array) -> dict[str, Any]:
        row = {
            "file": file,
            "onset_s": trial.onset_s,
            "label": trial.label,
            "predicted": self._design.classes[int(probabilities.argmax())],
        }
        return row | {"score": float(probabilities[1])} if self._design.detects_targets else row


def _warn_about(source: Labelled, model: Model | None, warn: Callable[[str], None]) -> None:
    for text in source.recording.warnings:
        warn(f"{source.file}: {text}")
    if not source.trials:
        warn(str(no_trials(source, "this profile's intents")))
    if not model and source.stimuli and not any(each.items for each in source.stimuli):
        warn(
            f"The stimuli in {source.file} do not say which items they held, and without a "
            "calibration nothing can be learned from them. Train a model with 'bcihub train'."
        )
    if model and trained_on(model.info, source):
        warn(f"The model was trained on {source.file} or a copy of it, so its scores are too good.")


def _warn_if_blocked(
    source: Labelled, blocked: Counter[str | None], warn: Callable[[str], None]
) -> None:
    if (share := 1 - blocked[None] / blocked.total()) > 0.5:
        reason = next(reason for reason, _ in blocked.most_common() if reason)
        warn(
            f"{source.file}: commands were blocked {share:.0%} of the time, mostly as "
            f"'{reason}'. Check the electrodes, and that gain and unit are as in calibration."
        )
