"""Recordings, cleaned, filtered and gated by the engine's own parts, to cut windows from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, Decoder, Task, UserError
from bcihub.engine.conditioning import Conditioned, Conditioner, Treatment
from bcihub.engine.gate import Gate, Veto
from bcihub.engine.levels import Baseline
from bcihub.engine.windows import sample_at
from bcihub.training.faults import raise_fault
from bcihub.training.progress import Progress, nth_of, part_of
from bcihub.training.shelf import Shelf, Shelved
from bcihub.training.sources import Source
from bcihub.training.trials import Trial

# Coarser than a live step, which is fine for telling the spoiled training windows.
STEP_S = 0.125
_STEPS_A_REPORT = 500
# The median of this many measurements is as good as that of any more.
_BASELINE_STEPS = 50_000


@dataclass(frozen=True, eq=False)
class FilteredRun:
    """One recording after the filters. `ends` and `levels` have an entry for each step."""

    source: Source
    task: Task
    #: Shaped (bands, the task's channels, samples), with a time in `times_s` for each sample.
    filtered: Shelved
    times_s: Array
    ends: NDArray[np.intp]
    #: Shaped (levels, watched channels, steps). The last two levels are those after cleaning.
    levels: Shelved
    #: When the filters started afresh, by the number of the first step after that.
    restarts_s: dict[int, float]


@dataclass(frozen=True, eq=False)
class PreparedRun(FilteredRun):
    """One recording after the filters and the gate, with the veto of each step."""

    vetoes: Sequence[Veto | None]

    def window(self, end: int) -> Array:
        """The window that ends before sample `end`. Where it is whole, it is the task's length."""
        return self.filtered.cut(end - self.task.window_samples, end)

    def is_whole(self, end: int) -> bool:
        """Whether the window that ends before sample `end` lies within the recording."""
        return self.task.window_samples <= end <= len(self.times_s)

    def spoiled(self, end: int) -> bool:
        """Whether the gate found more than a blink in the window that ends there."""
        veto = self.vetoes[min(int(np.searchsorted(self.ends, end)), len(self.ends) - 1)]
        return veto is not None and veto.severity != "blink"

    def crops(self, trial: Trial) -> list[int]:
        """The ends of a trial's training windows. A stimulus has one, and a cue several."""
        design = self.task.design
        starts_s: Sequence[float] = (0.0,)
        if trial.stimulus is None:
            room_s = trial.end_s - trial.onset_s - design.window_s
            starts_s = [start_s for start_s in design.crops_s if start_s <= room_s + 0.02]
            if not starts_s and room_s > -0.1 * design.window_s:
                starts_s = (room_s,)
        starts = [sample_at(self.times_s, trial.onset_s + s, self.task.rate_hz) for s in starts_s]
        ends = [start + self.task.window_samples for start in starts]
        return [end for end in ends if self.is_whole(end)]


@dataclass(frozen=True)
class TrialInRun:
    """A trial, and the number of its run."""

    run: int
    trial: Trial


def trials_in(runs: Sequence[PreparedRun]) -> list[TrialInRun]:
    """The trials that last long enough to hold a window."""
    return [
        TrialInRun(number, trial)
        for number, run in enumerate(runs)
        for trial in run.source.trials
        if run.crops(trial)
    ]


def prepare(
    sources: Sequence[Source],
    watched: Sequence[str],
    decoder: Decoder,
    progress: Progress,
    treatment: Treatment | None = None,
) -> tuple[list[PreparedRun], Baseline]:
    """Filter each recording for `decoder`, find the usual levels of them all, and gate by those."""
    treatment = treatment or Treatment(decoder.task)
    shelf, filtering, gating = Shelf(), part_of(progress, 0, 0.8), part_of(progress, 0.8, 1)
    runs = [
        _filtered(source, watched, decoder, treatment, shelf, nth_of(filtering, i, len(sources)))
        for i, source in enumerate(sources)
    ]
    every = 1 + sum(len(run.ends) for run in runs) // _BASELINE_STEPS
    samples = [np.moveaxis(run.levels.cut(), -1, 0)[::every].astype(np.float32) for run in runs]
    baseline = Baseline.of([levels for sample in samples for levels in sample])
    prepared = []
    for number, run in enumerate(runs):
        gating(number / len(runs), "Filtering")
        vetoes = _vetoes(run, watched, treatment.task.channels, baseline)
        prepared.append(PreparedRun(**vars(run), vetoes=vetoes))
    return prepared, baseline


def recleaned(
    runs: Sequence[PreparedRun], decoder: Decoder, treatment: Treatment, progress: Progress
) -> list[PreparedRun]:
    """The same runs through other cleaners, such as a fold's. The vetoes stay as they were."""
    # Where the first shelf is full, memory has no room for a second.
    shelf, again = Shelf(on_disk=not all(run.filtered.in_memory for run in runs)), []
    for number, run in enumerate(runs):
        of_run = nth_of(progress, number, len(runs))
        blocks = _blocks(run.source, treatment.task.channels, decoder, treatment, False, of_run)
        filtered = shelf.put(np.concatenate([block.filtered for block in blocks], axis=-1))
        again.append(replace(run, filtered=filtered))
    return again


def _blocks(
    source: Source,
    channels: Sequence[str],
    decoder: Decoder,
    treatment: Treatment,
    metered: bool,
    progress: Progress,
) -> Iterator[Conditioned]:
    task = decoder.task
    rows = [source.info.channels.index(name) for name in channels]
    needed, treated = ([channels.index(n) for n in t.channels] for t in (task, treatment.task))
    # Nothing is rebuilt here: a decoder learns only from electrodes that worked.
    cleaning = replace(treatment, covariances=None)
    conditioner = Conditioner(
        len(channels), task.rate_hz, needed, decoder.bands_hz(), cleaning, treated, metered
    )
    size = max(1, round(STEP_S * task.rate_hz))
    for step, start in enumerate(range(0, len(source.times_s), size)):
        if step % _STEPS_A_REPORT == 0:
            progress(start / len(source.times_s), "Filtering")
        samples = source.samples.cut(start, start + size)[rows]
        block = conditioner.process(samples, source.times_s[start : start + size])
        raise_fault(block.fault)
        yield block


def _filtered(
    source: Source,
    watched: Sequence[str],
    decoder: Decoder,
    treatment: Treatment,
    shelf: Shelf,
    progress: Progress,
) -> FilteredRun:
    parts, times, levels = [], [], []
    ends: list[int] = []
    restarts_s: dict[int, float] = {}
    count = 0
    for block in _blocks(source, watched, decoder, treatment, True, progress):
        parts.append(block.filtered)
        times.append(block.times_s)
        count += len(block.times_s)
        if block.restarted:
            restarts_s[len(ends)] = float(block.times_s[-1])
        if block.levels is not None and block.treated_levels is not None:
            ends.append(count)
            levels.append(np.concatenate((block.levels, block.treated_levels)))
    if not levels:
        raise UserError(f"{source.file} has too many gaps to train on.", "Leave it out.")
    filtered = np.concatenate(parts, axis=-1)
    parts.clear()
    return FilteredRun(
        source=source,
        task=decoder.task,
        filtered=shelf.put(filtered),
        times_s=np.concatenate(times),
        ends=np.array(ends),
        levels=shelf.put(np.stack(levels, axis=-1)),
        restarts_s=restarts_s,
    )


def _vetoes(
    run: FilteredRun, watched: Sequence[str], treated: Sequence[str], baseline: Baseline
) -> list[Veto | None]:
    needed = [watched.index(name) for name in treated]
    design, usual = run.task.design, baseline.pick(range(len(watched)))
    gate = Gate(watched, needed, usual, design.window_s, design.tolerates)
    levels = np.moveaxis(run.levels.cut(), -1, 0).copy()
    vetoes = []
    for step, time_s in enumerate(run.times_s[run.ends - 1].tolist()):
        if step in run.restarts_s:
            gate.raise_veto(run.restarts_s[step], Veto("a gap", "bad"))
        gate.judge(time_s, levels[step, :-2], levels[step, -2:])
        vetoes.append(gate.veto(time_s))
    return vetoes
