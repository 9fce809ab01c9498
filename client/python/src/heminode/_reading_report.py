"""Says how many trees were read, without a line for each."""

import re
from collections import defaultdict
from collections.abc import Sequence

from heminode.v1 import service_pb2


def describe(file_names: Sequence[str], trees: Sequence[service_pb2.TreeFromFile]) -> str:
    """The formats, the range of sizes and the ignored columns. For one tree, the server's line."""
    if len(trees) == 1:
        return str(trees[0].description)
    files_by_format = defaultdict(set)
    columns: dict[str, dict[str, None]] = defaultdict(dict)
    for read in trees:
        text = _without_file_name(read.description, file_names[read.file])
        files_by_format[text.partition(",")[0]].add(read.file)
        for label, names in re.findall(r"; ([^:;]+): ([^;]+)", text):  # As in "; ignored: x, y".
            columns[label] |= dict.fromkeys(names.split(", "))
    formats = [
        name if len(files_by_format) == 1 else f"{name}: {len(files):,}"
        for name, files in sorted(files_by_format.items())
    ]
    sizes = {len(read.tree.parents) for read in trees}
    source = file_names[0] if len(file_names) == 1 else counted(len(file_names), "file")
    return (
        f"{len(trees):,} trees from {source} ({', '.join(formats)}), with "
        + (f"{min(sizes):,} to " if len(sizes) > 1 else "")
        + counted(max(sizes), "node")
        + "".join(f"; {label}: {short_list(list(columns[label]), 30)}" for label in sorted(columns))
    )


def grouped_warnings(
    file_names: Sequence[str], trees: Sequence[service_pb2.TreeFromFile], tree_names: Sequence[str]
) -> list[str]:
    """Of warnings that differ only in their file, numbers and quoted text, the first stays."""
    groups = defaultdict(list)
    for read, tree_name in zip(trees, tree_names, strict=True):
        for warning in read.warnings:
            text = _without_file_name(warning, file_names[read.file])
            kind = re.sub(r"(?<!\S)'[^']*'|\S*\d\S*|s\b", "", text)
            groups[kind].append((warning, tree_name))
    lines = []
    for group in groups.values():
        if len(trees) == 1 or len(group) <= 2:
            lines += [warning for warning, _ in group]
        else:
            others = [name for _, name in group[1:]]
            count = counted(len(others), "more tree")
            lines.append(f"{group[0][0]} (and likewise for {count}: {short_list(others)})")
    return lines


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def short_list(items: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def _without_file_name(text: str, file_name: str) -> str:
    return text.removeprefix(file_name).split(": ", 1)[-1]
