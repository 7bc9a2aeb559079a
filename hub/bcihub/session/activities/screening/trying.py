"""Tries each way of control in turn, as a short calibration, and saves after every step."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bcihub.api import Pilot, StreamInfo, UserError, now_s
from bcihub.api.document import document_text
from bcihub.profile import Profile
from bcihub.profile.photosensitive import says_photosensitive
from bcihub.runtime.operator import Operator
from bcihub.runtime.source import LiveSource
from bcihub.session.activities.calibrate import SHOW_OUTCOME_S, calibration_seed, learn, record
from bcihub.session.activities.calibration_parts import Part
from bcihub.session.activities.calibration_plan import whole_plan
from bcihub.session.activities.screening import measure, results, ways
from bcihub.session.activities.screening import saved as keeping
from bcihub.session.activities.screening.ways import WAYS, LeftOut, Way
from bcihub.session.context import SessionContext, driver_of, open_context
from bcihub.training.progress import Progress, nth_of, unreported
from bcihub.training.scores import cues_of
from bcihub.training.sources import read_sources
from bcihub.training.trials import read_labelled

_LOOK_EVERY_S = 0.2
# Keeps apart the noise of a simulated pilot's ways, and of the recordings of each.
_SEEDS_A_WAY = 10**7
_SEEDS_A_RECORDING = 10**6


def screen(
    profile: Profile,
    operator: Operator,
    *,
    only: Sequence[str] = (),
    again: Sequence[str] = (),
    set_up: bool = True,
    headless: bool = False,
    fullscreen: bool = False,
    seed: int | None = None,
    progress: Progress = unreported,
) -> dict[str, Any]:
    """Try the ways that are still due, or `only` these, and give the `status`. Raises UserError.

    The ways in `again` start anew. To quit is no error: another call goes on from there. Once no
    way is left waiting, the pilot is set up with the best, unless `set_up` is false.
    """
    wanted = [ways.way_named(name).name for name in (*only, *again)] if only else list(WAYS)
    repeated = [ways.way_named(name).name for name in again]
    signal = _signal_of(profile)
    _check_same_person(profile, signal)
    for name in repeated:
        _forget(profile, name)
    due = {n: each for n, each in _due(profile, signal, headless).items() if n in wanted}
    if not due:
        return _conclude(profile, set_up)
    # The window keeps exact time only if it is opened for a profile that flickers.
    opener = max(due.values(), key=lambda each: each.flickers)
    seed = calibration_seed(seed)
    with open_context(opener, operator, headless, fullscreen) as context:
        for number, (name, own) in enumerate(due.items()):
            if operator.quitting:
                break
            one = _Try(WAYS[name], profile, replace(context, profile=own))
            title = f"{WAYS[name].title} (way {number + 1} of {len(due)})"
            one.carry_out(title, seed, number > 0, nth_of(progress, number, len(due)))
        document = _conclude(profile, set_up)
        operator.headline, operator.progress = "Screening finished", None
        context.show_message("What works", document["summary"], SHOW_OUTCOME_S)
    return document


class _Try:
    """One way's turn. `base` is the pilot's own profile, and the context has the way's."""

    def __init__(self, way: Way, base: Profile, context: SessionContext) -> None:
        self._way = way
        self._base = base
        self._context = context
        self._profile = context.profile
        self._has_begun = False
        self._looked_s = now_s()

    def carry_out(self, title: str, seed: int, after_another: bool, progress: Progress) -> None:
        """Record the trials that are missing, and score them all."""
        missing = self._way.trials - self._trials_so_far()
        try:
            if missing > 0 and not self._record(missing, title, seed, after_another, progress):
                return
        except UserError as error:
            # A poor signal would fail every way. Stimuli that cannot be had fail only this one.
            if self._has_begun:
                remedy = f"{error.remedy} Then screen again: it goes on from here."
                raise UserError(error.cause, remedy.strip()) from None
            self._fail(error)
            return
        try:
            self._score(progress)
        except UserError as error:
            self._fail(error)
            self._save(recordings=())

    @property
    def _recordings(self) -> list[Path]:
        return keeping.recordings_of(self._base, keeping.load(self._base).attempt(self._way.name))

    def _save(self, **changes: object) -> None:
        keeping.update_attempt(self._base, self._way.name, **changes)

    def _fail(self, error: UserError) -> None:
        self._save(failure=f"{error.cause} {error.remedy}".strip())
        self._context.operator.warn(f"{self._way.title} could not be tried. {error.cause}")

    def _trials_so_far(self) -> int:
        """How many whole trials each intent has had. A recording with none is forgotten."""
        design, counts, kept = self._profile.design, Counter[str](), []
        for path in self._recordings:
            with contextlib.suppress(UserError):
                cues = cues_of(read_labelled(path, self._profile).trials)
                lengths_s = [cue.end_s - cue.onset_s for cue in cues]
                # An interruption cuts the last trial short.
                is_cut = len(cues) < 2 or lengths_s[-1] < 0.9 * min(lengths_s[:-1])
                if whole := cues[:-1] if is_cut else cues:
                    counts.update(cue.name for cue in whole)
                    kept.append(path.name)
        self._save(recordings=tuple(kept), failure="")
        if design.intents:
            return min(counts[name] for name in design.intents)
        return counts.total()

    def _record(
        self, trials: int, title: str, seed: int, after_another: bool, progress: Progress
    ) -> bool:
        context, earlier = self._context, self._recordings
        seed += _SEEDS_A_WAY * (1 + list(WAYS).index(self._way.name))
        seed += _SEEDS_A_RECORDING * (len(earlier) + keeping.load(self._base).repeats)
        profile = ways.with_trials(self._profile, trials)
        plan = whole_plan(profile, seed, briefed=not context.virtual)
        plan.title, plan.aloud = title, keeping.load(self._base).answers.sees == "no"
        plan.briefings = [replace(each, title=title) for each in plan.briefings]
        if after_another and not context.virtual:
            plan.parts.insert(0, Part("break", results.BREAK_S))

        def began(recording: Path) -> None:
            self._has_begun = True
            self._save(recordings=tuple(path.name for path in (*earlier, recording)))

        def watch(share: float, doing: str) -> None:
            self._refuse_flicker_if_told()
            progress(0.9 * share, doing)

        self._refuse_flicker_if_told(at_once=True)
        # A run follows its profile's file, and must not take the pilot's own for an edit.
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / f"{self._way.name}.yaml"
            path.write_bytes(profile.text.encode())
            own = replace(context, profile=replace(profile, path=path), driver=driver_of(profile))
            return record(own, plan, seed, watch, began)[1]

    def _refuse_flicker_if_told(self, at_once: bool = False) -> None:
        """End the flicker if, since the start, the profile or the answers have ruled it out."""
        if self._profile.flickers and (at_once or now_s() - self._looked_s > _LOOK_EVERY_S):
            self._looked_s = now_s()
            told = says_photosensitive(document_text(self._base.path))
            if told or keeping.load(self._base).answers.seizures != "no":
                raise UserError("Flicker has been ruled out for this pilot, so it was ended.")

    def _score(self, progress: Progress) -> None:
        profile, recordings = self._profile, self._recordings
        path = keeping.model_path(self._base, self._way.name)
        model = learn(
            self._context, recordings, path, lambda share, doing: progress(0.9 + share / 10, doing)
        )
        assert model.info.summary
        if profile.design.locked:
            choices = whole_plan(profile, 0).choices[0]
            sources = read_sources(profile, recordings, lambda text: None, unreported)
            score = measure.score_of_selections(profile, sources, choices)
        else:
            score = measure.score_of_trials(profile, model.info.summary)
        self._save(score=score, warnings=model.info.summary.warnings)


def _signal_of(profile: Profile) -> StreamInfo:
    """The cap's layout, from a short connection to the source."""
    driver = driver_of(profile)
    if isinstance(driver, Pilot):
        with contextlib.closing(driver):
            return driver.open()
    source = LiveSource(driver, profile.settings.signal, lambda arrival: None, lambda text: None)
    with contextlib.closing(source):
        return source.open()


def _check_same_person(profile: Profile, signal: StreamInfo) -> None:
    saved = keeping.load(profile)
    has_begun = any(each.recordings for each in saved.attempts.values())
    if has_begun and saved.simulated != signal.simulated:
        raise UserError(
            "A screening cannot mix a person's signal with a simulated one.",
            "Start it afresh, with --afresh. Its recordings are kept.",
        )
    keeping.update(profile, simulated=signal.simulated)


def _forget(profile: Profile, way: str) -> None:
    saved = keeping.load(profile)
    others = {name: each for name, each in saved.attempts.items() if name != way}
    repeats = saved.repeats + (saved.attempt(way).score is not None)
    keeping.update(profile, attempts=others, repeats=repeats)


def _due(base: Profile, signal: StreamInfo, headless: bool) -> dict[str, Profile]:
    """The profile of each way that has no score and can be tried today. Saves what is lacking."""
    saved = keeping.load(base)
    due: dict[str, Profile] = {}
    for way in WAYS.values():
        with contextlib.suppress(LeftOut):
            if saved.attempt(way.name).score is None:
                profile = ways.profile_for(way, base, saved.answers)
                lacking = ways.lacking_equipment(way, profile, saved.answers, signal, headless)
                keeping.update_attempt(base, way.name, lacking=lacking or "")
                due |= {} if lacking else {way.name: profile}
    return due


def _conclude(profile: Profile, set_up: bool) -> dict[str, Any]:
    document = results.status(profile)
    best = document["best"]
    # A way that has its set-up is left alone, as the coach may since have chosen another.
    is_new = best and not keeping.load(profile).attempt(best).set_up
    return results.set_up(profile) if set_up and document["finished"] and is_new else document
