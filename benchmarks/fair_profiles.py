"""Profiles for the public recordings, with a prior that has never seen the person who is scored."""

from functools import cache
from pathlib import Path
from typing import Any

import make_prior
import yaml

from bcihub.store.profiles import load_profile

_summaries = cache(make_prior.summarise)


def write_profile(
    original: Path,
    person: str,
    folder: Path,
    decoder: str = "auto",
    step_s: float | None = None,
    **sections: Any,
) -> Path:
    """A copy in `folder` of a profile that lies beside its recordings. It replaces the last copy.

    `sections` take the place of the profile's own, and `step_s` holds only for imagery.
    """
    settings = yaml.safe_load(original.read_text("utf-8")) | sections
    settings["decoder"] = {"use": decoder}
    # The prior is made of these people alone.
    if decoder in ("auto", "population") and original.parent.name == "physionet":
        prior = folder / f"without-{person}.npz"
        if not prior.exists():
            make_prior.write(_summaries(original.parents[1]), prior, without=[person])
        settings["decoder"]["prior"] = str(prior)
    if step_s and load_profile(original).paradigm.name == "mi":
        settings["paradigm"]["step_s"] = step_s
    path = folder / "benchmark.yaml"
    path.write_text(yaml.safe_dump(settings), "utf-8")
    return path
