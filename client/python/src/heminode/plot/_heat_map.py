"""One node's rate over current and noise, and where trees fall on it at strong coupling."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from heminode._errors import InputError
from heminode.plot import _scales, _style


def heat_map(
    results: pd.DataFrame,
    x: str = "current",
    y: str = "noise",
    z: str = "rate_hz",
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Colours a grid of two parameters by column `z`. `style` goes to `Axes.pcolormesh`.

    A logarithmic grid gets a logarithmic axis. In a summary, "rate_hz" and "cv" stand for their
    means. For the effective node's map, run the tree `[-1]` over currents and noises, and then
    add trees with `mark_trees`.
    """
    z = _style.result_column(results, z)
    _style.require(results, [x, y, z], "client.run() over a grid")
    _style.require_settings(results, x, y)
    if results.duplicated([x, y]).any():
        raise InputError(f"several rows share a value of {x} and {y}; select one for each")
    grid = results.pivot(index=y, columns=x, values=z)
    ax = _style.axes(ax)
    style = {"cmap": _style.COLOUR_MAP, "rasterized": True, **style}
    places = [_axis_positions(ax, "x", grid.columns), _axis_positions(ax, "y", grid.index)]
    if style.get("shading") != "gouraud":
        # Matplotlib's own edges lie halfway between the values, which suits only a linear axis.
        places = [_scales.cell_edges(ax, "x", places[0]), _scales.cell_edges(ax, "y", places[1])]
        style["shading"] = "flat"
    mesh = ax.pcolormesh(*places, grid.to_numpy(dtype=float), **style)
    ax.figure.colorbar(mesh, ax=ax, label=_style.axis_label(z), aspect=30)
    ax.set(xlabel=_style.axis_label(x), ylabel=_style.axis_label(y))
    return ax


def _axis_positions(ax: Axes, direction: _scales.Direction, values: "pd.Index[Any]") -> Any:
    """Prepares an axis for the values of a column, and returns their positions on it."""
    axis = ax.xaxis if direction == "x" else ax.yaxis
    if not pd.api.types.is_numeric_dtype(values):
        axis.set_ticks(range(len(values)), list(map(str, values)))
        return range(len(values))
    _scales.fit(ax, direction, values)
    if len(values) == 1:
        axis.set_ticks(values)
    return values


def mark_trees(
    trees: pd.DataFrame,
    current: float | None = None,
    noise: float | None = None,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Marks each tree at its effective input, (J·H/N, S·H/N²). `style` goes to `Axes.scatter`.

    `current` and `noise` are J and S. Where one is not given, the table's column is used.
    """
    _style.require(trees, ["leaves", "nodes"], "client.trees()")
    places = effective_inputs(trees, current, noise)
    ax = _style.axes(ax)
    style = {"s": 28, "facecolor": "white", "edgecolor": "black", "linewidth": 0.6, **style}
    ax.scatter(places["effective_current"], places["effective_noise"], **style)
    ax.set_xlabel(f"Effective current $J_{{eff}}$ ({_style.CURRENT_UNIT})")
    ax.set_ylabel(f"Effective noise $S_{{eff}}$ ({_style.NOISE_UNIT})")
    if "label" in style:
        ax.legend(framealpha=0.9)
    return ax


def effective_inputs(
    trees: pd.DataFrame, current: float | None, noise: float | None
) -> pd.DataFrame:
    def chosen(name: str, value: float | None) -> "float | pd.Series[float]":
        if value is None and (name not in trees or trees[name].isna().any()):
            raise InputError(f"the table does not hold each tree's {name}, so give {name}=...")
        return trees[name] if value is None else value

    share = trees["leaves"] / trees["nodes"]
    return trees.assign(
        effective_current=chosen("current", current) * share,
        effective_noise=chosen("noise", noise) * share / trees["nodes"],
    )
