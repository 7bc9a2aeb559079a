"""Publishes a driver's samples and markers as LSL streams."""

from typing import Literal

from bcihub.api import Chunk, StreamInfo, import_pylsl, now_s
from bcihub.recordings.units import UNIT_WORDS


class Outlets:
    """An EEG stream called `name`, and a marker stream beside it. They end with this object."""

    def __init__(self, name: str, info: StreamInfo, scope: Literal["machine", "network"]) -> None:
        pylsl = import_pylsl(scope)
        # Fixed, so that receivers know a restarted stream. The lsl driver pairs the two by it.
        source_id = f"bcihub:stream:{name}"
        eeg = pylsl.StreamInfo(name, "EEG", len(info.channels), info.rate_hz, "double64", source_id)
        eeg.set_channel_labels(list(info.channels))
        eeg.set_channel_types("EEG")
        eeg.set_channel_units(UNIT_WORDS.get(info.unit or "", ""))
        if info.simulated:
            eeg.desc().append_child_value("simulated", "true")
        self.markers_name = f"{name}-markers"
        markers = pylsl.StreamInfo(
            self.markers_name, "Markers", 1, 0, "string", f"{source_id}:markers"
        )
        # Markers first: whoever finds the EEG finds them too.
        self._markers, self._eeg = pylsl.StreamOutlet(markers), pylsl.StreamOutlet(eeg)
        self._offset_s = pylsl.local_clock() - now_s()

    def push(self, chunk: Chunk) -> None:
        """Publish a chunk, with its times moved to LSL's clock."""
        for marker in chunk.markers:
            self._markers.push_sample([marker.text], marker.time_s + self._offset_s)
        self._eeg.push_chunk(chunk.samples.T, (chunk.times_s + self._offset_s).tolist())
