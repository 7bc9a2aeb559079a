"""Recordings: every format is brought into one form here, and the hub's own is written."""

from bcihub.recordings.channels import eeg_layout
from bcihub.recordings.opening import open_recording
from bcihub.recordings.units import microvolt_factor
from bcihub.recordings.xdf_writer import XdfWriter

__all__ = ["XdfWriter", "eeg_layout", "microvolt_factor", "open_recording"]
