"""Scores for the shape of a measured curve: a peak, or a steady rise."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from heminode.paper._claim import all_of, any_of, exceeds


def argmax(values: "pd.Series[float]") -> float:
    """The value of the index at which the curve is greatest."""
    return float(values.index[int(values.fillna(-np.inf).argmax())])


def inner_peak(values: ArrayLike, errors: ArrayLike) -> float:
    """The score of "the greatest value exceeds a value on each side of it"."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    known = ~np.isnan(values)
    values, errors = values[known], errors[known]
    if len(values) < 3:
        return 0
    best = int(np.argmax(values))
    lower = exceeds(values[best] - values, np.hypot(errors[best], errors))
    if best in (0, len(values) - 1):
        # There is clearly no peak only if this end clearly exceeds every inner value, and is the
        # end of the grid, not only of the values that could be measured.
        return -max(0, all_of(lower[1:-1])) if known[-1 if best else 0] else 0
    sides = (lower[:best], lower[best + 1 :])
    return max(0, min(any_of(side, choices=len(values) - 2) for side in sides))


def peak_above_ends(values: ArrayLike, errors: ArrayLike, margin: float) -> float:
    """The score of "some inner value exceeds both ends by the margin"."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    first, last = (
        exceeds(values[1:-1] - values[end] - margin, np.hypot(errors[1:-1], errors[end]))
        for end in (0, -1)
    )
    return any_of(map(all_of, zip(first, last, strict=True)))


def rising_steps(values: ArrayLike, errors: ArrayLike) -> Any:
    """The score of each step's rise, for independent values."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    return exceeds(np.diff(values), np.hypot(errors[1:], errors[:-1]))


def rising_means(trees: pd.DataFrame, parameter: str) -> Any:
    """The score of each step's rise in the mean rate, where `parameter` only weights the trees.

    All the means are made of the same runs, so most of their noise cancels in a difference.
    """
    weights = trees.pivot(index=parameter, columns="tuple", values="probability").fillna(0)
    runs = trees.drop_duplicates("tuple").set_index("tuple").loc[weights.columns]
    changes = np.diff(weights.to_numpy(), axis=0)
    errors = np.sqrt(changes**2 @ runs["rate_se_hz"].to_numpy() ** 2)
    return exceeds(changes @ runs["rate_hz"].to_numpy(), errors)


def steady_rise(values: ArrayLike, errors: ArrayLike, steps: Any) -> float:
    """The score of "it rises at each of these steps, and ends at least a tenth higher"."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    overall = exceeds(values[-1] - 1.1 * values[0], np.hypot(errors[-1], 1.1 * errors[0]))
    return all_of([overall, *steps])
