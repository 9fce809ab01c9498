"""Converts keywords to a JobSpec. This module checks only types; the server checks the values."""

import numbers
from collections.abc import Callable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from google.protobuf import json_format
from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from heminode._errors import InputError, unknown
from heminode._tree import Tree, details, has_labels
from heminode.v1 import options_pb2, spec_pb2, tree_pb2

_EXTENSIONS: Any = options_pb2
# The fields of Parameters, by keyword.
PARAMETERS = {
    str(field.GetOptions().Extensions[_EXTENSIONS.column]): field
    for field in spec_pb2.Parameters.DESCRIPTOR.fields
}

# The keywords that say which trees to use and how to read them. They are not part of the spec.
TREE_KEYWORDS = ("parents", "tree_file", "tree_format", "keep_samples", "root", "node_type")
# Likewise for the stimulus.
STIMULUS_KEYWORDS = ("stimulus", "stimulus_file", "waveform_interval_ms")


def parameter_help(keyword: str) -> str:
    return str(PARAMETERS[keyword].GetOptions().Extensions[_EXTENSIONS.help])


def parameter_rules(keyword: str) -> options_pb2.ParameterRules:
    rules: options_pb2.ParameterRules = (
        PARAMETERS[keyword].GetOptions().Extensions[_EXTENSIONS.rules]
    )
    return rules


def enum_names(enum: EnumTypeWrapper) -> dict[str, int]:
    """Each value by its short name: LESION_EACH_LEAF is "each-leaf"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return {
        name.removeprefix(prefix).lower().replace("_", "-"): value
        for name, value in enum.items()
        if value
    }


def enum_value(enum: EnumTypeWrapper, keyword: str, name: object) -> Any:
    names = enum_names(enum)
    if not isinstance(name, str) or name.replace("_", "-") not in names:
        raise unknown(keyword, name, names)
    return names[name.replace("_", "-")]


def enum_name(enum: EnumTypeWrapper, value: int) -> str:
    return next((name for name, known in enum_names(enum).items() if known == value), "unknown")


def to_dict(spec: spec_pb2.JobSpec) -> dict[str, Any]:
    return json_format.MessageToDict(spec, preserving_proto_field_name=True)


def from_keywords(options: Mapping[str, Any], has_own_trees: bool) -> spec_pb2.JobSpec:
    """A spec that holds only the keywords. A keyword that is None is left out."""
    spec = spec_pb2.JobSpec()
    given = {keyword: value for keyword, value in options.items() if value is not None}
    for keyword in options.keys() - PARAMETERS.keys() - _OPTIONS.keys():
        known = [*PARAMETERS, *_OPTIONS, "spec", *TREE_KEYWORDS, *STIMULUS_KEYWORDS]
        raise unknown("keyword", keyword, known)
    of_ensemble = sorted(given.keys() & _ENSEMBLE_OPTIONS.keys())
    if has_own_trees and of_ensemble:
        raise InputError(f"{of_ensemble[0]} cannot be given together with a tree")
    if given.keys() >= {"ensemble", "branching"}:
        raise InputError("give an ensemble or a branching, not both")

    for keyword, value in given.items():
        try:
            if keyword in PARAMETERS:
                field = PARAMETERS[keyword]
                convert = _real if field.type == field.TYPE_DOUBLE else _whole
                if parameter_rules(keyword).takes_percent:
                    convert = _fraction
                getattr(spec.parameters, field.name)[:] = [convert(v) for v in _listed(value)]
            else:
                _OPTIONS[keyword](spec, value)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"bad {keyword}: {error}") from None
    return spec


def needed_coupling(saved: spec_pb2.JobSpec, changes: spec_pb2.JobSpec) -> spec_pb2.Coupling:
    """The coupling whose data the trees must carry.

    Only the server knows whether a saved coupling survives the changes. In that case the result is
    unspecified, and the trees keep all their data.
    """
    if changes.coupling or saved.coupling > spec_pb2.COUPLING_UNIFORM:
        return changes.coupling
    return spec_pb2.COUPLING_UNIFORM


def tree_message(
    tree: Tree, coupling: spec_pb2.Coupling = spec_pb2.COUPLING_UNIFORM, name: str = ""
) -> tree_pb2.Tree:
    """The tree, with only the data that the coupling uses, or all of it if that is unspecified."""
    message = tree_pb2.Tree(parents=tree.parents, names=tree.names, name=name)
    data = details(tree).data
    if coupling in (spec_pb2.COUPLING_UNSPECIFIED, spec_pb2.COUPLING_FILE):
        message.link_kappas_ms_per_cm2.extend(data.link_kappas_ms_per_cm2)
        message.link_kappas_error = data.link_kappas_error
    if coupling in (spec_pb2.COUPLING_UNSPECIFIED, spec_pb2.COUPLING_GEOMETRY):
        if data.HasField("geometry"):
            message.geometry.CopyFrom(data.geometry)
        message.geometry_error = data.geometry_error
        message.geometry_warnings.extend(data.geometry_warnings)
    return message


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        raise TypeError("give a list, not a dict")
    if isinstance(value, pd.DataFrame):
        raise TypeError("give one column or row, not a DataFrame")
    if isinstance(value, pd.Series | pd.Index):
        value = value.to_numpy()  # Iterating over it would turn a float32 into a float64.
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value[()]]
    values = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
    if not values:
        # The server would treat an empty list as the default.
        raise ValueError("the list is empty")
    return values


def _in_order(values: Any) -> list[float]:
    """Converts a list in which the position of each number matters."""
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
    # Converting through text makes a float32 0.1 equal to the usual 0.1, so it shares the cache.
    return float(str(value)) if isinstance(value, np.floating) else float(value)


def _whole(value: Any) -> int:
    if not _real(value).is_integer():
        raise ValueError(f"{value!r} is not a whole number")
    return int(value)


def _positive(value: Any) -> int:
    if _whole(value) < 1:
        raise ValueError(f"{value!r} is not above zero")
    return int(value)


def _not_empty(name: Any) -> Any:
    # The server would treat an empty name as not given.
    if name == "":
        raise ValueError("the name is empty")
    return name


def _pmfs(branching: Any) -> list[tree_pb2.Pmf]:
    pmfs = _listed(branching)
    if not all(np.iterable(pmf) for pmf in pmfs):
        raise ValueError("give a list of probabilities for each generation, as [[0, 0.5, 0.5]]")
    return [tree_pb2.Pmf(probabilities=_in_order(pmf)) for pmf in pmfs]


def _distribution(name: object) -> Any:
    return enum_value(spec_pb2.LeafDistribution, "distribution", name)


_Setter = Callable[[spec_pb2.JobSpec, Any], None]
_ENSEMBLE_OPTIONS: dict[str, _Setter] = {
    "ensemble": lambda s, v: setattr(s.ensemble, "name", _not_empty(v)),
    "branching": lambda s, v: s.ensemble.branching.extend(_pmfs(v)),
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
    "coupling": lambda s, v: setattr(s, "coupling", enum_value(spec_pb2.Coupling, "coupling", v)),
    "link_kappas": lambda s, v: s.link_kappas_ms_per_cm2.extend(_in_order(v)),
    "remove": lambda s, v: s.remove.extend([str(leaf) for leaf in _listed(v)]),
    "lesion": lambda s, v: setattr(s, "lesion", enum_value(spec_pb2.Lesion, "lesion", v)),
    "single_trial": lambda s, v: setattr(s, "single_trial", v),
    "leaf_currents": lambda s, v: s.leaf_inputs.current_ua_per_cm2.extend(_in_order(v)),
    "leaf_noises": lambda s, v: s.leaf_inputs.noise_ua2_ms_per_cm4.extend(_in_order(v)),
    "current_distribution": lambda s, v: setattr(
        s.leaf_inputs, "current_distribution", _distribution(v)
    ),
    "noise_distribution": lambda s, v: setattr(
        s.leaf_inputs, "noise_distribution", _distribution(v)
    ),
    "leaf_gains": lambda s, v: s.stimulus.leaf_gains.extend(_in_order(v)),
    "nodes": lambda s, v: s.trace.nodes.extend([str(node) for node in _listed(v)]),
    "interval_ms": lambda s, v: setattr(s.trace, "interval_ms", _real(v)),
}
