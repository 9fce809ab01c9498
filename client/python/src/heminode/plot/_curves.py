"""Results against a swept parameter."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from heminode._errors import InputError
from heminode.plot import _style

_ERRORS = {"rate_hz": "rate_se_hz", "cv": "cv_se", "mean_rate_hz": "mean_rate_se_hz"}
_SUMMARY_COLUMNS = {"rate_hz": "mean_rate_hz", "cv": "mean_cv"}
# Viridis without its palest yellow, in which a thin line is lost on white.
_LINE_COLOURS = ListedColormap(mpl.colormaps[_style.COLOUR_MAP](np.linspace(0, 0.92, 256)))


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

    `x` defaults to the parameter with the most values. In a summary, "rate_hz" and "cv" stand for
    their means. Each value of another swept parameter gets a curve. So does each tree of a table
    of trees, coloured by its share of leaves. `style` goes to `Axes.errorbar`.
    """
    y = y if y in results else _SUMMARY_COLUMNS.get(y, y)
    return _curves(results, x, y, label, _style.axes(ax), style, "client.run()")


def thresholds(results: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Plots the onset currents of `client.threshold()`; for one tree, the offset and limit too.

    A curve has a gap where the root never fires.
    """
    source = "client.threshold()"
    _style.require(results, ["onset_current", "offset_current", "limit_current"], source)
    ax = _style.axes(ax)
    if results["parents"].nunique() > 1 or len(_style.swept(results)) > 1:
        return _curves(results, x, "onset_current", None, ax, {}, source)
    x = _abscissa(results, x)
    _curves(results, x, "onset_current", "onset", ax, {}, source)
    _curves(results, x, "offset_current", "offset", ax, {"marker": "s", "mfc": "white"}, source)
    rows = results.sort_values(x)
    ax.plot(rows[x], rows["limit_current"], "k--", lw=1, label="$(N/H)\\,J_{AH}$")
    ax.set_ylabel(f"Threshold current ({_style.CURRENT_UNIT})")
    _style.legend(ax)
    return ax


def _abscissa(results: pd.DataFrame, x: str | None) -> str:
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
    x = _abscissa(results, x)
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
        errors = rows.get(_ERRORS.get(y, ""))
        ax.errorbar(rows[x], rows[y], errors, **{"elinewidth": 0.8, **defaults, **style})

    if "parents" in results and results["parents"].nunique() > 1:
        shares = results["leaves"] / results["nodes"]
        scale = Normalize(shares.min(), shares.max())
        for _, rows in _style.split(results, ["parents", *others]):
            share = rows["leaves"].iloc[0] / rows["nodes"].iloc[0]
            # A lone point makes no line.
            marker = "." if rows[x].nunique() == 1 else ""
            draw(rows, color=_LINE_COLOURS(scale(share)), linewidth=1, marker=marker)
        ax.figure.colorbar(ScalarMappable(scale, _LINE_COLOURS), ax=ax, label="$H/N$", aspect=30)
    else:
        series = list(_style.split(results, others))
        for i, (name, rows) in enumerate(series):
            few = len(series) <= len(_style.PALETTE)
            colour = _style.next_colour(ax) if few else _LINE_COLOURS(i / (len(series) - 1))
            name_in_legend = _style.joined(label, name)
            gid = colour if few else None
            draw(rows, color=colour, gid=gid, marker="o", markersize=3.5, label=name_in_legend)
        _style.legend(ax)

    if results[x].min() > 0 and results[x].max() >= 50 * results[x].min() and x != "p0":
        _style.log_x(ax)
    ax.set(xlabel=_style.axis_label(x), ylabel=_style.axis_label(y))
    return ax
