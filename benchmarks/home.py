"""The home screen: how often rest wakes it, and whether every starter can use it.

The starters run on the simulated pilot with 8 channels at 125 Hz, calibrated where they need it.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from common import scratch_home

from bcihub.api import read_recording
from bcihub.engine.engine import Engine, Step
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import Model, rules_for
from bcihub.model.model_file import load_model
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.activities.calibrate import calibrate
from bcihub.session.activities.demo import demo_profile
from bcihub.session.activities.game_run import GameRun
from bcihub.session.activities.home.openers import openers_for
from bcihub.session.activities.home.screens import Sleeping
from bcihub.session.activities.home.tour import StandInTour
from bcihub.session.activities.home.waking import Waking
from bcihub.session.activities.home.with_menu import WithMenu
from bcihub.session.activities.play import play
from bcihub.session.context import open_context
from bcihub.session.session import open_session
from bcihub.session.stand_ins.recorded_pilot import recorded_pilot
from bcihub.store import pilots
from bcihub.store.profiles import load_profile
from bcihub.training.fitting import train

CAP = {"channels": ("Fp1", "Fp2", "C3", "Cz", "C4", "FCz", "Pz", "Oz"), "rate_hz": 125}
HOUR_S = 3600.0


def ready(starter: str) -> tuple[Profile, Model | None]:
    """A starter on the small cap, with its model."""
    profile, _ = demo_profile(starter, None)
    assert profile.driver
    driver = replace(profile.driver, options=profile.driver.options.model_copy(update=CAP))
    profile = replace(profile, driver=driver)
    if not profile.needs_calibration:
        return profile, None
    return profile, load_model(calibrate(profile, Operator(), headless=True, seed=0)["model"])


class _Night(Sleeping):
    """Sleep that ends with the hour, and counts the signals that it takes for first ones."""

    first_signals = 0

    def hear(self, step: Step) -> None:
        before = self.waking.given
        super().hear(step)
        self.first_signals += not before and self.waking.given

    def advance(self, elapsed_s: float, step: Step) -> None:
        super().advance(elapsed_s, step)
        self.done |= step.frame.time_s >= HOUR_S


def an_hour_of_rest(starter: str) -> None:
    """The simulated pilot rests, through the whole hub. After a waking it is put to sleep again."""
    profile, model = ready(starter)
    options, wakings, signals = profile.game("home").options, 0, 0
    with open_context(profile, Operator(), headless=True) as context, open_session(context) as hub:
        night = _Night(hub, StandInTour(()), options)
        hub.prepare(1, night)
        hub.begin("home", model)
        hub.loop.order("menu")
        while True:
            hub.carry_out(night, goes_on=True)
            signals += night.first_signals
            if not night.waking.awake:
                break
            wakings, night = wakings + 1, _Night(hub, StandInTour(()), options)
    print(f"{starter}: {wakings} wakings in an hour, from {signals} first signals", flush=True)


def real_people(data: Path) -> None:
    """Every recording of `muse-everyday` in turn, with the blink switch and no calibration."""
    profile, _ = demo_profile("board-blink", None)
    options = profile.game("home").options
    waking, wakings, signals, seconds = Waking(profile, options), 0, 0, 0.0
    for file in sorted(data.glob("muse-everyday/*.edf")):
        recording, before_s = read_recording(file), 0.0
        model = model_for_signal(None, profile, recording.info, str(file))
        decoding = model.decoding(profile.registry, *profile.paradigms())
        engine = Engine(recording.info, rules_for(profile, model, "home"), decoding)
        for step in engine.feed(recording.samples, recording.times_s - recording.times_s[0]):
            waking.hear(step)
            waking.advance(step.frame.time_s - before_s)
            signals, before_s = signals + bool(step.frame.intent), step.frame.time_s
            if waking.awake:
                waking, wakings = Waking(profile, options), wakings + 1
        seconds += before_s
    print(f"muse-everyday: {wakings} wakings in {seconds / 60:.0f} min, from {signals} signals")


def accidents(data: Path) -> None:
    """How often the menu opens in three races of each PhysioNet person, who never means it to.

    The model is trained on runs 4 and 8, and the recorded pilot is made of run 12.
    """
    profile = load_profile(data / "physionet" / "race.yaml")
    options = profile.game("home").options
    for unseen in sorted(data.glob("physionet/S*R12.edf")):
        learned = [unseen.with_name(f"{unseen.name[:4]}R{run:02}.edf") for run in (4, 8)]
        model = train(profile, learned, profile.folder / "benchmark.bcimodel")
        pilot, opened, seconds = recorded_pilot(profile, [unseen], model, print), [], 0.0
        with (
            open_context(profile, Operator(), headless=True, stand_in=pilot) as context,
            open_session(context) as hub,
        ):
            for seed in range(3):
                race = profile.game("race").make()
                run = GameRun(hub, "race", race, seed, 0.0, at_home=True)
                run.begin(model, brief_in_full=False)
                while not run.playing.done:
                    openers = openers_for(profile, "race", options)
                    with_menu = WithMenu(
                        hub, StandInTour(()), run.playing, openers, lambda: False, False
                    )
                    hub.carry_out(with_menu, goes_on=True)
                    opened += [type(opener).__name__ for opener in openers if opener.opened]
                seconds += race.time_s
        print(f"{unseen.name[:4]}: {len(opened)} in {seconds / 60:.1f} min", *opened, flush=True)


def an_errand(starter: str) -> None:
    """The simulated pilot plays a game, says a phrase, sleeps and wakes."""
    profile, model = ready(starter)
    found = play(profile, "home", model, Operator(), headless=True, seed=0)
    minutes = sum(run["time_s"] for run in found["runs"]) / 60
    print(
        f"{starter}: finished {found['finished']}, {minutes:.1f} min in games, "
        f"{found['chosen'].count('carry_on')} pauses taken back; {' '.join(found['chosen'])}",
        flush=True,
    )


def main() -> None:
    """Run one part for the starters that are named, or else for all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["rest", "errand", "muse", "accidents"])
    parser.add_argument("names", nargs="*", help="Starters, or else the data's folder.")
    given = parser.parse_args()
    with scratch_home():
        if given.part in ("muse", "accidents"):
            (real_people if given.part == "muse" else accidents)(Path(given.names[0]))
            return
        for starter in given.names or pilots.starters():
            (an_hour_of_rest if given.part == "rest" else an_errand)(starter)


if __name__ == "__main__":
    main()
