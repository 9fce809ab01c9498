"""Turns the tree argument of a call, in any of its forms, into a spec's tree or collection."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from heminode import _collection, _spec, _tree, _tree_file
from heminode._connection import Connection
from heminode._errors import InputError
from heminode._tree import Tree
from heminode.v1 import spec_pb2


def choose(tree: Any, keywords: Mapping[str, Any]) -> Any:
    """The first argument, or the keyword `parents` or `tree_file` in its place, or None."""
    parents, file = keywords["parents"], keywords["tree_file"]
    given = [value for value in (tree, parents, file) if value is not None]
    if len(given) > 1:
        raise InputError("give the tree once: as the first argument, as parents or as tree_file")
    if given:
        return Path(file) if isinstance(file, str) else given[0]
    if keywords["root"] is not None:
        raise InputError("root needs a tree file, a graph or an adjacency matrix")
    _refuse_file_options(_file_options(keywords))
    return None


def set_trees(
    connection: Connection,
    given: Any,
    keywords: Mapping[str, Any],
    coupling: spec_pb2.Coupling,
    spec: spec_pb2.JobSpec,
) -> None:
    """Sets the spec's tree or collection, with the data that `coupling` uses."""
    trees = _resolve(connection, given, replace(_file_options(keywords), coupling=coupling))
    if isinstance(trees, Tree):
        spec.tree.CopyFrom(_spec.tree_message(trees, coupling))
        return
    for name, tree in trees.items():
        spec.collection.trees.append(_spec.tree_message(tree, coupling, name))


def _file_options(keywords: Mapping[str, Any]) -> _tree_file.Options:
    return _tree_file.Options(
        keywords["tree_format"], keywords["keep_samples"], keywords["root"], keywords["node_type"]
    )


def _resolve(
    connection: Connection, given: Any, options: _tree_file.Options
) -> Tree | dict[str, Tree]:
    """A list, a dict, a folder or a file with several trees gives a dict."""
    if isinstance(given, Mapping):
        return _from_mapping(connection, given, options)
    items = _collection.members(given)
    if items is not None:
        groups = _convert(connection, dict(enumerate(items)), options)
        return _collection.by_name([tree for group in groups for tree in group])
    if not _tree.is_path(given):
        _refuse_file_options(options)
        return _tree.as_tree(given, options.root)
    (trees,) = _tree_file.read(connection, [given], options)
    is_one_tree = len(trees) == 1 and not Path(given).expanduser().is_dir()
    return trees[0] if is_one_tree else _collection.by_name(trees)


def only(trees: Sequence[Tree], path: object) -> Tree:
    if len(trees) > 1:
        raise InputError(
            f"{path} holds {len(trees)} trees, where one is needed; client.read_trees() reads them"
        )
    return trees[0]


def _from_mapping(
    connection: Connection, given: Mapping[Any, Any], options: _tree_file.Options
) -> dict[str, Tree]:
    names = [str(key) for key in given]
    if not names:
        raise InputError("the collection has no trees")
    if "" in names or len(set(names)) < len(names):
        raise InputError("as text, the names of the trees must be distinct and not empty")
    groups = _convert(connection, given, options)
    return {
        name: only(group, item)
        for name, group, item in zip(names, groups, given.values(), strict=True)
    }


def _convert(
    connection: Connection, items: Mapping[Any, Any], options: _tree_file.Options
) -> list[list[Tree]]:
    """The trees of each item. All the files are read together."""
    paths = {key: item for key, item in items.items() if _tree.is_path(item)}
    groups = {}
    for key, item in items.items():
        try:
            if key not in paths:
                groups[key] = [_tree.as_tree(item, options.root)]
        except InputError as error:
            raise InputError(f"tree {key!r}: {error}") from None
    if paths:
        trees = _tree_file.read(connection, list(paths.values()), options)
        groups.update(zip(paths, trees, strict=True))
    else:
        _refuse_file_options(options)
    return [groups[key] for key in items]


def _refuse_file_options(options: _tree_file.Options) -> None:
    given = {
        "tree_format": options.format is not None,
        "keep_samples": options.keep_samples,
        "node_type": options.node_type is not None,
    }
    for keyword in filter(given.get, given):
        raise InputError(f"{keyword} needs a tree file, as it says how the file is read")
