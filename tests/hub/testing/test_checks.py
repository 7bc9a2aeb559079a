"""Each check is failed by a plugin that differs from a sound one in one member."""

import itertools
import subprocess
import sys
import threading
from dataclasses import replace
from typing import Any

import numpy as np
import pytest
from pydantic import ConfigDict, Field

from bcihub import api
from bcihub.api import Action, Chunk, Design, Recording, Result, Stimulus, StreamInfo, UserError
from bcihub.testing import assert_contract, base, run_checks
from support import ROOT

DESIGN = Design("imagery", ("a", "b"), ("a", "b"), 1.0, (8.0, 30.0))
INFO = StreamInfo(("C3", "C4"), 100.0, "uV")
COUNTER = itertools.count()


class Driver(api.Driver):
    def open(self):
        self.count = 0
        return INFO

    def read(self, timeout_s):
        self.count += 10
        return Chunk(np.ones((2, 10)), self.times_s(np.arange(self.count - 10, self.count)))

    def times_s(self, numbers):
        return numbers / 100


class Pilot(Driver, api.Pilot):
    def prepare(self, design, seed):
        self.rng = np.random.default_rng(seed)

    def intend(self, intent):
        pass

    def generate(self, count):
        return self.rng.normal(size=(2, count))


class Reader(api.Reader):
    suffixes = (".py",)

    def read(self, path):
        path.read_text("utf-8")
        return recording()


class Paradigm(api.Paradigm):
    def design(self):
        return DESIGN


class Stimulator(api.Stimulator):
    visual, shown = True, None

    def present(self, stimulus):
        self.shown = stimulus
        return 0.0

    def draw(self, surface, choices, time_s):
        if self.shown and self.shown.level(self.shown.items[0], time_s):
            surface.fill("white")

    def stop(self):
        self.shown = None


class Decoder(api.Decoder):
    shift = 0.0

    def fit(self, examples):
        self.usual_ = float(np.std(examples.windows))

    def predict(self, window):
        share = 1 / (1 + window.std() / self.usual_ + self.shift)
        return np.array([share, 1 - share])


class Actuator(api.Actuator):
    def actions(self):
        return [Action("go", kind="hold")]

    def send(self, command):
        pass


class Game(api.Game):
    time_s = 0.0
    over = property(lambda self: self.time_s >= 30)

    def actions(self):
        return [Action("go")]

    def start(self, setup):
        pass

    def advance(self, elapsed_s, levels):
        self.time_s = min(30, self.time_s + elapsed_s)

    def command(self, command):
        pass

    def result(self):
        return Result(self.over)

    def draw(self, surface):
        surface.fill("white")


class Loose(api.Plugin.Options):
    model_config = ConfigDict(extra="ignore")


class Untyped(api.Plugin.Options):
    port: Any = 1


class BadDefault(api.Plugin.Options):
    port: int = Field(0, ge=1)


def recording(**changes):
    samples = np.random.default_rng(0).normal(0, 10, (2, 500))
    return replace(Recording(INFO, samples, np.arange(500) / 100), **changes)


def raising(error):
    def method(self, *arguments, **named):
        raise error

    return method


def only_once(method):
    """As a method, but the second call on an instance raises."""

    def guarded(self, *arguments):
        if vars(self).setdefault("calls", next_call := object()) is not next_call:
            raise RuntimeError("again")
        return method(self, *arguments)

    return guarded


def giving(value):
    return lambda self, *arguments: value


def drifting(self, window, elapsed_s=0):
    self.shift += 0.01
    return Decoder.predict(self, window)


def scribbling(self, window):
    window *= 0.5
    return np.array([0.5, 0.5])


def remembering_a_view(self, window):
    """Outside the engine every window is an array of its own, so only streaming shows this."""
    return drifting(self, window) if window.base is not None else Decoder.predict(self, window)


def unsaved(self, examples):
    self.shift = 0.3
    Decoder.fit(self, examples)


SOUND = (Driver, Pilot, Reader, Paradigm, Stimulator, Decoder, Actuator, Game)
FAULTY = [
    (Actuator, "options are validated", {"Options": Loose}),
    (Actuator, "options are validated", {"Options": Untyped}),
    (Actuator, "options are validated", {"Options": BadDefault}),
    (Driver, "opens or refuses clearly", {"open": raising(OSError("no port"))}),
    (Driver, "opens or refuses clearly", {"open": raising(UserError("No."))}),
    (Driver, "opens or refuses clearly", {"open": raising(SystemExit(1))}),
    (Driver, "opens or refuses clearly", {"open": giving(replace(INFO, unit="microvolts"))}),
    (Driver, "samples fit the channels", {"read": giving(Chunk(np.ones((9, 2)), np.arange(9.0)))}),
    (Driver, "samples fit the channels", {"read": raising(EOFError())}),
    (Driver, "timestamps rise", {"times_s": lambda self, numbers: numbers % 10 / 100}),
    (Driver, "timestamps follow the rate", {"times_s": lambda self, numbers: numbers * 10.0}),
    (Driver, "closes twice", {"close": only_once(giving(None))}),
    (Driver, "opens again", {"open": only_once(Driver.open)}),
    (Pilot, "the same seed gives the same samples", {"generate": lambda *_: [next(COUNTER)]}),
    (Reader, "endings are well formed", {"suffixes": ("py",)}),
    (Reader, "refuses a damaged file", {"read": giving(recording())}),
    (Reader, "reads the sample", {"read": giving(recording(samples=np.ones((500, 2))))}),
    (Reader, "timestamps rise", {"read": giving(recording(times_s=np.zeros(500)))}),
    (Paradigm, "the design is sound", {"design": giving(replace(DESIGN, idle="rest"))}),
    (Paradigm, "stimuli are well formed", {"stimuli": giving([Stimulus(0, 1, ("a",))])}),
    (Paradigm, "a sure decoder gives the intent", {"decide": giving(api.Decision(intent="b"))}),
    (
        Paradigm,
        "the same readings give the same decisions",
        {"decide": lambda *_: api.Decision({"a": next(COUNTER)}, "a")},
    ),
    (Stimulator, "closes twice unopened", {"close": lambda self: self.port.close()}),
    (Stimulator, "opens or refuses clearly", {"open": raising(OSError())}),
    (Stimulator, "presents a stimulus", {"present": giving(None)}),
    (Stimulator, "presents a stimulus", {"draw": giving(None)}),
    (Stimulator, "stopping ends the stimulus", {"stop": giving(None)}),
    (Stimulator, "stops and closes twice", {"stop": only_once(Stimulator.stop)}),
    (Decoder, "fits", {"fit": lambda self, examples: examples.windows[0].fill(0)}),
    (Decoder, "probabilities sum to one", {"predict": giving(np.array([0.5, 0.6]))}),
    (Decoder, "probabilities sum to one", {"predict": giving(np.array([1.5, -0.5]))}),
    (Decoder, "probabilities sum to one", {"predict": giving(np.array([np.nan, np.nan]))}),
    (Decoder, "probabilities sum to one", {"needs_calibration": False}),
    (Decoder, "predicting changes nothing", {"predict": drifting}),
    (Decoder, "predicting changes nothing", {"predict": scribbling}),
    (Decoder, "fits", {"starts_from_others": True}),
    (Decoder, "reset forgets adaptation", {"adapt": drifting}),
    (Decoder, "a saved model decides the same", {"fit": unsaved}),
    (Decoder, "a saved model decides the same", {"state": giving({"model_": object()})}),
    (Decoder, "a saved model decides the same", {"can_learn": giving(True)}),
    (
        Decoder,
        "a saved model decides the same",
        {"can_learn": giving(True), "learn_trial": lambda self, *_: setattr(self, "shift", 1.0)},
    ),
    (Decoder, "chunking changes nothing", {"predict": remembering_a_view}),
    (Actuator, "actions are well formed", {"actions": giving([Action("Go"), Action("go")])}),
    (Actuator, "is safe and closes twice unopened", {"safe": lambda self: self.port.write()}),
    (Actuator, "opens or refuses clearly", {"open": raising(ConnectionRefusedError())}),
    (Actuator, "opens or refuses clearly", {"open": giving(None)}),
    (Actuator, "takes a command", {"send": raising(KeyError("go"))}),
    (Actuator, "is safe and closes twice", {"safe": only_once(giving(None))}),
    (Actuator, "is safe and closes twice", {"close": only_once(giving(None))}),
    (Game, "actions are well formed", {"actions": giving([Action("go", kind="press")])}),
    (Game, "wants only its own actions", {"wanted": giving("jump")}),
    (Game, "the same seed gives the same run", {"result": lambda _: Result(True, [next(COUNTER)])}),
    (Game, "ends by itself", {"over": False}),
    (Game, "the result is json", {"result": giving(Result(True, {"accuracy": float("nan")}))}),
    (Game, "draws at any size", {"draw": lambda self, surface: surface.subsurface(0, 0, 999, 9)}),
    (Game, "closes twice", {"close": only_once(giving(None))}),
]


def checked(plugin, live=True, **members):
    changed = type("Changed", (plugin,), members)
    return {c.name: c for c in run_checks(changed, live=live, sample=__file__, design=DESIGN)}


@pytest.mark.parametrize("plugin", SOUND)
def test_a_sound_plugin_passes_checks_that_can_fail_and_are_documented(plugin):
    checks = checked(plugin)
    assert {each.status for each in checks.values()} == {"passed"}, checks
    failing = {name for each, name, _ in FAULTY if issubclass(plugin, each)}
    assert set(checks) - failing <= {"options are validated"}
    reference = (ROOT / "docs/reference/contract.md").read_text("utf-8")
    assert [name for name in checks if name not in reference] == []


@pytest.mark.parametrize(("plugin", "name", "members"), FAULTY)
def test_a_fault_fails_its_check(plugin, name, members):
    check = checked(plugin, **members)[name]
    assert check.status == "failed"
    assert check.detail


def test_a_failure_names_the_plugins_line():
    assert (
        "test_checks.py, line"
        in checked(Driver, read=raising(KeyError()))["samples fit the channels"].detail
    )


def test_a_needed_option_is_asked_for():
    class Needy(api.Plugin.Options):
        port: int

    with pytest.raises(UserError, match="Give --option port=VALUE"):
        checked(Actuator, Options=Needy)


def test_a_hang_fails(monkeypatch):
    monkeypatch.setattr(base, "PATIENCE_S", 0.2)
    release = threading.Event()
    check = checked(Driver, read=lambda *_: release.wait())["samples fit the channels"]
    release.set()
    assert "did not return" in check.detail


def test_an_absent_device_skips_what_needs_it():
    checks = checked(Driver, open=raising(UserError("No headset.", "Plug it in.")))
    assert "Plug it in" in checks["opens or refuses clearly"].detail
    assert checks["timestamps rise"].status == "skipped"
    assert "failed" not in {each.status for each in checks.values()}


def test_a_command_that_is_refused_clearly_is_skipped():
    checks = checked(Actuator, send=raising(UserError("No server.", "Start it.")))
    assert checks["takes a command"].status == "skipped"


@pytest.mark.parametrize(("plugin", "sender"), [(Actuator, "send"), (Stimulator, "present")])
def test_no_device_is_touched_unless_asked(plugin, sender):
    touched = []
    spies = dict.fromkeys(("open", sender), lambda *arguments, **named: touched.append(arguments))
    checks = checked(plugin, live=False, visual=False, **spies)
    assert touched == []
    assert checks["opens or refuses clearly"].status == "skipped"


def test_a_decoder_without_a_paradigm_is_skipped():
    checks = run_checks(type("Odd", (Decoder,), {"families": ("smell",)}))
    assert {each.status for each in checks} == {"skipped"}


def test_assert_contract_takes_no_skip_for_a_pass():
    with pytest.raises(AssertionError, match="skipped: takes a command"):
        assert_contract(Actuator)
    assert_contract(Actuator, allow_skipped=True)
    with pytest.raises(AssertionError, match="failed: ends by itself"):
        assert_contract(type("Endless", (Game,), {"over": False}), allow_skipped=True)


def test_the_checks_need_no_pytest():
    code = "import sys, bcihub.testing; sys.exit('pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
