"""Chooses a linear or logarithmic axis to suit the grid of a parameter."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    Locator,
    LogLocator,
    MaxNLocator,
    NullFormatter,
)
from numpy.typing import ArrayLike, NDArray

Direction = Literal["x", "y"]


def is_logarithmic(values: ArrayLike) -> bool:
    """Whether the values, apart from a 0, are spread more evenly on a logarithmic axis."""
    grid = _distinct(values)
    grid = grid[grid != 0]
    if len(grid) < 2 or grid[0] < 0:
        return False
    if len(grid) == 2:
        return bool(grid[1] >= 50 * grid[0])
    steps, log_steps = np.diff(grid), np.diff(np.log(grid))
    if _unevenness(log_steps) >= _unevenness(steps):
        return False
    # An irregular list over a narrow range is easier to read on a linear axis.
    return bool(grid[-1] >= 10 * grid[0] or np.allclose(log_steps, log_steps.mean(), rtol=0.05))


def fit(ax: Axes, direction: Direction, values: ArrayLike) -> None:
    """Sets the scale for a grid, such that neither the grid nor what is already drawn is hidden.

    A logarithmic axis has no 0, so a 0 goes one step before the smallest positive value.
    """
    axis = ax.xaxis if direction == "x" else ax.yaxis
    grid = _distinct(values)
    if not len(grid) or not (is_logarithmic(grid) or axis.get_scale() == "log"):
        return
    drawn = ax.dataLim
    start, first_positive, end = (
        (drawn.x0, drawn.minposx, drawn.x1)
        if direction == "x"
        else (drawn.y0, drawn.minposy, drawn.y1)
    )
    positive = grid[grid > 0]
    lowest, highest = min(grid[0], start), max(grid[-1], end)
    smallest = positive.min(initial=first_positive)
    set_scale = ax.set_xscale if direction == "x" else ax.set_yscale
    if lowest < 0 or highest <= 0:
        set_scale("linear")
        return

    decades = np.log10(highest / smallest)
    locator = _log_locator(decades)
    if lowest > 0:
        set_scale("log")
        axis.set_major_locator(locator)
    else:
        step = max(decades / max(len(positive) - 1, 1), decades / 10, 0.1)
        # Matplotlib makes the linear part linscale / 0.9 decades wide.
        set_scale("symlog", linthresh=smallest, linscale=0.9 * step)
        ticks = [tick for tick in locator.tick_values(smallest, highest) if tick >= 0.99 * smallest]
        axis.set_major_locator(FixedLocator([0, *ticks]))
        axis.set_minor_locator(FixedLocator([]))
    _label_plainly(axis)


def logarithmic(ax: Axes, direction: Direction) -> None:
    """Makes an axis logarithmic, with plain numbers at ticks that suit its range."""
    axis = ax.xaxis if direction == "x" else ax.yaxis
    (ax.set_xscale if direction == "x" else ax.set_yscale)("log")
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(_log_locator(np.log10(high / low)))
    _label_plainly(axis)


def _log_locator(decades: float) -> Locator:
    if decades < 0.9:
        return MaxNLocator(6, steps=[1, 2, 5, 10])
    return LogLocator(subs=[1] if decades >= 2 else [1, 2, 5], numticks=12)


def _label_plainly(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def cell_edges(ax: Axes, direction: Direction, centres: ArrayLike) -> NDArray[Any]:
    """The edges of cells that meet halfway between their centres, as the axis shows them."""
    transform = (ax.xaxis if direction == "x" else ax.yaxis).get_transform()
    shown = transform.transform(np.asarray(centres, dtype=float))
    halves = np.diff(shown) / 2 if len(shown) > 1 else np.array([0.5])
    edges = [shown[0] - halves[0], *(shown[:-1] + halves), shown[-1] + halves[-1]]
    return np.asarray(transform.inverted().transform(np.array(edges)))


def _distinct(values: ArrayLike) -> NDArray[np.float64]:
    grid = np.unique(np.asarray(values, dtype=float))
    return np.asarray(grid[np.isfinite(grid)])


def _unevenness(steps: NDArray[np.float64]) -> float:
    return float(np.sum((steps / steps.sum()) ** 2))
