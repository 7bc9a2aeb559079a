"""Every link, anchor and picture of the manual leads somewhere. Web addresses are not fetched."""

from urllib.parse import unquote, urlsplit

from PIL import Image

from manual_pages import PAGES, Page, each_page
from support import ROOT


def target(page, address):
    path = unquote(urlsplit(address).path)
    return (page.path.parent / path).resolve() if path else page.path


def leads_somewhere(page, address):
    path, anchor = target(page, address), unquote(urlsplit(address).fragment)
    if not (path.exists() and path.is_relative_to(ROOT)):
        return False
    known = {each.path: each for each in PAGES}
    return not anchor or anchor in known.get(path, Page(path)).anchors


@each_page()
def test_links_lead_to_a_file_and_a_heading(page):
    local = [each for each in page.links if not urlsplit(each).scheme]
    assert [each for each in local if not leads_somewhere(page, each)] == []


def test_each_picture_opens_is_described_and_is_used():
    used = set()
    for page in PAGES:
        for address, description in page.pictures:
            assert description, f"{page.name}: {address} needs a description"
            with Image.open(target(page, address)) as picture:
                picture.verify()
            used.add(target(page, address))
    assert set(ROOT.glob("docs/**/*.png")) - used == set()


def test_each_page_is_at_most_two_clicks_from_the_readme():
    reached = {ROOT / "README.md"}
    for _ in range(2):
        reached |= {target(p, link) for p in PAGES if p.path in reached for link in p.links}
    assert [page.name for page in PAGES if page.path not in reached] == []
