"""The claims about the firing of single trees under noise."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from heminode.paper._claim import DECISIVE, Claim, all_of, exceeds, verdict
from heminode.paper._numbers import percent, tally, with_error
from heminode.paper._reductions import matched, rate_error, rate_error_se, within
from heminode.paper._report_figure import TITLES, without_rough_cvs
from heminode.paper._shapes import argmax, inner_peak
from heminode.paper._study import BINARY, STRONG, TREE17_CURRENT, Study, at

_TREE17 = f"the 17-node tree, at J = {TREE17_CURRENT:g} µA/cm²"
# The largest error in rate, as a share of the mean rate, with which a model still predicts it.
_PREDICTS = 0.1


def check(study: Study) -> Iterator[Claim]:
    yield from coupling(study)
    yield from effective_node(study)
    strong = {name: at(study.trees(f"{name} compared network"), kappa=STRONG) for name in BINARY}
    yield above_2_hz(strong)


def coupling(study: Study) -> Iterator[Claim]:
    example = without_rough_cvs(study.trees("tree17 network")).set_index("kappa")
    cases = [
        ("rate-peaks", "The rate peaks", "rate_hz", "rate_se_hz", 1, " Hz"),
        ("cv-dips", "The CV dips", "cv", "cv_se", -1, ""),
    ]
    for key, subject, column, error, sign, unit in cases:
        rule = "The extreme beats a value at weaker and one at stronger coupling"
        values, errors = example[column].dropna(), example[error]
        kappas = [values.index[0], argmax(sign * values), values.index[-1]]
        shown = [f"{with_error(values[k], errors[k])}{unit} at κ = {k:g}" for k in kappas]
        yield Claim(
            f"{key}-tree17", 3, f"{subject} at intermediate κ in {_TREE17}.",
            inner_peak(sign * example[column], errors), ", ".join(shown) + ".", f"{rule}.",
        )  # fmt: skip
        for name in BINARY:
            trees = without_rough_cvs(study.trees(f"{name} network")).set_index("kappa")
            curves = [rows for _, rows in trees.groupby("tuple")]
            scores = [inner_peak(sign * rows[column], rows[error]) for rows in curves]
            places = [
                argmax(sign * rows[column])
                for rows, score in zip(curves, scores, strict=True)
                if verdict(score) == "holds"
            ]
            ends = sorted({min(places), max(places)}) if places else []
            where = " It lies at κ = " + " to ".join(f"{k:g}" for k in ends) + "." if ends else ""
            yield Claim(
                f"{key}-{name}", 9, f"{subject} at intermediate κ in {TITLES[name].lower()}.",
                all_of(scores), f"In {tally(scores, 'trees')}.{where}", f"{rule}, in every tree.",
            )  # fmt: skip


def prediction(network: pd.DataFrame, reduced: pd.DataFrame, sampled: bool) -> tuple[float, str]:
    """The score of "the reduced model predicts these trees' rates", and its error in words."""
    error = rate_error(network, reduced)
    se = rate_error_se(network, reduced, sampled)
    observed, noise = error["observed_error"], error["noise"]
    score = within(error, se, _PREDICTS)
    if math.isnan(se):
        return score, "The runs are too short to compare the rates."
    if observed == 0:
        return score, "The rates are identical."
    low, high = (
        math.sqrt(max(0, max(0, observed + sign * DECISIVE * se) ** 2 - noise**2))
        for sign in (-1, 1)
    )
    if low == 0:
        bound = f"; it is below {percent(high)}" if high > 0 else ""
        return score, f"The difference in rate cannot be told from sampling error{bound}."
    return (
        score,
        f"Rates differ by {percent(error['rms_error'])} ({percent(low)} to {percent(high)}).",
    )


def effective_node(study: Study) -> Iterator[Claim]:
    jobs = {"tree17": "tree17", **{n: f"{n} compared" for n in BINARY}, "uniform": "uniform"}
    for (name, job), figure in zip(jobs.items(), (3, 9, 9, 13), strict=True):
        network = at(study.trees(f"{job} network"), kappa=STRONG)
        nodes = "uniform exact" if name == "uniform" else f"{job} effective"
        reduced = matched(network, study.trees(nodes), "effective")
        score, difference = prediction(network, reduced, sampled=name == "uniform")
        summaries = [
            at(study.summary(f"{job} network"), kappa=STRONG).iloc[0],
            study.summary(nodes).iloc[0],
        ]
        rates = [with_error(row["mean_rate_hz"], row["mean_rate_se_hz"]) for row in summaries]
        cvs = [with_error(row["mean_cv"], row["mean_cv_se"]) for row in summaries]
        yield Claim(
            f"effective-node-{name}", figure,
            "At κ = 1000 the effective node predicts the firing of "
            f"{TITLES[name].lower() if name in TITLES else _TREE17}.",
            score,
            f"{difference} The mean rate is {rates[0]} Hz against the node's {rates[1]} Hz, and "
            f"the mean CV {cvs[0]} against {cvs[1]}.",
            f"The RMS difference in rate, less noise, is within {_PREDICTS:.0%} of the mean rate.",
        )  # fmt: skip


def above_2_hz(ensembles: Mapping[str, pd.DataFrame]) -> Claim:
    trees = pd.concat(ensembles)
    slowest = {name: rows.sort_values("rate_hz").iloc[0] for name, rows in ensembles.items()}
    return Claim(
        "above-2-hz", 9, "Every binary tree fires at more than 2 Hz.",
        all_of(exceeds(trees["rate_hz"] - 2, trees["rate_se_hz"])),
        " ".join(
            f"{TITLES[name]}: the slowest, with (H, N) = ({tree['leaves']}, {tree['nodes']}), "
            f"fires at {with_error(tree['rate_hz'], tree['rate_se_hz'])} Hz."
            for name, tree in slowest.items()
        ),
        "Every tree does at κ = 1000.",
    )  # fmt: skip
