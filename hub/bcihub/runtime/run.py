"""One run: an engine from a fresh state, and the recording of all that goes in and out of it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bcihub.api import Array, Marker, Stimulus, StreamInfo
from bcihub.api.files import dated_name
from bcihub.engine import markers
from bcihub.engine.engine import Engine, Step
from bcihub.engine.events import Event, Learned, OutcomeShown, Presented, Stall, Taught
from bcihub.engine.rules import MAIN
from bcihub.engine.state import Latches
from bcihub.model.learning import Lesson
from bcihub.model.model import Model, rules_for
from bcihub.profile import Profile
from bcihub.profile.mapping import announced_modes
from bcihub.runtime.connection import Arrival
from bcihub.runtime.journal import Opening
from bcihub.runtime.recorder import Recorder
from bcihub.runtime.studying import Studying
from bcihub.safety.receipts import Receipt


class Run:
    """One game or calibration: an engine of its own, and its recording.

    Times come in on the hub's clock, and count from the run's first sample inside.
    With `studying`, the decoder learns from each `Taught` event.
    """

    def __init__(
        self,
        profile: Profile,
        info: StreamInfo,
        model: Model | None,
        activity: str,
        report: Callable[[str], None],
        studying: Studying | None = None,
    ) -> None:
        self.info = info
        self.model = model
        self.game = activity if activity in profile.registry.names("game") else None
        self.profile = profile
        rules = rules_for(profile, model, self.game)
        decoding = model.decoding(profile.registry, *profile.paradigms()) if model else None
        if decoding and studying:
            decoding = replace(decoding, on_window=studying.see)
        self._decoding, self._studying = decoding, studying
        self._engine = Engine(info, rules, decoding)
        self._taken = 0
        self._origin_s: float | None = None
        self.time_s = 0.0
        self.path = profile.folder / "recordings" / f"{dated_name(activity)}.xdf"
        opening = Opening.of(profile, activity, rules, model)
        self._recorder = Recorder(self.path, info, opening, report)

    @property
    def latches(self) -> Latches:
        """The engine's copy of the interlock's latches."""
        return self._engine.state.latches

    def mode_after(self, announced: str | None) -> str | None:
        """The mode to go into when an actuator asks for this one. None means to stay."""
        if any(route.mode == announced for route in self.profile.routes):
            return announced
        # The mode of the task before must not go on, as the pilot may have no way out of it.
        return MAIN if self._engine.state.mode in announced_modes(self.profile.actuators) else None

    def keep(self, arrival: Arrival) -> tuple[Array, Array]:
        """Record samples. Returns them as the file will give them back, for the engine."""
        if self._origin_s is None:
            self._origin_s = float(arrival.times_s[0])
        with np.errstate(over="ignore"):
            samples = arrival.samples.astype(np.float32).astype(np.float64)
        times_s = arrival.times_s - self._origin_s
        self.time_s = float(times_s[-1])
        self._recorder.samples(samples, times_s)
        return samples, times_s

    def feed(self, arrival: Arrival) -> list[Step]:
        """Record samples and markers, and decide on them."""
        steps = self._handle(Stall()) if arrival.after_jump else []
        if arrival.times_s.size:
            self._apply_learning()
            decided = self._engine.feed(*self.keep(arrival))
            self._taken += len(arrival.times_s)
            if decided:
                self._recorder.work(self._taken, None, decided)
                steps += decided
        for marker in arrival.markers:
            steps += self._from_outside(marker)
        return steps

    def handle(self, event: Event) -> list[Step]:
        """Record an event, and pass it to the engine, or a lesson to the learner."""
        if isinstance(event, Taught) and self._studying:
            self._recorder.work(self._taken, event, [])
            self._studying.teach(Lesson(event.onset_s, event.end_s, event.label))
            return []
        if isinstance(event, OutcomeShown):
            if self._origin_s is None:
                return []
            event = OutcomeShown(onset_s=event.onset_s - self._origin_s)
        elif isinstance(event, Presented):
            if self._origin_s is None:
                return []
            stimulus = event.stimulus
            self.mark(Marker(stimulus.onset_s, markers.stimulus_text(stimulus.items)))
            event = Presented(stimulus=replace(stimulus, onset_s=stimulus.onset_s - self._origin_s))
        return self._handle(event)

    def mark(self, marker: Marker) -> None:
        """Record a marker, which the engine does not see."""
        if self._origin_s is not None:
            self._recorder.marker(Marker(max(0.0, marker.time_s - self._origin_s), marker.text))

    def note_fault(self, text: str) -> None:
        """Record a notice, from any thread."""
        self._recorder.marker(Marker(self.time_s, f"fault:{text}"))

    def note_receipt(self, receipt: Receipt) -> None:
        """Record what a device did, from any thread."""
        self._recorder.receipt(self.time_s, receipt)

    def close(self) -> None:
        self._recorder.close()

    def _handle(self, event: Event) -> list[Step]:
        steps = [self._engine.handle(event)]
        self._recorder.work(self._taken, event, steps)
        return steps

    def _apply_learning(self) -> None:
        studying, decoding = self._studying, self._decoding
        if studying and decoding and (lessons := studying.apply_to(decoding.decoder)):
            self._recorder.work(self._taken, Learned(lessons=lessons), [])

    def _from_outside(self, marker: Marker) -> list[Step]:
        """Other software may present the stimuli. Its cues are recorded, and never decided on."""
        self.mark(marker)
        meaning = markers.meaning_of(marker.text, self.profile.events, self.profile.design) or ""
        if self._origin_s is None or not meaning.startswith(markers.STIMULUS):
            return []
        stimulus = Stimulus(marker.time_s - self._origin_s, 0.0, markers.stimulus_items(meaning))
        return self._handle(Presented(stimulus=stimulus))
