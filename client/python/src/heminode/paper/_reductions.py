"""How far the two reduced models are from the network, against coupling."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from heminode import HeminodeError
from heminode.paper._sheet import DASHED, TITLES, Sheet
from heminode.paper._study import MODELS, Study
from heminode.plot import _scales, _style

TOLERANCE = 0.05


def rate_error(network: pd.DataFrame, reduced: pd.DataFrame) -> dict[str, float]:
    """Compares two tables of the same trees, row by row. Errors are shares of the mean rate.

    The square of a difference overstates the true one by its variance, which is taken out.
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
    }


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
            error = rate_error(trees, matched(trees, reduced, model))
            rows.append({"model": model, "kappa": kappa, **error})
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


def _verdict(curve: pd.DataFrame) -> str:
    kappa = good_from(curve)
    if kappa == 0:
        return "good throughout"
    return (
        "not good by κ = 10⁴" if math.isinf(kappa) else f"good above κ ≈ {float(f'{kappa:.2g}'):g}"
    )


def errors(study: Study) -> Sheet:
    sheet = Sheet(
        "reduced-models",
        "Past the paper: where the reduced models stop being good to 5%",
        "The error is the root-mean-square difference in rate from the network model, tree by "
        "tree and weighted by probability, over the mean rate, at J = 38.5 µA/cm², S = 500 "
        "(µA/cm²)²·ms and p₀ = 0.5. The part that finite runs explain is taken out; the grey band "
        "shows its size, and errors deep inside it cannot be told from zero. The binary ensembles "
        "have one tree for each tuple, so shapes that share a tuple are not compared. The uniform "
        f"ensemble is a sample of {study.settings.compared_trees} trees.",
        Figure((14, 4.6)),
    )
    axes = sheet.figure.subplots(1, len(TITLES), sharey=True)
    floor = 0.1
    for (name, title), letter, ax in zip(TITLES.items(), "abc", axes, strict=True):
        table = model_errors(study, name)
        verdicts = []
        for model, colour, marker in zip(MODELS[:0:-1], _style.PALETTE, "os", strict=False):
            curve = table[table["model"] == model]
            verdicts.append(verdict := f"{model}: {_verdict(curve)}")
            percent = np.maximum(100 * curve["rms_error"], floor)
            ax.plot(curve["kappa"], percent, color=colour, marker=marker, ms=4, label=verdict)
            if 0 < (kappa := good_from(curve)) < math.inf:
                ax.plot([kappa] * 2, [floor, 100 * TOLERANCE], ":", color=colour)
        noise = table.groupby("kappa")["noise"].max()
        ax.fill_between(noise.index, floor, 100 * noise, color="0.9", linewidth=0, zorder=0)
        ax.axhline(100 * TOLERANCE, **DASHED)
        _scales.fit(ax, "x", table["kappa"])
        ax.set(yscale="log", ylim=(floor, 500), xlabel=_style.axis_label("kappa"))
        ax.set_yticks([floor, 1, 5, 20, 100], [f"≤ {floor}", "1", "5", "20", "100"])
        ax.legend(loc="upper right")
        sheet.panel(letter, ax, table, title)
        sheet.caption += f" {title}, {'; '.join(verdicts)}."
    axes[0].set_ylabel("Error in rate (%)")
    return sheet
