"""The claims about firing under noise."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from heminode.paper._claim import Claim
from heminode.paper._reductions import matched, rate_error
from heminode.paper._sheet import TITLES, without_rough_cvs
from heminode.paper._study import BINARY, STRONG, TREE17_CURRENT, Study, at

_TREE17 = f"the 17-node tree, at J = {TREE17_CURRENT:g} µA/cm²"
# How far C_r must peak above its ends. Noise alone gives equal trees a few hundredths.
_CLEAR_PEAK = 0.05


def check(study: Study) -> Iterator[Claim]:
    yield from coupling(study)
    yield from effective_node(study)
    yield from branching(study)
    yield from current(study)
    yield from broadening(study)


def has_inner_extreme(curve: pd.DataFrame, column: str, error: str, sign: int) -> bool:
    """Whether the greatest of sign·column beats a value on each side by three standard errors."""
    curve = curve.dropna(subset=[column, error])
    values, errors = sign * curve[column].to_numpy(), curve[error].to_numpy()
    if len(values) < 3:
        return False
    best = np.argmax(values)
    beaten = values[best] - values > 3 * np.hypot(errors[best], errors)
    return bool(beaten[:best].any() and beaten[best + 1 :].any())


def rises_steadily(values: "pd.Series[float]") -> bool:
    """Whether the values never fall, and end at least a tenth higher."""
    return bool(values.is_monotonic_increasing and values.iloc[-1] > 1.1 * values.iloc[0])


def _remark_on_dips(values: "pd.Series[float]") -> str:
    return "" if values.is_monotonic_increasing else " It does not rise at each step."


def argmax(values: "pd.Series[float]") -> float:
    return float(values.index[int(values.argmax())])


def coupling(study: Study) -> Iterator[Claim]:
    example = without_rough_cvs(study.trees("tree17 network")).set_index("kappa")
    cases = [
        ("rate-peaks", "The rate peaks", "rate_hz", "rate_se_hz", 1, "{:.1f} Hz"),
        ("cv-dips", "The CV dips", "cv", "cv_se", -1, "{:.3f}"),
    ]
    for key, subject, column, error, sign, form in cases:
        rule = "The extreme beats a value at weaker and one at stronger coupling by 3 SE"
        values = example[column].dropna()
        kappas = [values.index[0], argmax(sign * values), values.index[-1]]
        yield Claim(
            f"{key}-tree17", 3, f"{subject} at intermediate κ in {_TREE17}.",
            has_inner_extreme(example, column, error, sign),
            ", ".join(f"{form.format(values[k])} at κ = {k:g}" for k in kappas) + ".", f"{rule}.",
        )  # fmt: skip
        for name in BINARY:
            trees = without_rough_cvs(study.trees(f"{name} network"))
            curves = [rows for _, rows in trees.groupby("tuple")]
            inner = [rows for rows in curves if has_inner_extreme(rows, column, error, sign)]
            places = [argmax(sign * rows.set_index("kappa")[column]) for rows in inner]
            ends = sorted({min(places), max(places)}) if places else []
            where = ", at κ = " + " to ".join(f"{kappa:g}" for kappa in ends) if ends else ""
            yield Claim(
                f"{key}-{name}", 9, f"{subject} at intermediate κ in {TITLES[name].lower()}.",
                len(inner) == len(curves), f"In {len(inner)} of {len(curves)} trees{where}.",
                f"{rule}, in every tree.",
            )  # fmt: skip


def effective_node(study: Study) -> Iterator[Claim]:
    jobs = {"tree17": "tree17", **{n: f"{n} compared" for n in BINARY}, "uniform": "uniform"}
    for (name, job), figure in zip(jobs.items(), (3, 9, 9, 13), strict=True):
        network = at(study.trees(f"{job} network"), kappa=STRONG)
        error = rate_error(network, matched(network, study.trees(f"{job} effective"), "effective"))
        trees = at(study.summary(f"{job} network"), kappa=STRONG).iloc[0]
        nodes = study.summary(f"{job} effective").iloc[0]
        yield Claim(
            f"effective-node-{name}", figure,
            "At κ = 1000 the effective node predicts the firing of "
            f"{TITLES[name].lower() if name in TITLES else _TREE17}.",
            error["rms_error"] <= 0.1,
            f"Rates differ by {error['rms_error']:.1%}. The mean rate is "
            f"{trees['mean_rate_hz']:.1f} Hz against the node's {nodes['mean_rate_hz']:.1f} Hz, "
            f"and the mean CV {trees['mean_cv']:.2f} against {nodes['mean_cv']:.2f}.",
            "The RMS difference in rate, less noise, is within 10% of the mean rate.",
        )  # fmt: skip

    slowest = {}
    for name in BINARY:
        strong = at(study.trees(f"{name} compared network"), kappa=STRONG)
        slowest[name] = strong.sort_values("rate_hz").iloc[0]
    yield Claim(
        "above-2-hz", 9, "Every binary tree fires at more than 2 Hz.",
        all(tree["rate_hz"] > 2 for tree in slowest.values()),
        " ".join(
            f"{TITLES[name]}: the slowest, with (H, N) = ({tree['leaves']}, {tree['nodes']}), "
            f"fires at {tree['rate_hz']:.2f} ± {tree['rate_se_hz']:.2f} Hz."
            for name, tree in slowest.items()
        ),
        "The slowest tree at κ = 1000 does.",
    )  # fmt: skip


def branching(study: Study) -> Iterator[Claim]:
    curves = {
        name: at(study.summary(f"{name} network p0"), kappa=STRONG).set_index("p0")
        for name in BINARY
    }
    rates = {name: curve["mean_rate_hz"] for name, curve in curves.items()}
    yield Claim(
        "rate-rises-with-p0", 11, "At strong coupling the mean rate rises with p₀.",
        all(rises_steadily(rate) for rate in rates.values()),
        " ".join(
            f"{TITLES[name]}: from {rate.iloc[0]:.1f} to {rate.iloc[-1]:.1f} Hz."
            + _remark_on_dips(rate)
            for name, rate in rates.items()
        ),
        "At κ = 1000 it never falls from p₀ = 0 to 1, and ends at least a tenth higher.",
    )  # fmt: skip

    spreads = {name: curve["rate_variability"] for name, curve in curves.items()}
    for name, spread in spreads.items():
        peak = argmax(spread)
        yield Claim(
            f"variability-peaks-{name}", 11,
            f"C_r peaks at an inner p₀ in {TITLES[name].lower()}.",
            bool(spread.max() > max(spread.iloc[0], spread.iloc[-1]) + _CLEAR_PEAK),
            f"It is greatest, {spread.max():.3f}, at p₀ = {peak:g}; it is {spread.iloc[0]:.3f} at "
            f"p₀ = 0 and {spread.iloc[-1]:.3f} at p₀ = 1.",
            f"The greatest value at κ = 1000 beats both ends by {_CLEAR_PEAK:g}.",
        )  # fmt: skip

    full, general = spreads.values()
    exceptions = ", ".join(f"{p0:g}" for p0 in full.index[~(general > full)])
    yield Claim(
        "general-varies-more", 11, "C_r is larger for general than for full binary trees.",
        not exceptions,
        f"{general[0.5]:.3f} against {full[0.5]:.3f} at p₀ = 0.5; the peaks are "
        f"{general.max():.3f} and {full.max():.3f}."
        + (f" It is not larger at p₀ = {exceptions}." if exceptions else ""),
        "At every p₀, at κ = 1000.",
    )  # fmt: skip


def falls_with_current(maps: dict[str, pd.DataFrame]) -> Claim:
    """Judges the ensembles' summaries over a grid of p0 and current, in order of current."""
    numbers, holds = [], True
    for name, rows in maps.items():
        cells = _variability(rows)
        falls = 1 - cells.iloc[-1] / cells.iloc[0]
        # The C_r of an ensemble that hardly fires rests on a handful of spikes.
        measured = rows.query("0 < p0 < 1 and mean_rate_se_hz < 0.1 * mean_rate_hz")
        rise = measured.groupby("p0")["rate_variability"].diff().max()
        holds = holds and bool((falls > 0.1).all() and rise <= 0.01)
        numbers.append(
            f"{TITLES[name]}: from J = {cells.index[0]:g} to {cells.index[-1]:g} it falls by "
            f"{falls.min(skipna=False):.0%} to {falls.max():.0%}, and "
            + ("never rises." if rise <= 0 else f"its largest rise at any step is {rise:.3f}.")
        )
    return Claim(
        "variability-falls-with-current", 12, "C_r falls as J rises.", holds, " ".join(numbers),
        "For effective nodes at every inner p₀, it ends at least a tenth lower, and no step raises "
        "it by more than 0.01, wherever the mean rate is known to 10%.",
    )  # fmt: skip


def _variability(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.query("0 < p0 < 1").pivot(index="current", columns="p0", values="rate_variability")


def current(study: Study) -> Iterator[Claim]:
    maps = {name: study.summary(f"{name} map") for name in BINARY}
    yield falls_with_current(maps)

    full, general = (_variability(rows.query("current >= 30")) for rows in maps.values())
    larger = general > full
    exceptions = larger.index[~larger.all(axis="columns")]
    yield Claim(
        "general-varies-more-above-30", 12,
        "Above J = 30 µA/cm², C_r is larger for general than for full binary trees.",
        exceptions.empty,
        f"At {larger.sum().sum()} of {larger.size} points."
        + ("" if exceptions.empty else f" The exceptions reach up to J = {exceptions.max():g}."),
        "For effective nodes, at every inner p₀.",
    )  # fmt: skip


def broadening(study: Study) -> Iterator[Claim]:
    rows = study.summary("uniform network").set_index("kappa")
    cases = [
        ("distribution-broadens", "in hertz", "rate_sd_hz", "The SD", "{:.2f} Hz"),
        ("variability-rises", "relative to its mean", "rate_variability", "C_r", "{:.3f}"),
    ]
    for key, sense, column, measure, form in cases:
        values = ", ".join(f"{form.format(v)} at κ = {k:g}" for k, v in rows[column].items())
        yield Claim(
            key, 13, f"The distribution of uniform trees' rates broadens with κ, {sense}.",
            rises_steadily(rows[column]),
            f"{measure} is {values}." + _remark_on_dips(rows[column]),
            "It never falls as κ rises, and ends at least a tenth higher.",
        )  # fmt: skip
