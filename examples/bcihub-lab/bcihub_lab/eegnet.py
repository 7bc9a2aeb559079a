"""A small convolutional network, through braindecode."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from bcihub.api import Array, Decoder, Examples, channel_name
from bcihub_lab.whitening import whitener

_MOTOR_STRIP = r"(FC|C|CP)[z1-6]"
_LARGE_CAP, _ENOUGH_CHANNELS = 20, 6
# The hub has filtered all above 30 Hz away, so a higher rate would only cost time.
_LEAST_RATE_HZ = 80
_SHRINKAGE = 0.05
# In typical amplitudes. A blink is cut off here.
_CLIP = 5.0
_BATCH = 32


class EegNet(Decoder):
    """EEGNet, a small neural network, for imagery and evoked responses.

    Windows are thinned to about 80 Hz and whitened by the training set's covariance. The network
    has 8 temporal filters with 2 spatial filters each, and is trained by Adam with the classes
    weighed equally. It does not adapt while it runs. The model file keeps plain arrays.

    After Lawhern et al., "EEGNet: a compact convolutional neural network for EEG-based
    brain-computer interfaces".
    """

    families = ("imagery", "erp")
    requires = {"braindecode": "braindecode>=1.2"}

    class Options(Decoder.Options):
        epochs: int = Field(
            60, ge=1, le=1000, description="How many times training goes through all the trials."
        )

    options: Options
    whitener_: Array
    weights_: dict[str, Array]

    def pick_channels(self) -> Sequence[str]:
        """For imagery, the motor strip of a large cap: a few dozen trials cannot fit it all."""
        channels = self.task.channels
        strip = [name for name in channels if re.fullmatch(_MOTOR_STRIP, channel_name(name))]
        is_large = len(channels) > _LARGE_CAP and len(strip) >= _ENOUGH_CHANNELS
        return strip if is_large and self.task.design.family == "imagery" else channels

    def fit(self, examples: Examples) -> None:
        import torch

        thinned = np.stack([self._thinned(window) for window in examples.windows])
        self.whitener_ = whitener(thinned, _SHRINKAGE)
        signals, labels = self._tensor(thinned), torch.as_tensor(examples.labels, dtype=torch.long)
        loss = torch.nn.CrossEntropyLoss(weight=1 / torch.bincount(labels))
        # The same trials give the same model, and the caller's own random numbers are left alone.
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            network = self._new_network()
            optimiser = torch.optim.Adam(network.parameters(), lr=3e-3)
            for _ in range(self.options.epochs):
                for batch in torch.randperm(len(labels)).tensor_split(-(-len(labels) // _BATCH)):
                    optimiser.zero_grad()
                    loss(network(signals[batch]), labels[batch]).backward()
                    optimiser.step()
        self.weights_ = {name: each.numpy() for name, each in network.state_dict().items()}
        self._network = network.eval()

    def predict(self, window: Array) -> Array:
        import torch

        with torch.inference_mode():
            scores = self._network(self._tensor(self._thinned(window)[None]))
        probabilities: Array = scores[0].double().softmax(0).numpy()
        return probabilities

    def restore(self, state: Mapping[str, Any]) -> None:
        import torch

        super().restore(state)
        self._network = self._new_network().eval()
        self._network.load_state_dict({k: torch.tensor(v) for k, v in self.weights_.items()})

    @property
    def _stride(self) -> int:
        return max(1, int(self.task.rate_hz // _LEAST_RATE_HZ))

    def _thinned(self, window: Array) -> Array:
        return window[0, :, :: self._stride]

    def _tensor(self, thinned: Array) -> Any:
        import torch

        return torch.tensor(np.clip(self.whitener_ @ thinned, -_CLIP, _CLIP), dtype=torch.float32)

    def _new_network(self) -> Any:
        with warnings.catch_warnings():
            # braindecode sets up its other models as it is imported, and MNE warns of those.
            warnings.simplefilter("ignore", FutureWarning)
            from braindecode.models import EEGNet

        task = self.task
        samples = len(range(0, task.window_samples, self._stride))
        return EEGNet(
            n_chans=len(task.channels),
            n_outputs=len(task.design.classes),
            n_times=samples,
            kernel_length=round(0.5 * task.rate_hz / self._stride),
            # The paper's pooling by 8 would leave a short window hardly any time course.
            pool2_kernel_size=min(8, max(1, samples // 16)),
            drop_prob=0.5,
        )
