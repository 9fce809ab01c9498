"""Drawings of trees, with the root at the bottom."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from heminode._errors import InputError
from heminode._tree import TreeLike, as_tree
from heminode.plot import _style


def tree(
    tree: TreeLike, *, names: bool = False, legend: bool = True, ax: Axes | None = None
) -> Axes:
    """Draws one tree; with `names`, each node is labelled with its name or index."""
    shape = as_tree(tree)
    places = layout(shape.parents)
    ax = _style.axes(ax)
    width = places[:, 0].max()
    size = min(15 if names else 10, 0.7 * width_in_points(ax) / (width + 1))
    draw(ax, [shape.parents], [places], size)
    if names:
        for name, (x, y) in zip(shape.names or range(len(places)), places, strict=True):
            ax.text(
                x, y, str(name), color="white", size=0.55 * size, ha="center", va="center_baseline",
                zorder=4, parse_math=False,
            )  # fmt: skip
    ax.set(xlim=(-0.6, width + 0.6), ylim=(-0.35, places[:, 1].max() + 0.35))
    if legend:
        node_legend(ax, size)
    return ax


def node_legend(ax: Axes, size: float) -> None:
    ax.legend(
        frameon=False, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3,
        markerscale=8 / size, handletextpad=0.1, columnspacing=1,
    )  # fmt: skip


def gallery(
    trees: pd.DataFrame, *, limit: int = 30, columns: int | None = None, ax: Axes | None = None
) -> Axes:
    """Draws the `limit` likeliest trees of `client.trees()`, with their sizes and probabilities."""
    _style.require(trees, ["parents", "leaves", "nodes", "probability"], "client.trees()")
    shown = trees.reset_index(drop=True).nlargest(limit, "probability").sort_index()
    columns = columns or math.ceil(math.sqrt(1.3 * len(shown)))
    ax = _style.axes(ax)
    cells = [(i % columns, -(i // columns)) for i in range(len(shown))]
    draw_in_cells(ax, list(shown["parents"]), cells)
    captions = zip(cells, shown["leaves"], shown["nodes"], shown["probability"], strict=True)
    for (x, y), leaves, nodes, probability in captions:
        caption = f"({leaves}, {nodes})  {probability:.2g}"
        ax.text(x, y - 0.07, caption, ha="center", va="top", size="x-small")
    ax.set_title("(leaves $H$, nodes $N$) and probability", size="medium")
    return ax


def draw_in_cells(ax: Axes, trees: Sequence[TreeLike], cells: Sequence[tuple[int, int]]) -> None:
    """Draws each tree in a unit cell, with its root near the cell's coordinates."""
    shapes = [as_tree(tree).parents for tree in trees]
    layouts = [layout(parents) for parents in shapes]
    height = max(1, *(places[:, 1].max() for places in layouts))
    widest = max(1, *(places[:, 0].max() for places in layouts))
    for places, cell in zip(layouts, cells, strict=True):
        width = places[:, 0].max()
        places[:, 0] = (places[:, 0] - width / 2) * min(0.2, 0.82 / max(width, 1))
        places[:, 1] *= 0.66 / height
        places += cell
    xs, ys = zip(*cells, strict=True)
    cell_width = width_in_points(ax) / (max(xs) - min(xs) + 1)
    draw(ax, shapes, layouts, min(6, 0.8 * cell_width / widest))
    ax.set(xlim=(min(xs) - 0.5, max(xs) + 0.5), ylim=(min(ys) - 0.25, max(ys) + 0.75))


def layout(parents: Sequence[int]) -> NDArray[np.float64]:
    """Each node's (x, generation). Leaves are 1 apart; a parent is centred on its children."""
    children: list[list[int]] = [[] for _ in parents]
    for node, parent in enumerate(parents):
        if 0 <= parent < len(parents):
            children[parent].append(node)
    places = np.zeros((len(parents), 2))
    order = []
    stack = [node for node, parent in enumerate(parents) if parent == -1][:1]
    while stack:
        order.append(node := stack.pop())
        places[children[node], 1] = places[node, 1] + 1
        stack += reversed(children[node])
    if not order or len(order) != len(parents):
        raise InputError("not a tree: it needs one root, -1, from which every node descends")
    leaves = [node for node in order if not children[node]]
    places[leaves, 0] = range(len(leaves))
    for node in reversed(order):
        if children[node]:
            places[node, 0] = (places[children[node][0], 0] + places[children[node][-1], 0]) / 2
    return places


def draw(
    ax: Axes, shapes: Sequence[Sequence[int]], layouts: Sequence[NDArray[np.float64]], size: float
) -> None:
    lines = [
        line
        for parents, places in zip(shapes, layouts, strict=True)
        for line in links(parents, places)
    ]
    ax.add_collection(LineCollection(lines, colors="0.45", linewidths=np.clip(size / 6, 0.5, 1.6)))
    draw_nodes(ax, shapes, layouts, size)


def links(parents: Sequence[int], places: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    return [places[[node, parent]] for node, parent in enumerate(parents) if parent >= 0]


def draw_nodes(
    ax: Axes, shapes: Sequence[Sequence[int]], layouts: Sequence[NDArray[np.float64]], size: float
) -> None:
    kinds: dict[str, list[NDArray[np.float64]]] = {"root": [], "inner node": [], "leaf": []}
    for parents, places in zip(shapes, layouts, strict=True):
        inner = set(parents)
        for node, parent in enumerate(parents):
            kind = "root" if parent < 0 else "inner node" if node in inner else "leaf"
            kinds[kind].append(places[node])
    styles = [(_style.GREEN, "s"), (_style.BLUE, "o"), (_style.VERMILION, "o")]
    for (kind, points), (colour, marker) in zip(kinds.items(), styles, strict=True):
        if points:
            x, y = np.transpose(points)
            ax.scatter(x, y, max(size, 1.5) ** 2, colour, marker=marker, lw=0, zorder=3, label=kind)
    ax.set_axis_off()


def width_in_points(ax: Axes) -> float:
    return float(ax.get_window_extent().width * 72 / ax.figure.dpi)
