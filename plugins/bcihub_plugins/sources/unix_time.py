"""Tells Unix times from those of LSL's clock, which counts from when the computer started."""

# From 2001 to 2096.
_EARLIEST_S, _LATEST_S = 1e9, 4e9


def is_unix_time(time_s: float) -> bool:
    """Whether these are the seconds from 1970 to a day on which EEG could be recorded."""
    return _EARLIEST_S < time_s < _LATEST_S
