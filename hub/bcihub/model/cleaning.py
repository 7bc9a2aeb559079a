"""How a model keeps its cleaners, and what it rebuilds a failed electrode by."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from bcihub.api import Cleaner, Schema, Task, UserError
from bcihub.discovery import Registry
from bcihub.engine.conditioning import Treatment, cleaned_by
from bcihub.engine.rebuilding import Covariances


class StoredCleaner(Schema):
    """A cleaner that a model was trained with."""

    use: str
    options: dict[str, Any] = {}

    def restored(self, state: Mapping[str, Any], task: Task, registry: Registry) -> Cleaner:
        """The cleaner as it was fitted, and tried once. Raises UserError if that fails."""
        plugin = registry.plugin(Cleaner, self.use)
        try:
            cleaner = plugin(plugin.Options.model_validate(self.options), task)
            cleaner.restore(state)
            cleaner.reset()
            shape = (len(task.channels), round(task.rate_hz))
            cleaned_by([cleaner], np.random.default_rng(0).normal(0, 10, shape))
        except UserError:
            raise
        except Exception as error:
            raise does_not_work("The model", f"cleaner '{self.use}'", error) from None
        return cleaner


def does_not_work(model: str, plugin: str, error: Exception) -> UserError:
    """The error for a model from which an installed plugin could not be restored."""
    detail = "its options differ" if isinstance(error, ValidationError) else repr(error)
    return UserError(
        f"{model} does not work with the installed {plugin}: {detail}.", "Train it again."
    )


def state_of(treatment: Treatment) -> dict[str, Any]:
    """What the model file keeps of a fitted treatment."""
    state: dict[str, Any] = {"cleaners": [each.state() for each in treatment.cleaners]}
    return state | {"covariances": vars(treatment.covariances)} if treatment.covariances else state


def covariances_in(state: Mapping[str, Any], channels: int) -> Covariances | None:
    """Those that `state_of` kept, if any. Raises ValueError or TypeError if they are damaged."""
    if "covariances" not in state:
        return None
    covariances = Covariances(**state["covariances"])
    for matrix in vars(covariances).values():
        sound = np.shape(matrix) == (channels, channels) and np.abs(matrix).max() < 1e30
        if not (sound and np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix)[0] > 0):
            raise ValueError("its covariances are not sound")
    return covariances
