"""The one hook that a package implements."""

from collections.abc import Iterable

import pluggy

from bcihub.api import Offer

hookspec = pluggy.HookspecMarker("bcihub")


@hookspec
def bcihub_plugins() -> Iterable[Offer]:
    """Return the plugins that this package offers."""
    raise NotImplementedError
