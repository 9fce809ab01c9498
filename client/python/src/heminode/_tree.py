"""Trees, from the forms in which Python programs hold them."""

import numbers
import operator
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from heminode._errors import InputError
from heminode.v1 import tree_pb2

_PARENT_LIST = re.compile(r"\s*-?\d+\s*(,\s*-?\d+\s*)*")


@runtime_checkable
class _Graph(Protocol):
    """What is used of a NetworkX graph, so that NetworkX need not be installed."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...


@dataclass(frozen=True)
class Details:
    """What a file or a graph says of a tree, besides its nodes."""

    # Its name, link kappas and geometry.
    data: tree_pb2.Tree = field(default_factory=tree_pb2.Tree)
    tracing: tree_pb2.Tracing | None = None
    path: str = ""
    shares_its_file: bool = False


@dataclass(frozen=True)
class Tree:
    """A rooted tree.

    `parents` holds the index of each node's parent, and -1 for the root. `names` holds what the
    user calls each node, as in traces; when it is empty, nodes are called by their indices.

    A tree from a file or a graph also keeps its links' kappas, its geometry and its tracing, for
    `coupling=` and for plots. They play no part in comparing trees.
    """

    parents: Sequence[int]
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        _refuse_labels(self.parents)
        object.__setattr__(self, "parents", tuple(_index(parent) for parent in self.parents))
        object.__setattr__(self, "names", tuple(str(name) for name in self.names))

    @classmethod
    def from_adjacency(cls, matrix: Any, root: Hashable | None = None) -> "Tree":
        """From a symmetric matrix of zeros and ones: an array, nested lists or a SciPy matrix.

        Nodes are called 0, 1, 2..., or by a DataFrame's labels. The first is the default root.
        """
        names = _matrix_labels(matrix) if isinstance(matrix, pd.DataFrame) else []
        if not hasattr(matrix, "tocoo"):
            matrix = _array(matrix)
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocsr().tocoo()
            entries = zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data, strict=True)
        else:
            rows, columns = np.nonzero(matrix)
            entries = zip(rows.tolist(), columns.tolist(), matrix[rows, columns], strict=True)
        links = {(i, j): value for i, j, value in entries if value != 0}
        for (i, j), value in links.items():
            if value != 1:
                raise InputError(f"entry [{i}, {j}] of the adjacency matrix is {value}, not 0 or 1")
            if (j, i) not in links:
                raise InputError(f"the adjacency matrix is not symmetric at [{i}, {j}]")
        nodes: Sequence[Hashable] = names or range(matrix.shape[0])
        if not nodes:
            raise InputError("the adjacency matrix has no nodes")
        edges = [(nodes[i], nodes[j]) for i, j in links if i <= j]
        return cls(_orient(nodes, edges, nodes[0] if root is None else root), names)

    @classmethod
    def from_networkx(cls, graph: Any, root: Hashable | None = None) -> "Tree":
        """From a NetworkX graph, whose nodes give the names.

        Nodes are listed in ascending order if all are whole numbers, and else in the graph's.
        Unless `root` is given, it is the graph's attribute "root"; else, in a directed graph, the
        one node that no edge enters; else the first node listed. Weights are ignored, but the
        edges' attribute "kappa" serves `coupling="file"`.
        """
        nodes = list(graph.nodes)
        if not nodes:
            raise InputError("the graph has no nodes")
        if all(isinstance(node, numbers.Integral) for node in nodes):
            nodes.sort()
        if root is None:
            root = graph.graph.get("root")
        if root is None and graph.is_directed():
            sources = [node for node, degree in graph.in_degree if degree == 0]
            if len(sources) != 1:
                raise InputError(
                    f"{len(sources)} nodes of the graph have no parent; point its edges from "
                    "parent to child, or use Tree.from_networkx(graph, root=...)"
                )
            root = sources[0]
        tree = cls(_orient(nodes, graph.edges(), nodes[0] if root is None else root), nodes)
        return with_details(tree, Details(_edge_kappas(graph, nodes, tree.parents)))


TreeLike: TypeAlias = Tree | str | os.PathLike[str] | ArrayLike | _Graph
"""A Tree, a parent list (also as text), an adjacency matrix, a NetworkX graph or a file's path."""


def details(tree: Tree) -> Details:
    return getattr(tree, "_details", None) or Details()


def with_details(tree: Tree, details: Details) -> Tree:
    """Completes a new tree. They are not a field, so its constructor and equality ignore them."""
    object.__setattr__(tree, "_details", details)
    return tree


def is_graph(tree: object) -> bool:
    return isinstance(tree, _Graph)


def is_path(tree: object) -> bool:
    return isinstance(tree, os.PathLike) or (
        isinstance(tree, str) and not _PARENT_LIST.fullmatch(tree)
    )


def as_tree(tree: TreeLike, root: Hashable | None = None) -> Tree:
    """Converts any form except a path, which only a server can read."""
    if is_path(tree):
        raise InputError(f"{tree!r} is not a parent list; read a file with client.read_tree()")
    if isinstance(tree, _Graph):
        return Tree.from_networkx(tree, root)
    if not isinstance(tree, Tree | str) and (hasattr(tree, "tocoo") or _array(tree).ndim == 2):
        return Tree.from_adjacency(tree, root)
    if root is not None:
        raise InputError("root is for a file, a graph or a matrix; a parent list has its own root")
    if isinstance(tree, Tree):
        return tree
    if isinstance(tree, str):
        return Tree([int(parent) for parent in tree.split(",")])
    array = _array(tree)
    if array.ndim != 1:
        raise InputError(f"{tree!r} is not a parent list, adjacency matrix, graph or path")
    _refuse_labels(tree)
    return Tree(array.tolist())


def has_labels(index: "pd.Index[Any]") -> bool:
    """Whether an index has labels other than the positions 0, 1, 2..."""
    return list(index) != list(range(len(index)))


def _refuse_labels(parents: object) -> None:
    if isinstance(parents, pd.Series) and has_labels(parents.index):
        raise InputError(
            "a parent list is read by position, so a Series needs the index 0, 1, 2...; "
            "for other ids, give a NetworkX graph or a file"
        )


def _matrix_labels(matrix: pd.DataFrame) -> list[Any]:
    sides = [list(side) for side in (matrix.index, matrix.columns) if has_labels(side)]
    if not sides or matrix.shape[0] != matrix.shape[1]:
        return []
    # read_csv reads the row labels as numbers, but the column labels as text.
    if list(map(str, sides[0])) != list(map(str, sides[-1])):
        raise InputError(
            "the adjacency matrix must list the same nodes in its rows and columns, in order"
        )
    if len(set(sides[0])) < len(sides[0]):
        raise InputError("two nodes of the adjacency matrix have the same label")
    return sides[0]


def _array(values: object) -> np.ndarray[Any, np.dtype[np.float64]]:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"a parent list or adjacency matrix must hold numbers: {error}") from None


def _index(parent: Any) -> int:
    # np.loadtxt gives floats.
    if isinstance(parent, float | np.floating) and float(parent).is_integer():
        parent = int(parent)
    try:
        index = operator.index(parent)
    except TypeError:
        raise InputError(f"a parent must be a whole number, not {parent!r}") from None
    if not -1 <= index < 2**31:
        raise InputError(f"a parent must be a node's index, or -1 for the root, not {index}")
    return index


def _edge_kappas(graph: Any, nodes: Sequence[Hashable], parents: Sequence[int]) -> tree_pb2.Tree:
    """The kappa of each node's link, or the error for a job that needs them."""
    index = {node: i for i, node in enumerate(nodes)}
    kappas = [0.0] * len(nodes)
    for a, b, kappa in graph.edges(data="kappa"):
        if isinstance(kappa, bool) or not isinstance(kappa, numbers.Real):
            fault = "no attribute 'kappa'" if kappa is None else f"the kappa {kappa!r}"
            return tree_pb2.Tree(link_kappas_error=f"the graph's edge {(a, b)!r} has {fault}")
        child = index[a] if parents[index[a]] == index[b] else index[b]
        kappas[child] = float(str(kappa)) if isinstance(kappa, np.floating) else float(kappa)
    return tree_pb2.Tree(link_kappas_ms_per_cm2=kappas)


def _orient(
    nodes: Sequence[Hashable], edges: Iterable[tuple[Hashable, Hashable]], root: Hashable
) -> list[int]:
    """The parent list that points every edge away from the root."""
    index = {node: i for i, node in enumerate(nodes)}
    if root not in index:
        raise InputError(f"the root {root!r} is not a node")
    neighbours: list[list[int]] = [[] for _ in nodes]
    for a, b in edges:
        neighbours[index[a]].append(index[b])
        neighbours[index[b]].append(index[a])

    parents = {index[root]: -1}
    stack = [index[root]]
    while stack:
        node = stack.pop()
        for other in neighbours[node]:
            if other == parents[node]:
                continue
            if other in parents:
                raise InputError(f"not a tree: node {nodes[other]!r} lies on a cycle")
            parents[other] = node
            stack.append(other)
    for i, name in enumerate(nodes):
        if i not in parents:
            raise InputError(f"not a tree: node {name!r} is not connected to the root {root!r}")
    return [parents[i] for i in range(len(nodes))]
