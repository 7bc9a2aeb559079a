"""What the pilot and the coach must know of a run's model, its player and its screen."""

from collections.abc import Collection, Iterator

from bcihub.api import StreamInfo
from bcihub.model.model import Model
from bcihub.profile import Profile
from bcihub.session.window.pacing import Pacer

_UNCALIBRATED = (
    "This run is uncalibrated, and may not work for this pilot. "
    "If the bars do not follow them within a few minutes, calibrate."
)
_LATE_SHARE = 0.02


def about_the_model(
    model: Model, profile: Profile, signal: StreamInfo, devices: Collection[str]
) -> Iterator[str]:
    """Each reason to doubt the model with which a run begins."""
    if model.info.simulated and not signal.simulated:
        yield "This model was trained on the simulated pilot. Calibrate anew."
    if profile.is_uncalibrated:
        yield _UNCALIBRATED
    for each in (model, *(further for further in model.inputs if further.info.summary)):
        if warning := untested_control(each, devices):
            yield warning


def untested_control(model: Model, devices: Collection[str]) -> str | None:
    """The warning for driving `devices` with a model that is not measured to be fit for it."""
    summary, learned = model.info.summary, model.info.learned_in_games
    if not devices or (summary and summary.control_shown and not learned):
        return None
    why = "This model showed no control" if summary else "This run is uncalibrated"
    if learned:
        why = "This model learned in games, and its threshold has not been measured"
    return (
        f"{why}, so {', '.join(devices)} may move without the pilot meaning it. "
        "Keep the emergency stop in reach."
    )


def badge(player: str, profile: Profile, signal: StreamInfo | None, model: Model | None) -> str:
    """The few words that stay in the window, unless a person plays with a model of their own."""
    if player == "recorded":
        return "Recorded pilot"
    if signal and signal.simulated:
        return "Simulated pilot"
    if profile.is_uncalibrated:
        return "Uncalibrated"
    return "Model of the simulated pilot: calibrate" if model and model.info.simulated else ""


def late_frames(pacer: Pacer, seconds: float) -> str | None:
    """The warning, if too many frames came late in a run of this length."""
    if pacer.late_frames <= _LATE_SHARE * seconds / pacer.period_s:
        return None
    return (
        f"{pacer.late_frames} frames came late, which blurs the stimuli. "
        "Close other programs, or make the window smaller."
    )
