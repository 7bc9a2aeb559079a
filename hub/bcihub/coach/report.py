"""Progress as HTML, for the console and as one file, and its figures as CSV."""

import base64
import csv
import hashlib
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from bcihub.coach import charts, models
from bcihub.coach.notes import read_notes
from bcihub.coach.progress import BASELINE, Day, Kind, by_day
from bcihub.profile import Profile
from bcihub.store.history import RunSummary, read_summaries
from bcihub.store.pilots import read_index
from bcihub.store.recordings import spoiled_files


@dataclass(frozen=True)
class _Figure:
    """How one figure is titled, explained and formatted."""

    title: str
    hint: str
    format: str


FIGURES = {
    "time_s": _Figure("Time", "Seconds from start to end.", "{:.1f} s"),
    "accuracy": _Figure("Accuracy", "Higher is better.", "{:.0%}"),
    "false_commands": _Figure("False commands", "Sent while resting. Fewer is better.", "{:g}"),
    "bits_per_minute": _Figure("Bits per minute", "Speed and accuracy together.", "{:.1f}"),
    "separability": _Figure(
        "Separability", "How unlike the pilot's signals are. Higher is better.", "{:.2f}"
    ),
}
_CHANCE = {"chance": "Guessing", "chance_limit": "Guessing can reach"}
_COLUMNS = ("pilot", "date", "player", "activity", "condition", "runs", *FIGURES, *_CHANCE)


def render(template: str, **values: Any) -> str:
    """The HTML of one of the console's templates, with the values escaped."""
    return _templates().get_template(template).render(**values)


def progress_part(folder: Path) -> str:
    """The HTML fragment with the charts and notes of the pilot whose folder this is."""
    return render("progress.html", **_progress(folder))


def model_part(profile: Profile, model: models.Trained) -> str:
    """The HTML fragment that describes one trained model."""
    return render("model.html", model=model, outlook=models.outlook(profile, model))


def whole_page(profile: Profile) -> str:
    """A pilot's report as one HTML page, which needs no other file and no script."""
    path = models.in_use(profile)
    trained = models.trained_models(profile.models_folder)
    model = next((each for each in trained if each.path == path), next(iter(trained), None))
    return render(
        "report.html",
        pilot=profile.pilot,
        today=date.today(),
        style=_style(),
        policy=content_policy(),
        model=model,
        outlook=model and models.outlook(profile, model),
        **_progress(profile.folder),
    )


def content_policy() -> str:
    """The report's Content-Security-Policy: its own style sheet and embedded images, no more."""
    digest = base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()
    return f"default-src 'none'; img-src data:; style-src 'sha256-{digest}'"


def series_of(folder: Path, runs: Sequence[RunSummary] | None = None) -> dict[Kind, list[Day]]:
    """A pilot's figures by kind and day, without any that rest on a spoiled recording."""
    spoiled = spoiled_files(folder)
    sound = [
        model
        for model in models.trained_models(folder)
        if spoiled.isdisjoint(origin.name for origin in model.info.recordings)
    ]
    return by_day(read_summaries(folder) if runs is None else runs, sound, read_index(folder).names)


def figures(profile: Profile) -> list[dict[str, Any]]:
    """A row for each day and kind of run, with its medians and the day's note."""
    series = series_of(profile.folder)
    notes = read_notes(profile.folder)
    rows = [
        (day.day, {**vars(kind), "runs": len(day.runs), **day.medians})
        for kind, days in series.items()
        for day in days
    ]
    rows += [(day, {}) for day in notes.keys() - {day for day, _ in rows}]
    baselines = sorted({name for _, row in rows for name in row if name.startswith(BASELINE)})
    empty = dict.fromkeys((*_COLUMNS, *baselines))
    return [
        empty | row | {"pilot": profile.pilot, "date": str(day), "note": notes.get(day)}
        for day, row in sorted(rows, key=lambda each: each[0])
    ]


def as_csv(rows: Sequence[dict[str, Any]]) -> bytes:
    """The rows from `figures` as a CSV file that is safe to open in a spreadsheet."""
    text = io.StringIO()
    # Quoted throughout, since some spreadsheets would split a note at its semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(rows[0] if rows else (*_COLUMNS, "note"))
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    # Without the byte-order mark, Excel misreads accents.
    return text.getvalue().encode("utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        # A spreadsheet would run it as a formula.
        return f"'{value}"
    return round(value, 4) if isinstance(value, float) else value


def _progress(folder: Path) -> dict[str, Any]:
    runs = read_summaries(folder)
    return {
        "series": series_of(folder, runs),
        "abandoned": sum(run.left_early for run in runs),
        "spoiled": len(spoiled_files(folder)),
        "notes": read_notes(folder),
    }


def _panels(days: Sequence[Day]) -> Iterator[dict[str, Any]]:
    """A chart for each figure that these days have."""
    for name, figure in FIGURES.items():
        if not (having := [day for day in days if day.values(name)]):
            continue
        latest = having[-1].medians
        labels = _CHANCE if name == "accuracy" else {}
        if name == "time_s":
            baselines = [each for each in latest if each.startswith(BASELINE)]
            labels = {each: f"No brain, {each.removeprefix(BASELINE)}" for each in baselines}
        references = {
            each: f"{label}: {figure.format.format(latest[each])}"
            for each, label in labels.items()
            if each in latest
        }
        yield {
            "name": name,
            "figure": figure,
            "days": having,
            "chart": charts.over_days(having, name, references, share=name == "accuracy"),
        }


@cache
def _style() -> str:
    static = Path(__file__).with_name("static")
    return "".join((static / name).read_text("utf-8") for name in ("base.css", "figures.css"))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bcihub.coach"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(charts=charts, panels=_panels)
    templates.filters.update(
        percent="{:.0%}".format,
        spaced=lambda name: name.replace("_", " "),
        long_date=lambda day: f"{day.day} {day:%B %Y}",
    )
    return templates
