"""What the console can ask of its worker."""

from typing import Annotated, Literal

from pydantic import Field

from bcihub.coach.body import Body

#: These work on files, with no headset and no device. They can be cancelled, and have no stop.
ON_FILES = ("train", "compare", "evaluate")
#: Orders that the console has beside a run's own: two tests of the electrodes, and a plan's skip.
OWN_ORDERS = ("test-blinks", "test-closed-eyes", "skip")

Names = Annotated[tuple[Annotated[str, Field(max_length=250)], ...], Field(max_length=200)]


class Job(Body):
    """What the console asks a worker to run."""

    activity: Literal[
        "monitor", "calibrate", "play", "control", "channels", "screen", "plan",
        "train", "compare", "evaluate",
    ]  # fmt: skip
    game: str = Field("", max_length=200)
    #: No window, for calibration or control. A simulated pilot then calibrates at full speed.
    headless: bool = False
    fullscreen: bool = False
    seed: int | None = Field(None, ge=0, lt=2**32)
    #: The set-up that the page showed. If another is in use by now, nothing starts.
    setup: str = Field("", max_length=250)
    #: For a game: to use no model of the pilot's own, and to learn while playing.
    uncalibrated: bool = False
    learn: bool = False
    #: For work on files: the recordings and models, by their names in the lists.
    recordings: Names = ()
    models: Names = Field((), max_length=8)
    #: For a screening: the ways to try anew. Empty is all that are still waiting.
    ways: Names = ()
    #: For a plan: the step to begin with, counted from 0.
    first_step: int = Field(0, ge=0)
