"""The contract of paradigms."""

import json
from dataclasses import replace

import numpy as np

from bcihub.api import Choice, Control, Decision, Paradigm, Reading, Stimulus, plain_name
from bcihub.testing.base import Checks, Skipped, require
from bcihub.testing.devices import CHOICES

_ROUNDS = 30
_SLIDING_S = 10.0
_SURE = 0.99


class ParadigmChecks(Checks[Paradigm]):
    """The contract of paradigms."""

    def check_the_design_is_sound(self) -> None:
        self._design = design = self.make().design()
        require(design == self.make().design(), "The same options gave two designs.")
        require(len(design.classes) > 1, "A decoder needs two classes or more.")
        for names in (design.classes, design.intents):
            require(isinstance(names, tuple), f"{names!r} is not a tuple of names.")
            require(len(set(names)) == len(names), f"A name comes twice in {names}.")
            for name in names:
                require(name == plain_name(name), f"Spell '{name}' as '{plain_name(name)}'.")
        require(design.idle in (None, *design.intents), f"Idle, '{design.idle}', is no intent.")
        require(design.idle or not design.switch, "A switch needs an idle intent.")
        if design.judges_outcomes:
            is_pair = len(design.classes) == 2 and design.classes == design.intents
            require(
                design.locked and design.idle and is_pair,
                "To judge outcomes, it needs locked windows, and two intents of which one is idle.",
            )
        require(0 < design.band_hz[0] < design.band_hz[1], f"{design.band_hz} is no band.")
        require(design.window_s > 0 and design.step_s > 0, "Windows and steps must last a while.")
        require(design.locked or design.window_s <= design.trial_s, "No window fits in a trial.")
        active = [name for name in design.intents if name != design.idle]
        self._choices = [Choice(name, column=i) for i, name in enumerate(active)] or list(CHOICES)
        self.lacking = None

    def check_stimuli_are_well_formed(self) -> None:
        self.need_setup()
        paradigm, names = self.make(), [choice.name for choice in self._choices]
        stimuli = paradigm.stimuli(self._choices, np.random.default_rng(0))
        waits = self._design.locked and not self._design.judges_outcomes
        require(stimuli or not waits, "Its windows wait for stimuli, and none come.")
        require(
            bool(stimuli) == bool(paradigm.default_stimulator),
            "It must have both stimuli and a default_stimulator, or neither.",
        )
        onsets_s = [each.onset_s for each in stimuli]
        require(onsets_s == sorted(onsets_s), f"The onsets {onsets_s} are out of order.")
        for each in stimuli:
            require(each.onset_s >= 0 and each.duration_s > 0, "A stimulus takes no time.")
            require(set(each.items) <= set(names), f"{each.items} are not all choices.")
            for flicker in (each.frequencies_hz, each.codes):
                require(len(flicker) in (0, len(each.items)), "Each item needs its own flicker.")
            for response in paradigm.evoke(each, names[0]):
                wave = response.wave_uv
                require(wave.ndim == 1 and np.isfinite(wave).all(), "A response is not a wave.")

    def check_a_sure_decoder_gives_the_intent(self) -> None:
        self.need_setup()
        wanted = self._choices[0].name
        fired = next((each.intent for each in self._decisions(self.make()) if each.intent), None)
        require(fired == wanted, f"Readings that all meant '{wanted}' gave {fired!r}.")

    def check_the_same_readings_give_the_same_decisions(self) -> None:
        self.need_setup()
        paradigm = self.make()
        require(
            self._decisions(paradigm) == self._decisions(paradigm),
            "After start(), it decided otherwise. Replay would disagree with the run.",
        )

    def _decisions(self, paradigm: Paradigm) -> list[Decision]:
        fitted = {}
        if self._design.locked:
            # What `fit` returns is kept in the model, as JSON.
            learned = paradigm.fit(*self._readings(jitter=0.3))
            fitted = json.loads(json.dumps(dict(learned)))
        names = self._design.intents or [choice.name for choice in self._choices]
        paradigm.start(Control(fitted=fitted), names)
        if self._design.switch:
            # A switch may wait until it has been seen open.
            at_rest = np.array([float(name == self._design.idle) for name in self._design.classes])
            paradigm.decide(Reading(-1.0, at_rest))
        return [paradigm.decide(reading) for reading in self._readings(jitter=0.0)[0]]

    def _readings(self, jitter: float) -> tuple[list[Reading], list[str]]:
        """Those of a good decoder and a pilot who keeps to the first choice, with their labels."""
        design, wanted = self._design, self._choices[0].name
        paradigm, rng = self.make(), np.random.default_rng(0)
        readings, labels = list[Reading](), list[str]()
        for time_s, stimulus in self._moments(paradigm, rng):
            label = paradigm.label(stimulus, wanted) if stimulus else wanted
            if design.judges_outcomes:
                label = design.idle if len(labels) % 3 else wanted
            if label is None or label not in design.classes:
                raise Skipped(f"It cannot be told which class stands for '{wanted}'.")
            right = _SURE - jitter * rng.random()
            probabilities = np.full(len(design.classes), (1 - right) / (len(design.classes) - 1))
            probabilities[design.classes.index(label)] = right
            readings.append(Reading(time_s, probabilities, stimulus))
            labels.append(label)
        return readings, labels

    def _moments(
        self, paradigm: Paradigm, rng: np.random.Generator
    ) -> list[tuple[float, Stimulus | None]]:
        design = self._design
        if not design.locked:
            return [(float(time_s), None) for time_s in np.arange(0, _SLIDING_S, design.step_s)]
        if design.judges_outcomes:
            return [(2.0 * i + design.window_s, Stimulus(2.0 * i, 0.0, ())) for i in range(_ROUNDS)]
        start_s, shown = 0.0, list[Stimulus]()
        for _ in range(_ROUNDS):
            planned = paradigm.stimuli(self._choices, rng)
            shown += [replace(each, onset_s=start_s + each.onset_s) for each in planned]
            start_s = shown[-1].onset_s + shown[-1].duration_s + design.gap_s if shown else 0.0
        return [(each.onset_s + design.window_s, each) for each in shown]
