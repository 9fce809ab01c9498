"""A statement of the paper, with the evidence for or against it.

Evidence is a score: the number of standard errors by which a condition is met. It is negative if
the condition is not met, and infinite if the numbers are exact.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

Verdict = Literal["holds", "undecided", "does not hold"]

# A score within this distance of 0 is undecided.
DECISIVE = 3.0


@dataclass(frozen=True)
class Claim:
    # Names the row in claims.csv.
    key: str
    figure: int
    statement: str
    score: float
    numbers: str
    # The condition under which the claim holds.
    rule: str

    @property
    def verdict(self) -> Verdict:
        return verdict(self.score)


def verdict(score: float) -> Verdict:
    if score > DECISIVE:
        return "holds"
    return "does not hold" if score < -DECISIVE else "undecided"


def exactly(condition: Any) -> float:
    """The score of a condition on numbers that have no error."""
    return math.inf if condition else -math.inf


def exceeds(margin: Any, standard_error: Any) -> Any:
    """The score of margin > 0, for numbers or arrays. It is 0 if either is unknown."""
    margin, error = np.asarray(margin, dtype=float), np.asarray(standard_error, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = np.where((margin == 0) & (error == 0), -math.inf, margin / error)
    return np.where(np.isnan(scores), 0, scores)[()]


def any_of(scores: Iterable[float], choices: int = 1) -> float:
    """The score of "at least one of these conditions is met".

    The best of many scores is high by chance, so it is lowered by Bonferroni's correction.
    `choices` is the number of such lists from which this one was picked.
    """
    values = np.asarray(list(scores), dtype=float)
    if len(values) == 0:
        return 0
    best = float(values.max())
    chance = math.erfc(best / math.sqrt(2)) / 2 * len(values) * choices
    if best <= 0 or chance == 0:
        return best
    return -NormalDist().inv_cdf(min(chance, 0.5))


def all_of(scores: Iterable[float]) -> float:
    """The score of "all of these conditions are met"."""
    return -any_of(-score for score in scores)
