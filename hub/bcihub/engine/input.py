"""One way in: from blocks of samples to one paradigm's decisions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bcihub.api import Array, Control, Decision, Decoder, Paradigm, Reading, Stimulus, StreamInfo
from bcihub.api.errors import in_words
from bcihub.engine.conditioning import Conditioned, Conditioner, Treatment
from bcihub.engine.deciding import Decider
from bcihub.engine.failures import Failures
from bcihub.engine.gate import Gate, Veto
from bcihub.engine.levels import Baseline
from bcihub.engine.locked import LockedDecider
from bcihub.engine.rebuilding import Rebuilder
from bcihub.engine.sliding import OnWindow, SlidingDecider

_NO_SIGNAL = Veto("waiting for a clean signal", "bad")
# Without a calibration, the first few seconds of good signal stand in for one.
_SELF_CALIBRATION_S = 3.0


@dataclass(frozen=True)
class Decoding:
    """What a model gives the engine. `watched` are the calibrated channels, in its order."""

    paradigm: Paradigm
    decoder: Decoder
    watched: tuple[str, ...]
    baseline: Baseline | None
    on_window: OnWindow | None = None
    #: The same for each further input.
    inputs: tuple["Decoding", ...] = ()
    #: None leaves the signal as it is, as for a model of format version 1.
    treatment: Treatment | None = None

    def decider(self, control: Control) -> Decider:
        """A new decider, of the type that the paradigm's design asks for."""
        if self.paradigm.design().locked:
            return LockedDecider(self.paradigm, self.decoder, control)
        return SlidingDecider(self.paradigm, self.decoder, control, self.on_window)


@dataclass(frozen=True)
class Heard:
    """What an input made of one block."""

    decision: Decision
    readings: Sequence[Reading]
    bridged: bool
    fault: str | None


class Input:
    """A paradigm with its own filters, gate and decoder. With no `decoding` it only watches.

    With `carry_on` it does without failed electrodes, as far as its model can.
    """

    def __init__(
        self, info: StreamInfo, control: Control, decoding: Decoding | None, carry_on: bool = False
    ) -> None:
        watched = decoding.watched if decoding else info.channels
        present = [i for i, name in enumerate(watched) if name in info.channels]
        channels = [watched[i] for i in present]
        self._rows = [info.channels.index(name) for name in channels]
        self._decider: Decider | None = None
        usual = None
        needed: list[int] = []
        bands_hz: Sequence[tuple[float, float]] = ()
        self.step_s, window_s = 0.1, 0.5
        if decoding:
            self._decider = decoding.decider(control)
            needed = [channels.index(name) for name in decoding.decoder.task.channels]
            bands_hz = decoding.decoder.bands_hz()
            self.step_s, window_s = self._decider.design.step_s, self._decider.design.window_s
            usual = decoding.baseline.pick(present) if decoding.baseline else None
        treatment = decoding.treatment if decoding else None
        self._treated_names = treatment.task.channels if treatment else ()
        treated = [channels.index(name) for name in self._treated_names]
        self._treated = np.array(treated, dtype=np.intp)
        self._conditioner = Conditioner(
            len(channels), info.rate_hz, needed, bands_hz, treatment, treated
        )
        self._tolerates = self._decider.design.tolerates if self._decider else ()
        self._gate = Gate(channels, treated or needed, usual, window_s, self._tolerates)
        self._failures, self._carry_on = Failures(len(treated)), carry_on
        self._why_restarted = _NO_SIGNAL
        self._gate.raise_veto(0.0, _NO_SIGNAL)
        self._first_levels: list[Array] = []
        self._levels_wanted = max(1, round(_SELF_CALIBRATION_S / self.step_s))
        #: The decoder's newest, by class.
        self.probabilities: dict[str, float] = {}
        #: The failed electrodes that it is doing without.
        self.missing: tuple[str, ...] = ()
        #: What the decoder has to tell the pilot.
        self.hint = ""
        self.judges_outcomes = bool(self._decider and self._decider.design.judges_outcomes)

    @property
    def quality(self) -> dict[str, str]:
        """Each watched channel's state."""
        return self._gate.quality

    @property
    def thresholds(self) -> dict[str, float]:
        """The evidence that each intent or choice needs, but for the idle one."""
        if not self._decider:
            return {}
        control, idle = self._decider.control, self._decider.design.idle
        names = [name for name in self._decider.choices if name != idle]
        return {name: control.thresholds.get(name, control.threshold) for name in names}

    @property
    def trusted(self) -> Mapping[str, float]:
        """The probabilities that the paradigm last decided on, by class."""
        return self._decider.trusted if self._decider else {}

    def veto(self, time_s: float) -> Veto | None:
        """Why this input cannot be trusted just now, if it cannot."""
        return self._gate.veto(time_s)

    def step(self, samples: Array, times_s: Array) -> Heard:
        """Take one block of all the source's channels. A plugin that raises counts as a veto."""
        block = self._conditioner.process(samples[self._rows], times_s)
        time_s = float(times_s[-1])
        self._watch(time_s, block)
        if self._decider is None:
            return Heard(Decision(), (), block.bridged, None)
        if block.fault:
            self._fail(time_s, self._decider, "a cleaner failed")
            return Heard(Decision(), (), block.bridged, block.fault)
        try:
            decision, readings = self._decider.step(block, self._gate)
            self.hint = self._decider.hint()
        except Exception as error:
            self._fail(time_s, self._decider, "the decoder failed")
            fault = f"The decoder failed with {in_words(error)}"
            return Heard(Decision(), (), block.bridged, fault)
        if readings:
            classes, newest = self._decider.design.classes, readings[-1].probabilities
            self.probabilities = dict(zip(classes, newest.tolist(), strict=True))
        return Heard(decision, readings, block.bridged, None)

    def restart(self, time_s: float, control: Control) -> None:
        """Begin from empty evidence, with these thresholds."""
        if self._decider:
            self._decider.control = control
            self._decider.restart(time_s)

    def stall(self, time_s: float) -> None:
        """Treat the next sample as the first after a long gap."""
        self._conditioner.restart()
        self._gate.raise_veto(time_s, Veto("signal lost", "bad"))

    def expect(self, stimulus: Stimulus) -> None:
        """Take note of a stimulus, which matters only if windows are locked to stimuli."""
        if self._decider:
            self._decider.expect(stimulus)

    def judge(self, outcome: Stimulus) -> None:
        """Read a game's outcome, if this input judges them. Any earlier one no longer counts."""
        if self._decider and self.judges_outcomes:
            self._decider.restart(math.nextafter(outcome.onset_s, -math.inf))
            self._decider.expect(outcome)

    def offer(self, choices: Sequence[str], weights: Mapping[str, float]) -> None:
        """Select among these from the next `restart` on."""
        if self._decider:
            self._decider.choices, self._decider.weights = choices, weights

    def _fail(self, time_s: float, decider: Decider, reason: str) -> None:
        self._gate.raise_veto(time_s, Veto(reason, "bad"))
        decider.restart(time_s)

    def _watch(self, time_s: float, block: Conditioned) -> None:
        if block.restarted:
            self._gate.raise_veto(time_s, self._why_restarted)
            self._why_restarted = _NO_SIGNAL
        if block.levels is None:
            return
        self._gate.judge(time_s, block.levels, block.treated_levels)
        if rebuilder := self._conditioner.rebuilder:
            # A wink or a clench may well show on one electrode alone.
            self._follow_failures(time_s, rebuilder, None if self._tolerates else block.errors)
        if self._decider and self._gate.usual is None and self._gate.dirty_s < time_s:
            self._first_levels.append(block.levels)
            if len(self._first_levels) == self._levels_wanted:
                self._gate.usual = Baseline.of(self._first_levels).pick(range(len(self._rows)))

    def _follow_failures(self, time_s: float, rebuilder: Rebuilder, errors: Array | None) -> None:
        """Leave out each electrode that has failed, and take back each that is good again."""
        gate, treated, before = self._gate, self._treated, rebuilder.missing
        failed = self._failures.follow(time_s, gate.faulty[treated], errors, before)
        gate.straying, gate.remark = [int(treated[i]) for i in self._failures.straying], ""
        if failed == before or not self._carry_on:
            return
        if not rebuilder.can_do_without(failed):
            gate.remark = ", and too few are left to carry on"
            return
        changed = min(set(failed) - set(before) or set(before) - set(failed))
        what = "has failed, and is being left out" if changed in failed else "is being taken back"
        self._why_restarted = Veto(f"electrode {self._treated_names[changed]} {what}", "bad")
        gate.raise_veto(time_s, self._why_restarted)
        gate.excuse(treated[failed].tolist())
        rebuilder.set_missing(failed)
        self._conditioner.restart()
        self.missing = tuple(self._treated_names[i] for i in failed)
