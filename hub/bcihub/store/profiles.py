"""Opens a profile by its path or by its pilot's name."""

import contextlib
from functools import partial
from pathlib import Path

from bcihub.api import Document, UserError
from bcihub.api.document import document_text
from bcihub.discovery import Registry
from bcihub.profile import Profile
from bcihub.profile.loading import read_profile
from bcihub.profile.photosensitive import FlickerRefused, says_photosensitive
from bcihub.store import pilots
from bcihub.store.settings import discover


def load_profile(name: str | Path) -> Profile:
    """Load the profile at a path, or of the pilot with that name. Raises UserError."""
    return parse_profile(pilots.profile_path(str(name)))


def parse_profile(path: Path, text: str | None = None, registry: Registry | None = None) -> Profile:
    """Check the profile at `path`, or `text` as if it were saved there. Raises UserError."""
    document = Document(path, text)
    profile = read_profile(document, registry or discover(), partial(pilots.folder_of, path))
    # The risk is the person's, whichever of their set-ups it was written down in.
    asks_the_others = profile.flickers and is_stored(profile)
    if asks_the_others and (other := photosensitive_setup(path.parent, path)):
        name = pilots.read_index(path.parent).names.get(other.name, other.name)
        raise FlickerRefused(
            f"This flickers or flashes, and the set-up '{name}' says the pilot is photosensitive.",
            "Use imagery (mi), touch (tactile) or sound (auditory).",
            ("photosensitive",),
        )
    return profile


def is_stored(profile: Profile) -> bool:
    """Whether the profile is a stored pilot's set-up, and not a file of someone's own."""
    return profile.path.resolve().parent == profile.folder


def photosensitive_setup(folder: Path, but_for: Path | None = None) -> Path | None:
    """The first profile in a pilot's folder that says that they are photosensitive."""
    for path in pilots.setup_paths(folder):
        with contextlib.suppress(UserError):
            if path != but_for and says_photosensitive(document_text(path)):
                return path
    return None
