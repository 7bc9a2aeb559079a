"""Stands in for someone who types the manual's commands, and has no headset and little time."""

import shutil
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import typer
import yaml

from bcihub.cli.main import build
from bcihub.coach.server import Console
from bcihub.runtime.operator import Operator
from bcihub.runtime.outlets import Outlets
from bcihub.session.activities.calibrate import Calibrating
from bcihub.store import pilots, profiles
from simulated import PROFILE, perform, save, shuffled_trials, trained
from support import bcihub

#: The pilot that a page uses without first making them.
PILOT = """\
pilot: {name}
driver: lsl
paradigm: {{use: mi, intents: [right_hand, left_hand, rest], idle: rest}}
mapping:
  race: {{right_hand: green, left_hand: purple}}
  board: {{right_hand: next, left_hand: select}}
  wheelchair: {{right_hand: forward, left_hand: left}}
  feedback-bar: {{right_hand: raise, rest: rest}}
  cursor: {{right_hand: up, left_hand: down}}
"""
SMALL_CAP = yaml.safe_load(PROFILE)["driver"]
#: Flags that are added wherever a command has them and the page leaves them out.
UNATTENDED = {
    "--headless": [],
    "--no-browser": [],
    "--yes": [],
    "--seed": ["1"],
    "--seconds": ["1"],
    # With these answers, a screening tries imagery alone.
    **{flag: ["no"] for flag in ("--gaze", "--hears", "--feels", "--blinks", "--jaw")},
}
#: How often a run asks whether to quit before Esc is pressed. With no window, it is 20 a second.
PATIENCE, PATIENCE_IN_A_WINDOW = 300, 4


@cache
def program():
    return typer.main.get_command(build())


def is_placeholder(word):
    return word.isupper() or word == "..."


def parse(words):
    """The command that a line's words name, and each given parameter with its values.

    Raises as the command line does for an unknown command or flag, a bad value or a word too many.
    """
    command, words = program(), list(words)
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        if is_placeholder(words[0]):
            return command, {}
        assert words[0] in command.commands, f"there is no command '{words[0]}'"
        command = command.commands[words.pop(0)]
    found, extra, _ = command.make_parser(typer.Context(command)).parse_args(list(words))
    assert not extra, f"too many words: {extra}"
    given = {}
    for parameter in command.params:
        value = found.get(parameter.name)
        values = value if isinstance(value, list | tuple) else [value]
        given[parameter] = [v for v in values if isinstance(v, str) and not is_placeholder(v)]
    try:
        command.make_context(command.name, list(words))
    except typer.BadParameter as error:
        # A sentence may leave out an argument, or write a placeholder for it.
        if given[error.param]:
            raise
    except typer.Exit:
        assert {"--help", "--version"} & set(words)
    return command, given


def values_for(given, *metavars):
    """The values that were given for parameters such as PROFILE or REC."""
    for parameter, values in given.items():
        if (parameter.metavar or "").strip("[].") in metavars:
            yield from values


class Reader:
    """Runs lines in the working folder. Calibrations are short, and other runs are ended early."""

    def __init__(self, monkeypatch):
        self._asked = self._patience = 0
        self._recordings = 0
        # Before anything is patched, since other tests share it.
        self._shared = trained()
        for owner, name, wrapper in (
            (profiles, "read_profile", self._with_the_simulated_pilot),
            (Calibrating, "advance", self._patiently),
            (Console, "serve", self._stopped_at_once),
            (Outlets, "push", self._only_once),
        ):
            monkeypatch.setattr(owner, name, wrapper(getattr(owner, name)))
        monkeypatch.setattr(Operator, "quitting", property(self._presses_esc))
        # Icons go on the desktop of this folder.
        monkeypatch.setenv("HOME", str(Path.cwd()))
        monkeypatch.delenv("SUDO_USER", raising=False)

    def run(self, words):
        """Run the words after `bcihub`, which must succeed."""
        if words[:1] == ["icons"] and sys.platform != "linux":
            return  # There it would use the real desktop.
        command, given = parse(words)
        makes_a_pilot = command.name in ("new", "import")
        for name in () if makes_a_pilot else values_for(given, "PROFILE", "NAME"):
            if words[0] != "plugins" and not Path(name).suffix:
                self._supply_pilot(name)
        for name in values_for(given, "REC"):
            self._supply_recording(Path(name))
        flags = {flag for parameter in command.params for flag in parameter.opts} - set(words)
        added = [word for flag in UNATTENDED if flag in flags for word in (flag, *UNATTENDED[flag])]
        self._asked, self._patience = 0, PATIENCE_IN_A_WINDOW if "--keys" in words else PATIENCE
        result = bcihub(*words, *added)
        assert result.code == 0, f"bcihub {' '.join(words)}\n{result.out}{result.err}"

    def _supply_pilot(self, name):
        if not (folder := pilots.folder_for(name)).exists():
            (folder / "models").mkdir(parents=True)
            (folder / pilots.PROFILE).write_text(PILOT.format(name=name), "utf-8")
            shutil.copy(self._shared.model.path, folder / "models")

    def _supply_recording(self, path):
        if path.exists():
            return
        self._recordings += 1
        profile, seed = self._shared.profile, 100 + self._recordings
        eeg = perform(profile, shuffled_trials(profile.design.classes, 5, seed), seed)
        if path.suffix == ".csv":
            np.savetxt(path, eeg.samples[3:6, :1000].T / 1000, delimiter=",")
        elif path.suffix == ".xdf":
            save(eeg, path)
        else:
            assert bcihub("export", save(eeg, Path(f"{path}.xdf")), path).code == 0

    def _presses_esc(self, operator):
        self._asked += 1
        if self._asked > self._patience:
            operator.order("quit")
        return operator.interlock.quitting

    def _patiently(self, advance):
        def advance_patiently(*arguments):
            self._asked = 0
            advance(*arguments)

        return advance_patiently

    @staticmethod
    def _with_the_simulated_pilot(read_profile):
        def read(document, *arguments):
            # As it is written first, so that the changes below hide no mistake.
            profile = read_profile(document, *arguments)
            data = document.data
            data["driver"] = SMALL_CAP
            data["calibration"] = data.get("calibration", {}) | {"trials": 3, "break_s": 0}
            data["signal"] = {"cleaning": []} | data.get("signal", {})
            if profile.paradigm.name == "mi" and not profile.inputs:
                data["paradigm"] = data["paradigm"] | {"step_s": 0.25}
            # No real key is pressed, and nothing is sent to any address.
            return replace(read_profile(document, *arguments), actuators={})

        return read

    @staticmethod
    def _stopped_at_once(serve):
        def serve_briefly(console):
            console.stop()
            serve(console)

        return serve_briefly

    @staticmethod
    def _only_once(push):
        def push_once(*arguments):
            push(*arguments)
            raise EOFError

        return push_once
