"""The contract of decoders, checked on made-up EEG. It says nothing of their accuracy."""

import contextlib
import io
import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcihub.api import (
    Array,
    Decoder,
    Design,
    Examples,
    Paradigm,
    Stimulus,
    StreamInfo,
    Task,
    UserError,
)
from bcihub.dsp import FilterBank
from bcihub.engine.deciding import checked_probabilities
from bcihub.engine.engine import Decoding, Engine
from bcihub.engine.events import NewChoices, Presented
from bcihub.engine.rules import Rules
from bcihub.model.model import Model, ModelInfo
from bcihub.model.model_file import read_model, to_bytes
from bcihub.profile.profile import suits
from bcihub.store.settings import discover
from bcihub.testing.base import Broken, Checks, Skipped, require

_CAP = ("Fz", "FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz", "O1", "Oz", "O2")
_RATE_HZ = 128.0
_TRIALS_OF_EACH = 12


class _Fixed(Paradigm):
    """A paradigm that has nothing but a given design."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self._design = design

    def design(self) -> Design:
        return self._design


class DecoderChecks(Checks[Decoder]):
    """The contract of decoders, on made-up EEG."""

    _task: Task | None = None

    def make(self) -> Decoder:
        plugin, options = self.subject.plugin, self.subject.options
        assert issubclass(plugin, Decoder)
        if self._task is None:
            self._task = self._find_task(plugin)
        return plugin(options, self._task)

    def _find_task(self, plugin: type[Decoder]) -> Task:
        """The first that the decoder does not refuse."""
        why = (
            f"No installed paradigm is of the family {' or '.join(plugin.families)}. "
            "The built-in families are imagery, ssvep, erp, blink and jaw."
        )
        for design in [self.subject.design] if self.subject.design else _designs_for(plugin):
            task = Task(design, _CAP, _RATE_HZ)
            try:
                picked = plugin(self.subject.options, task).pick_channels()
                return replace(task, channels=tuple(picked))
            except UserError as error:
                why = f"It refused the task: {error.cause}"
        self.lacking = f"{why} In a test, give design=."
        raise Skipped(self.lacking)

    def check_fits(self) -> None:
        self._decoder = decoder = self.make()
        picked = decoder.task.channels
        require(picked and set(picked) <= set(_CAP), f"It picked {picked} from {_CAP}.")
        self._rng = np.random.default_rng(0)
        labels = np.tile(np.arange(len(decoder.task.design.classes)), _TRIALS_OF_EACH)
        windows, trials = [self._window(label) for label in labels], np.arange(len(labels))
        for window in windows:
            window.flags.writeable = False
        examples = Examples(windows, labels, np.zeros_like(labels), trials, {0: windows})
        if decoder.starts_from_others:
            started = self.make()
            started.start_from(examples)
            started.reset()
            checked_probabilities(started, windows[0].copy())
            started.fit(examples)
        decoder.fit(examples)
        decoder.reset()
        self._probes = [self._window(label) for label in labels[:4]]
        self.lacking = None

    def check_probabilities_sum_to_one(self) -> None:
        self.need_setup()
        usual = self._probes[0]
        one_flat = usual * (np.arange(usual.shape[1]) > 0)[:, None]
        cases = {
            "an ordinary window": usual,
            "a flat channel": one_flat,
            "an artifact": 200 * usual,
        }
        deciders = {"For": self._decoder}
        if not self._decoder.needs_calibration:
            deciders["Unfitted, for"] = self.make()
        for (when, decoder), (what, window) in itertools.product(deciders.items(), cases.items()):
            decoder.reset()
            try:
                checked_probabilities(decoder, window.copy())
            except ValueError as error:
                raise Broken(f"{when} {what}: {error}") from None

    def check_predicting_changes_nothing(self) -> None:
        self.need_setup()
        window = self._probes[0].copy()
        self._decoder.predict(window)
        require(np.array_equal(window, self._probes[0]), "It wrote to the window.")
        _require_same(self._answers(self._decoder), self._answers(self._decoder), "asked again")

    def check_reset_forgets_adaptation(self) -> None:
        self.need_setup()
        self._decoder.reset()
        before = self._answers(self._decoder)
        for window in self._probes * 3:
            louder = 2 * window
            self._decoder.predict(louder)
            self._decoder.adapt(louder, 1.0)
        self._decoder.reset()
        _require_same(before, self._answers(self._decoder), "adapted and reset")

    def check_a_saved_model_decides_the_same(self) -> None:
        self.need_setup()
        self._decoder.reset()
        _require_same(self._answers(self._decoder), self._answers(self._reloaded()), "loaded")
        if self._decoder.can_learn():
            self._check_learning()

    def check_chunking_changes_nothing(self) -> None:
        self.need_setup()
        samples = self._signal(0, self._decoder.task.design.window_s + 2)
        whole, ragged = (self._streamed(samples, size) for size in (samples.shape[1], 7))
        _require_same(whole, ragged, "fed in small chunks")

    def _check_learning(self) -> None:
        """What a twin learns must reach the live decoder through its state, and only so."""
        before = self._answers(self._decoder)
        twins = [self._reloaded(), self._reloaded()]
        live = self._reloaded()
        live.restore(twins[0].state())
        for twin in twins:
            for label, window in enumerate(self._probes[: len(before[0])]):
                twin.learn_trial([window.copy()], label)
        learned = self._answers(twins[0])
        _require_same(learned, self._answers(twins[1]), "taught the same trials again")
        _require_same(before, self._answers(live), "only its twin had learned")
        live.restore(twins[0].state())
        _require_same(learned, self._answers(live), "given the state of a twin that had learned")

    def _signal(self, label: int, seconds: float) -> Array:
        """Noise that is louder on a channel of the class's own."""
        count = len(self._decoder.task.channels)
        gains = np.where(np.arange(count) == label % count, 15.0, 10.0)
        return gains[:, None] * self._rng.standard_normal((count, round(seconds * _RATE_HZ)))

    def _window(self, label: int) -> Array:
        task, filters = self._decoder.task, FilterBank(self._decoder.bands_hz(), _RATE_HZ)
        filtered = filters.apply(self._signal(label, task.design.window_s + 1))
        return filtered[..., -task.window_samples :]

    def _answers(self, decoder: Decoder) -> Array:
        return np.array([np.array(decoder.predict(window.copy())) for window in self._probes])

    def _reloaded(self) -> Decoder:
        task = self._decoder.task
        info = ModelInfo(
            paradigm="check",
            design=task.design,
            decoder=self.subject.plugin.__name__,
            decoder_options=self.subject.options.model_dump(mode="json"),
            rate_hz=task.rate_hz,
            channels=task.channels,
            watched=task.channels,
        )
        saved = to_bytes(Model(info, self._decoder.state()))
        return read_model(io.BytesIO(saved), Path("just saved")).decoder(self.subject.registry())

    def _streamed(self, samples: Array, chunk_size: int) -> Array:
        task, times_s = self._decoder.task, np.arange(samples.shape[1]) / _RATE_HZ
        decoding = Decoding(_Fixed(task.design), self._decoder, task.channels, None)
        engine = Engine(StreamInfo(task.channels, _RATE_HZ), Rules(), decoding)
        if task.design.locked:
            engine.handle(NewChoices(names=("a", "b", "c")))
        for onset_s, item in zip((1.0, 1.3, 1.6), "abc", strict=True):
            engine.handle(Presented(stimulus=Stimulus(onset_s, 0.1, (item,))))
        readings = []
        for start in range(0, len(times_s), chunk_size):
            part = slice(start, start + chunk_size)
            for step in engine.feed(samples[:, part], times_s[part]):
                # The first windows are nearly empty, and the hub sends nothing for them anyway.
                if step.frame.time_s > task.design.window_s:
                    require(not step.fault, f"{step.fault}")
                    for reading in step.readings:
                        readings += [*reading.probabilities, *(reading.log_ratios or {}).values()]
        return np.array(readings)


def _designs_for(decoder: type[Decoder]) -> list[Design]:
    """That of each installed paradigm which it suits, then the same with an idle intent."""
    designs = []
    for paradigm in discover().working(Paradigm).values():
        # Another package's faulty paradigm is no fault of this decoder.
        with contextlib.suppress(Exception):
            designs.append(paradigm().design())
    designs += [replace(each, idle=each.intents[-1]) for each in designs if each.intents]
    return [each for each in designs if suits(decoder, each)]


def _require_same(expected: Array, found: Array, when: str) -> None:
    same = expected.shape == found.shape and np.allclose(expected, found, rtol=0, atol=1e-9)
    require(same, f"When {when}, it gave other probabilities.")
