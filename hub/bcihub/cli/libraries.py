"""Whether an installed library can really be used: it has a version that fits, and it loads."""

import contextlib
import importlib
import io
import re
import warnings
from importlib import metadata

from packaging.requirements import InvalidRequirement, Requirement

from bcihub.api import UserError
from bcihub.api.errors import in_words

_LONGEST_REASON = 160


def check_own() -> None:
    """Raise one UserError for all the libraries that bcihub always needs and cannot use."""
    errors = []
    for text in metadata.requires("bcihub") or ():
        wanted = Requirement(text)
        if wanted.marker and not wanted.marker.evaluate({"extra": ""}):
            continue
        requirement = f"{wanted.name}{wanted.specifier}"
        try:
            # Loading pylsl is left to the check of liblsl, which knows the remedy.
            check(requirement, None if wanted.name == "pylsl" else _main_module(wanted.name))
        except metadata.PackageNotFoundError:
            errors.append(UserError(f"{wanted.name} is not installed.", _install(requirement)))
        except UserError as error:
            errors.append(error)
    if errors:
        raise UserError(" ".join(e.cause for e in errors), "\n".join(e.remedy for e in errors))


def check(requirement: str, module: str | None) -> None:
    """Raise UserError if a library does not meet this pip requirement, or its module fails."""
    # A plugin may name what pip takes but has no version to compare, such as a folder.
    with contextlib.suppress(InvalidRequirement, metadata.PackageNotFoundError):
        wanted = Requirement(requirement)
        version = metadata.version(wanted.name)
        if wanted.specifier and not wanted.specifier.contains(version, prereleases=True):
            raise UserError(
                f"{wanted.name} {version} is installed, and {requirement} is needed.",
                _install(requirement),
            )
    if module is None:
        return
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            importlib.import_module(module)
    except (Exception, SystemExit) as error:
        reason = in_words(error).splitlines()[0][:_LONGEST_REASON].rstrip(".")
        raise UserError(
            f"The module '{module}' cannot be loaded ({reason}).",
            f'Correct that, or run: pip install --upgrade --force-reinstall "{requirement}"',
        ) from None


def _install(requirement: str) -> str:
    return f'Run: pip install "{requirement}"'


def _main_module(library: str) -> str | None:
    """The outermost package among a library's files, as its name may not tell: PIL for pillow."""
    paths = re.findall(
        r"(?m)^([A-Za-z][\w/]*)\.py,", metadata.distribution(library).read_text("RECORD") or ""
    )
    packages = [each.removesuffix("/__init__") for each in paths if each.endswith("/__init__")]
    outermost = min(packages or paths, key=lambda path: path.count("/"), default=None)
    return outermost and outermost.replace("/", ".")
