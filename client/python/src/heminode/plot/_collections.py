"""A collection of the user's own trees: side by side, and against a random ensemble."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from heminode._errors import InputError
from heminode._tree import Tree, as_tree
from heminode.plot import _style, _tracings, _trees

# Lengths in the grid of trees, whose columns are 1 apart.
_TREE_WIDTH = 0.9
_CAPTION_HEIGHT = 0.3


def collection(
    results: pd.DataFrame,
    tracings: Mapping[str, Tree] | None = None,
    *,
    by: str = "rate_hz",
    plane: _tracings.Plane = "xy",
    limit: int = 60,
    columns: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the trees of `client.run(trees, table="trees")`, sorted and coloured by column `by`.

    With `tracings`, from `client.read_trees()`, they are drawn as traced, all at one scale. Of more
    than `limit` trees, that many are shown, evenly spaced from the first to the last.
    """
    _style.require(results, ["name", "parents", by], 'client.run(trees, table="trees")')
    if results["name"].duplicated().any():
        raise InputError("a tree has several rows; select those of one point, without lesions")
    shown = results.sort_values(by, kind="stable")
    shown = shown.iloc[np.linspace(0, len(shown) - 1, min(limit, len(shown))).round().astype(int)]
    names, values = list(shown["name"]), shown[by].to_numpy(dtype=float)
    if tracings is None:
        outlines = [_tracings.schematic(as_tree(parents)) for parents in shown["parents"]]
    else:
        by_name = {str(name): tree for name, tree in tracings.items()}
        for name in sorted(set(names) - by_name.keys()):
            raise InputError(f"there is no tracing of the tree {name!r}")
        outlines = [_tracings.traced(by_name[name], plane) for name in names]

    ax = _style.axes(ax)
    spans = np.array([np.subtract(*outline.bounds()[::-1]) for outline in outlines])
    if tracings is None:
        scales = [_TREE_WIDTH, 0.7] / np.maximum(spans, [4, max(1, spans[:, 1].max())])
    else:
        widest, tallest = spans.max(axis=0)
        scales = np.full(spans.shape, _TREE_WIDTH / (max(widest, tallest / 2) or 1))
    row_height = max(0.3, (spans * scales)[:, 1].max()) + _CAPTION_HEIGHT
    box = ax.get_window_extent()
    aspect = box.height / (0.9 * box.width)  # The colour bar takes some of the width.
    columns = columns or min(len(shown), max(1, round(math.sqrt(len(shown) * row_height / aspect))))
    rows = math.ceil(len(shown) / columns)
    cell_points = 0.9 * _trees.width_in_points(ax) * min(1 / columns, aspect / (rows * row_height))
    bottom = -(rows - 1) * row_height - _CAPTION_HEIGHT
    if tracings is not None:
        _tracings.scale_bar(ax, (-0.45, bottom - 0.02), 0.8 / scales[0, 0], scales[0, 0])
        ax.set_aspect("equal")

    known = values[np.isfinite(values)]
    norm = Normalize(known.min(), known.max()) if len(known) else Normalize(0, 1)
    colours = ScalarMappable(norm, _style.LINE_COLOURS.with_extremes(bad="0.6"))
    ax.figure.colorbar(colours, ax=ax, label=_style.axis_label(by), aspect=30)
    text_size = float(np.clip(cell_points / 6.5, 4, 9))
    for place, (outline, scale) in enumerate(zip(outlines, scales, strict=True)):
        cell = np.array([place % columns, -(place // columns) * row_height])
        colour = colours.cmap(norm(values[place]))
        _draw_in_cell(ax, outline, cell, scale, colour, cell_points)
        ax.annotate(
            _shortened(str(names[place]), int(cell_points / (0.6 * text_size))), tuple(cell),
            (0, -3), textcoords="offset points", ha="center", va="top", size=text_size,
            color="0.25", parse_math=False,
        )  # fmt: skip
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(bottom - 0.1, row_height - _CAPTION_HEIGHT + 0.08))
    ax.set_axis_off()
    if len(shown) < len(results):
        ax.set_title(f"{len(shown)} of {len(results):,} trees", size="medium")
    return ax


def _draw_in_cell(
    ax: Axes,
    outline: _tracings.Outline,
    cell: NDArray[Any],
    scale: NDArray[Any],
    colour: Any,
    cell_points: float,
) -> None:
    low, high = outline.bounds()
    origin = np.array([(low[0] + high[0]) / 2, low[1]])
    width = float(np.clip(0.08 * cell_points / math.sqrt(len(outline.nodes)), 0.4, 1.6))
    segments = (outline.segments - origin) * scale + cell
    ax.add_collection(LineCollection(list(segments), colors=[colour], lw=width, capstyle="round"))
    nodes = (outline.nodes - origin) * scale + cell
    ax.scatter(nodes[:, 0], nodes[:, 1], s=(2.5 * width) ** 2, color=colour, lw=0)


def _shortened(name: str, most: int) -> str:
    """Cuts off the start, since the names of a lab's files tend to differ at their ends."""
    return name if len(name) <= max(most, 5) else "…" + name[1 - max(most, 5) :]


def ensemble_fit(
    trees: pd.DataFrame, ensemble: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Compares the cumulative distribution of column `x` in a collection and in an ensemble.

    Both tables are from `client.trees()`, or from `client.run(table="trees")`. `x` may be "leaves",
    "nodes" or a result. It defaults to "rate_hz" if both tables have it, and otherwise to "nodes".
    At each value, the band holds at least 95% of collections of this size from the ensemble.
    """
    x = x or ("rate_hz" if "rate_hz" in trees and "rate_hz" in ensemble else "nodes")
    for table in trees, ensemble:
        _style.require(table, [x, "probability"], 'client.trees() or client.run(table="trees")')
        _style.require_one_ensemble(table)
        if table[x].isna().any():
            raise InputError(f"some trees have no {x}, so its distribution is not known")
    values = np.unique(np.concatenate([trees[x], ensemble[x]]).astype(float))
    own, predicted = (_cumulative(table, x, values) for table in (trees, ensemble))
    # An ensemble's far tails would take most of the axis.
    seen = values[np.searchsorted(predicted, [0.002, 0.998])]
    low, high = min(seen[0], trees[x].min()), max(seen[1], trees[x].max())
    margin = 0.06 * (high - low) or 1
    steps = np.concatenate([[values[0] - margin], values, [values[-1] + margin]])
    own, predicted = (np.concatenate([[0], shares, [1]]) for shares in (own, predicted))

    ax = _style.axes(ax)
    ax.fill_between(
        steps, *_sampling_band(predicted, len(trees)), step="post", color=_style.BLUE, alpha=0.18,
        lw=0, label=f"95% range for {len(trees):,} trees",
    )  # fmt: skip
    ax.step(steps, predicted, where="post", color=_style.BLUE, lw=1.5, label="Ensemble")
    ax.step(steps, own, where="post", color=_style.VERMILION, lw=2, label="Collection")
    ax.set(xlim=(low - margin, high + margin), ylim=(-0.02, 1.02))
    ax.set(xlabel=_style.axis_label(x), ylabel="Cumulative share of trees")
    if pd.api.types.is_integer_dtype(trees[x]):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.legend(frameon=False, reverse=True, loc="lower right", fontsize="small")
    return ax


def _cumulative(table: pd.DataFrame, x: str, values: NDArray[Any]) -> NDArray[np.float64]:
    places = np.searchsorted(values, table[x].to_numpy(dtype=float))
    mass = np.bincount(places, table["probability"].to_numpy(), len(values))
    return np.asarray(np.cumsum(mass) / mass.sum())


def _sampling_band(shares: NDArray[Any], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The binomial 2.5% and 97.5% quantiles of each share, as seen in `count` trees."""
    hits = np.arange(count + 1)
    log_factorials = np.concatenate([[0], np.cumsum(np.log(hits[1:]))])
    log_ways = log_factorials[-1] - log_factorials - log_factorials[::-1]
    # Rounding bounds the work for a large ensemble.
    levels, places = np.unique(shares.round(3).clip(1e-12, 1 - 1e-12), return_inverse=True)
    quantiles = []
    for level in levels:
        mass = np.exp(log_ways + hits * np.log(level) + (count - hits) * np.log1p(-level))
        quantiles.append(np.searchsorted(np.cumsum(mass), [0.025, 0.975]))
    band = np.array(quantiles)[places] / count
    return band[:, 0], band[:, 1]
