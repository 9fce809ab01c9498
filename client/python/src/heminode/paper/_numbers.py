"""Numbers in the report's text. None is rounded to a 0 that was not measured."""

import math
from collections.abc import Iterable

import numpy as np

from heminode.paper._claim import verdict

_UNDEFINED = "undefined"


def significant(value: float, digits: int = 2) -> str:
    if not math.isfinite(value):
        return _UNDEFINED
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def percent(share: float) -> str:
    return f"{significant(100 * share)}%" if math.isfinite(share) else _UNDEFINED


def with_error(value: float, standard_error: float) -> str:
    """Both numbers, to the second significant digit of the error."""
    if not math.isfinite(value):
        return _UNDEFINED
    if not math.isfinite(standard_error):
        return f"{significant(value, 3)} (error unknown)"
    if standard_error == 0:
        return significant(value, 3)
    places = max(0, 1 - math.floor(math.log10(standard_error)))
    return f"{value:.{places}f} ± {standard_error:.{places}f}"


def tally(scores: Iterable[float], things: str) -> str:
    """How many conditions are clearly met, undecided and clearly not met, each taken alone."""
    verdicts = [verdict(score) for score in scores]
    text = f"{verdicts.count('holds')} of {len(verdicts)} {things}"
    if undecided := verdicts.count("undecided"):
        text += f", {undecided} within error"
    if contrary := verdicts.count("does not hold"):
        text += f", {contrary} clearly not"
    return text
