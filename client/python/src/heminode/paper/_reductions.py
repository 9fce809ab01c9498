"""How far the two reduced models are from the network, against coupling."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from heminode import HeminodeError
from heminode.paper._claim import exceeds, verdict
from heminode.paper._numbers import significant
from heminode.paper._report_figure import DASHED, TITLES, ReportFigure
from heminode.paper._study import MODELS, Study
from heminode.plot import _scales, _style

TOLERANCE = 0.05


def rate_error(network: pd.DataFrame, reduced: pd.DataFrame) -> dict[str, float]:
    """Compares two tables of the same trees, row by row. Errors are shares of the mean rate.

    The square of a difference overstates the true one by its variance, which is subtracted.
    """
    weights = network["probability"].to_numpy()
    mean = float(weights @ network["rate_hz"].to_numpy())
    differences = reduced["rate_hz"].to_numpy() - network["rate_hz"].to_numpy()
    variances = sum(table["rate_se_hz"].fillna(0).to_numpy() ** 2 for table in (network, reduced))
    # Where both models are one circuit, as for a chain, the runs and their noise are the same.
    variances = np.where(differences == 0, 0, variances)
    return {
        "rms_error": math.sqrt(max(0, weights @ (differences**2 - variances))) / mean,
        "mean_error": float(weights @ differences) / mean,
        "noise": math.sqrt(weights @ variances) / mean,
        "observed_error": math.sqrt(weights @ differences**2) / mean,
    }


def rate_error_se(network: pd.DataFrame, reduced: pd.DataFrame, sampled: bool) -> float:
    """The standard error of `rate_error`'s "observed_error", by the delta method.

    If the trees are `sampled`, the scatter among them is added. That counts the noise of their runs
    twice, and takes no credit for strata, so it favours "undecided".
    """
    weights, rates = network["probability"].to_numpy(), network["rate_hz"].to_numpy()
    differences = reduced["rate_hz"].to_numpy() - rates
    mean, rms = weights @ rates, math.sqrt(weights @ differences**2)
    if rms == 0:
        return 0
    slopes = weights * differences / (rms * mean)
    variance = 0.0
    for table, slope in ((network, -slopes - weights * rms / mean**2), (reduced, slopes)):
        # Rows with the same numbers are one run, as for trees that share an effective node.
        terms = table.assign(term=slope * table["rate_se_hz"])
        runs = terms.groupby(["rate_hz", "rate_se_hz"], dropna=False)["term"].sum(min_count=1)
        variance += np.sum(runs.to_numpy() ** 2)
    if sampled:
        influence = (differences**2 - rms**2) / (2 * rms * mean) - rms * (rates - mean) / mean**2
        variance += weights**2 @ influence**2 * len(rates) / (len(rates) - 1)
    return math.sqrt(variance)


def within(error: dict[str, float], standard_error: float, tolerance: float) -> float:
    """The score of "the error is within the tolerance", for a result of `rate_error`."""
    limit = math.hypot(tolerance, error["noise"])
    return float(exceeds(limit - error["observed_error"], standard_error))


def matched(network: pd.DataFrame, reduced: pd.DataFrame, model: str) -> pd.DataFrame:
    """For each row of `network`, the row of a reduced model that stands for it."""
    keys = ["kappa", "tuple"] if model == "generations" else ["leaves", "nodes"]
    rows = network[keys].merge(reduced.drop_duplicates(keys), "left")
    if rows["rate_hz"].isna().any():
        raise HeminodeError(f"the {model} model has no rate for some of the network's trees")
    return rows


def model_errors(study: Study, ensemble: str) -> pd.DataFrame:
    network = study.trees(f"{ensemble} compared network")
    rows = []
    for model in MODELS[1:]:
        reduced = study.trees(f"{ensemble} compared {model}")
        for kappa, trees in network.groupby("kappa"):
            pair = trees, matched(trees, reduced, model)
            error = rate_error(*pair)
            score = within(error, rate_error_se(*pair, sampled=False), TOLERANCE)
            rows.append({"model": model, "kappa": kappa, **error, "verdict": verdict(score)})
    return pd.DataFrame(rows)


def good_from(curve: pd.DataFrame) -> float:
    """The coupling above which the error stays within the tolerance: 0 if always, inf if never."""
    kappas, errors = curve["kappa"].to_numpy(), curve["rms_error"].to_numpy()
    bad = np.flatnonzero(errors > TOLERANCE)
    if len(bad) == 0:
        return 0
    if (last := bad[-1]) == len(errors) - 1:
        return math.inf
    share = (errors[last] - TOLERANCE) / (errors[last] - errors[last + 1])
    return float(kappas[last] * (kappas[last + 1] / kappas[last]) ** share)


def finding(curve: pd.DataFrame) -> str:
    """`good_from` in words. It is undecided unless some coupling clearly confirms it."""
    kappa = good_from(curve)
    if math.isinf(kappa):
        text, clear = "not good by κ = 10⁴", curve["verdict"].iloc[-1] == "does not hold"
    else:
        text = f"good above κ ≈ {significant(kappa)}" if kappa else "good throughout"
        clear = (curve["verdict"][curve["kappa"] >= kappa] == "holds").any()
    return text if clear else f"{text} (undecided)"


def errors(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "reduced-models",
        "Past the paper: where the reduced models stop being good to 5%",
        "The error is the root-mean-square difference in rate from the network model, tree by "
        "tree and weighted by probability, over the mean rate, at J = 38.5 µA/cm², S = 500 "
        "(µA/cm²)²·ms and p₀ = 0.5. The part that finite runs explain is taken out; the grey band "
        "shows its size, and errors deep inside it cannot be told from zero. A limit is undecided "
        "if no coupling above it is clearly within 5%. The binary ensembles "
        "have one tree for each tuple, so shapes that share a tuple are not compared. The uniform "
        f"ensemble is a sample of {study.settings.compared_trees} trees.",
        Figure((14, 4.6)),
    )
    axes = report_figure.figure.subplots(1, len(TITLES), sharey=True)
    floor, top = 0.1, 500
    for (name, title), letter, ax in zip(TITLES.items(), "abc", axes, strict=True):
        table = model_errors(study, name)
        findings = []
        for model, colour, marker in zip(MODELS[:0:-1], _style.PALETTE, "os", strict=False):
            curve = table[table["model"] == model]
            findings.append(label := f"{model}: {finding(curve)}")
            percent = np.maximum(100 * curve["rms_error"], floor)
            ax.plot(curve["kappa"], percent, color=colour, marker=marker, ms=4, label=label)
            if 0 < (kappa := good_from(curve)) < math.inf:
                ax.plot([kappa] * 2, [floor, 100 * TOLERANCE], ":", color=colour)
        noise = table.groupby("kappa")["noise"].max()
        ax.fill_between(noise.index, floor, 100 * noise, color="0.9", linewidth=0, zorder=0)
        ax.axhline(100 * TOLERANCE, **DASHED)
        _scales.fit(ax, "x", table["kappa"])
        top = max(top, 200 * table["rms_error"].max(), 200 * noise.max())
        ax.set(yscale="log", ylim=(0.85 * floor, top), xlabel=_style.axis_label("kappa"))
        ax.set_yticks([floor, 1, 5, 20, 100], [f"≤ {floor}", "1", "5", "20", "100"])
        ax.legend(loc="upper right")
        report_figure.panel(letter, ax, table, title)
        report_figure.caption += f" {title}, {'; '.join(findings)}."
    axes[0].set_ylabel("Error in rate (%)")
    return report_figure
