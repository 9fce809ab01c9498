"""Tells a collection from one tree, and gives its trees distinct names."""

import itertools
import numbers
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from heminode import _tree
from heminode._errors import InputError
from heminode._tree import Tree, TreeLike

TreesLike: TypeAlias = TreeLike | Iterable[TreeLike] | Mapping[Any, TreeLike]
"""One tree, or a collection: a list or dict of trees, a folder, or a file with many trees."""


def members(trees: object) -> list[Any] | None:
    """The items of a list of trees, or None if it is not one.

    Every parent list holds a -1 and no adjacency matrix does, which tells nested lists apart.
    """
    if isinstance(trees, Iterator | ValuesView):
        items = list(trees)
        if not items:
            raise InputError("the collection has no trees")
        return items
    if not (isinstance(trees, list | tuple) or (type(trees) is np.ndarray and trees.ndim > 0)):
        return None
    items = list(trees)
    if any(isinstance(item, numbers.Number) for item in items) or not any(map(_is_tree, items)):
        return None
    for place, item in enumerate(items):
        if not isinstance(item, str) and not _is_tree(item):
            raise InputError(
                f"item {place} of the list is not a tree. A list of lists is a collection of "
                "parent lists if each holds a -1 for its root, and an adjacency matrix if none does"
            )
    return items


def _is_tree(item: Any) -> bool:
    """Whether this can only be a whole tree, and not one parent or a row of a matrix."""
    if isinstance(item, str):
        try:
            float(item)
        except ValueError:
            return any(mark in item for mark in ",./\\") or os.path.exists(item)
        return False
    if isinstance(item, Tree | os.PathLike) or hasattr(item, "tocoo") or _tree.is_graph(item):
        return True
    try:
        array = np.asarray(item, dtype=float)
    except (TypeError, ValueError):
        return False
    return array.ndim == 2 or bool(np.any(array == -1))


def by_name(trees: Sequence[Tree]) -> dict[str, Tree]:
    """Names each tree after its file, or else by its place in the list.

    Trees that would share a name get their files' endings ("a.swc", "a.asc") or their folders
    ("day1/cell", "day2/cell"), or as a last resort a number ("cell#2").
    """
    names = [_tree.details(tree).data.name or str(place) for place, tree in enumerate(trees)]
    groups = defaultdict(list)
    for place, name in enumerate(names):
        groups[name].append(place)
    taken = set(names)
    for name, places in groups.items():
        if len(places) > 1:
            chosen = _choose_names([_possible_names(name, trees[p]) for p in places], taken)
            taken.update(chosen)
            for place, new_name in zip(places, chosen, strict=True):
                names[place] = new_name
    return dict(zip(names, trees, strict=True))


def _possible_names(name: str, tree: Tree) -> list[str]:
    """From the plainest: "cell", "cell.swc", "day1/cell", "day1/cell.swc", ..."""
    details = _tree.details(tree)
    if not details.path:
        return [name]
    path = Path(details.path)
    names = [name, path.name + (name[name.rfind(":") :] if details.shares_its_file else "")]
    for folder in reversed(path.parts[1:-1]):
        names += [f"{folder}/{shorter}" for shorter in names[-2:]]
    return names


def _choose_names(possible: Sequence[Sequence[str]], taken: set[str]) -> list[str]:
    for choice in range(1, max(map(len, possible))):
        names = [own[min(choice, len(own) - 1)] for own in possible]
        if len(set(names) - taken) == len(names):
            return names
    numbered = (f"{possible[0][0]}#{number}" for number in itertools.count(1))
    return list(itertools.islice((n for n in numbered if n not in taken), len(possible)))
