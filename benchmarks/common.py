"""What the benchmarks share: the public commands, and a data folder that is thrown away."""

import io
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import fmean, median
from typing import Any

from bcihub.cli.main import main

LSL_CONFIG = Path(__file__).resolve().parents[1] / "tests" / "lsl_api.cfg"
#: What a command prints with --json.
Document = dict[str, Any]


def bcihub(*arguments: object) -> Any:
    """Run a command with --json, and return its document."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([*map(str, arguments), "--json"])
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(err.getvalue()) from None
    return json.loads(out.getvalue())


def over_people(scores: Sequence[float]) -> list[str]:
    """Three cells of a table: the median person's score, the mean, and each person's in %."""
    each_person = " ".join(f"{100 * score:.0f}" for score in scores)
    return [f"{median(scores):.3f}", f"{fmean(scores):.3f}", each_person]


def cap(count: int) -> list[str]:
    """The names of up to 64 electrodes, from the centre outwards."""
    rows = ("C", "FC", "CP", "F", "P", "AF", "PO", "FT")
    return [f"{row}{number}" for row in rows for number in range(1, 9)][:count]


@contextmanager
def scratch_home() -> Iterator[Path]:
    """Keeps this process and its children out of the user's data, and LSL on loopback."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(BCIHUB_HOME=folder, LSLAPICFG=str(LSL_CONFIG))
        yield Path(folder)
