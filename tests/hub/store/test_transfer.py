import zipfile

import pytest

from bcihub.api import UserError
from bcihub.store import editing, pilots, transfer
from bcihub.store.profiles import load_profile
from support import bcihub, bcihub_json

SETTINGS = {"profile.yaml", "boards/mine.yaml"}
MODELS = {"models/a.bcimodel"}
RECORDS = {"recordings/a.xdf", "recordings/a.json", "notes/2026-03-01.txt"}


@pytest.fixture
def ada():
    path = pilots.create("Ada")
    editing.set_values(path, {("actuators", 0, "use"): "cybathlon"}, path.read_text())
    for name in (SETTINGS | MODELS | RECORDS | {"flicker-warning-confirmed"}) - {"profile.yaml"}:
        (path.parent / name).parent.mkdir(exist_ok=True)
        (path.parent / name).write_text(name)
    return path


def files_of(name):
    folder = pilots.folder_for(name)
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in {"profile.yaml": "pilot: Guest\nparadigm: mi\n", **members}.items():
            packed.writestr(name, data)
    return path


@pytest.mark.parametrize(("flags", "more"), [([], set()), (["--recordings"], RECORDS)])
def test_recordings_travel_only_when_asked_for(ada, tmp_path, flags, more):
    exported = bcihub_json("profile", "export", "Ada", tmp_path / "a.zip", *flags)
    assert set(exported["files"]) == SETTINGS | MODELS | more
    assert bcihub_json("profile", "import", tmp_path / "a.zip", "--name", "Bea")["pilot"] == "Bea"
    assert files_of("Bea") == SETTINGS | MODELS | more | {pilots.UNCONFIRMED}


def test_an_import_shows_its_devices_and_runs_nothing_until_they_are_confirmed(ada):
    bcihub_json("profile", "import", ada, "--name", "Bea")
    assert "profile confirm" in bcihub("calibrate", "Bea", "--headless").err
    asked = bcihub("profile", "confirm", "Bea")
    assert (asked.code, "cybathlon" in asked.out, "5555" in asked.out) == (2, True, True)
    assert not transfer.is_confirmed(
        load_profile(transfer.copy_pilot(load_profile("Bea").path, "Cy"))
    )
    bcihub_json("profile", "confirm", "Bea", "--yes")
    assert transfer.is_confirmed(load_profile("Bea"))


def test_an_import_never_replaces_a_pilot(ada):
    before = files_of("Ada")
    assert "already" in bcihub("profile", "import", ada).err
    assert files_of("Ada") == before


def test_an_archive_brings_neither_consent_to_flicker_nor_versions_to_undo_to(tmp_path):
    members = {"flicker-warning-confirmed": "", "Profile-Versions/1_earlier.yaml": "", "a.py": ""}
    transfer.import_pilot(archive(tmp_path / "a.zip", members))
    assert files_of("Guest") == {"profile.yaml", pilots.UNCONFIRMED}


@pytest.mark.parametrize(
    "name", ["../../../x.txt", "{tmp}/x.txt", "a\\..\\x.txt", "C:x.txt", "nul.txt", "a/./x.txt"]
)
def test_an_archive_cannot_write_outside_its_pilots_folder(tmp_path, name):
    path = archive(tmp_path / "a.zip", {name.format(tmp=tmp_path): "x"})
    with pytest.raises(UserError, match="no place"):
        transfer.import_pilot(path)
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == [path]


def test_an_archive_that_swells_is_refused(tmp_path):
    with pytest.raises(UserError, match="past the limits"):
        transfer.import_pilot(archive(tmp_path / "a.zip", {"a.xdf": bytes(80 * 2**20)}))


def test_a_cut_or_invalid_file_is_named_and_leaves_nothing(tmp_path, home):
    invalid = archive(tmp_path / "a.zip", {"profile.yaml": "pilot: Guest\nparadigm: nope\n"})
    cut = tmp_path / "cut.zip"
    cut.write_bytes(invalid.read_bytes()[:60])
    for path in (invalid, cut):
        result = bcihub("profile", "import", path)
        assert (result.code, str(path) in result.err) == (2, True)
    assert not list(home.iterdir())


def test_a_copy_has_the_settings_and_its_own_name(ada):
    assert load_profile(transfer.copy_pilot(ada, "Bea")).pilot == "Bea"
    assert files_of("Bea") == SETTINGS


def test_a_deleted_pilot_can_be_moved_back(ada):
    before = files_of("Ada")
    moved = transfer.delete_pilot(ada)
    assert pilots.stored_profiles() == {}
    moved.rename(ada.parent)
    assert files_of("Ada") == before


def test_the_devices_to_confirm_include_a_further_inputs_and_what_the_alarm_sends(tmp_path):
    (path := tmp_path / "guest.yaml").write_text(
        "pilot: Guest\nparadigm: mi\n"
        "inputs: [{paradigm: {use: tactile, intents: [a, b, c]}, stimulator: tactors-audio}]\n"
        "actuators: [{use: mqtt, id: phone}]\n"
        "alarm: {send: {actuator: phone, action: help}}\n"
    )
    shown = {each["use"]: each["actions"] for each in transfer.devices(load_profile(path))}
    assert shown == {"tactors-audio": [], "mqtt": ["help"]}
