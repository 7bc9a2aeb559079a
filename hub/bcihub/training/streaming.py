"""Runs one recording through the engine from a fresh state, as if it were live."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from bcihub.api import Decoder, Reading, Recording, Stimulus, UserError
from bcihub.api.errors import in_words
from bcihub.engine.engine import Engine, Step
from bcihub.engine.events import NewChoices, Presented
from bcihub.model.learning import Learner, Lesson
from bcihub.model.model import Model, rules_for
from bcihub.profile import Profile
from bcihub.training.faults import raise_fault

_CHUNK_SAMPLES = 4096


@dataclass(frozen=True)
class Streamed:
    """What the engine made of a recording."""

    readings: list[Reading] = field(default_factory=list)
    #: Each intent that fired, after its time.
    commands: list[tuple[float, str]] = field(default_factory=list)
    #: How many steps were blocked for each reason, and under None how many were not.
    blocked: Counter[str | None] = field(default_factory=Counter)
    #: How many steps did without each failed electrode.
    missing: Counter[str] = field(default_factory=Counter)


def stream(
    profile: Profile,
    model: Model,
    recording: Recording,
    stimuli: Sequence[Stimulus],
    learner: Learner | None = None,
    lessons: Sequence[Lesson] = (),
) -> Streamed:
    """The engine gets only samples and stimuli. A `learner` gets each lesson once it is over."""
    decoding = model.decoding(profile.registry, *profile.paradigms())
    if learner:
        learner.start_run()
        decoding = replace(decoding, on_window=learner.see)
    # As in a game, a failed electrode is done without.
    rules = rules_for(profile, model).model_copy(update={"routes": (), "carry_on": True})
    engine = Engine(recording.info, rules, decoding)
    if not profile.design.intents:
        engine.handle(NewChoices(names=tuple(sorted({i for s in stimuli for i in s.items}))))
    for stimulus in stimuli:
        engine.handle(Presented(stimulus=stimulus))
    streamed = Streamed()
    for step in _steps(engine, recording, decoding.decoder, learner, lessons):
        raise_fault(step.fault)
        streamed.readings.extend(step.readings)
        streamed.blocked[step.frame.blocked] += 1
        if step.missing:
            streamed.missing.update(step.missing)
        if step.frame.intent:
            streamed.commands.append((step.frame.time_s, step.frame.intent))
    return streamed


def _steps(
    engine: Engine,
    recording: Recording,
    decoder: Decoder,
    learner: Learner | None,
    lessons: Sequence[Lesson],
) -> Iterator[Step]:
    times_s, taken = recording.times_s, 0
    for lesson in (*lessons, None):
        until = int(times_s.searchsorted(lesson.end_s, side="right")) if lesson else len(times_s)
        while taken < until:
            part = slice(taken, min(taken + _CHUNK_SAMPLES, until))
            yield from engine.feed(recording.samples[:, part], times_s[part])
            taken = part.stop
            if learner:
                _study(learner, decoder)
        if learner and lesson:
            learner.teach(lesson)
            _study(learner, decoder)
    yield from engine.finish()


def _study(learner: Learner, decoder: Decoder) -> None:
    try:
        if (state := learner.study()) is not None:
            decoder.restore(state)
    except UserError:
        raise
    except Exception as error:
        raise UserError(
            f"The decoder failed to learn, with {in_words(error)}.",
            "Leave out --learn, and tell the decoder's author.",
        ) from error
