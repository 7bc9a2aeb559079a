"""What an attended stimulus evokes, inferred from selections whose targets nobody knows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array
from bcihub_plugins.decoders.linear import softmax

# The chance, at each selection, that all that was learned before is wrong or out of date.
_FRESH_START = 0.02
# Accounts that began in the last few selections have places of their own. A weak pilot's true
# account grows slowly, and versions of an old and wrong one would crowd it out.
_YOUNG_SELECTIONS = 6
_YOUNG_PLACES, _OLD_PLACES = 32, 16
# An account weighs no more than about this many attended stimuli, so that it can follow a change.
_LONGEST_MEMORY = 300.0


@dataclass(frozen=True, eq=False)
class Contrasts:
    """For each choice, the mean of the epochs that held it less that of the others, times a count.

    With a epochs that held it and b that did not, the count is ab / (a + b). `sums` is shaped
    (choices, features), in the features' own unit, and `counts` (choices,).
    """

    sums: Array
    counts: Array


@dataclass(frozen=True, eq=False)
class Expectation:
    """What is expected of the response, in K whitened shapes on each of C channels.

    `projection`, shaped (features, K * C), takes epochs there. The response lies around one of
    `guesses`, shaped (guesses, K, C), with `variances` shaped (K,).
    """

    projection: Array
    guesses: Array
    variances: Array

    def project(self, epochs: Array) -> Array:
        """From (epochs, features) to (epochs, K, C)."""
        return (epochs @ self.projection).reshape(len(epochs), *self.guesses.shape[1:])


@dataclass(frozen=True, eq=False)
class Accounts:
    """Rival accounts of what the pilot attended to in each past selection, if to anything.

    Each began `ages` selections ago from one of the expectation's guesses. `sums` and `counts`
    add up the contrasts of the choices that it takes to have been attended.
    """

    sums: Array
    counts: Array
    log_weights: Array
    guesses: NDArray[np.intp]
    ages: NDArray[np.intp]

    @classmethod
    def fresh(cls, chances: Array, features: int) -> "Accounts":
        """One for each guess, with nothing seen yet."""
        count = len(chances)
        sums, ages = np.zeros((count, features)), np.zeros(count, dtype=np.intp)
        return cls(sums, np.zeros(count), np.log(chances), np.arange(count), ages)


class Verdict:
    """What the accounts make of one selection so far.

    An account with sum s and count n, from the guess m with variance v, has a normal posterior of
    the response, with precision p = 1/v + n and mean u/p, where u = m/v + s. Its log marginal
    likelihood is the sum over features of (u²/p - log p) / 2, but for a constant. A choice's
    log-likelihood ratio is what that gains from the choice's contrast, averaged over the accounts.
    With no past and m = 0, that grows with the squared Mahalanobis length of the mean difference.
    """

    def __init__(self, accounts: Accounts, contrasts: Contrasts, expected: Expectation) -> None:
        self._accounts = accounts
        # Attending to nothing is one more choice, the last, which adds nothing to an account.
        self._sums = np.vstack([contrasts.sums, np.zeros(contrasts.sums.shape[1])])
        self._counts = accounts.counts[:, None] + np.append(contrasts.counts, 0.0)
        guessed = expected.guesses[accounts.guesses] / expected.variances[:, None]
        # Axes: a for account, i for choice, k for shape and c for channel.
        past, now = guessed + expected.project(accounts.sums), expected.project(self._sums)
        precisions = 1 / expected.variances + self._counts[..., None]
        squares = (past**2).sum(-1)[:, None] + (now**2).sum(-1)
        squares += 2 * (past.swapaxes(0, 1) @ now.transpose(1, 2, 0)).transpose(1, 2, 0)
        logs = (squares / precisions - past.shape[-1] * np.log(precisions)).sum(-1) / 2
        joint = accounts.log_weights[:, None] + logs - logs[:, -1:]
        totals = np.logaddexp.reduce(joint, axis=0)
        #: For each choice, against attending to nothing.
        self.log_ratios: Array = totals[:-1] - totals[-1]
        # As in a selection, attending to nothing starts at even odds with all choices together.
        joint[:, :-1] -= np.log(len(contrasts.counts))
        self._joint = joint
        shares = softmax(joint.ravel()).reshape(joint.shape)[..., None] / precisions
        #: The posterior mean of the response, shaped (K, C).
        self.response: Array = np.einsum("ak,akc->kc", shares.sum(1), past)
        self.response += np.einsum("ik,ikc->kc", shares.sum(0), now)

    def continued(self, fresh: Accounts) -> Accounts:
        """The likeliest accounts once this selection is over, and then the `fresh` ones."""
        accounts, joint = self._accounts, self._joint
        # Rounded, so that accounts which are equally likely get the same order on every processor.
        order = np.argsort(-joint.round(6), axis=None, kind="stable")
        account, choice = np.unravel_index(order, joint.shape)
        young = accounts.ages[account] < _YOUNG_SELECTIONS
        kept = np.hstack(
            [np.flatnonzero(young)[:_YOUNG_PLACES], np.flatnonzero(~young)[:_OLD_PLACES]]
        )
        account, choice = account[kept], choice[kept]
        counts, log_weights = self._counts[account, choice], joint[account, choice]
        fading = _LONGEST_MEMORY / np.maximum(counts, _LONGEST_MEMORY)
        log_weights -= np.logaddexp.reduce(log_weights)
        return Accounts(
            np.vstack(
                [fading[:, None] * (accounts.sums[account] + self._sums[choice]), fresh.sums]
            ),
            np.hstack([fading * counts, fresh.counts]),
            np.hstack([log_weights, fresh.log_weights + np.log(_FRESH_START)]),
            np.hstack([accounts.guesses[account], fresh.guesses]),
            np.hstack([accounts.ages[account] + 1, fresh.ages]),
        )
