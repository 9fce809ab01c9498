"""Converts arrays and Neo signals to a waveform. The server checks the samples themselves."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heminode._errors import InputError, warn
from heminode.v1 import spec_pb2

_Array = NDArray[np.float64]
# The waveform reader gives the same warning for a file without a header.
_SHORTEST_LIKELY_MS = 20
_SHORTEST_LIKELY_INTERVAL_MS = 0.0199


def to_waveform(given: Any, interval_ms: Any) -> spec_pb2.Waveform:
    try:
        times_ms, values = _times_and_values(given, interval_ms)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"bad stimulus: {error}") from None
    return spec_pb2.Waveform(times_ms=times_ms.tolist(), values_ua_per_cm2=values.tolist())


def _times_and_values(given: Any, interval_ms: Any) -> tuple[_Array, _Array]:
    is_signal = hasattr(given, "times") and hasattr(given, "t_start")
    if interval_ms is not None:
        if is_signal:
            raise InputError("a Neo signal has its own times, so leave out waveform_interval_ms")
        if not (isinstance(interval_ms, numbers.Real) and 0 < float(interval_ms) < np.inf):
            raise InputError(f"waveform_interval_ms must be a number above 0, not {interval_ms!r}")
        values = _values(given)
        return _rounded(np.arange(len(values), dtype=np.float64) * float(str(interval_ms))), values
    if is_signal:
        times_ms = _times_ms(given.times)
        if len(times_ms) and times_ms[0] > 0:
            warn(
                f"the signal starts at {times_ms[0]:g} ms, so every trial holds its first value "
                "until then; if it should start at once, shift it to start at 0"
            )
        return times_ms, _values(given)
    if isinstance(given, pd.DataFrame | pd.Series):
        return _times_ms(given.index), _values(given)
    times, values = _pair(given)
    return _times_ms(times), _values(values)


def _pair(given: Any) -> tuple[Any, Any]:
    if isinstance(given, tuple) and len(given) == 2 and all(map(np.ndim, given)):
        return given[0], given[1]
    if isinstance(given, list) and len(given) == 2 and np.size(given[0]) > 2:
        return given[0], given[1]
    table = _numbers(given)
    if table.ndim == 2 and 2 in table.shape:
        times, values = table.T if table.shape[1] == 2 else table
        return times, values
    if table.ndim == 0:
        raise InputError("a stimulus is a name such as 'step', a file, or a waveform's samples")
    raise InputError(
        f"a stimulus of shape {table.shape} gives no times; give waveform_interval_ms with the "
        "values, or a pair (times_ms, values), or two such columns"
    )


def _times_ms(times: Any) -> _Array:
    if hasattr(times, "rescale"):
        return _rounded(_column(times.rescale("ms").magnitude, "times"))
    if getattr(getattr(times, "dtype", None), "kind", "") == "m":
        return _rounded(_column(np.asarray(times) / np.timedelta64(1, "ms"), "times"))
    times_ms = _column(times, "times")
    length_ms = times_ms[-1] - times_ms[0] if len(times_ms) else 0
    if 0 < length_ms <= max(_SHORTEST_LIKELY_MS, _SHORTEST_LIKELY_INTERVAL_MS * (len(times) - 1)):
        warn(
            f"the times of an array are in ms, so the waveform lasts {length_ms:g} ms; if they are "
            "in seconds, multiply them by 1000"
        )
    return times_ms


def _values(values: Any) -> _Array:
    if hasattr(values, "rescale"):
        unit = str(values.dimensionality)
        try:
            values = (values if unit == "dimensionless" else values.rescale("uA/cm**2")).magnitude
        except ValueError:
            raise InputError(
                f"the stimulus is in {unit}, which is not a current density; convert it to "
                "uA/cm**2, or make it dimensionless and give amplitude as the factor"
            ) from None
    return _column(values, "values")


def _column(given: Any, what: str) -> _Array:
    array = _numbers(given)
    if array.ndim == 2 and array.shape[1] == 1:
        return array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"its {what} must be one column, but have the shape {array.shape}")
    return array


def _numbers(given: Any) -> _Array:
    """NumPy would drop a unit, a mask or an imaginary part, or turn a date into a number."""
    first = given[0] if isinstance(given, list | tuple) and given else given
    if any(hasattr(type(first), name) for name in ("units", "unit", "dimensions")):
        raise TypeError("give plain numbers, in ms and µA/cm², or a pair of Neo's quantities")
    array = np.ma.asarray(given.to_numpy() if hasattr(given, "to_numpy") else given)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"its samples must be real numbers, not {array.dtype}")
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))


def _rounded(times_ms: _Array) -> _Array:
    """To a picosecond, as the server does with a file, so that both share cached results."""
    return np.asarray(np.round(times_ms, 9))
