import csv
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

from bcihub.coach.charts import of_pattern
from bcihub.coach.notes import save_note
from bcihub.model.lookup import find_model
from bcihub.model.model_file import load_model, save_model
from bcihub.store import pilots
from support import bcihub, bcihub_json


def test_only_like_runs_share_a_median(add_run):
    for time_s in (100, 110, 200):
        add_run(1, time_s, accuracy=time_s / 200, bits_per_minute="many")
    add_run(1, 1, abandoned=True)
    add_run(1, 2, player="simulated")
    add_run(1, 3, player="recorded")
    add_run(1, 4, assisted=True)
    add_run(2, 90)
    days = bcihub_json("report", "Ada")["days"]
    assert {(d["date"], d["player"], d["condition"]): (d["runs"], d["time_s"]) for d in days} == {
        ("2026-03-01", "pilot", ""): (3, 110),
        ("2026-03-01", "pilot", "assisted"): (1, 4),
        ("2026-03-01", "simulated", ""): (1, 2),
        ("2026-03-01", "recorded", ""): (1, 3),
        ("2026-03-02", "pilot", ""): (1, 90),
    }
    first = days[0]
    assert (first["accuracy"], first["bits_per_minute"], first["baseline_silent"]) == (
        0.55,
        None,
        162,
    )


def test_the_report_is_one_file_and_calls_simulated_figures_simulated(add_run, add_model, tmp_path):
    add_run(1, 75, player="simulated")
    add_model(1, 0.9, simulated=True)
    assert bcihub("report", "Ada", "--out", tmp_path / "a.html").code == 0
    page = (tmp_path / "a.html").read_text()
    for words in ("75.0 s", "silent: 162.0 s", "Guessing can reach: 35%", "1.80", "Scalp pattern"):
        assert words in page
    assert page.count("Simulated pilot") == 3
    assert not re.search(r"<script|src=|href=\"(?!data:)|url\(", page)
    assert (tmp_path / "a.csv").exists()


def test_names_and_notes_stay_text():
    name, note = "=1+1 <img onerror=x>", '@SUM(A1);=2\n"<script>x</script>"'
    save_note(pilots.create(name).parent, date(2026, 3, 1), note)
    written = bcihub_json("report", name)
    page = Path(written["report"]).read_text()
    assert "&lt;img" in page and "&lt;script" in page
    assert "<img" not in page and "<script" not in page
    with Path(written["csv"]).open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["pilot"], row["note"]) == (f"'{name}", f"'{note}")


def test_a_pilot_with_nothing_but_damaged_files_gets_an_empty_report(ada, add_model):
    add_model(1, 0.9).write_bytes(b"damaged")
    assert "Nothing to show yet" in Path(bcihub_json("report", "Ada")["report"]).read_text()


def test_a_report_never_takes_the_place_of_another_kind_of_file(ada):
    assert bcihub("report", "Ada", "--out", ada.path).code == 2
    assert ada.path.read_text() == ada.text


def test_going_back_to_a_model_holds_for_the_command_line_and_loses_none(client, ada, add_model):
    names = [add_model(day, day / 10).name for day in (6, 7, 8)]
    other = add_model(9, 0.9, paradigm="ssvep")
    before = bcihub_json("report", "Ada")["days"]
    for name in (names[0], names[2], names[1]):
        assert client.post(f"/api/pilots/ada/models/{name}/use").status_code == 200
        assert find_model(ada, None, print).path.name == name
        listed = client.get("/api/pilots/ada/models").json()
        assert [each["name"] for each in listed if each["in_use"]] == [name]
        assert bcihub_json("report", "Ada")["days"] == before
    assert client.post(f"/api/pilots/ada/models/{other.name}/use").status_code == 400
    assert other.exists()


def test_a_models_page_tells_of_its_further_inputs(client, ada, add_model):
    path, weak = add_model(2, 0.9), load_model(add_model(1, 0.2, paradigm="ssvep"))
    save_model(replace(load_model(path), inputs=(weak,)), path)
    page = client.get(f"/api/pilots/ada/models/{path.name}").json()["html"]
    assert "input ssvep: no control is shown yet" in page and "20% right" in page


def test_a_model_that_lacks_a_further_input_is_not_offered(client, ada, add_model):
    add_model(1, 0.9)
    ada.path.write_text(f"{ada.text}\ninputs:\n  - paradigm: {{use: p300, intents: [a, b]}}\n")
    (listed,) = client.get("/api/pilots/ada/models").json()
    assert "not trained for the input 'p300'" in listed["misfit"]


def test_the_same_weakening_has_the_same_colour_on_either_side():
    left, right = (of_pattern(("C3", "C4"), each) for each in ((2.0, -0.4), (0.4, -2.0)))
    assert [spot.weight for spot in left] == [spot.weight for spot in right][::-1] == [1, -0.2]
