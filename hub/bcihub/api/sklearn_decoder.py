"""Makes a decoder of any scikit-learn or pyRiemann pipeline, saved by skops and never pickled."""

import io
import json
import pkgutil
import zipfile
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from bcihub.api.decoder import Decoder, Examples
from bcihub.api.errors import UserError
from bcihub.api.signal import Array

_MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_SCHEMA_BYTES = 32 * 2**20
_SCHEMA = "schema.json"
# Far below the noise of any amplifier.
_FAINT_UV = 0.01


class SklearnDecoder(Decoder):
    """A decoder that only has to say which pipeline it uses.

    The pipeline gets windows in µV, shaped (windows, channels, samples). With several bands,
    each band's channels follow those of the one before.
    """

    #: The full names of the types that a model file may hold, beyond those that skops knows to
    #: be harmless. Training says which are missing. A file has no say in this.
    trusted: ClassVar[tuple[str, ...]] = ()

    _fitted: Any

    @abstractmethod
    def pipeline(self) -> Any:
        """A new, unfitted classifier that has `predict_proba`, or else `decision_function`."""

    def fit(self, examples: Examples) -> None:
        self._fitted = self.pipeline()
        self._fitted.fit(_stacked(examples.windows), examples.labels)
        # Now, so that the author hears of it at the first fold and not from a pilot.
        if missing := self._untrusted(self._dumped()):
            for name in missing:
                _check_importable(name)
            raise UserError(
                f"The pipeline of {type(self).__name__} holds types that it does not declare.",
                f"Add to the class: trusted = {tuple(sorted({*self.trusted, *missing}))!r}",
            )

    def predict(self, window: Array) -> Array:
        batch = _stacked([window])
        if hasattr(self._fitted, "predict_proba"):
            weights = np.asarray(self._fitted.predict_proba(batch)[0], dtype=np.float64)
        else:
            scores = np.ravel(self._fitted.decision_function(batch))
            scores = np.append(0.0, scores) if scores.size == 1 else scores
            weights = np.exp(scores - scores.max())
        probabilities: Array = weights / weights.sum()
        return probabilities

    def state(self) -> dict[str, Any]:
        return super().state() | {"skops": np.frombuffer(self._dumped(), dtype=np.uint8)}

    def restore(self, state: Mapping[str, Any]) -> None:
        import skops.io

        blob = np.asarray(state["skops"]).tobytes()
        if _unpacked_bytes(blob) > _MAX_UNPACKED_BYTES:
            raise UserError(
                f"The model's pipeline would unpack to over {_MAX_UNPACKED_BYTES // 2**20} MB.",
                "Check where it came from.",
            )
        if missing := self._untrusted(blob):
            raise UserError(
                f"The model holds types that its decoder does not declare: {', '.join(missing)}.",
                "Do not use it. Train a model of your own.",
            )
        super().restore(state)
        self._fitted = skops.io.loads(blob, trusted=list(self.trusted))

    def _dumped(self) -> bytes:
        import skops.io

        return bytes(skops.io.dumps(self._fitted))

    def _untrusted(self, blob: bytes) -> list[str]:
        import skops.io

        found = skops.io.get_untrusted_types(data=blob)
        return [name for name in found if name not in self.trusted]


def _check_importable(name: str) -> None:
    try:
        pkgutil.resolve_name(name)
    except (ValueError, ImportError, AttributeError):
        raise UserError(
            f"The pipeline holds {name}, which could not be loaded again.",
            "Define it at the top of a module, with a name.",
        ) from None


def _stacked(windows: Sequence[Array]) -> Array:
    stacked = np.stack([window.reshape(-1, window.shape[-1]) for window in windows])
    return stacked + _faint_noise(stacked.shape[1:])


@lru_cache(maxsize=8)
def _faint_noise(shape: tuple[int, ...]) -> Array:
    """Without it, a flat channel or the start of a run makes logarithms and inverses fail."""
    return np.random.default_rng(0).normal(0, _FAINT_UV, shape)


def _unpacked_bytes(blob: bytes) -> int:
    """What loading would read. skops sets no limit, and reads a part each time it is named."""
    with zipfile.ZipFile(io.BytesIO(blob)) as archive:
        parts = archive.infolist()
        # `_dumped` never compresses, so honest parts cannot add up to more than the whole.
        plain = all(part.compress_type == zipfile.ZIP_STORED for part in parts)
        if not plain or sum(part.compress_size for part in parts) > len(blob):
            raise ValueError("its pipeline is packed in a way that bcihub never writes")
        if archive.getinfo(_SCHEMA).compress_size > _MAX_SCHEMA_BYTES:
            raise ValueError("its pipeline's description is too long")
        sizes = {part.filename: _part_bytes(archive.read(part)) for part in parts}
        return sum(sizes[name] for name in _named_parts(json.loads(archive.read(_SCHEMA))))


def _part_bytes(part: bytes) -> int:
    """A sparse matrix is one more zip, and a compressed one."""
    if not part.startswith(b"PK"):
        return len(part)
    with zipfile.ZipFile(io.BytesIO(part)) as archive:
        inner = archive.infolist()
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in inner):
        raise ValueError("its pipeline uses an unknown compression")
    return len(part) + sum(each.file_size for each in inner)


def _named_parts(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        if isinstance(node.get("file"), str):
            yield node["file"]
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from _named_parts(child)
