from dataclasses import replace

import pytest

from bcihub.model.lookup import model_in_use
from bcihub.model.model_file import load_model, save_model
from bcihub.model.succession import why_not_in_place_of
from bcihub.store.profiles import load_profile
from simulated import COARSE, perform, save, shuffled_trials, trained, write_profile
from support import bcihub, bcihub_json


def scoring(accuracy, trials=20, **changes):
    model = trained().model
    counts = dict.fromkeys(model.info.design.classes, trials)
    scores = {"cv_balanced_accuracy": accuracy, "chance_limit": 0.45, "trials": counts}
    summary = accuracy and model.info.summary.model_copy(update=scores)
    return replace(model, info=model.info.model_copy(update={"summary": summary, **changes}))


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ({"accuracy": 0.6}, {"accuracy": 0.4}, "it shows no control"),
        ({"accuracy": 0.9}, {"accuracy": 0.7}, "it is clearly worse, with 70% right against 90%"),
        ({"accuracy": 0.9}, {"accuracy": None}, "it has not been tested on the pilot"),
        ({"accuracy": 0.6, "simulated": False}, {"accuracy": 0.9}, "simulated pilot"),
        ({"accuracy": 0.9}, {"accuracy": 0.82}, None),
        ({"accuracy": 0.9, "trials": 3}, {"accuracy": 0.7, "trials": 3}, None),
        ({"accuracy": 0.44}, {"accuracy": 0.3}, None),
        ({"accuracy": 0.9}, {"accuracy": 0.6, "simulated": False}, None),
        ({"accuracy": 0.9}, {"accuracy": 0.6, "rate_hz": 500}, None),
        ({"accuracy": 0.9}, {"accuracy": 0.6, "watched": ("C3", "O1")}, None),
    ],
)
def test_a_model_gives_way_unless_the_new_one_is_clearly_worse(old, new, why):
    found = why_not_in_place_of(scoring(**old), scoring(**new))
    assert why in found if why else found is None


def test_a_further_input_that_failed_keeps_the_old_model_too():
    old, new = (replace(scoring(0.9), inputs=(scoring(each),)) for each in (0.9, 0.4))
    assert why_not_in_place_of(old, new) == "its input 'mi' shows no control"


def test_training_without_control_leaves_the_model_in_use_and_loses_nothing(tmp_path):
    path = write_profile(tmp_path, COARSE.replace("rate_hz: 125", "rate_hz: 125, skill: 0"))
    profile = load_profile(path)
    save_model(trained().model, good := profile.models_folder / "2000.bcimodel")
    eeg = perform(profile, shuffled_trials(profile.design.classes, 6))
    document = bcihub_json("train", path, recording := save(eeg, tmp_path / "none.xdf"))
    assert (document["set_aside"], model_in_use(profile).path) == ("it shows no control", good)
    assert not load_model(document["model"]).info.summary.control_shown
    assert "The earlier model stays in use" in bcihub("train", path, recording).out
