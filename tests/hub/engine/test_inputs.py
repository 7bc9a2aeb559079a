"""Several inputs into one mapping: imagery that an artifact silences, and a switch that it is."""

import numpy as np
import pytest

from bcihub.api import Control, Decoder, Design, Paradigm, Stimulus, StreamInfo, Task
from bcihub.engine.engine import Decoding, Engine
from bcihub.engine.events import Presented
from bcihub.engine.levels import Baseline
from bcihub.engine.rules import Route, Rules

RATE_HZ = 200
INFO = StreamInfo(("C3", "C4", "T7"), RATE_HZ, "uV")
CONTROL = Control(threshold=0.6, smoothing_s=0.0, refractory_s=0.5)


class Way(Paradigm):
    def __init__(self, *intents):
        self._design = Design(intents[0], intents, intents, 0.5, (8, 30), idle=intents[-1])

    def design(self):
        return self._design


class Told(Decoder):
    """Sure of whichever of its classes is in `wanted`, and otherwise of the idle one."""

    wanted = ()

    def fit(self, examples):
        pass

    def predict(self, window):
        classes = self.task.design.classes
        name = next((each for each in classes if each in Told.wanted), classes[-1])
        return np.array([float(each == name) for each in classes])


def decoding(way, channels, inputs=()):
    levels = [(5.0,) * len(channels), (5.0,) * len(channels), (45.0,) * len(channels)]
    baseline = Baseline(slow=levels[0], fast=levels[1], span=levels[2])
    decoder = Told(None, Task(way.design(), channels, RATE_HZ))
    return Decoding(way, decoder, channels, baseline, inputs=inputs)


class Pilot:
    """The main input watches C3 and C4, and the switch only T7."""

    def __init__(self, mapping, **rules):
        routes = tuple(
            Route(
                target="hub" if action in ("stop", "pause") else "chair",
                intents=tuple(trigger.removeprefix("hold ").split(" then ")),
                hold=trigger.startswith("hold "),
                action=action,
                kind="hold" if action in ("forward", "horn") else "once",
            )
            for trigger, action in mapping.items()
        )
        switch = decoding(Way("bite", "slack"), ("T7",))
        both = decoding(Way("left", "right", "rest"), ("C3", "C4"), (switch,))
        settings = Rules(control=CONTROL, inputs=(CONTROL,), routes=routes, hold_s=1, **rules)
        self.engine = Engine(INFO, settings, both)
        self.rng, self.count = np.random.default_rng(0), 0
        self.does(1.5)

    def does(self, seconds, *intents, tense=False, flat=None):
        Told.wanted = intents
        times_s = (self.count + np.arange(round(seconds * RATE_HZ))) / RATE_HZ
        self.count += len(times_s)
        samples = self.rng.normal(0, 10, (3, len(times_s)))
        samples[:2] += tense * 60 * np.sin(2 * np.pi * 37 * times_s)
        if flat:
            samples[INFO.channels.index(flat)] = 0
        steps = self.engine.feed(samples, times_s)
        self.last = steps[-1]
        return [f"{each.action} {each.phase}" for step in steps for each in step.commands]


def test_each_input_holds_and_lets_go_by_itself():
    pilot = Pilot({"left": "forward", "bite": "horn"})
    assert pilot.does(1, "left") == ["forward press"]
    assert pilot.does(1, "left", "bite") == ["horn press"]
    assert pilot.does(1, "bite") == ["forward release"]
    assert pilot.does(1) == ["horn release"]
    assert {"left", "right", "bite"} == set(pilot.last.frame.thresholds)


def test_an_artifact_that_silences_the_main_input_still_reaches_stop():
    pilot = Pilot({"left": "forward", "bite": "stop"})
    pilot.does(1, "left")
    assert pilot.does(0.3, "left", tense=True) == ["forward release"]
    assert (pilot.last.frame.blocked, pilot.last.still_heard) == ("jaw or muscle tension", {"bite"})
    assert pilot.does(0.3, "left", "bite", tense=True) == ["stop tap"]


def test_an_event_does_not_hide_that_another_input_is_still_heard():
    pilot = Pilot({"left": "forward", "bite": "stop"})
    pilot.does(0.3, tense=True)
    step = pilot.engine.handle(Presented(stimulus=Stimulus(1.8, 0.1, ("left",))))
    assert (step.frame.blocked, step.still_heard) == ("jaw or muscle tension", {"bite"})


def test_a_stop_is_ahead_of_a_movement_in_the_same_step():
    assert Pilot({"left": "forward", "bite": "stop"}).does(1, "left", "bite") == ["stop tap"]


@pytest.mark.parametrize("waits", [False, True])
def test_a_sequence_goes_from_one_input_to_another_through_the_artifact(waits):
    pilot = Pilot({"left then bite": "lamp", "bite then right": "door"}, wait_for_gestures=waits)
    pilot.does(0.3, "left")
    pilot.does(0.3, tense=True)
    assert pilot.does(0.3, "bite", tense=True) == ["lamp tap"]
    pilot.does(5)
    pilot.does(0.3, "bite", tense=True)
    assert pilot.does(1.5, "right") == ["door tap"]


def test_a_long_hold_lasts_through_the_other_inputs_intents():
    pilot = Pilot({"hold bite": "lamp"})
    sent = [each for other in ("left", "right", "rest") for each in pilot.does(0.5, "bite", other)]
    assert sent == ["lamp tap"]


def test_a_pilot_who_has_lost_their_switch_cannot_drive():
    pilot = Pilot({"left": "forward", "bite": "stop"})
    pilot.does(1, "left")
    assert pilot.does(2, "left", flat="T7") == ["forward release"]
    assert (pilot.last.halted, pilot.last.frame.blocked) == (True, "electrode T7 is flat")


def test_on_a_bad_signal_the_other_input_reaches_only_the_hub():
    pilot = Pilot({"bite": "horn", "hold bite": "pause"})
    pilot.does(0.5, flat="C3")
    assert pilot.does(2, "bite", flat="C3") == ["pause tap"]
