"""Takes the guide's pictures again: python docs/guide/screenshots [terminal] [window] [console]

Each is the real product with the simulated pilot, in a data folder that is thrown away. It needs
Linux, Chromium and the tests' libraries, and takes some minutes. `terminal` installs bcihub afresh.
"""

import importlib
import os
import sys
import tempfile
import uuid
from pathlib import Path

from saving import PROJECT

PARTS = ("terminal", "window", "console")


def main(parts):
    if not set(parts) <= set(PARTS):
        sys.exit(__doc__)
    sys.path.append(str(PROJECT / "tests"))
    with tempfile.TemporaryDirectory() as scratch:
        # On loopback, and in an LSL session of its own, so that no other stream is in a picture.
        config = Path(scratch, "lsl_api.cfg")
        loopback = (PROJECT / "tests" / "lsl_api.cfg").read_text("utf-8")
        own = loopback.replace("[lab]", f"[lab]\nSessionID = {uuid.uuid4().hex}")
        config.write_text(own, "utf-8")
        os.environ.update(LSLAPICFG=str(config), SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
        for part in parts:
            folder = Path(scratch, part)
            folder.mkdir()
            os.environ["BCIHUB_HOME"] = str(folder / "data")
            importlib.import_module(f"of_{part}").take_pictures(folder)


if __name__ == "__main__":
    main(sys.argv[1:] or PARTS)
