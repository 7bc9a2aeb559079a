"""From filtered signal to a decision: windows, then the decoder, then the paradigm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bcihub.api import Array, Control, Decision, Decoder, Paradigm, Reading, Stimulus
from bcihub.engine.conditioning import Conditioned
from bcihub.engine.gate import Gate


def checked_probabilities(decoder: Decoder, window: Array) -> Array:
    """The decoder's prediction. Raises ValueError unless it is one probability for each class."""
    probabilities = np.asarray(decoder.predict(window), dtype=np.float64)
    fits = probabilities.shape == (len(decoder.task.design.classes),)
    if not (fits and abs(probabilities.sum() - 1) < 1e-3 and probabilities.min() >= 0):
        raise ValueError(f"it gave {probabilities}, not one probability for each class")
    return probabilities


class Decider(ABC):
    """Turns each block of filtered signal into a decision. There is one type for each design."""

    def __init__(self, paradigm: Paradigm, decoder: Decoder, control: Control) -> None:
        self._paradigm = paradigm
        self._decoder = decoder
        self.design = design = paradigm.design()
        # A profile may list the intents in another order than the model was trained in.
        self._order = [decoder.task.design.classes.index(name) for name in design.classes]
        self.control = control
        self.choices: Sequence[str] = design.intents
        self.weights: Mapping[str, float] = {}
        decoder.reset()
        self.restart(-math.inf)

    def restart(self, time_s: float) -> None:
        """Begin from empty evidence. Stimuli from before `time_s` no longer count."""
        control = replace(self.control, weights=self.weights) if self.weights else self.control
        self._paradigm.start(control, self.choices)
        self._started_s = time_s
        self._last = Decision()
        #: The probabilities that the paradigm last decided on, by class.
        self.trusted: Mapping[str, float] = {}
        self._has_evidence = False

    def expect(self, stimulus: Stimulus) -> None:  # noqa: B027
        """Take note of a stimulus that was presented."""

    def hint(self) -> str:
        """What the decoder has to tell the pilot just now. Mostly empty."""
        return self._decoder.hint_for_pilot()

    @abstractmethod
    def step(self, block: Conditioned, gate: Gate) -> tuple[Decision, list[Reading]]:
        """Decide on one block. Every window is read, for scores, but only clean ones count."""

    def _read(self, time_s: float, window: Array, stimulus: Stimulus | None) -> Reading:
        return Reading(time_s, checked_probabilities(self._decoder, window)[self._order], stimulus)

    def _decide(self, reading: Reading) -> Decision:
        decision = self._paradigm.decide(reading)
        self._has_evidence = True
        self.trusted = dict(zip(self.design.classes, reading.probabilities.tolist(), strict=True))
        self._last = replace(decision, intent=None, done=False)
        return decision
