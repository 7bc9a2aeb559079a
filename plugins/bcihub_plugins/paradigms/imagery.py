"""Motor imagery, and any other mental task that changes the brain's rhythms."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from bcihub.api import Design, Name, Paradigm, suggest
from bcihub_plugins.paradigms.intents import Intents, SlidingOptions


class Imagery(Paradigm):
    """Imagined movements or other mental tasks. Needs no stimuli."""

    default_cleaning = ("blinks",)
    uncalibrated_decoder = "population"

    class Options(SlidingOptions):
        intents: Intents = Field(
            ("right_hand", "left_hand"),
            min_length=1,
            description="Name two or more things that the pilot imagines. Any names will do, and "
            "one of them may be rest.",
            examples=[
                ("right_hand", "left_hand", "feet", "rest"),
                ("both_hands", "tongue", "abdomen", "arithmetic"),
            ],
        )
        window_s: float = Field(
            2.0,
            ge=0.25,
            le=9,
            description="Each decision looks back on this many seconds of signal. A longer window "
            "is steadier, and slower to answer.",
        )
        meanings: dict[Name, Literal["left_hand", "right_hand", "either_hand", "rest", "other"]] = (
            Field(
                {},
                description="If your intents have names of your own, say what each means, as in "
                "{push: left_hand}, so that the decoder can start from other people. A meaning is "
                "left_hand, right_hand, either_hand, rest or other.",
            )
        )

        @model_validator(mode="after")
        def _meanings_are_of_intents(self) -> Self:
            for name in self.meanings:
                if name not in self.intents:
                    hint = suggest(name, self.intents)
                    raise ValueError(f"meanings has '{name}', which is not an intent. {hint}")
            return self

    options: Options

    def design(self) -> Design:
        window_s = self.options.window_s
        # Short windows need more crops to cover the imagery, and should skip the reaction time.
        crops_s = (0.25, 0.5, 1.0, 1.5) if window_s >= 2 else np.linspace(0.5, 3.5 - window_s, 6)
        return Design(
            family="imagery",
            classes=self.options.intents,
            intents=self.options.intents,
            idle=self.options.idle,
            window_s=window_s,
            # Below this lie the eyes, and the visual response to a cue.
            band_hz=(8.0, 30.0),
            step_s=self.options.step_s,
            crops_s=tuple(float(each) for each in crops_s),
            score_at_s=max(2.5, window_s + 0.5),
            trials=15,
            trial_s=max(4.0, window_s + 2),
            meanings=self.options.meanings,
        )
