"""Converts jobs, parameters and other messages to dictionaries and DataFrames."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from heminode import _spec
from heminode.v1 import job_pb2, options_pb2, service_pb2, spec_pb2, table_pb2

Columns = dict[str, Any]

_TYPES = {
    FieldDescriptor.TYPE_DOUBLE: "float64",
    FieldDescriptor.TYPE_INT32: "int64",
    FieldDescriptor.TYPE_INT64: "int64",
    FieldDescriptor.TYPE_UINT64: "uint64",
    FieldDescriptor.TYPE_BOOL: "bool",
    FieldDescriptor.TYPE_STRING: "str",
}


def record(message: Message) -> dict[str, Any]:
    """The fields that hold one number or string."""
    fields = message.DESCRIPTOR.fields
    values = {field.name: _value(message, field) for field in fields if field.type in _TYPES}
    return {name: v for name, v in values.items() if v is None or isinstance(v, int | float | str)}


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


def parameters(rows: Sequence[service_pb2.ParameterInfo]) -> pd.DataFrame:
    rules = [row.rules for row in rows]
    columns = _fields(service_pb2.ParameterInfo, rows, "name", "field", "help")
    columns["type"] = [_spec.enum_name(table_pb2.ColumnType, row.type) for row in rows]
    columns |= _fields(
        options_pb2.ParameterRules,
        rules,
        "unit",
        "default_value",
        "minimum",
        "maximum",
        "takes_percent",
    )
    columns["group"] = [
        _spec.enum_name(options_pb2.ParameterGroup, rule.group) if rule.group else "general"
        for rule in rules
    ]
    columns["kinds"] = [
        tuple(_spec.enum_name(spec_pb2.JobKind, kind) for kind in row.kinds) for row in rows
    ]
    return pd.DataFrame(columns).rename(columns={"default_value": "default"})


def _fields(kind: type[Message], rows: Sequence[Message], *names: str) -> Columns:
    """A column for each named field. With no names, for each field that is not a message."""
    fields = kind.DESCRIPTOR.fields_by_name
    chosen = names or [field.name for field in kind.DESCRIPTOR.fields if field.type in _TYPES]
    return {name: _column(rows, fields[name]) for name in chosen}


def _column(rows: Sequence[Message], field: Any) -> "pd.Series[Any]":
    column: pd.Series[Any] = pd.Series(
        [_value(row, field) for row in rows], dtype=_TYPES[field.type]
    )
    return column


def _value(message: Message, field: Any) -> Any:
    if field.has_presence and not message.HasField(field.name):
        return None
    return getattr(message, field.name)
