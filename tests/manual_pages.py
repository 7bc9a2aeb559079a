"""The pages of the manual, taken apart into their blocks, inline code, links and anchors."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from support import ROOT


@dataclass(frozen=True)
class Block:
    """A fenced block. `not_run` is the reason in a comment `<!-- not run: ... -->` above it."""

    language: str
    text: str
    line: int
    not_run: str | None

    @property
    def file(self):
        """The name in a first line `# file: NAME`, or None."""
        found = re.match(r"# file: (\S+)\n", self.text)
        return found and found[1]


@dataclass(frozen=True)
class Page:
    path: Path

    @property
    def name(self):
        return self.path.relative_to(ROOT).as_posix()

    @cached_property
    def text(self):
        return self.path.read_text("utf-8")

    @cached_property
    def _tokens(self):
        return MarkdownIt("commonmark").enable("table").parse(self.text)

    def _inline(self, kind):
        return [part for each in self._tokens for part in each.children or () if part.type == kind]

    def blocks(self, *languages):
        """The blocks in these languages, or all. An indented block has the language ""."""
        found = []
        for before, token in zip([None, *self._tokens], self._tokens, strict=False):
            if token.type in ("fence", "code_block"):
                reason = before and re.match(r"<!-- not run: (.+) -->", before.content)
                found.append(
                    Block(token.info, token.content, token.map[0] + 1, reason and reason[1])
                )
        return [each for each in found if not languages or each.language in languages]

    @property
    def inline_code(self):
        return [each.content for each in self._inline("code_inline")]

    @property
    def links(self):
        return [each.attrs["href"] for each in self._inline("link_open")]

    @property
    def pictures(self):
        """Each picture's address, with its description."""
        return [(each.attrs["src"], each.content) for each in self._inline("image")]

    @cached_property
    def anchors(self):
        """The anchor of each heading, by GitHub's rule."""
        anchors, seen = set(), Counter()
        for before, token in zip(self._tokens, self._tokens[1:], strict=False):
            if before.type == "heading_open":
                title = "".join(part.content for part in token.children)
                anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
                anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
                seen[anchor] += 1
        return anchors


PAGES = [Page(path) for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])]


def each_page(pages=PAGES):
    """A mark that runs a test once for each `page`."""
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)
