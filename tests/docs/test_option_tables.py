"""The manual's option tables are those that docs/write_tables.py makes from the schemas."""

import re
import runpy
import sys
from types import SimpleNamespace

import pytest

from manual_pages import PAGES, each_page
from plugin_packages import scratch_site
from support import ROOT

MANUAL = "\n".join(page.text for page in PAGES)


def load_writer():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "docs/write_tables.py")))


@pytest.fixture(scope="module")
def writer():
    return load_writer()


@each_page([page for page in PAGES if "<!-- options:" in page.text and "docs/" in page.name])
def test_a_page_has_the_tables_that_the_schemas_give(page, writer):
    assert len(writer.TABLE.findall(page.text)) == page.text.count("<!-- options:")
    assert page.text == writer.with_tables(page.text), "run: python docs/write_tables.py"


def test_every_built_in_plugin_has_a_table(writer):
    subjects = {subject for _, subject, _ in writer.TABLE.findall(MANUAL)}
    plugins = [(kind, name) for kind, names in writer.built_in_options().items() for name in names]
    assert ("game", "race") in plugins
    assert [each for each in plugins if not subjects & {each[0], " ".join(each)}] == []


def test_every_option_is_described_in_a_row_however_deep_it_lies(writer):
    schemas = [each for kind in writer.built_in_options().values() for each in kind.values()]
    subjects = [subject for _, subject, _ in writer.TABLE.findall(MANUAL) if ":" in subject]
    schemas += map(writer.schema_called, ["profile", *subjects])
    rows = []
    while schemas:
        schema = schemas.pop()
        rows += writer.rows_of(schema)
        for field in schema.model_fields.values():
            schemas += writer.schemas_within(field.annotation)
    assert [row for row in rows if not row[-1] or " | ".join(row) not in MANUAL] == []


def test_no_table_of_options_is_written_by_hand(writer):
    headings = re.findall(r"(?m)^(\|.*\|)\n\|[-| ]+\|$", writer.TABLE.sub("", MANUAL))
    assert len(headings) > 50
    assert [each for each in headings if re.search(r"\| (Options?|Key.*\| Default) \|", each)] == []


def test_the_tables_do_not_depend_on_what_is_installed(writer, tmp_path, monkeypatch):
    subjects = ("decoder", "actuator mqtt")
    usual = [writer.table(each) for each in subjects]
    monkeypatch.setenv("BCIHUB_DISABLED_PLUGINS", "xdawn")
    monkeypatch.setitem(sys.modules, "paho", None)
    with scratch_site(tmp_path) as site:
        site.add(
            "stranger",
            """
            from bcihub.api import Offer, hookimpl

            @hookimpl
            def bcihub_plugins():
                return [Offer("decoder", "stranger", "bcihub_plugins.decoders.csp:CspLr", 1)]
            """,
        )
        assert [load_writer().table(each) for each in subjects] == usual
