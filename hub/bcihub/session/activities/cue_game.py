"""A game that gives the cues while selections are calibrated."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import cached_property

from bcihub.api import Design, Game, UserError
from bcihub.engine.markers import rest_cue
from bcihub.session.choices import with_boxes

#: The game's `Setup.cue_s`. Its clock stands still while the stimuli come, so this can be short.
CUE_S = 0.5
# However late a frame is, the game must not jump over a cue.
_LONGEST_STEP_S = 0.1


def never_cued(intent: str) -> UserError:
    """The error for a game that cannot give a calibration its cues."""
    return UserError(
        f"The game never cues '{intent}', as it has no action of its own there.",
        "Map it to one, or set 'cues: arrows' under 'calibration:'.",
    )


class CueGame:
    """Plays game after game from one cue to the next, and waits at each for the trial.

    `cue_of` names the cue that each action means. With no fixed intents, each choice is a cue too.
    """

    def __init__(
        self, new_game: Callable[[int], Game], cue_of: Mapping[str, str], design: Design
    ) -> None:
        self._new_game, self._design = new_game, design
        self._games = self._reached = 0
        self._cue: str | None = None
        with closing(new_game(0)) as game:
            own = () if design.intents else game.choices()
        #: The game's own choices, and whether it draws them itself.
        self.choices = with_boxes(own)
        self.draws_choices = bool(own) and all(choice.box for choice in own)
        self._cue_of = {**{choice.name: choice.name for choice in own}, **cue_of}

    @cached_property
    def game(self) -> Game:
        """The game to draw."""
        return self._new_game(self._games)

    def cues(self, trials: int) -> list[str]:
        """The cues that will come, until there are enough. Raises UserError if some never do."""
        design, cues = self._design, list[str]()
        needed = {**dict.fromkeys(design.intents, trials), rest_cue(design): 1}
        with closing(CueGame(self._new_game, self._cue_of, design)) as ahead:
            while (missing := Counter(needed) - Counter(cues)) or len(cues) <= trials:
                if ahead.play_to(len(cues) + 1, _LONGEST_STEP_S) and ahead._cue:
                    cues.append(ahead._cue)
                if ahead._games and (never := sorted(set(missing) - set(cues))):
                    raise never_cued(never[0])
        return cues

    def play_to(self, number: int, elapsed_s: float) -> bool:
        """Play on, unless the cue of this number, from 1, has come. Returns whether it has."""
        if self._reached < number:
            if self.game.over:
                self.close()
                self._games += 1
            self.game.advance(min(elapsed_s, _LONGEST_STEP_S), {})
            before, self._cue = self._cue, self._cue_of.get(self.game.wanted() or "")
            self._reached += self._cue not in (None, before)
        return self._reached >= number

    def close(self) -> None:
        """Close the game that is under way."""
        self.game.close()
        del self.game
