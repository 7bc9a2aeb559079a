import threading
from datetime import datetime

import httpx
import pytest
from playwright.sync_api import sync_playwright

from bcihub.coach.server import Console
from bcihub.model.model import Model, ModelInfo
from bcihub.model.model_file import SUFFIX, save_model
from bcihub.model.summary import Curves, Summary
from bcihub.store import pilots
from bcihub.store.history import RunSummary, save_summary
from bcihub.store.profiles import load_profile
from browsing import FLAGS, PATIENCE_MS
from support import program, wait_for


@pytest.fixture(scope="module")
def console():
    """Serves whichever data folder the test at hand has."""
    console = Console()
    server = threading.Thread(target=console.serve)
    server.start()
    yield console
    console.stop()
    server.join()


@pytest.fixture
def client(console):
    url = httpx.URL(console.url)
    base = url.copy_with(query=None)
    with httpx.Client(base_url=base, params=url.params, trust_env=False, timeout=60) as client:
        yield client
        client.post("/api/run/quit")
        wait_for(lambda: not client.get("/api/run").json()["running"], 60)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def tab(browser):
    """One for many tests, as a new window costs more than most of them do."""
    # A gliding gauge would have the whole page drawn sixty times a second.
    with browser.new_context(reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


@pytest.fixture
def page(tab, client):
    """A blank tab. The console keeps nothing in the browser, so no test leaves a trace there."""
    errors, context = [], tab.context
    listeners = {
        "console": lambda note: note.type == "error" and errors.append(note.text),
        "weberror": lambda error: errors.append(error.error.message),
    }
    for event, listener in listeners.items():
        context.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        context.remove_listener(event, listener)
    for popup in context.pages[1:]:
        popup.close()
    tab.unroute_all()
    tab.goto("about:blank")
    assert errors == []


@pytest.fixture
def ada():
    return load_profile(pilots.create("Ada"))


@pytest.fixture
def add_run(ada):
    def add(day, time_s, player="pilot", abandoned=False, **details):
        summary = RunSummary(
            started=datetime(2026, 3, day, 10),
            game="race",
            player=player,
            seed=0,
            time_s=time_s,
            finished=True,
            abandoned=abandoned,
            baselines={"silent": 162.0},
            details=details,
        )
        save_summary(ada.folder / "recordings" / f"2026-03-{day:02}_{time_s}_race.xdf", summary)

    return add


@pytest.fixture
def add_model(ada):
    """Its decoder is not installed, as showing a model must not need one."""

    def add(day, accuracy, **changes):
        classes = ada.design.classes
        summary = Summary(
            cv_balanced_accuracy=accuracy,
            chance_limit=0.35,
            trials=dict.fromkeys(classes, 10),
            confusion=((10, 0, 0, 0), (1, 7, 2, 0), (0, 4, 6, 0), (0, 0, 1, 9)),
            separability=2 * accuracy,
            accuracy_over_time=Curves(
                title="Accuracy over time", x_label="s", y_label="%", x=(0, 1), lines={"a": (0, 1)}
            ),
            patterns={"right_hand": (1.0, -0.2)},
        )
        info = ModelInfo(
            created=datetime(2026, 3, day, 9).isoformat(),
            paradigm="mi",
            design=ada.design,
            decoder="gone",
            rate_hz=250,
            channels=("C3", "C4"),
            watched=("C3", "C4"),
            summary=summary,
        )
        path = ada.folder / "models" / f"2026-03-{day:02}{SUFFIX}"
        save_model(Model(info.model_copy(update=changes)), path)
        return path

    return add
