"""A pilot at home whose every intent is decoded at once, and who does what a test tells them."""

from types import SimpleNamespace

from bcihub.api import Offer
from bcihub.discovery import Entry
from bcihub.runtime.operator import Operator
from bcihub.session.activities.home.navigator import Navigator
from bcihub.session.activities.play import play
from bcihub.session.session import Session
from bcihub.store.profiles import parse_profile
from bcihub.store.settings import discover
from virtual_rig import Motor, Scripted

PROFILE = """\
pilot: Ada
driver: {use: simulated, channels: [C3, Cz, C4], rate_hz: 125, blinks_per_minute: 0}
paradigm: {use: mi, intents: [one, two, three, rest], idle: rest, window_s: 0.25, step_s: 0.1}
decoder: scripted
control: {threshold: 0.6, smoothing_s: 0.1}
"""


def profile_with(folder, more="", text=PROFILE, **plugins):
    """The profile with more lines. `plugins` are further ones, as name=(kind, class)."""
    registry = discover()
    plugins |= {"motor": ("actuator", Motor), "scripted": ("decoder", Scripted)}
    for name, (kind, plugin) in plugins.items():
        registry.entries.append(Entry(kind, name, "test", Offer(kind, name, plugin, 1)))
    (folder / "ada.yaml").write_text(text + more, encoding="utf-8")
    return parse_profile(folder / "ada.yaml", registry=registry)


class Pilot:
    """What a script sees and does. Each `yield` in the script lets one frame pass."""

    def __init__(self):
        self.operator = Operator()
        self.screen = self.step = self.session = None
        self.said = []

    @property
    def page(self):
        return self.screen.headline

    def rest(self, seconds):
        yield from self.keep_up("rest", seconds)

    def keep_up(self, intent, seconds):
        Scripted.intent = intent
        for _ in range(round(seconds / 0.05)):
            yield
        Scripted.intent = "rest"

    def signal(self, intent):
        yield from self.keep_up(intent, 0.5)
        yield from self.rest(1.2)

    def until(self, condition, within_s=60):
        for _ in range(round(within_s / 0.05)):
            if condition():
                return
            yield
        raise SystemExit(f"It did not happen. The screen says '{self.page}'.")

    def choose(self, label, next_="one", select="two"):
        """Step to the entry with this label on the page that is up, and select it."""
        yield from self.until(lambda: self.screen.stimulating)
        yield from self.rest(2.2)
        for _ in range([each.label for each in self.screen._page.entries].index(label)):
            yield from self.signal(next_)
        yield from self.signal(select)


def live(monkeypatch, profile, script, game="home"):
    """Play until `script(pilot)` ends, and give the document with the pilot."""
    pilot, show = Pilot(), Session._show
    acts = script(pilot)

    def frame(session, activity, step):
        show(session, activity, step)
        pilot.session, pilot.screen, pilot.step = session, activity, step
        session.voice.say = lambda text, language="": pilot.said.append(text)
        try:
            next(acts)
        except StopIteration:
            pilot.operator.order("quit")
        except Exception as error:
            # Home carries on after an Exception, so a failed check must be something else.
            raise SystemExit(f"{error!r} on the screen '{pilot.page}'") from error

    Scripted.intent, Scripted.raises = "rest", False
    monkeypatch.setattr(Navigator, "_places_to_tour", lambda self: [])
    monkeypatch.setattr(Session, "_show", frame)
    document = play(profile, game, None, pilot.operator, headless=True, seed=0)
    return SimpleNamespace(**document, pilot=pilot)
