"""Makes the samples of format version 2 with the simulator. Never remake a released version.

In the folder `tests`: python -m formats.make PROFILE...

Each PROFILE, such as `steering`, is one of the folder's, and its models and recordings are made.
"""

import json
import os
import re
import shutil
import socket
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from bcihub.api import Command, now_s
from bcihub.engine.conditioning import cleaned_by
from bcihub.engine.events import NewRules, OutcomeShown, Request, Stall
from bcihub.model.model import routes_for, rules_for
from bcihub.model.model_file import load_model
from bcihub.runtime.connection import Arrival
from bcihub.runtime.control_loop import ControlLoop
from bcihub.runtime.operator import Operator
from bcihub.runtime.run import Run
from bcihub.session.activities.calibrate import calibrate
from bcihub.session.activities.play import play
from bcihub.store.profiles import parse_profile
from bcihub.training.fitting import train
from simulated import perform, save

FOLDER = Path(__file__).with_name("2")


def fixed_signal(*shape):
    return 4 * np.sin(np.arange(np.prod(shape)) ** 1.5).reshape(shape)


def probabilities(model, registry):
    """What a model makes of one fixed window."""
    decoder = model.decoder(registry)
    shape = (len(decoder.bands_hz()), len(decoder.task.channels), decoder.task.window_samples)
    return decoder.predict(fixed_signal(*shape)).tolist()


def behaviour(model, profile):
    """What a model does with fixed signals, and the settings that it chooses, as lists."""
    registry, cleaners = profile.registry, model.cleaners(profile.registry)
    # One channel is so large that a cleaner must act.
    signal = fixed_signal(len(model.info.needed), 125)
    signal[0] *= 100
    for cleaner in cleaners:
        cleaner.reset()
    controls = [c for game in (None, "race") for c in rules_for(profile, model, game).controls]
    return {
        "probabilities": probabilities(model, registry),
        "inputs": [p for each in model.inputs for p in probabilities(each, registry)],
        "cleaned": cleaned_by(cleaners, signal)[:, -1].tolist() if cleaners else [],
        "settings": [value for each in controls for value in (each.threshold, each.smoothing_s)],
        "dead_zones": [route.axis.dead_zone for route in routes_for(profile, model) if route.axis],
    }


def calibration(profile):
    return calibrate(profile, Operator(), headless=True, seed=0)["recording"]


def trained(profile, name, recordings, **options):
    return train(profile, recordings, FOLDER / f"{name}.bcimodel", **options)


def played(profile, game, model, name, **options):
    """Play, and keep the first run's recording."""
    done = play(profile, game, model, Operator(), headless=True, seed=0, **options)
    shutil.copy(done["runs"][0]["recording"], FOLDER / f"{name}.xdf")
    return done


def imagery(profile):
    """`auto` with two switches beside it, and a run that reaches a device."""
    model = trained(profile, "auto", [calibration(profile)])
    (run,) = played(profile, "board", model, "run")["runs"]
    shutil.copy(Path(run["recording"]).with_suffix(".json"), FOLDER / "run.json")
    return [model]


def newcomer(profile):
    """Each way to start without a calibration of one's own, and learning from nothing."""
    other = calibration(profile)
    done = played(profile.uncalibrated(), "race", None, "learning", runs=12, learn=True)
    learned = shutil.copy(done["learning"]["model"], FOLDER / "learned.bcimodel")
    one_trial = save(perform(profile, [(None, 2), ("left_hand", 4)], 1), profile.folder / "own.xdf")
    # Saved among the pilot's own, where it is set aside, as it was never tested.
    started = train(profile, [one_trial], start_from=[other])
    started = shutil.copy(started.path, FOLDER / "started-from.bcimodel")
    population = trained(profile.uncalibrated(), "population", [other])
    return [load_model(learned), load_model(started), population]


def speller(profile):
    """Selections with no calibration among weighted choices, and with a head start."""
    played(profile, "board", None, "speller")
    return [trained(profile, "umm", [calibration(profile)])]


def switch(profile):
    """A switch as the main paradigm."""
    return [trained(profile, "blink-runs", [calibration(profile)])]


def steering(profile):
    """Two cleaners, an axis and a flickering input, through a run in which much goes wrong."""
    model, operator = trained(profile, "asr", [calibration(profile)]), Operator()
    pilot = profile.driver.make()
    info = pilot.prepare(profile.design, 1)
    loop, taken = ControlLoop(profile.actuators, profile.actuators, operator, virtual=True), 0

    def go_on(seconds, intent=None, flat=()):
        nonlocal taken
        pilot.intend(intent)
        for _ in range(round(seconds * 5)):
            samples, times_s = pilot.generate(25), (taken + np.arange(25)) / info.rate_hz
            samples[[info.channels.index(name) for name in flat]], taken = 0, taken + 25
            operator.interlock.beat("window", now_s())
            loop.put(Arrival(samples, times_s, (), now_s()))
            loop.settle()

    with mock.patch.object(profile.actuators["phone"].plugin, "connect"):
        loop.open(threads=False)
    loop.begin(run := Run(profile, info, model, "race", loop.report))
    loop.order("go")
    go_on(2.6)
    go_on(4, "left_hand")
    loop.put(Request(target="chair", action="horn"))
    operator.interlock.alert(Command(run.time_s, "phone", "help"))
    for order in ("pause", "resume", "stop", "rearm"):
        operator.order(order)
        go_on(0.2)
    for phase in ("ask", "menu", "wait", "go"):
        loop.order(phase)
        go_on(0.2)
    for each in profile.every_input:
        with mock.patch.object(each.decoder.plugin, "predict", side_effect=MemoryError):
            go_on(0.2)
    loop.put(OutcomeShown(onset_s=run.time_s))
    loop.put(Stall())
    edited = replace(profile, routes=profile.routes[1:])
    loop.put(NewRules(rules=rules_for(edited, model, "race"), profile=profile.text))
    go_on(7, "left_hand", flat=["FC3"])
    loop.close()
    shutil.copy(run.path, FOLDER / "mishaps.xdf")
    return [model]


def main(names):
    listing = FOLDER / "expected.json"
    expected = json.loads(listing.read_text())
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        for make in (imagery, newcomer, speller, steering, switch):
            if make.__name__ in names:
                path = FOLDER / f"{make.__name__}.yaml"
                text = re.sub(r"port: 9\b", f"port: {sink.getsockname()[1]}", path.read_text())
                profile = parse_profile(path, text)
                for model in make(profile):
                    expected[model.path.stem] = {"profile": path.name, **behaviour(model, profile)}
                listing.write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["BCIHUB_HOME"]:
        main(sys.argv[1:])
