"""The one engine for live use, replay and scoring. Its clock is the sample stream."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from bcihub.api import Array, Command, Decision, Frame, Reading, Stimulus, StreamInfo
from bcihub.engine import events
from bcihub.engine.axes import AxisValue
from bcihub.engine.gate import Veto
from bcihub.engine.input import Decoding as Decoding
from bcihub.engine.input import Input
from bcihub.engine.routing import Router
from bcihub.engine.rules import Rules
from bcihub.engine.state import State

T = TypeVar("T")


@dataclass(frozen=True)
class Step:
    """What came of one block of samples, or of one event."""

    frame: Frame
    commands: Sequence[Command]
    state: State
    #: True while every actuator must be in its safe state.
    halted: bool
    #: Those of the main input.
    readings: Sequence[Reading] = ()
    selection_done: bool = False
    bridged: bool = False
    #: What a decoder or a cleaner raised, and the numbers of the inputs on which any did.
    fault: str | None = None
    failed_inputs: tuple[int, ...] = ()
    held_too_long: bool = False
    #: The intents that can fire although the frame is blocked, as their own input is clean.
    still_heard: frozenset[str] = frozenset()
    #: The failed electrodes that control is doing without.
    missing: tuple[str, ...] = ()
    #: True if the actuators must be in their safe state for that, although a game goes on.
    devices_barred: bool = False
    #: Where each axis of the present mode stands.
    axes: tuple[AxisValue, ...] = ()
    #: The intents that move an axis and do nothing else, so that their evidence means nothing.
    only_steering: frozenset[str] = frozenset()
    #: What a decoder has to tell the pilot, for as long as that holds.
    hint: str = ""


class Engine:
    """Turns samples in µV, and events, into commands. It has no thread, clock, file or socket.

    With no `decoding` it only watches the signal, as in calibration. Samples are worked on in
    blocks of a fixed size, so how they were chunked cannot matter, to this code or to any plugin.

    An artifact silences only the input that it spoils. A bad signal on any input halts every game
    and device, and the other inputs can then still give orders to the hub.
    """

    def __init__(self, info: StreamInfo, rules: Rules, decoding: Decoding | None) -> None:
        self._rules = rules
        self._router = Router(rules)
        decodings = (decoding, *decoding.inputs) if decoding else (None,)
        self._inputs = [
            Input(info, control, each, rules.carry_on)
            for control, each in zip(rules.controls, decodings, strict=False)
        ]
        self._main = self._inputs[0]
        self._block_size = max(1, round(self._main.step_s * info.rate_hz))
        self._samples = np.empty((len(info.channels), self._block_size))
        self._times_s = np.empty(self._block_size)
        self._filled = 0
        self._frame = Frame(0.0)
        self._missing: tuple[str, ...] = ()

    @property
    def state(self) -> State:
        return self._router.state

    def feed(self, samples: Array, times_s: Array) -> list[Step]:
        """Take samples shaped (channels, samples), and give a step for each block completed."""
        steps, taken = [], 0
        while taken < len(times_s):
            count = min(self._block_size - self._filled, len(times_s) - taken)
            into, source = slice(self._filled, self._filled + count), slice(taken, taken + count)
            self._samples[:, into] = samples[:, source]
            self._times_s[into] = times_s[source]
            self._filled += count
            taken += count
            if self._filled == self._block_size:
                self._filled = 0
                steps.append(self._step(self._samples, self._times_s.copy()))
        return steps

    def finish(self) -> list[Step]:
        """Work on the last, short block of a file."""
        count, self._filled = self._filled, 0
        return [self._step(self._samples[:, :count], self._times_s[:count])] if count else []

    def handle(self, event: events.Event) -> Step:
        """Take an event, after the samples fed so far."""
        time_s, commands, restart = self._frame.time_s, [], False
        match event:
            case events.Presented(stimulus=stimulus):
                onset_s = stimulus.onset_s + self._rules.marker_delay_s
                for each in self._inputs:
                    if each is self._main or not each.judges_outcomes:
                        each.expect(replace(stimulus, onset_s=onset_s))
            case events.OutcomeShown(onset_s=onset_s):
                for each in self._inputs:
                    each.judge(Stimulus(onset_s + self._rules.marker_delay_s, 0.0, ()))
            case events.NewChoices(names=names, weights=weights):
                self._main.offer(names, weights)
                restart = True
            case events.NewRules(rules=rules):
                self._rules, restart = rules, True
                self._router.set_rules(rules)
            case events.NewLatches(latches=latches):
                self._router.set_latches(latches)
                restart = True
            case events.Stall():
                self._filled, restart = 0, True
                for each in self._inputs:
                    each.stall(time_s)
            case events.Order(action=action):
                before = self._router.state
                commands = self._router.order(time_s, action)
                restart = self._router.state != before
            case events.Request(target=target, action=action):
                if not (self._halted(self._vetoes(time_s)) or target in self._router.barred):
                    commands = [Command(time_s, target, action)]
        if restart:
            # The selection that brought new choices has yet to be judged.
            commands += self._restart(time_s, keep_judging=isinstance(event, events.NewChoices))
            self._frame = replace(self._frame, evidence={}, held=None)
        vetoes = self._vetoes(time_s)
        self._frame = replace(self._frame, intent=None, blocked=self._why_blocked(vetoes))
        return self._report(commands, vetoes)

    def _step(self, samples: Array, times_s: Array) -> Step:
        time_s = float(times_s[-1])
        heard = [each.step(samples, times_s) for each in self._inputs]
        decisions, vetoes = [each.decision for each in heard], self._vetoes(time_s)
        self._missing = tuple({name: None for each in self._inputs for name in each.missing})
        self._router.barred = self._rules.kept_safe if self._missing else ()
        overdue = self._router.release_overdue(time_s)
        commands = overdue + self._route(time_s, decisions, vetoes)
        self._frame = Frame(
            time_s=time_s,
            probabilities=_merged(each.probabilities for each in self._inputs),
            evidence=_merged(each.evidence for each in decisions),
            thresholds=_merged(each.thresholds for each in self._inputs),
            intent=_first(each.intent for each in decisions),
            held=_first(each.held for each in decisions),
            blocked=self._why_blocked(vetoes),
            quality=_merged(each.quality for each in self._inputs),
        )
        return self._report(
            commands,
            vetoes,
            readings=heard[0].readings,
            selection_done=any(each.done for each in decisions),
            bridged=heard[0].bridged,
            fault=_first(each.fault for each in heard),
            failed_inputs=tuple(number for number, each in enumerate(heard) if each.fault),
            held_too_long=bool(overdue) or self._router.axes.cut_short,
        )

    def _report(
        self, commands: Sequence[Command], vetoes: Sequence[Veto | None], **of_a_block: Any
    ) -> Step:
        """How things stand. `of_a_block` has the fields of a step that no event has."""
        halted = self._halted(vetoes)
        return Step(
            frame=self._frame,
            commands=commands,
            state=self._router.state,
            halted=halted,
            missing=self._missing,
            devices_barred=bool(self._router.barred),
            axes=self._router.axes.values,
            only_steering=self._router.only_steering,
            still_heard=frozenset() if halted or not vetoes[0] else self._clean_intents(vetoes),
            hint=_first(each.hint for each in self._inputs) or "",
            **of_a_block,
        )

    def _route(
        self, time_s: float, decisions: Sequence[Decision], vetoes: Sequence[Veto | None]
    ) -> list[Command]:
        router, bad = self._router, _bad(vetoes) is not None
        commands = router.release_all(time_s) if bad else []
        # The further inputs go first, so that a stop by one of them is ahead of any movement.
        for number in reversed(range(len(decisions))):
            decision, veto = decisions[number], vetoes[number]
            if veto is None:
                commands += router.route(time_s, decision.intent, decision.held, number, bad)
                router.see_rest(self._inputs[number].probabilities, decision.evidence)
            elif veto.severity == "blink":
                # People blink between the halves of a sequence, and that must not undo it.
                commands += router.release(time_s, decision.held, number)
            else:
                # Nor must an artifact that is another input's intent, such as a clench.
                may_go_on = veto.severity == "artifact" and None in vetoes
                commands += router.let_go_of(time_s, number, keep_sequence=may_go_on)
        clean = [each for each, veto in zip(self._inputs, vetoes, strict=True) if not (veto or bad)]
        return commands + router.steer(time_s, _merged([{}, *(each.trusted for each in clean)]))

    def _restart(self, time_s: float, keep_judging: bool) -> list[Command]:
        for each, control in zip(self._inputs, self._rules.controls, strict=False):
            if not (keep_judging and each.judges_outcomes):
                each.restart(time_s, control)
        return self._router.let_go(time_s)

    def _vetoes(self, time_s: float) -> list[Veto | None]:
        return [each.veto(time_s) for each in self._inputs]

    def _clean_intents(self, vetoes: Sequence[Veto | None]) -> frozenset[str]:
        clean = (each for each, veto in zip(self._inputs, vetoes, strict=True) if veto is None)
        return frozenset(name for each in clean for name in each.thresholds)

    def _why_blocked(self, vetoes: Sequence[Veto | None]) -> str | None:
        state, veto = self._router.state, _bad(vetoes) or vetoes[0]
        if state.latches.stopped:
            return state.why_silent
        return state.latches.lapse or (veto.reason if veto else state.why_silent)

    def _halted(self, vetoes: Sequence[Veto | None]) -> bool:
        state = self._router.state
        return bool(state.why_silent or state.latches.lapse or _bad(vetoes))


def _bad(vetoes: Sequence[Veto | None]) -> Veto | None:
    return _first(veto for veto in vetoes if veto and veto.severity == "bad")


def _first(values: Iterable[T | None]) -> T | None:
    return next(filter(None, values), None)


def _merged(mappings: Iterable[Mapping[str, T]]) -> Mapping[str, T]:
    """The inputs' values as one mapping. Where two have the same name, the earlier counts."""
    merged, *others = mappings
    for other in others:
        merged = {**merged, **{name: each for name, each in other.items() if name not in merged}}
    return merged
