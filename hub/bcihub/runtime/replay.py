"""Runs one of the hub's own recordings through the engine again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from bcihub.api import Array, Command, Decoder, Examples, Paradigm, Recording, UserError
from bcihub.discovery import Registry
from bcihub.engine.engine import Engine, Step
from bcihub.engine.events import Learned, Taught
from bcihub.recordings import open_recording
from bcihub.runtime.journal import Opening, Page
from bcihub.runtime.relearning import Relearning, lessons_applied
from bcihub.safety.receipts import Receipt
from bcihub.store.settings import discover


@dataclass(frozen=True)
class Replay:
    """The commands of the live run and of its replay, and what became of those for devices."""

    recorded: list[Command]
    replayed: list[Command]
    #: Each with its time. Empty for format version 1, which does not keep them.
    receipts: list[tuple[float, Receipt]]

    @property
    def identical(self) -> bool:
        """Whether the engine decided the same both times."""
        return self.recorded == self.replayed

    @property
    def faults(self) -> list[Receipt]:
        """Where the devices differ from the replay: commands lost to a fault, or not decided.

        What a stop, a pause or a safe state withheld was meant to be kept back, and is no fault.
        """
        decided = set(self.replayed)
        return [
            each
            for _, each in self.receipts
            if each.outcome in ("late", "failed")
            or (each.outcome == "sent" and each.command not in decided)
        ]


class _FailingAsLive(Decoder):
    """An input's decoder, failing where it failed in the live run, whatever the cause was."""

    def __init__(self, decoder: Decoder) -> None:
        super().__init__(None, decoder.task)
        self._decoder = decoder
        self.failing = False

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return self._decoder.bands_hz()

    def fit(self, examples: Examples) -> None:
        self._decoder.fit(examples)

    def predict(self, window: Array) -> Array:
        if self.failing:
            raise RuntimeError("as in the live run")
        return self._decoder.predict(window)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        self._decoder.adapt(window, elapsed_s)

    def weigh(
        self, window: Array, held: Mapping[str, bool], first: bool
    ) -> Mapping[str, float] | None:
        return self._decoder.weigh(window, held, first)

    def reset(self) -> None:
        self._decoder.reset()


def replay(path: Path, warn: Callable[[str], None]) -> Replay:
    """Decide on a recording again. Raises UserError if it has no sound journal.

    This needs only the file, and the paradigm and decoder that it names. No actuator is touched.
    """
    registry = discover()
    recording = open_recording(path, registry)
    for text in recording.warnings:
        warn(text)
    opening, pages, paradigms = read_journal(recording, path, registry)
    with threadpool_limits(1):
        steps = replayed_steps(recording, path, registry, opening, pages, paradigms)
        commands = [command for step in steps for command in step.commands]
    recorded = [command for page in pages for command in page.commands]
    return Replay(recorded, commands, [each for page in pages for each in page.receipts])


def read_journal(
    recording: Recording, path: Path, registry: Registry
) -> tuple[Opening, list[Page], list[Paradigm]]:
    """A recording's journal, and its inputs' paradigms. Raises UserError if it has no sound one."""
    if not recording.journal:
        raise UserError(f"{path} was not recorded by bcihub.", "Score it with 'bcihub evaluate'.")
    try:
        opening = Opening.model_validate_json(recording.journal[0].text)
        pages = [Page.model_validate_json(entry.text) for entry in recording.journal[1:]]
        return opening, pages, opening.paradigms(registry)
    except ValidationError:
        raise UserError(
            f"The journal in {path} is damaged.", "Its samples can still be exported or trained on."
        ) from None


def replayed_steps(
    recording: Recording,
    path: Path,
    registry: Registry,
    opening: Opening,
    pages: Sequence[Page],
    paradigms: Sequence[Paradigm],
) -> Iterator[Step]:
    """Each step of a run, made again from what `read_journal` gave. Raises UserError."""
    model = opening.unpack_model(path)
    decoding = relearning = None
    decoders: list[_FailingAsLive] = []
    if model:
        model.info.check_signal(recording.info, str(path))
        decoding = model.decoding(registry, *paradigms)
        if lessons := lessons_applied(pages):
            relearning = Relearning(model, registry, decoding.decoder, lessons)
            decoding = replace(decoding, on_window=relearning.see)
        inputs = (decoding, *decoding.inputs)
        decoders = [_FailingAsLive(each.decoder) for each in inputs]
        main, *further = (
            replace(each, decoder=d) for each, d in zip(inputs, decoders, strict=True)
        )
        decoding = replace(main, inputs=tuple(further))
    engine = Engine(recording.info, opening.rules, decoding)
    return _steps(engine, decoders, relearning, recording, pages)


def _steps(
    engine: Engine,
    decoders: Sequence[_FailingAsLive],
    relearning: Relearning | None,
    recording: Recording,
    pages: Sequence[Page],
) -> Iterator[Step]:
    taken = 0
    for page in pages:
        # Each sample that completed a failed step is fed alone.
        failures = [*((time_s, 0) for time_s in page.failures_s), *page.further_failures]
        failed = {(int(recording.times_s.searchsorted(t)), number) for t, number in failures}
        cuts = [(index + side, None) for index, _ in failed for side in (0, 1)]
        for until, event in sorted([*page.events, *cuts, (page.samples, None)], key=itemgetter(0)):
            for number, decoder in enumerate(decoders):
                decoder.failing = (taken, number) in failed
            yield from engine.feed(
                recording.samples[:, taken:until], recording.times_s[taken:until]
            )
            taken = until
            if isinstance(event, Taught | Learned):
                if relearning:
                    relearning.handle(event)
            elif event:
                yield engine.handle(event)
        if relearning:
            relearning.study()
