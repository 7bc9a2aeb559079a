import re

from support import ROOT


def numbers(text):
    return set(re.findall(r"\d+(?:\.\d+)?", text))


def test_the_readmes_figures_are_those_of_the_benchmarks():
    figures = re.search(r"(?s)## Figures(.*?)\n## ", (ROOT / "README.md").read_text("utf-8"))[1]
    benchmarks = (ROOT / "docs/reference/benchmarks.md").read_text("utf-8")
    assert len(numbers(figures)) > 5
    assert numbers(figures) - numbers(benchmarks) == set()
