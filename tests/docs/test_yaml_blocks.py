"""All YAML in the manual loads through the product: as a profile, a board, a course or settings."""

import re
import shutil
from functools import cache
from pathlib import Path

import pytest
import yaml

from bcihub.api import Document, Schema, UserError
from bcihub.profile.schema import ProfileFile
from bcihub.store import settings
from bcihub.store.profiles import parse_profile
from bcihub_games.board.layout import STANDARD, Layout
from bcihub_games.wheelchair.course import read_course
from manual_pages import PAGES, each_page

BLOCKS = {
    f"{page.name}:{each.line}": each
    for page in PAGES
    for each in page.blocks("yaml")
    # The tutorial's profile needs the tutorial's plugin, and test_plugin_pages.py plays with both.
    if page.name != "docs/reference/plugins.md"
}
SECTIONS = {
    key: type(field.default)
    for key, field in ProfileFile.model_fields.items()
    if isinstance(field.default, Schema)
}

registry = cache(settings.discover)


def load(text, folder):
    """Load a file of whichever kind its keys show. Raises UserError."""
    path = folder / "example.yaml"
    path.write_text(text, "utf-8")
    data = Document(path).data
    if "grids" in data:
        Layout(path)
    elif "plan" in data:
        read_course(path)
    elif {"display", "disabled_plugins"} & set(data):
        settings.home().mkdir(exist_ok=True)
        shutil.copy(path, settings.settings_path())
        settings.disabled_plugins()
    else:
        supply_board_files(data.get("games", {}).get("board", {}), folder)
        if "pilot" in data:
            parse_profile(path, registry=registry())
        else:
            load_fragment(data, path)


def supply_board_files(options, folder):
    if "board" in options:
        shutil.copy(STANDARD, folder / options["board"])
    if Path(options.get("words", "")).suffix:
        (folder / options["words"]).write_text("Tee\nKaffee\n", "utf-8")


def load_fragment(fragment, path):
    """Add a pilot, the devices that are mapped, and the first paradigm that suits the rest."""
    mappings = [fragment.get("mapping", {}), *fragment.get("modes", {}).values()]
    targets = {target for mapping in mappings for target in mapping}
    gestures = [each for mapping in mappings for lines in mapping.values() for each in lines]
    gestures += fragment.get("control", {}).get("thresholds", {})
    words = {word for each in gestures for word in each.split()} - {"hold", "then", "vs"}
    intents = sorted(words | {"left_hand", "right_hand", "rest"})
    devices = sorted(targets - {"hub", *registry().names("game")})
    errors = []
    for paradigm in ({"use": "mi", "intents": intents}, "p300", "ssvep", "tactile"):
        whole = {"pilot": "Reader", "paradigm": paradigm, "actuators": devices} | fragment
        try:
            return parse_profile(path, yaml.safe_dump(whole, sort_keys=False), registry())
        except UserError as error:
            errors.append(error)
    raise errors[0]


@pytest.mark.parametrize("block", BLOCKS.values(), ids=BLOCKS)
def test_a_block_loads(block, tmp_path):
    load(block.text, tmp_path)


@each_page()
def test_what_a_sentence_quotes_of_a_profile_is_valid(page, tmp_path):
    for code in page.inline_code:
        if found := re.fullmatch(r"(\w+): .+", code):
            if found[1] in ProfileFile.model_fields:
                load(code, tmp_path)
        elif re.fullmatch(r"\{use: [a-z].*\}", code):
            options = Document(Path(page.name), code).data
            plugin = registry().called(options.pop("use"))[0].load()
            plugin.Options.model_validate(options)
        elif (found := re.fullmatch(r"(\w+)\.(\w+)", code)) and found[1] in SECTIONS:
            assert found[2] in SECTIONS[found[1]].model_fields


@pytest.mark.parametrize(
    "mistake",
    [
        "signal: {carry_onn: true}",
        "mapping: {race: {feet: blue}}",
        "mapping: {rase: {feet: green}}",
        "stimulator: {use: tones, volume: 3}",
        "display: 0",
        "{version: 1, grids: {Home: [[{open: Nowhere}]]}}",
    ],
)
def test_completing_a_fragment_hides_no_mistake(mistake, tmp_path):
    with pytest.raises(UserError):
        load(mistake, tmp_path)
