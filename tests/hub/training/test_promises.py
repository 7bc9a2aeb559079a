from dataclasses import replace

import numpy as np
import pytest

from bcihub.api import Control, Reading
from bcihub.coach import models, report
from bcihub.coach.wording import for_the_console
from bcihub.store.profiles import load_profile
from bcihub.training.outcome import in_words, outcome
from bcihub.training.validation import Track
from bcihub_plugins.paradigms.imagery import Imagery
from plugin_packages import Site
from simulated import PROFILE, trained, write_profile
from support import bcihub_json

EAGER = """
from bcihub.api import Decision, Offer, hookimpl
from bcihub_plugins.paradigms.imagery import Imagery

class Eager(Imagery):
    "Fires at every tenth reading, whatever the threshold."

    def start(self, control, choices):
        self.count = 0

    def decide(self, reading):
        self.count += 1
        return Decision(intent=None if self.count % 10 else "left_hand")

@hookimpl
def bcihub_plugins():
    return [Offer("paradigm", "eager", Eager, api_version=1)]
"""


def test_a_paradigm_with_its_own_decide_is_promised_what_it_does(tmp_path, monkeypatch):
    site, made = Site(tmp_path / "site", monkeypatch), trained()
    site.add("eager", EAGER)
    path = write_profile(tmp_path, PROFILE.replace("use: mi", "use: eager"))
    promised = bcihub_json("train", path, made.learned)
    given = bcihub_json("evaluate", path, made.unseen)["false_commands_per_minute"]
    site.forget()
    low, high = promised["false_commands_range"]
    assert given > 90
    assert low <= given <= high
    assert "over the budget" in promised["warnings"][-1]
    assert "commands a minute at rest" in promised["advice"]


def test_the_ranges_hold_on_a_new_recording_and_are_put_in_words():
    made = trained()
    promised = outcome(made.profile, made.model)
    given = bcihub_json("evaluate", made.profile.path, made.unseen, "--model", made.model.path)
    few, many = promised["hit_rate_range"]
    low, high = promised["false_commands_range"]
    assert 0.5 < few <= given["hit_rate"] <= many <= 1
    assert low <= promised["false_commands_per_minute"] <= high < 10
    lines = in_words(promised)
    assert f"expect {few:.0%} to {many:.0%} of tries" in lines[1]
    assert "good enough to play" in lines[-1]


def with_hits(hit_rate_at):
    """The skilled pilot's model, as if each threshold had given that share of hits."""
    model = trained().model
    points = [
        point.model_copy(
            update={
                "hit_rate": hit_rate_at(point.threshold),
                "wrong_rate": 0,
                "false_commands_per_minute": 20 * (1 - point.threshold) ** 2,
            }
        )
        for point in model.info.operating_points
    ]
    return replace(model, info=model.info.model_copy(update={"operating_points": points}))


def only_when_loose(threshold):
    return 0.8 if threshold < 0.6 else 0.18


@pytest.mark.parametrize(
    ("control", "hit_rate_at", "words"),
    [
        ("{}", only_when_loose, ["Only 18% of tries", "practise in 'race'"]),
        ("{false_commands_per_minute: 1}", only_when_loose, ["'false_commands_per_minute: 4'"]),
        ("{threshold: 0.9}", only_when_loose, ["Lower the profile's own thresholds"]),
        ("{}", lambda threshold: 0.0, ["No tries work", "SSVEP, P300 or touch"]),
    ],
)
def test_when_few_tries_work_it_says_what_would_help(tmp_path, control, hit_rate_at, words):
    profile = load_profile(write_profile(tmp_path, f"{PROFILE}control: {control}"))
    model = with_hits(hit_rate_at)
    advice = outcome(profile, model)["advice"]
    assert all(each in advice for each in words)
    shown = models.Trained(model.path, models.datetime.now(), model.info, model.info.summary)
    page = report.model_part(profile, shown).replace("&#39;", "'")
    assert for_the_console(advice) in page
    assert "verdict caution" in page


def test_all_settings_at_once_fire_what_the_paradigm_does_with_each():
    class Own(Imagery):
        def decide(self, reading):
            return super().decide(reading)

    rows = np.random.default_rng(0).dirichlet([0.3] * 3, 30).repeat(10, axis=0)
    readings = [Reading(i / 20, row) for i, row in enumerate(rows)]
    track = Track((), None, None, [None, *readings[:95], None, *readings[95:]])
    options = Imagery.Options(intents=("left", "rest", "right"), idle="rest")
    controls = [Control(high, {}, s, 0.4) for high in (0.4, 0.6, 0.8) for s in (0.2, 0.5)]
    fired = track.commands(Imagery(options), controls)
    assert fired == track.commands(Own(options), controls)
    assert len({*map(tuple, fired)}) == len(controls)
