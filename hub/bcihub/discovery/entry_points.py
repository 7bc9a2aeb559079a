"""Asks every installed package for its plugins. One that fails harms no other."""

import contextlib
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import EntryPoint

import pluggy

from bcihub.api import Offer, UserError, plain_name, suggest
from bcihub.discovery import hooks
from bcihub.discovery.registry import KINDS, Entry, Registry, check_version, explain_failure

_HOOK = "bcihub_plugins"


def find_plugins(points: Iterable[EntryPoint], switched_off: Mapping[str, str]) -> Registry:
    """The plugins that the entry points offer. A package that fails becomes an entry that says why.

    `switched_off` has the packages and plugins to leave unloaded, each with how to switch it on.
    """
    disabled = {plain_name(name): remedy for name, remedy in switched_off.items()}
    entries: list[Entry] = []
    for package, point in _with_packages(points):
        if failure := _switched_off([package], disabled):
            entries.append(Entry(None, point.name, package, failure=failure))
            continue
        try:
            offers = _offers(point)
        except (Exception, SystemExit) as error:
            failure = explain_failure(error, package)
            entries.append(Entry(None, point.name, package, failure=failure))
            continue
        for offer in offers:
            entry = Entry(offer.kind, offer.name, package, offer)
            names = [offer.name, f"{offer.kind}:{offer.name}"]
            entry.failure = _switched_off(names, disabled) or _clash(entry, entries)
            entries.append(entry)
    return Registry(entries)


def _with_packages(points: Iterable[EntryPoint]) -> list[tuple[str, EntryPoint]]:
    """Each entry point after its package's name, in the order of those names."""
    # Asking for a name parses all of the package's metadata, so each is asked once.
    name_of = cache(lambda dist: dist and dist.name)
    named = [(name_of(point.dist) or point.value.partition(".")[0], point) for point in points]
    # The built-ins come first, so that another package cannot take over their names.
    return sorted(named, key=lambda pair: (pair[0] != "bcihub", pair[0]))


def _offers(point: EntryPoint) -> list[Offer]:
    """Import one entry point and call its hook. Raises whatever the package raises."""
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
        results = manager.hook.bcihub_plugins()
        offers = [offer for each in results if isinstance(each, Iterable) for offer in each]
    if not offers or not all(isinstance(offer, Offer) for offer in offers):
        raise UserError(f"'{_HOOK}' gave no list of offers.", "Return a list of bcihub.api.Offer.")
    for offer in offers:
        _check_offer(offer)
    return offers


def _check_offer(offer: Offer) -> None:
    if offer.kind not in list(KINDS):
        # A later version may well have more kinds.
        check_version(offer)
        raise UserError(f"'{offer.kind}' is no kind of plugin.", suggest(str(offer.kind), KINDS))
    if not isinstance(offer.name, str) or not offer.name.strip() or ":" in offer.name:
        raise UserError(
            f"{offer.name!r} cannot be a plugin's name.", "Use a word such as 'my-headset'."
        )


def _switched_off(names: list[str], disabled: dict[str, str]) -> UserError | None:
    for name in names:
        if remedy := disabled.get(plain_name(name)):
            return UserError("It is switched off.", remedy)
    return None


def _clash(entry: Entry, earlier: list[Entry]) -> UserError | None:
    for other in earlier:
        if other.kind == entry.kind and other.is_called(entry.name):
            return UserError(
                f"The name clashes with the {other.kind} '{other.name}' of {other.package}.",
                f"Rename it, or remove it with: pip uninstall {entry.package}",
            )
    return None
