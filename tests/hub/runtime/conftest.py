import pytest

from live_rig import install_plugins, open_rig


@pytest.fixture
def rig(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", install_plugins(tmp_path / "site"))
    monkeypatch.syspath_prepend(tmp_path / "site")
    with open_rig(tmp_path) as rig:
        yield rig
