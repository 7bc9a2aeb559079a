"""What a stand-in pilot does at home, since it wants nothing by itself."""

from collections.abc import Sequence

_LONGEST_S = 3600.0


class StandInTour:
    """The entries that a stand-in has still to visit, in order. A person's tour is empty."""

    def __init__(self, entries: Sequence[str]) -> None:
        self._left = list(entries)
        self._is_set = bool(entries)
        self.spent_s = 0.0

    @property
    def next(self) -> str | None:
        return self._left[0] if self._left else None

    @property
    def finished(self) -> bool:
        return not self._left

    @property
    def over(self) -> bool:
        """True once a stand-in has done it all, or has run out of time."""
        return self._is_set and (self.finished or self.spent_s > _LONGEST_S)

    def wants(self, entry: str) -> str | None:
        """`entry` for a stand-in, and None for a person."""
        return entry if self._is_set else None

    def tick_off(self, entry: str) -> None:
        """Take note that what lies behind an entry has been done."""
        if entry == self.next:
            del self._left[0]
