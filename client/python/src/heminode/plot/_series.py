"""Splits the table of a response into series, each with a name and a colour."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from heminode._errors import InputError
from heminode.plot import _style

_MOST_IN_LEGEND = 8


class Series(NamedTuple):
    name: str | None
    rows: pd.DataFrame
    # The colour, and the gid that `_style.next_colour` counts.
    style: dict[str, Any]


def along(table: pd.DataFrame, x: str, ax: Axes, label: str | None) -> list[Series]:
    """A series for each tree, and for each value of any swept parameter other than `x`."""
    trees = [c for c in ("name", "removed") if c in table and table[c].nunique(dropna=False) > 1]
    if not trees:
        trees = [c for c in ("tuple", "parents") if c in table and table[c].nunique() > 1][:1]
    keys = trees + [name for name in _style.swept(table) if name != x]
    groups = []
    for name, rows in _style.split(table, keys):
        # Trees that share a tuple have only their row or their parents to tell them apart.
        apart = [c for c in ("parents", "row") if c in rows and rows[x].duplicated().any()][:1]
        for _, own in _style.split(rows, apart):
            if own[x].duplicated().any():
                raise InputError(
                    f"a curve has several values at one {x}, as when the tables of different "
                    "jobs are joined; plot each by itself"
                )
            groups.append((_style.joined(label, name), own.sort_values(x)))
    if len(groups) > len(_style.PALETTE):
        colours = [_style.LINE_COLOURS(i / (len(groups) - 1)) for i in range(len(groups))]
        styles: list[dict[str, Any]] = [{"color": colour} for colour in colours]
    else:
        first = _style.PALETTE.index(_style.next_colour(ax))
        palette = (_style.PALETTE * 2)[first : first + len(groups)]
        styles = [{"color": colour, "gid": colour} for colour in palette]
    return [Series(*group, style) for group, style in zip(groups, styles, strict=True)]


def band(ax: Axes, x: Any, y: Any, error: Any, series: Series, **style: Any) -> None:
    """Shades one standard error on each side of a curve."""
    if error is not None:
        colour = series.style["color"]
        ax.fill_between(x, y - error, y + error, color=colour, alpha=0.25, linewidth=0, **style)


def legend(ax: Axes) -> None:
    """Many series are coloured in order, so a legend for some also identifies the others."""
    handles, names = ax.get_legend_handles_labels()
    if len(handles) > _MOST_IN_LEGEND:
        stride = math.ceil(len(handles) / _MOST_IN_LEGEND)
        ax.legend(
            handles[::stride], names[::stride], loc="upper left", bbox_to_anchor=(1, 1),
            frameon=False, fontsize="small",
        )  # fmt: skip
    else:
        _style.legend(ax)


def panels(axes: Sequence[Axes] | None, heights: Sequence[float]) -> list[Axes]:
    """The given axes, or a new figure's, one above another with the same x axis."""
    if axes is None:
        import matplotlib.pyplot as plt

        width, height = plt.rcParams["figure.figsize"]
        _, made = plt.subplots(
            len(heights), sharex=True, height_ratios=heights, layout="constrained",
            figsize=(width, height * 1.15),
        )  # fmt: skip
        return list(made)
    if isinstance(axes, Axes) or len(axes) != len(heights):
        raise InputError(f"this plot needs {len(heights)} axes, from the top down")
    given = list(axes)
    for ax in given[:-1]:
        if not ax.get_shared_x_axes().joined(ax, given[-1]):
            ax.sharex(given[-1])
        ax.tick_params(labelbottom=False)
    return given
