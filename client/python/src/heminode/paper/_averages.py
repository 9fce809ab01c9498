"""Figures 10 to 12: averages over the binary ensembles."""

import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from heminode import plot
from heminode.paper._report_figure import DASHED, TITLES, ReportFigure, by_model, error_band
from heminode.paper._study import BINARY, STRONG, Study
from heminode.plot import _style

_SHOWN_P0 = (0.2, 0.5, 0.8)
_SHOWN_KAPPAS = (10.0, 100.0, STRONG)


def _without_partial_cvs(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.assign(mean_cv=summary["mean_cv"].where(summary["no_cv_probability"] < 0.01))


def against_coupling(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig10",
        "Figure 10. Ensemble averages against coupling",
        "Mean rate and mean CV, weighted by each tree's probability, at J = 38.5 µA/cm² and "
        "S = 500 (µA/cm²)²·ms. Dashed lines are the averages over the effective nodes. Bars and "
        "bands are one standard error. The mean CV is not drawn where over 1% of trees fire too "
        "seldom to have one.",
        Figure((11, 7.5)),
    )
    axes = report_figure.figure.subplots(2, 2, sharex=True)
    for name, letters, row in zip(BINARY, ("ab", "cd"), axes, strict=True):
        network, nodes = (study.summary(f"{name} {model} p0") for model in ("network", "effective"))
        network, nodes = (table[table["p0"].isin(_SHOWN_P0)] for table in (network, nodes))
        for letter, ax, column in zip(letters, row, ["mean_rate_hz", "mean_cv"], strict=True):
            plot.sweep(_without_partial_cvs(network), "kappa", column, ax=ax)
            limits = _without_partial_cvs(nodes)[[column, _style.ERRORS[column]]].to_numpy()
            for (limit, error), colour in zip(limits, _style.PALETTE, strict=False):
                ax.plot([30, STRONG], [limit, limit], **{**DASHED, "color": colour})
                error_band(ax, [30, STRONG], limit, error, colour)
            ax.set_ylim(bottom=0)
            ax.tick_params(labelbottom=True)
            report_figure.panel(
                letter, ax, by_model(network=network, effective=nodes), TITLES[name]
            )
    return report_figure


def against_p0(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig11",
        "Figure 11. The variability that structure causes",
        "The mean rate, and its SD from tree to tree over that mean, against the probability that "
        "a node has no children. The part of the SD that comes from finite runs is taken out. "
        "Bars and bands are one standard error.",
        Figure((11, 7.5)),
    )
    axes = report_figure.figure.subplots(2, 2, sharey="col")
    for name, letters, row in zip(BINARY, ("ab", "cd"), axes, strict=True):
        network, nodes = (study.summary(f"{name} {model} p0") for model in ("network", "effective"))
        network = network[network["kappa"].isin(_SHOWN_KAPPAS)]
        columns = ["mean_rate_hz", "rate_variability"]
        for letter, ax, column in zip(letters, row, columns, strict=True):
            ax.plot(nodes["p0"], nodes[column], label="effective nodes", zorder=3, **DASHED)
            error_band(ax, nodes["p0"], nodes[column], nodes[_style.ERRORS[column]], _style.BLACK)
            plot.sweep(network, "p0", column, ax=ax)
            if letter != "b":
                ax.legend().remove()
            report_figure.panel(
                letter, ax, by_model(network=network, effective=nodes), TITLES[name]
            )
    for ax in axes[0]:
        ax.set_ylim(bottom=0)
    return report_figure


def variability_maps(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig12",
        "Figure 12. Rate variability against current and branching",
        "The SD of the rate from tree to tree over its mean, for the effective nodes at "
        "S = 500 (µA/cm²)²·ms. The colour scale is logarithmic; its darkest colour includes zero, "
        "where an ensemble holds one tree. In a white cell the trees fire too rarely for their "
        "mean rate to be known to 10%.",
        Figure((11.5, 4.5)),
    )
    ticks = [least := 0.01, 0.03, 0.1, 0.3, 1, 3]
    for name, letter, ax in zip(BINARY, "ab", report_figure.figure.subplots(1, 2), strict=True):
        grid = study.summary(f"{name} map")
        measured = grid["mean_rate_se_hz"] < 0.1 * grid["mean_rate_hz"]
        values = grid["rate_variability"].clip(lower=least).where(measured)
        shown = grid.assign(rate_variability=values)
        norm = LogNorm(least, max(5, values.max()))
        plot.heat_map(shown, "p0", "current", "rate_variability", ax=ax, norm=norm)
        if (bar := ax.collections[0].colorbar) is not None:
            bar.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks])
        cells = shown.pivot(index="current", columns="p0", values="rate_variability")
        lines = ax.contour(
            cells.columns, cells.index, cells, ticks[1:-1], colors="white", linewidths=0.9
        )
        ax.clabel(lines, fmt="%g", fontsize=9)
        report_figure.panel(letter, ax, grid, TITLES[name])
    return report_figure
