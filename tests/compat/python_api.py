"""The Python package as a program sees it, wherever inside it a name is defined."""

import importlib
import inspect
import pkgutil
import warnings

import pandas as pd

import heminode
from compat.snapshot import describe_document, describe_values

# Users get these from `connect` and `submit`. Their constructors take private objects.
NOT_CONSTRUCTED = {"Client", "Job"}
PUBLIC_SPECIAL_METHODS = {"__enter__", "__exit__"}


def observe_signatures():
    """Every public module, and every name in its __all__, by full name."""
    modules = pkgutil.walk_packages(heminode.__path__, "heminode.")
    snapshot = {}
    for module_name in ["heminode", *(m.name for m in modules if "._" not in m.name)]:
        module = importlib.import_module(module_name)
        snapshot[module_name] = {"kind": "module"}
        for name in getattr(module, "__all__", []):
            member, full_name = getattr(module, name), f"{module_name}.{name}"
            if inspect.isclass(member):
                snapshot |= _describe_class(full_name, member)
            else:
                snapshot[full_name] = _describe_member(member)
    return snapshot


def _describe_class(full_name, cls):
    bases = [base.__name__ for base in cls.__mro__[1:] if not base.__name__.startswith("_")]
    snapshot = {full_name: {"kind": "class", "bases": bases}}
    if inspect.isfunction(cls.__init__) and cls.__name__ not in NOT_CONSTRUCTED:
        snapshot[full_name] |= _describe_parameters(cls)
    from_python = dir(BaseException)
    for name in sorted({*dir(cls), *inspect.get_annotations(cls)}.difference(from_python)):
        if not name.startswith("_") or name in PUBLIC_SPECIAL_METHODS:
            snapshot[f"{full_name}.{name}"] = _describe_member(getattr(cls, name, None))
    return snapshot


def _describe_member(member):
    if inspect.isroutine(member):
        return {"kind": "function"} | _describe_parameters(member)
    return {"kind": "attribute"}


def _describe_parameters(function):
    positional, keywords, required, variadic = [], {}, [], []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            variadic.append("*" if parameter.kind == parameter.VAR_POSITIONAL else "**")
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            positional.append(name)
        if parameter.default is parameter.empty:
            required.append(name)
        if parameter.kind != parameter.POSITIONAL_ONLY:
            keywords[name] = None if name in required else repr(parameter.default)
    # As text, because this is the one list that may not grow.
    required = " ".join(required)
    return {
        "positional": positional,
        "defaults": keywords,
        "required": required,
        "variadic": variadic,
    }


def connect_as_admin(lab):
    return heminode.connect(
        lab.server.address, token=lab.tokens["admin"], certificate=lab.certificate
    )


def observe_calls(client, expressions):
    """What each expression returns or raises. It may use `heminode`, `client` and `cancelled`."""

    def cancelled(*tree, **keywords):
        """A job that was cancelled before it had any result."""
        job = client.submit(*tree, duration=1e6, **keywords)
        job.cancel()
        return job

    names = {"heminode": heminode, "client": client, "cancelled": cancelled}
    return {expression: _observe_call(expression, names) for expression in expressions}


def _observe_call(expression, names):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            snapshot = {"raises": ""} | _describe_result(eval(expression, names))
        except Exception as error:
            snapshot = {"raises": type(error).__name__, "attributes": sorted(vars(error))}
    categories = {warning.category for warning in caught}
    if heminode.PartialResultsWarning in categories:
        snapshot["warns"] = "PartialResultsWarning"
    return snapshot


def _describe_result(result):
    if isinstance(result, pd.DataFrame):
        return {
            "columns": list(result.columns),
            "dtypes": {name: dtype.kind for name, dtype in result.dtypes.items()},
            "attrs": {name: type(value).__name__ for name, value in result.attrs.items()},
            "values": {name: describe_values(column.tolist()) for name, column in result.items()},
        }
    if isinstance(result, dict):
        # Other objects, such as timestamps, are described as their text.
        plain = (dict, list, str, int, float, type(None))
        return describe_document(
            {key: v if isinstance(v, plain) else str(v) for key, v in result.items()}
        )
    return {"type": type(result).__name__, "values": {"result": describe_values([result])}}
