"""Results against a swept parameter."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from heminode._errors import InputError
from heminode.plot import _scales, _style


def sweep(
    results: pd.DataFrame,
    x: str | None = None,
    y: str = "rate_hz",
    *,
    label: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plots column `y` of `client.run()` against parameter `x`, with bars of one standard error.

    `x` defaults to the parameter with the most values. In a summary, a measure such as "cv" stands
    for its mean. Each value of another swept parameter gets a curve. So does each tree of a table
    of trees, coloured by its share of leaves. A logarithmic grid gets a logarithmic axis.
    `style` goes to `Axes.errorbar`.
    """
    y = _style.result_column(results, y)
    return _curves(results, x, y, label, _style.axes(ax), style, "client.run()")


def thresholds(results: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Plots the onset currents of `client.threshold()`; for one tree, the offset and limit too.

    A curve has a gap where the root never fires.
    """
    source = "client.threshold()"
    _style.require(results, ["onset_current", "offset_current", "limit_current"], source)
    ax = _style.axes(ax)
    if _style.has_several_trees(results) or len(_style.swept(results)) > 1:
        return _curves(results, x, "onset_current", None, ax, {}, source)
    x = _x_column(results, x)
    _curves(results, x, "onset_current", "onset", ax, {}, source)
    _curves(results, x, "offset_current", "offset", ax, {"marker": "s", "mfc": "white"}, source)
    rows = results.sort_values(x)
    ax.plot(rows[x], rows["limit_current"], "k--", lw=1, label="$(N/H)\\,J_{AH}$")
    ax.set_ylabel(f"Threshold current ({_style.CURRENT_UNIT})")
    _style.legend(ax)
    return ax


def _x_column(results: pd.DataFrame, x: str | None) -> str:
    if x is None and not _style.swept(results):
        raise InputError("no parameter takes more than one value, so name the column x")
    return x or max(_style.swept(results), key=lambda name: results[name].nunique())


def _curves(
    results: pd.DataFrame,
    x: str | None,
    y: str,
    label: str | None,
    ax: Axes,
    style: dict[str, Any],
    source: str,
) -> Axes:
    x = _x_column(results, x)
    _style.require(results, [x, y], source)
    _style.require_settings(results, x)
    others = [name for name in _style.swept(results) if name != x]

    def draw(rows: pd.DataFrame, **defaults: Any) -> None:
        if rows.drop_duplicates([x, y])[x].duplicated().any():
            raise InputError(
                f"a curve has several values at one {x}, as when runs of different models or "
                "ensembles are joined; plot each by itself"
            )
        rows = rows.sort_values(x)
        errors = rows.get(_style.ERRORS.get(y, ""))
        ax.errorbar(rows[x], rows[y], errors, **{"elinewidth": 0.8, **defaults, **style})

    if "parents" in results and _style.has_several_trees(results):
        shares = results["leaves"] / results["nodes"]
        scale = Normalize(shares.min(), shares.max())
        for _, rows in _style.split(results, [*_style.tree_columns(results), *others]):
            share = rows["leaves"].iloc[0] / rows["nodes"].iloc[0]
            # A single point draws no line, so it needs a marker.
            marker = "." if rows[x].nunique() == 1 else ""
            draw(rows, color=_style.LINE_COLOURS(scale(share)), linewidth=1, marker=marker)
        ax.figure.colorbar(
            ScalarMappable(scale, _style.LINE_COLOURS), ax=ax, label="$H/N$", aspect=30
        )
    else:
        series = list(_style.split(results, others))
        for i, (name, rows) in enumerate(series):
            few = len(series) <= len(_style.PALETTE)
            colour = _style.next_colour(ax) if few else _style.LINE_COLOURS(i / (len(series) - 1))
            name_in_legend = _style.joined(label, name)
            gid = colour if few else None
            draw(rows, color=colour, gid=gid, marker="o", markersize=3.5, label=name_in_legend)
        _style.legend(ax)

    _scales.fit(ax, "x", results[x])
    ax.set(xlabel=_style.axis_label(x), ylabel=_style.axis_label(y))
    return ax
