"""Makes packages look installed, without pip, for as long as a test runs."""

import importlib.metadata
import importlib.util
import re
import runpy
import shlex
import sys
import textwrap
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest

from support import bcihub


class Site:
    """A folder on sys.path that stands in for site-packages."""

    def __init__(self, folder, monkeypatch):
        self.folder, self._monkeypatch = folder, monkeypatch
        self._modules = []
        folder.mkdir(exist_ok=True)
        monkeypatch.syspath_prepend(folder)

    def add(self, name, source, **more_modules):
        """Install `bcihub-NAME`, whose entry point is a module with this source."""
        module = "bcihub_" + name.replace("-", "_")
        for each, text in {module: source, **more_modules}.items():
            (self.folder / f"{each}.py").write_text(textwrap.dedent(text), "utf-8")
        self._modules += more_modules
        self._register(f"bcihub-{name}", {name: module})

    def install(self, project):
        """Install a project's folder as `pip install -e` would."""
        table = tomllib.loads((project / "pyproject.toml").read_text("utf-8"))["project"]
        self._monkeypatch.syspath_prepend(project.resolve())
        self._register(table["name"], table["entry-points"]["bcihub"])

    def _register(self, package, points):
        info = self.folder / f"{package.replace('-', '_')}-0.1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 0.1\n")
        lines = "".join(f"{name} = {module}\n" for name, module in points.items())
        (info / "entry_points.txt").write_text(f"[bcihub]\n{lines}")
        self._modules += points.values()
        # The folder's listing is cached by its time of change, which may not have moved on.
        self._monkeypatch.syspath_prepend(self.folder)
        importlib.metadata.FastPath.__new__.cache_clear()

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] in self._modules]:
            del sys.modules[name]


@contextmanager
def scratch_site(folder):
    """A `Site`, with `folder` as the working folder."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.chdir(folder)
        site = Site(folder / "site", monkeypatch)
        try:
            yield site
        finally:
            site.forget()


def code_blocks(page, language):
    """The fenced blocks of a Markdown page that are in `language`."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", Path(page).read_text("utf-8"))


def run_tests(folder, tmp_path):
    """Call each test in a package's tests folder, and return how many there were."""
    count = 0
    for path in Path(folder, "tests").glob("test_*.py"):
        for name, test in runpy.run_path(str(path)).items():
            if name.startswith("test_"):
                test(*[tmp_path][: test.__code__.co_argcount])
                count += 1
    return count


def run_line(line):
    """Run a `bcihub` or `python -m` line of a page, which must succeed. Returns its output."""
    program, *arguments = shlex.split(line)
    if program == "python":
        runpy.run_path(importlib.util.find_spec(arguments[1]).origin, run_name="__main__")
        return ""
    assert program == "bcihub", line
    result = bcihub(*arguments)
    assert result.code == 0, f"{line}\n{result.out}{result.err}"
    return result.out
