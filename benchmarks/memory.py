"""Memory over hours of play through the live path, faster than real time.

It plays race after race as `bcihub play race --learn --headless` does with a headset: the
driver's, control, watchdog, recorder and learner threads all run. The simulated pilot steers by
imagery, from which blinks are cleaned, and by clenches, which are a second input.

Only the hub's clock differs. It moves on by one chunk of samples as soon as every thread has caught
up, so the games and all timers live through the whole time too.

Memory swings by 10 MB and more within each race, so like is compared with like: the median of the
first ten minutes with that of the last ten, and their highest value with the highest of all.
Needs psutil. Exits 1 if either grows by the limit, or if cleaning, an input or learning was idle.
"""

import argparse
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
from common import cap, scratch_home

import bcihub.api.signal
import bcihub.session.session
from bcihub.api import Chunk, Driver, StreamInfo
from bcihub.cli.output import table
from bcihub.model.lookup import find_model
from bcihub.profile import ConfiguredPlugin, Profile
from bcihub.runtime.operator import Operator
from bcihub.runtime.replay import replay
from bcihub.runtime.studying import Studying
from bcihub.safety.interlock import Interlock
from bcihub.session.activities.play import play
from bcihub.session.activities.playing import Playing
from bcihub.store.profiles import load_profile

LIMIT_MB, WARM_UP_S, CHUNK_S = 20, 600, 0.05
#: The hub looks at this much of a source's signal before any thread has a heartbeat.
FIRST_LOOK_S = 0.6
#: The clock waits while this much signal is waiting for the learner.
LEARNER_BEHIND_S = 5.0
CHANNELS, RATE_HZ = [*cap(26), "Fp1", "Fp2", "Cz", "Oz", "T7", "T8"], 500
PROFILE = f"""
pilot: Memory
driver: {{use: simulated, rate_hz: {RATE_HZ}, channels: {CHANNELS}}}
signal: {{cleaning: [blinks]}}
paradigm: {{use: mi, intents: [left_hand, right_hand, rest], idle: rest}}
inputs: [jaw]
calibration: {{trials: 8}}
mapping:
  race: {{right_hand: green, left_hand: purple, clench: yellow, rest: grey}}
"""
DEVICE = """  osc: {{left_hand: left, right_hand: right}}
actuators: [{{use: osc, port: {port}}}]
"""


def after_each_call(owner: type, method: str, see: Callable[..., object]) -> None:
    """From now on, give `see` the result and the arguments of each call of a method."""
    original = getattr(owner, method)

    def watched(*arguments: object) -> object:
        result = original(*arguments)
        see(result, *arguments)
        return result

    setattr(owner, method, watched)


class HastyClock:
    """Stands in for the hub's clock, and for the main loop's sleep between two frames."""

    def __init__(self) -> None:
        self.start_s = self.now_s = time.perf_counter()
        self._changed = threading.Condition()
        self._alive_s = dict.fromkeys(("engine", "window"), self.start_s + FIRST_LOOK_S)
        self._studying: Studying | None = None
        bcihub.api.signal.time = SimpleNamespace(perf_counter=lambda: self.now_s)
        bcihub.session.session.time = SimpleNamespace(sleep=self._sleep)
        after_each_call(Interlock, "beat", self._beat)
        after_each_call(Studying, "see", lambda _, own, *seen: setattr(self, "_studying", own))

    def move_on(self, timeout_s: float) -> bool:
        """Let the time of one chunk pass, unless a thread is still behind after `timeout_s`."""
        with self._changed:
            if not self._changed.wait_for(self._all_caught_up, timeout_s):
                return False
            self.now_s += CHUNK_S
            self._changed.notify_all()
            return True

    def _all_caught_up(self) -> bool:
        learning = self._studying and not self._studying.failure
        if learning and self._studying.learner.backlog_s > LEARNER_BEHIND_S:
            return False
        return min(self._alive_s.values()) > self.now_s - CHUNK_S / 2

    def _beat(self, _: None, interlock: Interlock, part: str, seen_s: float) -> None:
        with self._changed:
            self._alive_s[part] = seen_s
            self._changed.notify_all()

    def _sleep(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.now_s > self._alive_s["window"], seconds)


class Work:
    """Counts what cleaning, the inputs and learning did, and notes the memory every second."""

    def __init__(self, profile: Profile, seconds: int) -> None:
        #: Filled in at once, so that the measurement itself does not grow.
        self.sizes_mb = np.full(seconds + 1, np.nan)
        self._process = psutil.Process()
        self.commands: Counter[str] = Counter()
        self.notices: Counter[str] = Counter()
        self.cleaned_samples = self.blinks = self.updates = 0
        self._is_blinking = False
        after_each_call(profile.cleaners[0].plugin, "clean", self._see_cleaning)
        after_each_call(Studying, "apply_to", self._see_update)

    def measure(self, second: int) -> None:
        self.sizes_mb[second] = self._process.memory_info().rss / 1e6
        if second and second % WARM_UP_S == 0:
            lately_mb = self.sizes_mb[second - WARM_UP_S : second]
            sizes = f"median {np.median(lately_mb):.1f} MB, highest {lately_mb.max():.1f} MB"
            print(f"{second // 60} min: {sizes}", file=sys.stderr)

    def _see_cleaning(self, cleaned: np.ndarray, _: object, raw: np.ndarray) -> None:
        if threading.current_thread().name == "control":
            self.cleaned_samples += raw.shape[1]
            removed_uv = np.abs(raw - cleaned).max()
            # A blink begins above 80 µV, and is over below half of that.
            is_blinking = bool(removed_uv > (40 if self._is_blinking else 80))
            self.blinks += is_blinking and not self._is_blinking
            self._is_blinking = is_blinking

    def _see_update(self, lessons: int | None, *_: object) -> None:
        self.updates += lessons is not None


def headset(profile: Profile, work: Work, seconds: int) -> ConfiguredPlugin:
    """The simulated pilot as a live source, who does what the game asks for."""
    clock, pilot = HastyClock(), profile.driver.make()
    info, size = pilot.prepare(profile.design, 1), round(CHUNK_S * RATE_HZ)
    game = SimpleNamespace(aim=None)
    after_each_call(Playing, "advance", lambda _, own, *frame: setattr(game, "aim", own.aim))

    class Headset(Driver):
        count = 0

        def open(self) -> StreamInfo:
            return info

        def read(self, timeout_s: float) -> Chunk | None:
            if not clock.move_on(timeout_s):
                return None
            if self.count % RATE_HZ == 0:
                work.measure(self.count // RATE_HZ)
            if self.count >= seconds * RATE_HZ:
                raise EOFError
            self.count += size
            pilot.intend(game.aim)
            return Chunk(pilot.generate(size), clock.now_s - np.arange(size)[::-1] / RATE_HZ)

    return ConfiguredPlugin("headset", Headset, Headset.Options())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=8.0)
    parser.add_argument(
        "--device",
        action="store_true",
        help="also drive an OSC device, so that what is learned stays out of the decisions",
    )
    options = parser.parse_args()
    seconds = round(3600 * options.hours)
    if seconds <= WARM_UP_S:
        parser.error(f"the warm-up alone takes {WARM_UP_S // 60} minutes")
    with scratch_home() as home, socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        path = home / "memory.yaml"
        device = DEVICE.format(port=sink.getsockname()[1]) if options.device else ""
        path.write_text(PROFILE + device)
        # In a process of its own, or the run could grow unseen into what training has freed.
        command = [sys.executable, "-m", "bcihub", "calibrate", path, "--headless", "--seed", "0"]
        subprocess.run(command, check=True, capture_output=True)
        profile = load_profile(path)
        model, work = find_model(profile, None, print), Work(profile, seconds)
        operator = Operator(
            on_notice=lambda text: work.notices.update([text]),
            on_command=lambda command: work.commands.update([command.intent]),
        )
        profile = replace(profile, driver=headset(profile, work, seconds))
        started_s, processor_s = time.monotonic(), time.process_time()
        done = play(profile, "race", model, operator, headless=True, seed=0, runs=10**6, learn=True)
        took_s, processor_s = time.monotonic() - started_s, time.process_time() - processor_s
        files = [Path(run["recording"]) for run in done["runs"]]
        recorded_mb = sum(file.stat().st_size for file in files) / 1e6
        # The last race is cut short, perhaps before its first command.
        identical = replay(files[-2], print).identical
    sizes_mb, learning, minutes = work.sizes_mb, done["learning"], seconds // 60
    medians_mb = np.median(sizes_mb[:WARM_UP_S]), np.median(sizes_mb[-WARM_UP_S:])
    highest_mb = sizes_mb[:WARM_UP_S].max(), sizes_mb.max()
    growth_mb = max(last - first for first, last in (medians_mb, highest_mb))
    cleaned_minutes = work.cleaned_samples / RATE_HZ / 60
    finished = sum(run["finished"] for run in done["runs"])
    rows = [
        ("Signal", f"{minutes} min, {len(CHANNELS)} channels at {RATE_HZ} Hz"),
        ("Took", f"{took_s:.0f} s, and {processor_s:.0f} s of the processor"),
        ("Races", f"{len(files)}, of which {finished} were finished"),
        ("Cleaning", f"{cleaned_minutes:.0f} min, with {work.blinks} blinks removed"),
        ("Commands", ", ".join(f"{count} by {name}" for name, count in work.commands.items())),
        ("Learning", f"{learning['trials']} trials, {work.updates} updates of the live decoder"),
        ("Recorded", f"{recorded_mb:.0f} MB"),
        ("The last whole race", "replays identically" if identical else "replays differently"),
        ("Median memory", "{:.1f} MB at first, {:.1f} MB at the end".format(*medians_mb)),
        ("Highest memory", "{:.1f} MB at first, {:.1f} MB in all".format(*highest_mb)),
        ("Growth", f"{growth_mb:.1f} MB (limit {LIMIT_MB})"),
        *(("Notice", f"{count} × {text}") for text, count in work.notices.items()),
    ]
    table(["", ""], rows)
    cleaned = work.blinks and cleaned_minutes > 0.99 * minutes
    heard = work.commands["clench"] and work.commands["left_hand"] and work.commands["right_hand"]
    learned = learning["trials"] and not learning["failure"] and (work.updates or options.device)
    sys.exit(not (growth_mb < LIMIT_MB and cleaned and heard and learned and identical))


if __name__ == "__main__":
    main()
