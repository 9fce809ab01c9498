"""Converts the tables that the server builds to DataFrames."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heminode._connection import Connection
from heminode._errors import HeminodeError
from heminode.v1 import service_pb2, table_pb2


class _Type(NamedTuple):
    field: str  # Of ColumnValues.
    dtype: str
    # For a column with undefined values, if the type has no NaN. Undefined text is "", as in CSV.
    nullable_dtype: str | None = None


_TYPES = {
    table_pb2.COLUMN_TYPE_DOUBLE: _Type("doubles", "float64"),
    table_pb2.COLUMN_TYPE_FLOAT: _Type("floats", "float32"),
    table_pb2.COLUMN_TYPE_INT64: _Type("int64s", "int64", "Int64"),
    table_pb2.COLUMN_TYPE_UINT64: _Type("uint64s", "uint64", "UInt64"),
    table_pb2.COLUMN_TYPE_BOOL: _Type("bools", "bool", "boolean"),
    table_pb2.COLUMN_TYPE_STRING: _Type("strings", "object"),
}


def read(
    connection: Connection, request: service_pb2.ReadTableRequest
) -> tuple[pd.DataFrame, bool]:
    """Returns the table, with its units and notes in `attrs`, and whether the job lacks results."""
    return connection.stream("ReadTable", request, from_chunks)


def from_chunks(chunks: Iterator[table_pb2.TableChunk]) -> tuple[pd.DataFrame, bool]:
    chunk = next(chunks, None)
    if chunk is None:
        raise HeminodeError("the server sent no table")
    header = chunk.header
    builders = {
        index: _ColumnBuilder(column)
        for index, column in enumerate(header.columns)
        if column.place != table_pb2.COLUMN_PLACE_DISPLAY_ONLY
    }
    while chunk is not None:
        if chunk.row_count:
            if len(chunk.columns) != len(header.columns):
                raise HeminodeError("the server sent rows that do not match the table's header")
            for index, builder in builders.items():
                builder.append(chunk.columns[index], chunk.row_count)
        chunk = next(chunks, None)
    frame = pd.DataFrame({b.column.name: b.finish() for b in builders.values()}, copy=False)
    frame.attrs["units"] = {
        b.column.name: b.column.unit for b in builders.values() if b.column.unit
    }
    if header.notes:
        frame.attrs["notes"] = list(header.notes)
    return frame, header.partial


class _ColumnBuilder:
    """Collects one column from the chunks, without a Python loop over its rows."""

    def __init__(self, column: table_pb2.Column) -> None:
        if column.type not in _TYPES:
            raise HeminodeError(
                f"the column {column.name!r} has a type that needs a newer version of heminode"
            )
        self.column = column
        self._type = _TYPES[column.type]
        # For each chunk, its values and its number of rows. One value may stand for all the rows.
        self._parts: list[tuple[NDArray[Any], int]] = [(np.empty(0, self._type.dtype), 0)]
        self._undefined_rows: list[NDArray[Any]] = []
        self._row_count = 0

    def append(self, values: table_pb2.ColumnValues, row_count: int) -> None:
        listed = getattr(values, self._type.field)
        part = np.array(list(listed) if self._is_text else listed, dtype=self._type.dtype)
        absent = np.array(values.absent, dtype=np.int64)
        if len(part) not in (1, row_count) or np.any((absent < 0) | (absent >= len(part))):
            raise HeminodeError(
                f"the server sent malformed values for the column {self.column.name!r}"
            )
        if len(absent):
            rows = np.arange(row_count) if len(part) == 1 else absent
            self._undefined_rows.append(self._row_count + rows)
        self._parts.append((part, row_count))
        self._row_count += row_count

    def finish(self) -> Any:
        """Returns the whole column as an array, and frees the parts."""
        parts, self._parts = self._parts, []
        if self._is_text:
            # pandas checks each string that it is given, so they are repeated after that check.
            texts = pd.Series(np.concatenate([part for part, _ in parts]), dtype="str")
            counts = [np.full(len(part), rows if len(part) == 1 else 1) for part, rows in parts]
            return texts.array.repeat(np.concatenate(counts))
        array = np.concatenate([np.broadcast_to(part, rows) for part, rows in parts])
        if not self._undefined_rows:
            return array
        nullable = self._type.nullable_dtype
        with_gaps: Any = pd.Series(array, dtype=nullable).array if nullable else array
        with_gaps[np.concatenate(self._undefined_rows)] = pd.NA if nullable else np.nan
        return with_gaps

    @property
    def _is_text(self) -> bool:
        return self.column.type == table_pb2.COLUMN_TYPE_STRING
