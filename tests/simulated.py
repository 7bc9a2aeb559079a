"""A simulated pilot's recordings and model, made once in each test process."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

from bcihub.api import Marker
from bcihub.recordings import XdfWriter
from bcihub.store.profiles import load_profile
from bcihub.training.fitting import train

PROFILE = """\
version: 1
pilot: Test pilot
driver: {use: simulated, channels: [Fp1, Fp2, FC3, C3, Cz, C4, FC4, Pz], rate_hz: 125}
paradigm: {use: mi, intents: [right_hand, left_hand, rest], idle: rest}
decoder: riemann
mapping:
  race: {right_hand: green, left_hand: purple, rest: grey}
"""
#: For tests of training. It decides four times a second and not twenty, which is most of the work.
COARSE = PROFILE.replace("use: mi,", "use: mi, step_s: 0.25,")
#: Further lines for a profile, which make the race half as long.
SHORT_RACE = "games: {race: {pad_count: 8}}\n"


def write_profile(folder, text=PROFILE, name="profile.yaml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def perform(profile, script, seed=0):
    """EEG for a list of (cue, seconds). A cue of None is an unlabelled pause."""
    pilot = profile.driver.make()
    info = pilot.prepare(profile.design, seed)
    parts, markers, count = [], [], 0
    for cue, seconds in script:
        markers.append(Marker(count / info.rate_hz, f"cue:{cue}" if cue else "cue_end"))
        pilot.intend(cue)
        parts.append(pilot.generate(round(seconds * info.rate_hz)))
        count += parts[-1].shape[1]
    times_s = np.arange(count) / info.rate_hz
    return SimpleNamespace(info=info, samples=np.hstack(parts), times_s=times_s, markers=markers)


def shuffled_trials(names, each, seed=0):
    order = np.random.default_rng(seed).permutation(list(names) * each)
    return [(None, 2), *(part for name in order for part in ((str(name), 4), (None, 2)))]


def save(eeg, path):
    writer = XdfWriter(path, eeg.info)
    writer.samples(eeg.samples, eeg.times_s)
    writer.markers(eeg.markers)
    writer.close()
    return path


@cache
def trained():
    """`profile`, `model`, the recording it `learned` from, and an `unseen` one."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with mock.patch.dict(os.environ, BCIHUB_HOME=str(folder)):
        profile = load_profile(write_profile(folder))
        names = profile.design.classes
        learned = save(perform(profile, shuffled_trials(names, 10)), folder / "learned.xdf")
        unseen = save(perform(profile, shuffled_trials(names, 4, 1), seed=1), folder / "unseen.xdf")
        model = train(profile, [learned], folder / "model.bcimodel")
    return SimpleNamespace(profile=profile, model=model, learned=learned, unseen=unseen)


def engine_for(info, profile=None, model=None, game="race"):
    from bcihub.engine.engine import Engine
    from bcihub.model.model import rules_for

    profile, model = profile or trained().profile, model or trained().model
    decoding = model.decoding(profile.registry, profile.paradigm.make())
    return Engine(info, rules_for(profile, model, game), decoding)
