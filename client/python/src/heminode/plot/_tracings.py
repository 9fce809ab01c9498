"""Traced trees, in their own coordinates."""

import math
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from heminode import _tree
from heminode._errors import InputError, unknown
from heminode._tree import Tree
from heminode.plot import _style, _trees

Plane = Literal["xy", "xz", "yz"]
LABEL_BOX = {"fc": "white", "lw": 0, "pad": 0.5, "alpha": 0.7}


class Outline(NamedTuple):
    """A tree as it is drawn."""

    segments: NDArray[np.float64]  # For each line, its two ends.
    diameters: NDArray[np.float64]  # For each line; 0 where it is not known.
    nodes: NDArray[np.float64]

    def bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        points = np.vstack([self.segments.reshape(-1, 2), self.nodes])
        return points.min(axis=0), points.max(axis=0)


def tracing(
    tree: Tree,
    *,
    plane: Plane = "xy",
    names: bool = False,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draws a tree from `client.read_tree()` as it was traced, and marks its nodes.

    Thicker branches get thicker lines, though not to scale. With `names`, nodes are labelled.
    """
    outline = traced(tree, plane)
    ax = _style.axes(ax)
    size = marker_size(ax, len(tree.parents), largest=8)
    draw_lines(ax, outline, "0.35", size)
    _trees.draw_nodes(ax, [tree.parents], [outline.nodes], size)
    mark_root(ax, outline.nodes[tree.parents.index(-1)], size)
    if names:
        for name, place in zip(tree.names, outline.nodes, strict=True):
            ax.annotate(
                name, place, (0.5 * size + 2, 0), textcoords="offset points", size="x-small",
                va="top", parse_math=False, bbox=LABEL_BOX,
            )  # fmt: skip
    frame(ax, outline)
    if legend:
        _trees.node_legend(ax, size)
    return ax


def traced(tree: Tree, plane: Plane) -> Outline:
    if plane not in ("xy", "xz", "yz"):
        raise unknown("plane", plane, ["xy", "xz", "yz"])
    samples = _tree.details(tree).tracing if isinstance(tree, Tree) else None
    if samples is None:
        raise InputError(
            "the tree has no coordinates; read an SWC or Neurolucida file with client.read_tree()"
        )
    points = np.transpose([np.array(getattr(samples, f"{axis}_um"), float) for axis in plane])
    if not np.isfinite(points).all():
        raise InputError("some of the tracing's coordinates are not numbers")
    parents = np.array(samples.parents)
    (children,) = np.nonzero(parents >= 0)
    diameters = np.nan_to_num(np.array(samples.diameters_um, float))[children].clip(0)
    segments = np.stack([points[children], points[parents[children]]], axis=1)
    return Outline(segments, diameters, points[list(samples.node_samples)])


def schematic(tree: Tree) -> Outline:
    places = _trees.layout(tree.parents)
    segments = np.reshape(_trees.links(tree.parents, places), (-1, 2, 2))
    return Outline(segments, np.zeros(len(segments)), places)


def marker_size(ax: Axes, count: int, largest: float) -> float:
    return float(np.clip(0.12 * _trees.width_in_points(ax) / math.sqrt(count), 2, largest))


def draw_lines(ax: Axes, outline: Outline, colour: str, size: float) -> None:
    # A percentile, so that a soma does not make every branch look thin.
    thick = np.percentile(outline.diameters, 98) if outline.diameters.any() else 0
    shares = (outline.diameters / thick).clip(0.35, 1.5) if thick else 0.5
    widths = np.clip(0.45 * size, 1.6, 3) * shares
    lines = LineCollection(list(outline.segments), colors=colour, lw=widths, capstyle="round")
    ax.add_collection(lines)


def mark_root(ax: Axes, place: NDArray[np.float64], size: float) -> None:
    """Keeps the root visible among many other nodes."""
    ax.plot(*place, "s", color=_style.GREEN, markersize=max(size, 6), mec="white", zorder=4.5)


def frame(ax: Axes, outline: Outline) -> None:
    """Shows all of a tracing at one scale in both directions, above a scale bar."""
    low, high = outline.bounds()
    span = float(max(high - low)) or 1.0
    scale_bar(ax, (low[0], low[1] - 0.06 * span), 0.25 * span, 1)
    ax.update_datalim([low - [0.04 * span, 0.08 * span], high + 0.04 * span])
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    ax.set_axis_off()


def scale_bar(ax: Axes, start: tuple[float, float], longest_um: float, per_um: float) -> None:
    decade = 10 ** math.floor(math.log10(longest_um))
    length = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= longest_um)
    x, y = start
    ax.plot([x, x + length * per_um], [y, y], color="black", lw=2, solid_capstyle="butt")
    ax.annotate(
        f"{length:g} µm", (x + length * per_um, y), (4, 0), textcoords="offset points",
        va="center", size="small",
    )  # fmt: skip
