"""Figure 13, the uniform ensemble from samples, and its effective nodes exactly."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from heminode import plot
from heminode.paper._binary_trees import draw_node_map, map_table
from heminode.paper._numbers import significant, with_error
from heminode.paper._report_figure import DASHED, ReportFigure
from heminode.paper._study import CURRENT, NOISE, STRONG, UNIFORM_KAPPAS, Study, at
from heminode.plot import _distributions, _heat_map, _style

# The (leaves, nodes) of the paper's three examples.
_EXAMPLES = {"large": (49, 70), "small": (4, 10), "middle": (24, 40)}


def sampled(study: Study) -> ReportFigure:
    count = study.settings.uniform_trees
    trees, nodes = study.trees("uniform effective"), study.trees("uniform exact")
    network = study.trees("uniform network")
    drawn = ", ".join(f"{len(at(network, kappa=k)):,} at κ = {k:g}" for k in UNIFORM_KAPPAS)
    report_figure = ReportFigure(
        "fig13",
        "Figure 13. Trees with up to four children a node",
        f"{count:,} trees drawn from the uniform ensemble, at J = 38.5 µA/cm² and S = 500 "
        "(µA/cm²)²·ms. (a) The three nearest in size to the paper's examples. (b) The trees on the "
        "map of one node. (c) The ensemble's distribution of rates. For the network it comes from "
        f"trees that are drawn and weighted by size: {drawn}. The effective nodes cover every "
        "size.",
        Figure((15, 4.8)),
    )
    axes = report_figure.figure.subplot_mosaic(
        [["large", "large", "map", "rates"], ["small", "middle", "map", "rates"]],
        width_ratios=[0.3, 0.8, 1.1, 1.2],
    )

    examples = []
    for place, (leaves, size) in _EXAMPLES.items():
        distance = np.hypot(trees["leaves"] - leaves, trees["nodes"] - size)
        examples.append(tree := trees.iloc[int(np.argmin(distance))])
        ax = plot.tree(tree["parents"], legend=False, ax=axes[place])
        caption = f"$H$ = {tree['leaves']}, $N$ = {tree['nodes']}"
        ax.text(0.5, 0, caption, ha="center", va="top", size=9.5, transform=ax.transAxes)
    report_figure.panel(
        "a", axes["large"], pd.DataFrame(examples)[["parents", "tuple", "leaves", "nodes"]]
    )

    grid = study.trees("uniform node map")
    draw_node_map(axes["map"], grid)
    plot.mark_trees(trees, ax=axes["map"], s=5, linewidth=0.2)
    marks = {"uniform": _heat_map.effective_inputs(trees, CURRENT, NOISE)}
    report_figure.panel("b", axes["map"], map_table(grid, marks))

    edges = _edges(study, network, nodes)
    plot.rate_distribution(network, bins=edges, ax=axes["rates"])
    plot.rate_distribution(nodes, bins=edges, label="effective nodes", ax=axes["rates"], **DASHED)
    axes["rates"].set_xlim(0, edges[-1])
    series = {f"kappa_{kappa:g}": at(network, kappa=kappa) for kappa in UNIFORM_KAPPAS}
    report_figure.panel("c", axes["rates"], _densities(series | {"effective": nodes}, edges))
    return report_figure


def exact(study: Study) -> ReportFigure:
    every, drawn = study.trees("uniform exact"), study.trees("uniform effective")
    network = at(study.trees("uniform network"), kappa=STRONG)
    count = study.settings.uniform_trees
    rates = np.unique(np.concatenate([every["rate_hz"], drawn["rate_hz"]]))
    gap = np.abs(_cumulative(every, rates) - _cumulative(drawn, rates)).max()
    # The Dvoretzky-Kiefer-Wolfowitz inequality.
    bound = math.sqrt(math.log(2 / 0.05) / (2 * count))
    whole, part = (_mean_and_sd(study.summary(f"uniform {job}")) for job in ("exact", "effective"))
    report_figure = ReportFigure(
        "exact-uniform",
        "Past the paper: the uniform ensemble without sampling",
        f"As κ → ∞ a tree's rate depends on its size alone, so the ensemble's "
        f"{len(every):,} sizes, with their exact probabilities, give its whole distribution. The "
        f"mean rate is {whole}; {count:,} sampled trees give {part}. The two cumulative "
        f"distributions differ by at most {significant(gap)}, where sampling explains up to "
        f"{significant(bound)} (95%). Each size's rate is still that of a "
        f"{study.settings.duration:g} s run.",
        Figure((15, 4.6)),
    )
    a, b, c = report_figure.figure.subplots(1, 3)
    cells = every.pivot(index="nodes", columns="leaves", values="probability")
    decades = np.log10(cells.to_numpy())
    mesh = a.pcolormesh(
        cells.columns, cells.index, decades, vmin=-20, cmap=_style.COLOUR_MAP, rasterized=True
    )
    report_figure.figure.colorbar(mesh, ax=a, label="$\\log_{10} P(H, N)$", aspect=30, extend="min")
    a.set(xlabel=_style.axis_label("leaves"), ylabel=_style.axis_label("nodes"))
    columns = ["leaves", "nodes", "probability", "rate_hz", "rate_se_hz", "cv", "cv_se"]
    report_figure.panel("a", a, every[columns], f"All {len(every):,} sizes")

    edges = _edges(study, every, drawn, network)
    fine = np.linspace(0, edges[-1], 401)
    series = {"exact": every, "sampled_effective": drawn, "sampled_network": network}
    labels = [
        f"all {len(every):,} sizes, effective nodes",
        f"{count:,} trees, effective nodes",
        f"{len(network):,} weighted trees, {_style.value_label('kappa', STRONG)}",
    ]
    styles = [{}, DASHED, {"color": _style.VERMILION, "linewidth": 1.1}]
    for rows, label, style in zip(series.values(), labels, styles, strict=True):
        plot.rate_distribution(rows, bins=edges, label=label, ax=b, **style)
        c.plot(fine, _cumulative(rows, fine), label=label, **(style or {"color": _style.BLUE}))
    b.legend().remove()
    b.set_xlim(0, edges[-1])
    report_figure.panel("b", b, _densities(series, edges), "Density")
    c.set(xlabel=_style.axis_label("rate_hz"), ylabel="Probability of a lower rate", ylim=(0, 1.02))
    c.set_xlim(0, edges[-1])
    report_figure.figure.legend(
        loc="outside lower right", handles=c.get_lines(), ncols=3, fontsize=11
    )
    table = {f"cumulative_{name}": _cumulative(rows, fine) for name, rows in series.items()}
    report_figure.panel("c", c, pd.DataFrame({"rate_hz": fine, **table}), "Cumulative")
    return report_figure


def _mean_and_sd(summary: pd.DataFrame) -> str:
    row = summary.iloc[0]
    mean = with_error(row["mean_rate_hz"], row["mean_rate_se_hz"])
    return f"{mean} Hz with an SD of {with_error(row['rate_sd_hz'], row['rate_sd_se_hz'])} Hz"


def _edges(study: Study, *tables: pd.DataFrame) -> NDArray[np.float64]:
    """Bins that hold every rate of all the tables."""
    width = 4 if study.settings.quick else 1.5
    highest = max(table["rate_hz"].max() for table in tables)
    return np.arange(0, highest + 2 * width, width, dtype=float)


def _densities(series: dict[str, pd.DataFrame], edges: NDArray[np.float64]) -> pd.DataFrame:
    columns = {
        f"density_per_hz_{name}": _distributions.rate_density(rows, edges)
        for name, rows in series.items()
    }
    return pd.DataFrame({"bin_start_hz": edges[:-1], "bin_end_hz": edges[1:], **columns})


def _cumulative(trees: pd.DataFrame, rates: NDArray[np.float64]) -> NDArray[np.float64]:
    ordered = trees.sort_values("rate_hz")
    mass = np.concatenate([[0], ordered["probability"].cumsum()])
    return np.asarray(mass[np.searchsorted(ordered["rate_hz"], rates, side="right")])
