"""Runs each fold's decoder in the engine, over the trials that it has not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from bcihub.api import Array, Control, Decision, Design, Paradigm, Reading
from bcihub.dsp import Accumulator
from bcihub.engine.engine import Decoding, Engine, Step
from bcihub.engine.events import Presented
from bcihub.engine.rules import Rules
from bcihub.training.faults import raise_fault
from bcihub.training.progress import Progress
from bcihub.training.sources import Source
from bcihub.training.trials import Trial

_CHUNK_SAMPLES = 4096
# Signal from before the first window that counts, for the filters and the gate to settle on.
_LEAD_IN_S = 2.0

#: Each (time, intent) that fired.
_Commands = list[tuple[float, str]]


class NotingParadigm(Paradigm):
    """A paradigm that decides nothing, and notes all that the engine tells it."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self._design = design
        #: A reading for each call of `decide`, and None for each of `start`.
        self.calls: list[Reading | None] = []

    def design(self) -> Design:
        """The design that it stands in for."""
        return self._design

    def start(self, control: Control, choices: Sequence[str]) -> None:
        """Note that the evidence was emptied."""
        self.calls.append(None)

    def decide(self, reading: Reading) -> Decision:
        """Note a reading that passed the gate."""
        self.calls.append(reading)
        return Decision()


@dataclass(frozen=True, eq=False)
class Track:
    """The readings that the engine made over `trials` of one run, vetoed ones included."""

    trials: Sequence[Trial]
    times_s: Array
    probabilities: Array
    #: What the engine told the paradigm, as in `NotingParadigm.calls`.
    calls: Sequence[Reading | None] = ()
    #: The probabilities of each stimulus, by its onset.
    by_onset: dict[float, Array] = field(default_factory=dict)
    file: str = ""

    def at(self, time_s: float) -> Array:
        """The last reading that was made by `time_s`."""
        latest = int(np.searchsorted(self.times_s, time_s + 1e-9, side="right")) - 1
        reading: Array = self.probabilities[max(latest, 0)]
        return reading

    def commands(self, paradigm: Paradigm, controls: Sequence[Control]) -> list[_Commands]:
        """For each control, what the engine would have fired with this paradigm.

        With sliding windows, nothing that a paradigm decides changes what the engine tells it
        next. So one pass of the engine serves for every setting. The controls must differ only
        in their `threshold` and `smoothing_s`.
        """
        kind = type(paradigm)
        if (kind.start, kind.decide) == (Paradigm.start, Paradigm.decide):
            return self._accumulated(paradigm.design(), controls)
        return [self._decided(kind(paradigm.options), each) for each in controls]

    def _decided(self, paradigm: Paradigm, control: Control) -> _Commands:
        choices, fired = paradigm.design().intents, []
        for reading in self.calls:
            if reading is None:
                paradigm.start(control, choices)
            elif intent := paradigm.decide(reading).intent:
                fired.append((reading.time_s, intent))
        return fired

    def _accumulated(self, design: Design, controls: Sequence[Control]) -> list[_Commands]:
        """What `Paradigm.decide` itself fires, for all the controls at once, which is quicker."""
        idle = [name == design.idle for name in design.classes]
        limits = np.where(idle, np.inf, [[each.threshold] for each in controls])
        smoothings_s = [each.smoothing_s for each in controls]
        commands: list[_Commands] = [[] for _ in controls]
        for reading in self.calls:
            if reading is None:
                accumulator = Accumulator(limits, smoothings_s, controls[0].refractory_s)
                continue
            fired = accumulator.update(reading.time_s, reading.probabilities)
            for number in np.flatnonzero(fired >= 0).tolist():
                commands[number].append((reading.time_s, design.classes[fired[number]]))
        return commands


def follow(
    source: Source, trials: Sequence[Trial], decoding: Decoding, progress: Progress
) -> Track:
    """Run a fresh engine over these trials. `decoding` must have a `NotingParadigm`."""
    paradigm = decoding.paradigm
    assert isinstance(paradigm, NotingParadigm)
    window_s = paradigm.design().window_s
    # A run that is tested whole is followed from its start, as the decoder adapts all along.
    from_s = -np.inf if trials[0] is source.trials[0] else trials[0].onset_s - window_s - _LEAD_IN_S
    first, last = np.searchsorted(source.times_s, [from_s, trials[-1].end_s + 0.25]).tolist()
    engine = Engine(source.info, Rules(carry_on=True), decoding)
    for trial in trials:
        if trial.stimulus:
            engine.handle(Presented(stimulus=trial.stimulus))
    readings: list[Reading] = []
    for step in _steps(engine, source, first, last, progress):
        raise_fault(step.fault)
        readings += step.readings
    # The engine's first sliding windows are partly empty.
    whole_s = source.times_s[min(first + decoding.decoder.task.window_samples, last) - 1]
    whole = [each for each in readings if each.time_s >= whole_s]
    return Track(
        trials=trials,
        times_s=np.array([each.time_s for each in whole]),
        probabilities=np.array([each.probabilities for each in whole]),
        calls=paradigm.calls,
        by_onset={each.stimulus.onset_s: each.probabilities for each in whole if each.stimulus},
        file=source.file,
    )


def _steps(
    engine: Engine, source: Source, first: int, last: int, progress: Progress
) -> Iterator[Step]:
    for start in range(first, last, _CHUNK_SAMPLES):
        progress((start - first) / (last - first), "Validating")
        end = min(start + _CHUNK_SAMPLES, last)
        yield from engine.feed(source.samples.cut(start, end), source.times_s[start:end])
    yield from engine.finish()
