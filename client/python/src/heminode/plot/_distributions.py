"""Distributions of sizes, rates and intervals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from heminode.plot import _style


def sizes(trees: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Plots P(H, N) of `client.trees()`: a disc for each size, whose area and colour give P."""
    _style.require(trees, ["leaves", "nodes", "probability"], "client.trees()")
    _style.require_one_ensemble(trees)
    table = trees.groupby(["leaves", "nodes"], as_index=False)[["probability"]].sum()
    ax = _style.axes(ax)
    discs(ax, table, "leaves", "nodes", "$P(H, N)$")
    return ax


def discs(ax: Axes, table: pd.DataFrame, x: str, y: str, label: str) -> None:
    table = table.sort_values("probability")
    share = table["probability"] / table["probability"].max()
    crowded = len(table) > 100
    marks = ax.scatter(
        table[x], table[y], s=(1 + 12 * share) if crowded else (14 + 230 * share),
        c=table["probability"], vmin=0, cmap=_style.COLOUR_MAP, edgecolor="0.2",
        linewidth=0 if crowded else 0.5,
    )  # fmt: skip
    ax.figure.colorbar(marks, ax=ax, label=label, aspect=30)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.margins(0.08)
    ax.set(xlabel=_style.axis_label(x), ylabel=_style.axis_label(y))


def rate_distribution(
    results: pd.DataFrame,
    *,
    bins: int | ArrayLike = 40,
    label: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plots the density of rates, weighted by probability, from `client.run(table="trees")`.

    Each point of the grid gets a curve. `style` goes to `Axes.stairs`. The table "distribution" of
    a job with a `mean_precision` is plotted in its own bins, with bars of one standard error.
    """
    is_binned = "density_se_per_hz" in results
    if not is_binned:
        _style.require(results, ["rate_hz", "probability"], 'client.run(table="trees")')
        edges = np.histogram_bin_edges(results["rate_hz"].dropna(), bins)
    ax = _style.axes(ax)
    for name, rows in _style.split(results, _style.swept(results)):
        _style.require_one_ensemble(rows)
        if is_binned:
            _steps_with_errors(ax, rows, _style.joined(label, name), style)
        else:
            _steps(ax, rate_density(rows, edges), edges, _style.joined(label, name), style)
    ax.set(xlabel=_style.axis_label("rate_hz"), ylabel="Probability density (1/Hz)")
    _style.legend(ax)
    return ax


def rate_density(rows: pd.DataFrame, edges: NDArray[Any]) -> NDArray[np.float64]:
    rows = rows.dropna(subset="rate_hz")
    mass, _ = np.histogram(rows["rate_hz"], edges, weights=rows["probability"])
    return np.asarray(mass / rows["probability"].sum() / np.diff(edges))


def isi_histogram(histogram: pd.DataFrame, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Plots the density of intervals of `client.histogram()`. `style` goes to `Axes.stairs`."""
    columns = ["bin_start_ms", "bin_end_ms", "density_per_ms"]
    _style.require(histogram, columns, "client.histogram()")
    ax = _style.axes(ax)
    for name, rows in _style.rows_of_job(histogram.dropna(subset="bin_end_ms")):
        edges = np.append(rows["bin_start_ms"], rows["bin_end_ms"].iloc[-1])
        _steps(ax, rows["density_per_ms"].to_numpy(), edges, name or None, style)
    ax.set(xlabel="Interval between spikes (ms)", ylabel="Probability density (1/ms)")
    _style.legend(ax)
    return ax


def _steps_with_errors(
    ax: Axes, bins: pd.DataFrame, label: str | None, style: dict[str, Any]
) -> None:
    edges = np.append(bins["bin_start_hz"], bins["bin_end_hz"].iloc[-1])
    density = bins["density_per_hz"].to_numpy()
    colour = _steps(ax, density, edges, label, style)
    middles = (edges[:-1] + edges[1:]) / 2
    ax.errorbar(middles, density, bins["density_se_per_hz"], fmt="none", ecolor=colour, linewidth=1)


def _steps(
    ax: Axes, density: NDArray[Any], edges: NDArray[Any], label: str | None, style: dict[str, Any]
) -> Any:
    """Returns the curve's colour."""
    colour = _style.next_colour(ax)
    defaults = {"color": colour, "gid": colour, "linewidth": 1.5, "label": label}
    ax.stairs(density, edges, **{**defaults, **style})
    if "color" not in style:
        ax.stairs(density, edges, color=colour, fill=True, alpha=0.2, linewidth=0)
    return style.get("color", colour)
