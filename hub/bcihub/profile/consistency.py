"""Checks that the sections of a profile, each valid by itself, agree with each other."""

from bcihub.api import Document, Game, Menu, plain_name, suggest
from bcihub.api.actuator import why_no_alert
from bcihub.engine.rules import MAIN
from bcihub.profile.photosensitive import FlickerRefused
from bcihub.profile.profile import Profile


def check_consistency(document: Document, profile: Profile) -> None:
    """Raise DocumentError where one section names what the others do not have, or forbid."""
    _check_cues(document, profile)
    _check_alert(document, profile)
    _check_menus(document, profile)
    # The last, so that its error also means that all the rest is valid.
    _check_flicker(document, profile)


def _check_cues(document: Document, profile: Profile) -> None:
    cues = profile.settings.calibration.cues
    if cues == "arrows":
        return
    able = [name for name, game in profile.registry.working(Game).items() if game.gives_cues]
    if cues not in able:
        remedy = suggest(cues, ["arrows", *able])
        raise document.error(("calibration", "cues"), f"'{cues}' cannot give cues.", remedy)


def _check_alert(document: Document, profile: Profile) -> None:
    if (alert := profile.settings.alarm.send) is None:
        return
    name, place = alert.actuator, ("alarm", "send")
    if name not in profile.actuators:
        cause = f"'{name}' is not listed under 'actuators'."
        hint = suggest(name, profile.actuators) if profile.actuators else "Add it there."
        raise document.error((*place, "actuator"), cause, hint)
    actuator = profile.actuators[name].make()
    if actuator.action(alert.action) is None:
        cause = f"'{name}' has no action '{alert.action}'."
        hint = suggest(alert.action, [each.name for each in actuator.actions()])
        raise document.error((*place, "action"), cause, hint)
    why = why_no_alert(actuator, alert.action)
    if why or any(route.target == name for route in profile.routes):
        raise document.error(
            place,
            f"'{name}' cannot send the alert, as {why or 'an intent is mapped to it'}.",
            "Give the alert an actuator of its own, whose actions are single messages.",
        )


def _check_menus(document: Document, profile: Profile) -> None:
    """A misspelt name under `hide` would leave a tile that the coach meant to take away."""
    names = (*profile.registry.names("game"), MAIN, *profile.settings.modes)
    for game, use in profile.games.items():
        for name in use.options.hide if isinstance(use.options, Menu.Options) else ():
            if name not in map(plain_name, names):
                cause = f"'{name}' is neither a game nor a mode."
                raise document.error(("games", game, "hide"), cause, suggest(name, names))


def _check_flicker(document: Document, profile: Profile) -> None:
    stimulators = (each.stimulator for each in profile.every_input)
    visual = [each.name for each in stimulators if each and each.plugin.visual]
    if profile.settings.photosensitive and visual:
        error = document.error(
            ("photosensitive",),
            f"this pilot is photosensitive, and '{visual[0]}' flickers or flashes.",
            "Use imagery (mi), touch (tactile) or sound (auditory).",
        )
        raise FlickerRefused(error.cause, error.remedy, error.place)
