"""Turns the keywords that give a stimulus, in any of their forms, into that of a spec."""

import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from heminode import _samples, _spec
from heminode._connection import Connection
from heminode._errors import HeminodeError, InputError, is_unimplemented, server_too_old, warn
from heminode.v1 import service_pb2, spec_pb2

_MAX_FILE_MIB = 60


def set_stimulus(
    connection: Connection, keywords: Mapping[str, Any], spec: spec_pb2.JobSpec
) -> None:
    """`keywords` has each of `_spec.STIMULUS_KEYWORDS`, with None if it was not given."""
    given, file = keywords["stimulus"], keywords["stimulus_file"]
    interval_ms = keywords["waveform_interval_ms"]
    if isinstance(given, str) and not _names_file(given):
        spec.stimulus.shape = _spec.enum_value(spec_pb2.StimulusShape, "stimulus", given)
        given = None
    if given is not None and file is not None:
        raise InputError("give the waveform as stimulus or as stimulus_file, not both")
    given = file if given is None else given
    is_path = isinstance(given, str | os.PathLike)
    if interval_ms is not None and (given is None or is_path):
        raise InputError("waveform_interval_ms needs an array of values as the stimulus")
    if given is None:
        return
    if is_path:
        path = Path(given).expanduser()
        name = os.fsencode(path).decode(errors="replace")
        waveform = _read(connection, path.read_bytes(), name)
    elif interval_ms is None and _is_labelled_table(given):
        waveform = _read(connection, _as_csv(given), f"the {type(given).__name__} as CSV")
    else:
        waveform = _samples.to_waveform(given, interval_ms)
    spec.stimulus.waveform.CopyFrom(waveform)


def _names_file(text: str) -> bool:
    """A shape's name is never a file. Any other bare word is more likely a misspelt shape."""
    if text in _spec.enum_names(spec_pb2.StimulusShape):
        return False
    return bool(Path(text).suffix) or os.sep in text or os.path.isfile(text)


def _is_labelled_table(given: Any) -> bool:
    """Whether it is a pandas object whose unit of time only a name can give."""
    return isinstance(given, pd.DataFrame | pd.Series) and given.index.dtype.kind != "m"


def _as_csv(table: "pd.DataFrame | pd.Series[Any]") -> bytes:
    """So that the server finds the columns and their units, as it does in a file."""
    has_named_index = any(table.index.names)
    frame = table.to_frame("stimulus") if isinstance(table, pd.Series) else table
    if not has_named_index and not (
        frame.shape[1] > 1 and any(isinstance(name, str) for name in frame.columns)
    ):
        raise InputError(
            f"the {type(table).__name__} does not say what its times are; name its index or a "
            "column 'time_ms' or 'time_s', or give waveform_interval_ms with its values"
        )
    return frame.to_csv(index=has_named_index, na_rep="NaN").encode()


def _read(connection: Connection, content: bytes, name: str) -> spec_pb2.Waveform:
    if len(content) > _MAX_FILE_MIB << 20:
        raise InputError(
            f"{name} is larger than the limit of {_MAX_FILE_MIB} MiB; pass its samples as arrays"
        )

    def join(replies: Iterator[Any]) -> service_pb2.ReadWaveformResponse:
        whole = service_pb2.ReadWaveformResponse()
        for reply in replies:
            whole.MergeFrom(reply)
        return whole

    request = service_pb2.ReadWaveformRequest(content=content, file_name=name)
    try:
        read = connection.stream("ReadWaveform", request, join)
    except HeminodeError as error:
        if is_unimplemented(error):
            raise server_too_old("stimuli") from None
        raise
    print(f"Read {read.description}", file=sys.stderr)
    for warning in read.warnings:
        warn(warning)
    return read.waveform
