"""Figures 7 to 9: the binary trees, one by one."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heminode import plot
from heminode.paper._report_figure import DASHED, TITLES, ReportFigure, by_model, without_rough_cvs
from heminode.paper._study import BINARY, CURRENT, HIGH_CURRENT, NOISE, STRONG, Study, at
from heminode.plot import _heat_map, _style


def draw_node_map(ax: Axes, grid: pd.DataFrame) -> None:
    plot.heat_map(grid, ax=ax, shading="gouraud", vmin=0)
    # The axes end with the map, unless a tree is marked outside it.
    ax.margins(0)


def map_table(grid: pd.DataFrame, marks: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The cells of a node's map, and the trees marked on it."""
    cells = grid.rename(columns={"current": "effective_current", "noise": "effective_noise"})
    cells = cells[["effective_current", "effective_noise", "rate_hz", "rate_se_hz"]]
    columns = ["effective_current", "effective_noise", "leaves", "nodes"]
    series = {"one node": cells} | {name: trees[columns] for name, trees in marks.items()}
    table = pd.concat(series, names=["series", None]).reset_index(level="series")
    return table.astype({"leaves": "Int64", "nodes": "Int64"})


def node_map(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig07",
        "Figure 7. Trees on the map of one node",
        "The rate of one node against its current and noise. At strong coupling a tree fires as "
        "the node at its mark, (J·H/N, S·H/N²), here with S = 500 (µA/cm²)²·ms. The dotted line "
        "is the node's threshold without noise.",
        Figure((8.5, 6)),
    )
    ax = report_figure.figure.subplots()
    grid = study.trees("node map")
    draw_node_map(ax, grid)
    ax.axvline(study.hopf_current(), color="white", linestyle=":", linewidth=1.2)
    marks = {}
    for name, marker, size in zip(reversed(BINARY), "*o", (120, 32), strict=True):
        sizes = study.client.trees(ensemble=name, group_by="size")
        for current, colour in ((CURRENT, "white"), (HIGH_CURRENT, _style.VERMILION)):
            label = f"{TITLES[name]}, $J$ = {current:g} {_style.CURRENT_UNIT}"
            plot.mark_trees(
                sizes, current, NOISE, ax=ax, marker=marker, s=size, facecolor=colour, label=label
            )
            marks[f"{name} at {current:g}"] = _heat_map.effective_inputs(sizes, current, NOISE)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2)
    report_figure.panel("", ax, map_table(grid, marks))
    return report_figure


def thresholds(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig08",
        "Figure 8. Thresholds of all binary trees",
        "Onset currents over that of one node. (a, b) A curve for each tree; the dashed line is "
        "J = 38.5 µA/cm², the current of figures 9 to 11. (c, d) At κ = 1000 mS/cm², against the "
        "limit N/H, which is the line.",
        Figure((11, 8)),
    )
    axes = report_figure.figure.subplots(2, 2)
    hopf = study.hopf_current()
    label = "Threshold $J_{th} / J_{AH}$"
    for name, letters, (curves, limits) in zip(BINARY, ("ac", "bd"), axes.T, strict=True):
        trees = study.trees(f"{name} threshold")
        trees = trees.assign(
            normalised_onset=trees["onset_current"] / hopf,
            normalised_limit=trees["nodes"] / trees["leaves"],
        )
        plot.sweep(trees, "kappa", "normalised_onset", ax=curves)
        curves.axhline(CURRENT / hopf, **DASHED)
        curves.set_ylabel(label)
        report_figure.panel(
            letters[0], curves, trees, f"{trees['tuple'].nunique()} {TITLES[name].lower()}"
        )

        strong = at(trees, kappa=STRONG)
        span = strong["normalised_limit"].agg(["min", "max"])
        limits.plot(span, span, color="0.5", linewidth=1, zorder=0)
        limits.scatter(strong["normalised_limit"], strong["normalised_onset"], 30, _style.BLUE)
        limits.set(xlabel="Limit $N/H$", ylabel=label)
        report_figure.panel(letters[1], limits, strong, _style.value_label("kappa", STRONG))
    return report_figure


def firing(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig09",
        "Figure 9. Rate and CV of all binary trees",
        "At J = 38.5 µA/cm² and S = 500 (µA/cm²)²·ms. (a, b, d, e) A curve for each tree, with one "
        "standard error; dashed lines are the lowest and highest values of the effective nodes. "
        "(c, f) The trees at κ = 1000 mS/cm² beside their effective nodes. A CV of fewer "
        "than 20 spikes is not drawn.",
        Figure((15, 8)),
    )
    axes = report_figure.figure.subplots(2, 3, width_ratios=[1, 1, 0.9])
    for name, letters, row in zip(BINARY, ("abc", "def"), axes, strict=True):
        network, nodes = study.trees(f"{name} network"), study.trees(f"{name} effective")
        title = f"{network['tuple'].nunique()} {TITLES[name].lower()}"
        for letter, ax, column in zip(letters, row, ["rate_hz", "cv"], strict=False):
            plot.sweep(without_rough_cvs(network), "kappa", column, ax=ax)
            for bound in without_rough_cvs(nodes)[column].agg(["min", "max"]).dropna():
                ax.axhline(bound, **DASHED)
            # The axes reach a little below 0, or their frame would hide a line close to it.
            ax.set_ylim(bottom=-0.03 * ax.get_ylim()[1])
            report_figure.panel(letter, ax, by_model(network=network, effective=nodes), title)

        strong, ax = at(network, kappa=STRONG), row[2]
        shown_nodes, shown_trees = without_rough_cvs(nodes), without_rough_cvs(strong)
        ax.scatter(
            shown_nodes["cv"],
            shown_nodes["rate_hz"],
            60,
            "none",
            edgecolor=_style.BLUE,
            label="effective nodes",
        )
        ax.scatter(
            shown_trees["cv"],
            shown_trees["rate_hz"],
            28,
            _style.VERMILION,
            marker="x",
            label="trees",
        )
        ax.set(xlabel=_style.axis_label("cv"), ylabel=_style.axis_label("rate_hz"))
        ax.legend()
        table = by_model(network=strong, effective=nodes)
        report_figure.panel(letters[2], ax, table, _style.value_label("kappa", STRONG))
    return report_figure
