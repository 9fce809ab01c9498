"""A saved spec has its defaults filled in. This tells them from what its author chose."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from heminode import _spec
from heminode._errors import InputError, warn
from heminode.v1 import spec_pb2, tree_pb2

# What the server fills in for the fast method, unless the job is a single trial.
_USUAL_STEP_US = 50

_RULES_OUT = {
    "precision": ["duration"],
    "duration": ["precision", "max_duration"],
    "leaf_currents": ["current"],
    "leaf_noises": ["noise"],
    "tree": ["p0", "generations"],
    "branching": ["p0", "generations"],
}


def load(
    source: Mapping[str, Any] | str | os.PathLike[str],
) -> tuple[spec_pb2.JobSpec, int | None]:
    """Reads a spec, or results that hold one and their engine version, from JSON or its file."""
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


def is_usual(spec: spec_pb2.JobSpec, name: str) -> bool:
    """Whether a parameter is absent, or has the value that its help names as the default."""
    # Help ends as "(default 4; general-binary 3)": the default, then an ensemble's or a kind's.
    defaults = []
    if ending := re.search(r"\(default (.*)\)$", _spec.parameter_help(name)):
        clauses = [clause.split() for clause in ending[1].split(";")]
        occasion = {spec.ensemble.name, _spec.enum_name(spec_pb2.JobKind, spec.kind)}
        defaults = [float(words[-1]) for words in clauses if len(words) == 1 or occasion & {*words}]
    return list(_spec.axis(spec, name)) in ([], defaults[-1:])


def clear_overridden(spec: spec_pb2.JobSpec, keywords: Mapping[str, Any]) -> None:
    """Clears what the keywords rule out, and the defaults that they would have changed."""
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    for keyword in given:
        _clear(spec, *_RULES_OUT.get(keyword, ()))
    if spec.HasField("leaf_inputs"):
        for keyword in given.keys() & {"current", "noise"}:
            del getattr(spec.leaf_inputs, _spec.PARAMETERS[keyword].name)[:]
    # A spec without a method has not been filled in, so its step and duration were chosen.
    if spec.method:
        _clear_for_length(spec, given)
    if given.keys() & {"tree", "ensemble", "branching"} and _traces_only_the_root(spec):
        del spec.trace.nodes[:]
    if spec.HasField("ensemble"):
        _clear_for_ensemble(spec, given)
    kind = _spec.enum_name(spec_pb2.JobKind, spec.kind)
    if spec.kind and given.get("kind", kind) != kind:
        if kind == "trace":
            spec.ClearField("trace")
        if given["kind"] == "threshold":
            _clear_for_threshold(spec)


def _clear(spec: spec_pb2.JobSpec, *names: str) -> None:
    for name in names:
        del _spec.axis(spec, name)[:]


def _clear_if_usual(spec: spec_pb2.JobSpec, *names: str) -> None:
    _clear(spec, *(name for name in names if is_usual(spec, name)))


def _clear_for_length(spec: spec_pb2.JobSpec, given: Mapping[str, Any]) -> None:
    to_trace = given.get("kind") == "trace" and spec.kind != spec_pb2.JOB_KIND_TRACE
    if to_trace:
        _clear_if_usual(spec, "duration")
    to_single_trial = not spec.single_trial and (to_trace or given.get("single_trial"))
    method = _spec.enum_name(spec_pb2.Method, spec.method)
    if given.get("method", method) != method or (
        to_single_trial and list(spec.parameters.dt_us) == [_USUAL_STEP_US]
    ):
        _clear(spec, "dt_us")


def _traces_only_the_root(spec: spec_pb2.JobSpec) -> bool:
    parents, names = list(spec.tree.parents), spec.tree.names
    root = parents.index(-1) if -1 in parents else 0
    return list(spec.trace.nodes) == [names[root] if root < len(names) else str(root)]


def _clear_for_ensemble(spec: spec_pb2.JobSpec, given: Mapping[str, Any]) -> None:
    if given.get("ensemble", spec.ensemble.name) != spec.ensemble.name:
        _clear_if_usual(spec, "generations")
    if given.keys() & {"ensemble", "branching"}:
        spec.ensemble.ClearField("name")
        spec.ensemble.ClearField("branching")
    model = _spec.enum_name(spec_pb2.Model, spec.model)
    usual = tree_pb2.GROUP_BY_SIZE if model == "effective" else tree_pb2.GROUP_BY_TUPLE
    new_model = spec.model and given.get("model", model) != model
    regrouped = "samples" in given or (new_model and spec.ensemble.group_by == usual)
    if regrouped and not spec.ensemble.samples:
        spec.ensemble.ClearField("group_by")


def _clear_for_threshold(spec: spec_pb2.JobSpec) -> None:
    """Unequal leaves stay, for the server to refuse: without them the threshold would differ."""
    _clear(spec, "current", "noise", "duration", "dt_us", "discard_ms", "precision", "max_duration")
    if not spec.ensemble.samples:
        _clear(spec, "seed")
    _clear_if_usual(spec, "current_sd", "noise_sd")
    spec.ClearField("method")
    spec.ClearField("single_trial")
