"""Asks every installed package for its plugins. One that fails harms no other."""

import contextlib
import sys
from collections.abc import Iterable
from importlib.metadata import EntryPoint, entry_points

import pluggy

from bcihub.api import Offer, UserError, suggest
from bcihub.discovery import hooks
from bcihub.discovery.registry import KINDS, Entry, Registry, explain_failure
from bcihub.settings import disabled_plugins

_HOOK = "bcihub_plugins"


def discover(points: Iterable[EntryPoint] | None = None) -> Registry:
    """The plugins of every installed package, or of the given entry points."""
    found = entry_points(group="bcihub") if points is None else points
    disabled = disabled_plugins()
    entries: list[Entry] = []
    # The built-ins come first, so that a stranger's plugin cannot take over their names.
    for point in sorted(found, key=lambda each: (_package(each) != "bcihub", _package(each))):
        package = _package(point)
        if package in disabled:
            entries.append(Entry(None, point.name, package, failure=_switched_off(package)))
            continue
        try:
            offers = _offers(point)
        except (Exception, SystemExit) as error:
            failure = explain_failure(error, package)
            entries.append(Entry(None, point.name, package, failure=failure))
            continue
        for offer in offers:
            entry = Entry(offer.kind, offer.name, package, offer)
            names = {offer.name, f"{offer.kind}:{offer.name}"} & disabled
            entry.failure = _switched_off(min(names)) if names else _clash(entry, entries)
            entries.append(entry)
    return Registry(entries)


def _package(point: EntryPoint) -> str:
    return point.dist.name if point.dist else point.module.partition(".")[0]


def _offers(point: EntryPoint) -> list[Offer]:
    # A manager for each entry point, so that a faulty hook fails alone.
    manager = pluggy.PluginManager("bcihub")
    manager.add_hookspecs(hooks)
    # What a package prints on import must not end up in a JSON document.
    with contextlib.redirect_stdout(sys.stderr):
        module = point.load()
        manager.register(module)
        implemented = [caller.name for caller in manager.get_hookcallers(module) or ()]
        for name in implemented:
            if name != _HOOK:
                raise UserError(f"There is no hook called '{name}'.", f"Rename it to '{_HOOK}'.")
        if not implemented:
            raise UserError(
                f"{point.value} has no hook.",
                f"Give it a function '{_HOOK}', marked with @bcihub.api.hookimpl.",
            )
        offers = [offer for result in manager.hook.bcihub_plugins() for offer in result]
    if not offers or not all(isinstance(offer, Offer) for offer in offers):
        raise UserError(f"'{_HOOK}' gave no list of offers.", "Return a list of bcihub.api.Offer.")
    for offer in offers:
        if offer.kind not in KINDS:
            raise UserError(
                f"'{offer.kind}' is no kind of plugin.", suggest(str(offer.kind), KINDS)
            )
    return offers


def _switched_off(name: str) -> UserError:
    return UserError(
        "It is switched off.",
        f"To use it, take '{name}' out of disabled_plugins in settings.yaml "
        "or out of BCIHUB_DISABLED_PLUGINS.",
    )


def _clash(entry: Entry, earlier: list[Entry]) -> UserError | None:
    for other in earlier:
        if (other.kind, other.name) == (entry.kind, entry.name):
            return UserError(
                f"The name clashes with the {other.kind} '{other.name}' of {other.package}.",
                f"Rename it, or remove it with: pip uninstall {entry.package}",
            )
    return None
