"""The claims about the mean and the spread of an ensemble's rates."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from heminode.paper import _shapes
from heminode.paper._claim import DECISIVE, Claim, all_of, exceeds
from heminode.paper._numbers import tally, with_error
from heminode.paper._report_figure import TITLES
from heminode.paper._study import BINARY, STRONG, Study, at

_C_R, _C_R_SE = "rate_variability", "rate_variability_se"
# How far C_r must peak above its ends, and the largest rise that does not break its fall.
_CLEAR_PEAK = 0.05
_SMALL_RISE = 0.01


def check(study: Study) -> Iterator[Claim]:
    curves = {
        name: at(study.summary(f"{name} network p0"), kappa=STRONG).set_index("p0")
        for name in BINARY
    }
    trees = {name: at(study.trees(f"{name} network p0"), kappa=STRONG) for name in BINARY}
    yield rate_rises_with_p0(curves, trees)
    for name, curve in curves.items():
        yield variability_peaks(name, curve)
    yield general_varies_more(*curves.values())

    maps = {name: study.summary(f"{name} map") for name in BINARY}
    yield falls_with_current(maps)
    yield general_varies_more_above_30(*maps.values())
    yield from broadening(study.summary("uniform network").set_index("kappa"))


def _c_r(row: Any) -> str:
    return with_error(row[_C_R], row[_C_R_SE])


def _larger(general: pd.DataFrame, full: pd.DataFrame) -> "pd.Series[float]":
    """The score of a larger C_r in each row. The two tables have the same index."""
    errors = np.hypot(general[_C_R_SE], full[_C_R_SE])
    return pd.Series(exceeds(general[_C_R] - full[_C_R], errors), general.index)


def rate_rises_with_p0(
    curves: Mapping[str, pd.DataFrame], trees: Mapping[str, pd.DataFrame]
) -> Claim:
    scores, numbers = [], []
    for name, curve in curves.items():
        rates, errors = curve["mean_rate_hz"].to_numpy(), curve["mean_rate_se_hz"].to_numpy()
        steps = _shapes.rising_means(trees[name], "p0")
        scores.append(_shapes.steady_rise(rates, errors, steps))
        numbers.append(
            f"{TITLES[name]}: from {with_error(rates[0], errors[0])} to "
            f"{with_error(rates[-1], errors[-1])} Hz. It rises at {tally(steps, 'steps')}."
        )
    return Claim(
        "rate-rises-with-p0", 11, "At strong coupling the mean rate rises with p₀.",
        all_of(scores), " ".join(numbers),
        "At κ = 1000 it rises at every step from p₀ = 0 to 1, and ends at least a tenth higher.",
    )  # fmt: skip


def variability_peaks(name: str, curve: pd.DataFrame) -> Claim:
    peak = _shapes.argmax(curve[_C_R])
    return Claim(
        f"variability-peaks-{name}", 11, f"C_r peaks at an inner p₀ in {TITLES[name].lower()}.",
        _shapes.peak_above_ends(curve[_C_R], curve[_C_R_SE], _CLEAR_PEAK),
        f"It is greatest, {_c_r(curve.loc[peak])}, at p₀ = {peak:g}; it is {_c_r(curve.iloc[0])} "
        f"at p₀ = 0 and {_c_r(curve.iloc[-1])} at p₀ = 1.",
        f"An inner value at κ = 1000 beats both ends by {_CLEAR_PEAK:g}.",
    )  # fmt: skip


def general_varies_more(full: pd.DataFrame, general: pd.DataFrame) -> Claim:
    scores = _larger(general, full)
    exceptions = ", ".join(f"{p0:g}" for p0 in scores.index[scores < -DECISIVE])
    return Claim(
        "general-varies-more", 11, "C_r is larger for general than for full binary trees.",
        all_of(scores),
        f"{_c_r(general.loc[0.5])} against {_c_r(full.loc[0.5])} at p₀ = 0.5. It is larger at "
        f"{tally(scores, 'values of p₀')}."
        + (f" The exceptions are at p₀ = {exceptions}." if exceptions else ""),
        "At every p₀, at κ = 1000.",
    )  # fmt: skip


def falls_with_current(maps: Mapping[str, pd.DataFrame]) -> Claim:
    """Judges the ensembles' summaries over a grid of p0 and current."""
    scores, numbers = [], []
    for name, rows in maps.items():
        falls, steps = [], []
        for _, curve in rows.query("0 < p0 < 1").sort_values("current").groupby("p0"):
            values, errors = curve[_C_R].to_numpy(), curve[_C_R_SE].to_numpy()
            error = np.hypot(0.9 * errors[0], errors[-1])
            falls.append(exceeds(0.9 * values[0] - values[-1], error))
            # The C_r of an ensemble that hardly fires is based on very few spikes.
            measured = (curve["mean_rate_se_hz"] < 0.1 * curve["mean_rate_hz"]).to_numpy()
            values, errors = values[measured], errors[measured]
            steps += list(exceeds(_SMALL_RISE - np.diff(values), np.hypot(errors[1:], errors[:-1])))
        scores += falls + steps
        numbers.append(
            f"{TITLES[name]}: from J = {rows['current'].min():g} to {rows['current'].max():g} it "
            f"ends a tenth lower at {tally(falls, 'values of p₀')}. It falls, or rises by less "
            f"than {_SMALL_RISE:g}, at {tally(steps, 'steps')}."
        )
    return Claim(
        "variability-falls-with-current", 12, "C_r falls as J rises.", all_of(scores),
        " ".join(numbers),
        "For effective nodes at every inner p₀, it ends at least a tenth lower, and no step raises "
        f"it by more than {_SMALL_RISE:g}, wherever the mean rate is known to 10%.",
    )  # fmt: skip


def general_varies_more_above_30(full: pd.DataFrame, general: pd.DataFrame) -> Claim:
    full, general = (
        rows.query("current >= 30 and 0 < p0 < 1").set_index(["current", "p0"])
        for rows in (full, general)
    )
    scores = _larger(general, full)
    exceptions = scores.index.get_level_values("current")[scores < -DECISIVE]
    return Claim(
        "general-varies-more-above-30", 12,
        "Above J = 30 µA/cm², C_r is larger for general than for full binary trees.",
        all_of(scores),
        f"At {tally(scores, 'points')}."
        + ("" if exceptions.empty else f" The exceptions reach up to J = {exceptions.max():g}."),
        "For effective nodes, at every inner p₀.",
    )  # fmt: skip


def broadening(rows: pd.DataFrame) -> Iterator[Claim]:
    """Judges the uniform ensemble's summaries, indexed by kappa.

    The couplings can share trees. Their errors are still treated as
    independent, which overstates the error of a difference.
    """
    cases = [
        ("distribution-broadens", "in hertz", "rate_sd_hz", "rate_sd_se_hz", "The SD", " Hz"),
        ("variability-rises", "relative to its mean", _C_R, _C_R_SE, "C_r", ""),
    ]
    for key, sense, column, error, measure, unit in cases:
        values, errors = rows[column], rows[error]
        steps = _shapes.rising_steps(values, errors)
        shown = (f"{with_error(values[k], errors[k])}{unit} at κ = {k:g}" for k in rows.index)
        yield Claim(
            key, 13, f"The distribution of uniform trees' rates broadens with κ, {sense}.",
            _shapes.steady_rise(values, errors, steps),
            f"{measure} is {', '.join(shown)}. It rises at {tally(steps, 'steps')}.",
            "It rises at every step of κ, and ends at least a tenth higher.",
        )  # fmt: skip
