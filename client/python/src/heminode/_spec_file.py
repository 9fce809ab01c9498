"""Reads a saved spec from JSON."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from heminode._errors import InputError, warn
from heminode.v1 import spec_pb2


def load(
    source: Mapping[str, Any] | str | os.PathLike[str],
) -> tuple[spec_pb2.JobSpec, int | None]:
    """Reads a spec or JSON results. Returns the spec, and the engine version of any results."""
    try:
        document = source if isinstance(source, Mapping) else json.loads(Path(source).read_bytes())
        if not isinstance(document, Mapping):
            raise InputError("it is not a JSON object")
        fields = dict(document.get("spec", document))
        null_fields = list(_null_fields(fields, ""))
        spec = json_format.ParseDict(fields, spec_pb2.JobSpec())
    except (json_format.ParseError, ValueError, TypeError) as error:
        raise InputError(f"bad spec: {error}") from None
    for field in null_fields:
        warn(f"{field} is null in the spec, so it counts as not given")
    return spec, document.get("engine_version")


def _null_fields(value: object, path: str) -> Iterator[str]:
    """The fields that are null, which Protocol Buffers reads as absent. A list may hold no null."""
    if value is None:
        yield path
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _null_fields(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            if item is None:
                raise InputError(
                    f"{path}[{index}] is null; a list must have no gaps, so fill in the value"
                )
            yield from _null_fields(item, f"{path}[{index}]")
