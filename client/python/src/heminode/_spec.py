"""Keywords to a JobSpec. The server, not this module, judges the values."""

import numbers
from collections.abc import Callable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from google.protobuf import json_format
from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from heminode._errors import InputError, unknown
from heminode._tree import Tree, has_labels
from heminode.v1 import options_pb2, spec_pb2, tree_pb2

_EXTENSIONS: Any = options_pb2
# The fields of Parameters, by keyword.
PARAMETERS = {
    str(field.GetOptions().Extensions[_EXTENSIONS.column]): field
    for field in spec_pb2.Parameters.DESCRIPTOR.fields
}

_FLAGS_ELSEWHERE = {
    "parents": "give the parent list as the first argument",
    "tree_file": "give the path as the first argument",
    "tree_format": "use client.read_tree(path, format)",
    "keep_samples": "use client.read_tree(path, keep_samples=True)",
}


def parameter_help(keyword: str) -> str:
    return str(PARAMETERS[keyword].GetOptions().Extensions[_EXTENSIONS.help])


def axis(spec: spec_pb2.JobSpec, keyword: str) -> Any:
    """The parameter's list of values, which can be written to."""
    return getattr(spec.parameters, PARAMETERS[keyword].name)


def enum_names(enum: EnumTypeWrapper) -> dict[str, int]:
    """Each value by its short name: MODEL_NETWORK is "network"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return {name.removeprefix(prefix).lower(): value for name, value in enum.items() if value}


def enum_value(enum: EnumTypeWrapper, keyword: str, name: object) -> Any:
    names = enum_names(enum)
    if not isinstance(name, str) or name not in names:
        raise unknown(keyword, name, names)
    return names[name]


def enum_name(enum: EnumTypeWrapper, value: int) -> str:
    return next((name for name, known in enum_names(enum).items() if known == value), "unknown")


def to_dict(spec: spec_pb2.JobSpec) -> dict[str, Any]:
    return json_format.MessageToDict(spec, preserving_proto_field_name=True)


def apply(spec: spec_pb2.JobSpec, tree: Tree | None, options: Mapping[str, Any]) -> None:
    """Writes a tree and keywords over `spec`. A keyword that is None is left out."""
    given = {keyword: value for keyword, value in options.items() if value is not None}
    for keyword in options.keys() - PARAMETERS.keys() - _OPTIONS.keys():
        if keyword in _FLAGS_ELSEWHERE:
            raise InputError(f"{keyword} is not a keyword; {_FLAGS_ELSEWHERE[keyword]}")
        raise unknown("keyword", keyword, [*PARAMETERS, *_OPTIONS, "spec", "root"])
    of_ensemble = sorted(given.keys() & _ENSEMBLE_OPTIONS.keys())
    if tree is not None:
        if of_ensemble:
            raise InputError(f"{of_ensemble[0]} cannot be given together with a tree")
        spec.tree.CopyFrom(tree_message(tree))
    elif of_ensemble and spec.HasField("tree") and not given.keys() & {"ensemble", "branching"}:
        raise InputError(f"{of_ensemble[0]} needs an ensemble, but the spec holds one tree")
    if given.keys() >= {"ensemble", "branching"}:
        raise InputError("give an ensemble or a branching, not both")

    for keyword, value in given.items():
        try:
            if keyword in PARAMETERS:
                field = PARAMETERS[keyword]
                convert = _real if field.type == field.TYPE_DOUBLE else _whole
                if keyword == "precision":
                    convert = _fraction
                axis(spec, keyword)[:] = [convert(v) for v in _listed(value)]
            else:
                _OPTIONS[keyword](spec, value)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"bad {keyword}: {error}") from None
    if spec.WhichOneof("trees") is None:
        raise InputError("give a tree, an ensemble or a branching")


def tree_message(tree: Tree) -> tree_pb2.Tree:
    return tree_pb2.Tree(parents=tree.parents, names=tree.names)


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        raise TypeError("give a list, not a dict")
    if isinstance(value, pd.DataFrame):
        raise TypeError("give one column or row, not a DataFrame")
    if isinstance(value, pd.Series | pd.Index):
        value = value.to_numpy()  # Its own iterator would widen a float32.
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value[()]]
    values = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
    if not values:
        # The server would take an empty list for the default.
        raise ValueError("the list is empty")
    return values


def _in_order(values: Any) -> list[float]:
    """Numbers whose places in the list give them their meaning."""
    if isinstance(values, Set):
        raise TypeError("give a list, as a set has no order")
    if isinstance(values, pd.Series) and has_labels(values.index):
        raise TypeError("a Series' labels would be ignored; put it in order and use .to_numpy()")
    return [_real(value) for value in _listed(values)]


def _fraction(value: Any) -> float:
    if isinstance(value, str) and value.endswith("%"):
        return float(value[:-1]) / 100
    return _real(value)


def _real(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{value!r} is not a number")
    # By way of text, a float32 0.1 is the 0.1 that others have in the cache.
    return float(str(value)) if isinstance(value, np.floating) else float(value)


def _whole(value: Any) -> int:
    if not _real(value).is_integer():
        raise ValueError(f"{value!r} is not a whole number")
    return int(value)


def _positive(value: Any) -> int:
    if _whole(value) < 1:
        raise ValueError(f"{value!r} is not above zero")
    return int(value)


def _fill(values: Any, replacement: list[Any]) -> None:
    del values[:]
    values.extend(replacement)


def _pmfs(branching: Any) -> list[tree_pb2.Pmf]:
    pmfs = _listed(branching)
    if not all(np.iterable(pmf) for pmf in pmfs):
        raise ValueError("give a list of probabilities for each generation, as [[0, 0.5, 0.5]]")
    return [tree_pb2.Pmf(probabilities=_in_order(pmf)) for pmf in pmfs]


def _distribution(name: object) -> Any:
    return enum_value(spec_pb2.LeafDistribution, "distribution", name)


_Setter = Callable[[spec_pb2.JobSpec, Any], None]
_ENSEMBLE_OPTIONS: dict[str, _Setter] = {
    "ensemble": lambda s, v: setattr(s.ensemble, "name", v),
    "branching": lambda s, v: _fill(s.ensemble.branching, _pmfs(v)),
    "group_by": lambda s, v: setattr(
        s.ensemble, "group_by", enum_value(tree_pb2.GroupBy, "group_by", v)
    ),
    "samples": lambda s, v: setattr(s.ensemble, "samples", _positive(v)),
    "sample_seed": lambda s, v: setattr(s.ensemble, "sample_seed", _whole(v)),
}
_OPTIONS: dict[str, _Setter] = {
    **_ENSEMBLE_OPTIONS,
    "kind": lambda s, v: setattr(s, "kind", enum_value(spec_pb2.JobKind, "kind", v)),
    "model": lambda s, v: setattr(s, "model", enum_value(spec_pb2.Model, "model", v)),
    "method": lambda s, v: setattr(s, "method", enum_value(spec_pb2.Method, "method", v)),
    "single_trial": lambda s, v: setattr(s, "single_trial", v),
    "leaf_currents": lambda s, v: _fill(s.leaf_inputs.current_ua_per_cm2, _in_order(v)),
    "leaf_noises": lambda s, v: _fill(s.leaf_inputs.noise_ua2_ms_per_cm4, _in_order(v)),
    "current_distribution": lambda s, v: setattr(
        s.leaf_inputs, "current_distribution", _distribution(v)
    ),
    "noise_distribution": lambda s, v: setattr(
        s.leaf_inputs, "noise_distribution", _distribution(v)
    ),
    "nodes": lambda s, v: _fill(s.trace.nodes, [str(node) for node in _listed(v)]),
    "interval_ms": lambda s, v: setattr(s.trace, "interval_ms", _real(v)),
}
