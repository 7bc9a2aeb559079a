"""Deciding on one window for each stimulus, as for flashes, tones and touches."""

import math
from dataclasses import replace

from bcihub.api import Array, Control, Decision, Decoder, Paradigm, Reading, Stimulus
from bcihub.engine.conditioning import Conditioned
from bcihub.engine.deciding import Decider
from bcihub.engine.gate import Gate
from bcihub.engine.windows import StimulusWindows

# A pause in the stimuli that is this much longer than usual means that another selection has begun.
_NEW_SELECTION_S = 1.5


class LockedDecider(Decider):
    """Reads each stimulus's window once it is whole. Only a bad signal empties the evidence."""

    def __init__(self, paradigm: Paradigm, decoder: Decoder, control: Control) -> None:
        super().__init__(paradigm, decoder, control)
        self._windows = StimulusWindows(decoder.task, len(decoder.bands_hz()))
        self._stimulus_end_s = -math.inf

    def expect(self, stimulus: Stimulus) -> None:
        """Read this stimulus's window when its last sample has come."""
        self._windows.expect(stimulus)

    def step(self, block: Conditioned, gate: Gate) -> tuple[Decision, list[Reading]]:
        """Decide on each window that this block completes."""
        self._windows.append(block)
        time_s = float(block.times_s[-1])
        veto = gate.veto(time_s)
        if veto and veto.severity == "bad" and self._has_evidence:
            self.restart(time_s)
        decision, readings = self._last, []
        for stimulus, window in self._windows.whole():
            readings.append(self._read(time_s, window, stimulus))
            if stimulus.onset_s - self._stimulus_end_s > self.design.gap_s + _NEW_SELECTION_S:
                self.restart(self._started_s)
            self._stimulus_end_s = stimulus.onset_s + stimulus.duration_s
            if stimulus.onset_s > max(gate.dirty_s, self._started_s) and not veto:
                self._decoder.adapt(window, self.design.window_s)
                readings[-1] = replace(readings[-1], log_ratios=self._weigh(window, stimulus))
                decision = self._decide(readings[-1])
                if decision.done or decision.intent:
                    self.restart(time_s)
        return decision, readings

    def _weigh(self, window: Array, stimulus: Stimulus) -> dict[str, float] | None:
        held = {name: name in stimulus.items for name in self.choices}
        first = not self._has_evidence
        return checked_log_ratios(self._decoder, window, held, first) if held else None


def checked_log_ratios(
    decoder: Decoder, window: Array, held: dict[str, bool], first: bool
) -> dict[str, float] | None:
    """What `decoder.weigh` gives. Raises ValueError unless it is None or a number a choice."""
    ratios = decoder.weigh(window, held, first)
    if ratios is None:
        return None
    if ratios.keys() != held.keys() or not all(map(math.isfinite, ratios.values())):
        raise ValueError(f"it weighed {ratios}, not one finite number for each choice")
    return dict(ratios)
