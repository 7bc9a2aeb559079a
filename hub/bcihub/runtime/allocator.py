"""Has the C library give large blocks of memory back to the system once they are freed."""

import contextlib
import ctypes
import sys

# glibc's numbers for two settings of `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
# A decision's arrays are mostly smaller than this, so they stay as quick to make as they were.
_LARGE_BYTES = 2**19


def give_back_large_blocks() -> None:
    """Now and from now on, in this whole process. Without glibc it does nothing.

    Left alone, glibc keeps the most that a thread ever needed in that thread's pool. Each game
    learns on a new thread, so after some hours every pool holds a learner's largest arrays.
    """
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            library = ctypes.CDLL(None)
            library.mallopt(_MMAP_THRESHOLD, _LARGE_BYTES)
            library.mallopt(_TRIM_THRESHOLD, 2 * _LARGE_BYTES)
            library.malloc_trim(0)
