import io
import json
import zipfile

import numpy as np
import pytest
import skops.io
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from bcihub.api import Design, Examples, SklearnDecoder, Task, UserError, sklearn_decoder


def log_power(windows):
    return np.log(windows.var(axis=-1))


class Power(SklearnDecoder):
    trusted = (f"{__name__}.log_power",)
    classifier = LogisticRegression

    def pipeline(self):
        return make_pipeline(FunctionTransformer(log_power), self.classifier())


def make(plugin=Power, classes=("a", "b")):
    return plugin(None, Task(Design("imagery", classes, classes, 1, (8, 30)), ("C3", "C4"), 100))


def window(label, seed):
    """Two bands of two channels, of which the class's own is louder."""
    gains = 1 + (np.arange(4) == label).reshape(2, 2, 1)
    return gains * np.random.default_rng(seed).normal(size=(2, 2, 100))


def fitted(decoder):
    labels = np.arange(30) % len(decoder.task.design.classes)
    decoder.fit(Examples(list(map(window, labels, range(30))), labels, labels * 0, np.arange(30)))
    return decoder


def repacked(compression=zipfile.ZIP_STORED, change=lambda parts: None):
    with zipfile.ZipFile(io.BytesIO(fitted(make()).state()["skops"].tobytes())) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    return {"skops": np.frombuffer(zipped(parts, compression), dtype=np.uint8)}


def zipped(parts, compression):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", compression) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("classifier", [LogisticRegression, RidgeClassifier])
@pytest.mark.parametrize("classes", [("a", "b"), ("a", "b", "c")])
def test_it_learns_and_comes_back_the_same(classifier, classes):
    decoder = fitted(make(type("Other", (Power,), {"classifier": classifier}), classes))
    loaded = make(classes=classes)
    loaded.restore(decoder.state())
    for label in range(len(classes)):
        probabilities = decoder.predict(window(label, 99))
        assert (probabilities.argmax(), probabilities.sum()) == (label, pytest.approx(1))
        assert np.array_equal(loaded.predict(window(label, 99)), probabilities)


def test_plain_covariances_survive_a_flat_window():
    class Nearest(SklearnDecoder):
        trusted = ("pyriemann.classification.MDM", "pyriemann.estimation.Covariances")

        def pipeline(self):
            return make_pipeline(Covariances(), MDM())

    assert fitted(make(Nearest)).predict(np.zeros((2, 2, 100))).sum() == pytest.approx(1)


def test_training_says_what_to_declare():
    with pytest.raises(UserError) as refusal:
        fitted(make(type("Undeclared", (Power,), {"trusted": ()})))
    assert refusal.value.remedy.endswith(f"trusted = {Power.trusted!r}")


def test_training_refuses_a_lambda():
    pipeline = make_pipeline(FunctionTransformer(lambda x: x.var(-1)), RidgeClassifier())
    with pytest.raises(UserError, match="top of a module"):
        fitted(make(type("Nameless", (Power,), {"pipeline": lambda self: pipeline})))


def test_a_file_cannot_add_to_what_is_trusted():
    blob = skops.io.dumps(make_pipeline(FunctionTransformer(json.dumps)))
    state = {"skops": np.frombuffer(blob, dtype=np.uint8), "trusted": ["json.dumps"]}
    with pytest.raises(UserError, match=r"does not declare: json\.dumps"):
        make().restore(state)


def test_compressed_parts_are_refused():
    make().restore(repacked())
    with pytest.raises(ValueError, match="never writes"):
        make().restore(repacked(zipfile.ZIP_DEFLATED))


def name_a_part_often(parts):
    parts["big"] = bytes(10_000)
    parts["schema.json"] = json.dumps([{"file": "big"}] * 200)


def nest_a_zip(parts):
    name = next(name for name in parts if name.endswith(".npy"))
    parts[name] = zipped({"data.npy": bytes(2_000_000)}, zipfile.ZIP_DEFLATED)


@pytest.mark.parametrize("change", [name_a_part_often, nest_a_zip])
def test_a_small_file_that_unpacks_large_is_refused(monkeypatch, change):
    monkeypatch.setattr(sklearn_decoder, "_MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(UserError, match="would unpack to over 1 MB"):
        make().restore(repacked(change=change))
