"""What must still hold of a release's outputs when the engine version is another."""

import contextlib
import itertools
import math
import re

from compat.snapshot import differences

# Values that a simulation gives.
SIMULATED = re.compile(
    r"(\w+_)?(rate|cv)(_\w+)?|spikes|measured_s|trials|capped(_trees)?|v_\w+_mv"
    r"|(on|off)set_current|limit_current|engine_version"
)
# In a table of spikes or of intervals, even the number of rows is simulated.
SIMULATED_ROWS = {"trial", "density_per_ms"}
# The engine chooses the default step. These are the releases' own choices.
DEFAULT_STEPS_US = {50}

# Each estimate, and the column of its standard error.
ERRORS = {"rate_hz": "rate_se_hz", "mean_rate_hz": "mean_rate_se_hz", "cv": "cv_se"}
SIGMAS = 5
# With fewer, a row's error is too uncertain, or is missing.
FEWEST_SPIKES = 20
# Each engine may have a bias of 0.5%: see docs/numerics.md.
BIAS = 0.01
# The relative difference allowed between two engines' thresholds: see docs/thresholds.md.
THRESHOLDS = {"onset_current": 1e-3, "offset_current": 1e-3, "limit_current": 1e-6}


def differences_across_engines(released, current):
    """As `differences`, for outputs by their cases. Simulated values need only agree."""
    expected = {
        case: _without_simulated(seen, current.get(case, {})) for case, seen in released.items()
    }
    found = differences(expected, current)
    for case, seen in released.items():
        old, new = _numbers(seen), _numbers(current.get(case, {}))
        found += [
            f"{case} > {name}: was {was!r}, and is {now!r}; they may differ by {allowed:.3g}"
            for name, was, now, allowed in _comparisons(old, new)
            if not abs(now - was) <= allowed
        ]
    return found


def _without_simulated(snapshot, current):
    # By chance, a very short run may have too few spikes for an error or a CV.
    empty = {path for path, kind in current.get("fields", {}).items() if kind is None}
    if empty := {path for path in empty if SIMULATED.fullmatch(_name(path))}:
        snapshot = snapshot | {"fields": snapshot["fields"] | dict.fromkeys(empty)}
    values = snapshot.get("values", {})
    if SIMULATED_ROWS & values.keys():
        values = {}
    numbers = _numbers(snapshot)
    has_default_step = set(numbers.get("dt_us", [None])) <= DEFAULT_STEPS_US
    kept = {
        path: text
        for path, text in values.items()
        if not SIMULATED.fullmatch(_name(path)) or "parameters." in path
        if not (has_default_step and _name(path) == "dt_us")
    }
    return snapshot | {"values": kept} if "values" in snapshot else snapshot


def _name(path):
    return path.rpartition(".")[2].removesuffix("[]")


def _numbers(snapshot):
    """The numeric columns, with NaN for an empty cell. A long one is stored only as a digest."""
    columns = {}
    for path, text in snapshot.get("values", {}).items():
        with contextlib.suppress(ValueError):
            cells = text.split(" ")
            columns[_name(path)] = [math.nan if c in ("", "null") else float(c) for c in cells]
    return columns


def _comparisons(old, new):
    """Yields a column's name, a value before and now, and the difference that is allowed."""
    for name, error in ERRORS.items():
        columns = [table.get(key, []) for key in (name, error) for table in (old, new)]
        counts = old.get("spikes", itertools.repeat(math.inf))
        for was, now, old_se, new_se, spikes in zip(*columns, counts, strict=False):
            if spikes >= FEWEST_SPIKES and not math.isnan(old_se):
                yield name, was, now, SIGMAS * math.hypot(old_se, new_se) + BIAS * was
    for name, share in THRESHOLDS.items():
        for was, now in zip(old.get(name, []), new.get(name, []), strict=False):
            if not (math.isnan(was) and math.isnan(now)):
                yield name, was, now, share * abs(was)
