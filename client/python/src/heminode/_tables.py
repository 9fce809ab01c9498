"""Replies as DataFrames, with the columns of the command line's CSV."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from heminode import _spec
from heminode._saved_spec import is_usual
from heminode.v1 import job_pb2, result_pb2, service_pb2, spec_pb2, tree_pb2

Columns = dict[str, Any]

_TYPES = {
    FieldDescriptor.TYPE_DOUBLE: "float64",
    FieldDescriptor.TYPE_INT32: "int64",
    FieldDescriptor.TYPE_INT64: "int64",
    FieldDescriptor.TYPE_UINT64: "uint64",
    FieldDescriptor.TYPE_BOOL: "bool",
    FieldDescriptor.TYPE_STRING: "str",
}
# For a column with gaps, of a type that has no NaN.
_NULLABLE = {"int64": "Int64", "uint64": "UInt64", "bool": "boolean"}


def record(message: Message) -> dict[str, Any]:
    """The fields that hold one number or string."""
    fields = message.DESCRIPTOR.fields
    values = {field.name: _value(message, field) for field in fields if field.type in _TYPES}
    return {name: v for name, v in values.items() if v is None or isinstance(v, int | float | str)}


def results(spec: spec_pb2.JobSpec, rows: Sequence[result_pb2.TreeResult]) -> pd.DataFrame:
    points = [row.point for row in rows]
    if spec.kind == spec_pb2.JOB_KIND_THRESHOLD:
        found = _fields(result_pb2.Threshold, [row.threshold for row in rows])
        outcomes = {name.removesuffix("_ua_per_cm2"): column for name, column in found.items()}
        parameters = _parameters(spec, points, "kappa")
    else:
        firing = [row.firing if row.HasField("firing") else None for row in rows]
        outcomes = _fields(result_pb2.Firing, firing)
        parameters = _parameters(spec, points, "kappa", "current", "noise")
    rest = _fields(result_pb2.TreeResult, rows, "cached", "error", "row")
    if spec.kind != spec_pb2.JOB_KIND_THRESHOLD:
        rest |= _remarks(spec, points, [row.firing.zero_rate_reason for row in rows])
    return pd.DataFrame(_trees([row.tree for row in rows]) | parameters | outcomes | rest)


def summaries(spec: spec_pb2.JobSpec, rows: Sequence[result_pb2.Summary]) -> pd.DataFrame:
    points = [row.point for row in rows]
    parameters = _parameters(spec, points, "kappa", "current", "noise", "p0")
    remarks = _remarks(spec, points, [row.zero_rate_reason for row in rows])
    return pd.DataFrame(parameters | _fields(result_pb2.Summary, rows) | remarks)


def trees(
    spec: spec_pb2.JobSpec, replies: Iterable[service_pb2.EnumerateTreesResponse]
) -> pd.DataFrame:
    rows = [(tree, reply.point) for reply in replies for tree in reply.trees]
    shaping = ["p0", "generations", *(["seed"] if spec.ensemble.samples else [])]
    names = [name for name in swept(spec) if name in shaping]
    parameters = _point_columns([point for _, point in rows], names)
    return pd.DataFrame(_trees([tree for tree, _ in rows]) | parameters)


def jobs(rows: Sequence[job_pb2.Job]) -> pd.DataFrame:
    columns = _fields(job_pb2.Job, rows, "id", "owner")
    columns["state"] = [_spec.enum_name(job_pb2.JobState, job.state) for job in rows]
    columns["kind"] = [_spec.enum_name(spec_pb2.JobKind, job.kind) for job in rows]
    columns |= _fields(job_pb2.Job, rows, "priority")
    columns |= _fields(job_pb2.Progress, [job.progress for job in rows])
    for name in ("create_time", "end_time"):
        times = [getattr(job, name).ToMilliseconds() or np.nan for job in rows]
        columns[name] = pd.to_datetime(times, unit="ms", utc=True)
    return pd.DataFrame(columns | _fields(job_pb2.Job, rows, "label", "description", "error"))


def place_of_partial(frame: pd.DataFrame) -> int:
    """The column `partial` follows the first release's columns, and precedes those added since."""
    names = list(frame.columns)
    last = "capped_trees" if "capped_trees" in names else "row" if "cached" in names else names[-1]
    return names.index(last) + 1


def swept(spec: spec_pb2.JobSpec) -> list[str]:
    return [name for name in _spec.PARAMETERS if len(_spec.axis(spec, name)) > 1]


def _parameters(spec: spec_pb2.JobSpec, points: Sequence[Message], *always: str) -> Columns:
    """Those named, and those that are swept or off their defaults."""
    names = [name for name in _spec.PARAMETERS if name in always or not is_usual(spec, name)]
    if spec.chosen.discard_ms:
        names.remove("discard_ms")
    return _point_columns(points, names)


def _remarks(spec: spec_pb2.JobSpec, points: Sequence[Message], reasons: Sequence[int]) -> Columns:
    """Why a rate is 0, and a discard that the server chose. They follow all other columns."""
    words = [_spec.enum_name(result_pb2.ZeroRateReason, r) if r else "" for r in reasons]
    chosen = _point_columns(points, ["discard_ms"] if spec.chosen.discard_ms else [])
    return {"zero_rate_reason": pd.Series(words, dtype="str")} | chosen


def _point_columns(points: Sequence[Message], names: Iterable[str]) -> Columns:
    fields = spec_pb2.Point.DESCRIPTOR.fields_by_name
    return {name: _column(points, fields[_spec.PARAMETERS[name].name]) for name in names}


def _trees(rows: Sequence[tree_pb2.TreeClass]) -> Columns:
    parents = pd.Series([",".join(map(str, tree.parents)) for tree in rows], dtype="str")
    rest = _fields(tree_pb2.TreeClass, rows, "tuple", "leaves", "nodes", "probability")
    return {"parents": parents} | rest


def _fields(kind: type[Message], rows: Sequence[Message | None], *names: str) -> Columns:
    """The named fields, or else all that are not messages."""
    fields = kind.DESCRIPTOR.fields_by_name
    chosen = names or [field.name for field in kind.DESCRIPTOR.fields if field.type in _TYPES]
    return {name: _column(rows, fields[name]) for name in chosen}


def _column(rows: Sequence[Message | None], field: Any) -> "pd.Series[Any]":
    values = [None if row is None else _value(row, field) for row in rows]
    dtype = _TYPES[field.type]
    column: pd.Series[Any] = pd.Series(
        values, dtype=_NULLABLE[dtype] if dtype in _NULLABLE and None in values else dtype
    )
    return column


def _value(message: Message, field: Any) -> Any:
    # Absent text is empty, as in a CSV.
    if field.has_presence and field.type != field.TYPE_STRING and not message.HasField(field.name):
        return None
    return getattr(message, field.name)
