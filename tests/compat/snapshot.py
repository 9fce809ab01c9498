"""Snapshots are nested dictionaries. This module summarises data as one, and compares two."""

import hashlib
import json
from collections import defaultdict

# Lists under these keys may grow only at their end. Any other list is a set that may grow.
ORDERED = {"columns", "positional"}
LONGEST_STORED_TEXT = 160
JSON_TYPES = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def differences(released, current, path=()):
    """A message for each thing that `current` has removed or changed. Additions give none.

    A released None stands for any value.
    """
    where = " > ".join(path)
    if isinstance(released, dict) and isinstance(current, dict):
        found = []
        for key, value in released.items():
            if key in current:
                found += differences(value, current[key], (*path, key))
            else:
                found.append(f"{' > '.join((*path, key))}: is missing")
        return found
    if isinstance(released, list) and isinstance(current, list):
        if missing := [item for item in released if item not in current]:
            return [f"{where}: {item!r} is missing" for item in missing]
        if path[-1] in ORDERED:
            for place, (old, new) in enumerate(zip(released, current, strict=False), 1):
                if old != new:
                    return [f"{where}: number {place} was {old!r}, and is {new!r}"]
        return []
    if released is None or released == current:
        return []
    return [f"{where}: was {released!r}, and is {current!r}"]


def without_values(snapshot, names=None):
    """A copy of one output's snapshot without its values, or without those of the named fields."""
    kept = {key: part for key, part in snapshot.items() if key != "values"}
    if names is not None and "values" in snapshot:
        kept["values"] = {
            path: text
            for path, text in snapshot["values"].items()
            if path.rpartition(".")[2] not in names
        }
    return kept


def describe_values(values):
    """The exact values as text, or a digest of that text if it is long."""
    text = " ".join(map(str, values))
    if len(text) <= LONGEST_STORED_TEXT:
        return text
    return f"{len(values)} values, SHA-256 {hashlib.sha256(text.encode()).hexdigest()[:16]}"


def describe_document(document):
    """The type and the values of each field of a JSON document, by a path such as rows[].cv."""
    found = defaultdict(list)

    def visit(value, path):
        if path:
            found[path].append(value)
        if isinstance(value, dict):
            for name, member in value.items():
                visit(member, f"{path}.{name}" if path else name)
        elif isinstance(value, list):
            for item in value:
                visit(item, f"{path}[]")

    visit(document, "")
    types, values = {}, {}
    for path, items in found.items():
        names = {JSON_TYPES[type(item)] for item in items if item is not None}
        types[path] = " or ".join(sorted(names)) or None
        if not names & {"array", "object"}:
            values[path] = describe_values([json.dumps(item) for item in items])
    return {"fields": types, "values": values}
