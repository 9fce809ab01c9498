"""Figures 2, 3 and 14: the 17-node tree."""

import io

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from heminode import Tree, plot
from heminode.paper._report_figure import DASHED, ReportFigure, by_model, without_rough_cvs
from heminode.paper._study import TRACED_KAPPAS, TRACED_NODES, TREE17, Study, at
from heminode.plot import _style, _trees

STAND_IN = (
    "The paper's own tree is known only by its size, 17 nodes and 8 leaves, so this is tree17, "
    "another of that size."
)
_NODES = pd.DataFrame({"node": range(len(TREE17)), "parent": TREE17})


def threshold(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig02",
        "Figure 2. The current that makes a tree fire",
        f"(a) {STAND_IN} Stars mark the nodes traced in figure 3. (b) Without noise: the current "
        "at which its root starts to fire (the paper's threshold), the current at which it stops, "
        "and the limit of strong coupling.",
        Figure((10, 4)),
    )
    a, b = report_figure.figure.subplots(1, 2, width_ratios=[1, 1.3])
    plot.tree(TREE17, names=True, ax=a)
    x, y = _trees.layout(TREE17)[list(TRACED_NODES)].T
    a.scatter(x, y + 0.28, 110, _style.BLACK, marker="*", linewidth=0)
    a.set_ylim(top=y.max() + 0.5)
    report_figure.panel("a", a, _NODES.assign(traced=_NODES["node"].isin(TRACED_NODES)), "tree17")

    thresholds = study.trees("tree17 threshold")
    plot.thresholds(thresholds, ax=b)
    report_figure.panel("b", b, thresholds, "Threshold against coupling")
    return report_figure


def firing(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig03",
        "Figure 3. One tree under noise",
        "tree17 at J = 50 µA/cm² and S = 500 (µA/cm²)²·ms. (a) Voltages of the root (node 0) and "
        "two leaves. (b, c) The root's rate and CV, with one standard error; dashed lines are the "
        "effective node. A CV of fewer than 20 spikes is not drawn.",
        Figure((11, 7)),
    )
    top, bottom = report_figure.figure.subfigures(2, 1, squeeze=False).flat
    traces = study.jobs["tree17 traces"].wait().trace()
    axes = top.subplots(1, len(TRACED_KAPPAS), sharey=True)
    for ax, kappa in zip(axes, TRACED_KAPPAS, strict=True):
        plot.trace(at(traces, kappa=kappa), ax=ax)
        ax.label_outer()
        ax.set_title(_style.value_label("kappa", kappa), loc="left")
    for text in [text for ax in axes[:-1] for text in ax.texts]:
        text.remove()
    report_figure.panel("a", axes[0], traces, axes[0].get_title("left"))

    network, node = study.trees("tree17 network"), study.trees("tree17 effective")
    table = by_model(network=network, effective=node)
    panels = zip("bc", bottom.subplots(1, 2, sharex=True), ["rate_hz", "cv"], strict=True)
    for letter, ax, column in panels:
        ax.axhline(node[column].iloc[0], label="effective node", **DASHED)
        plot.sweep(without_rough_cvs(network), "kappa", column, label="tree17", ax=ax)
        ax.set_ylim(bottom=0)
        report_figure.panel(letter, ax, table)
    return report_figure


def adjacency(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig14",
        "Figure 14. A tree and its adjacency matrix",
        "tree17, numbered generation by generation from 1 as in the paper's appendix A. A dark "
        "cell joins two nodes; thin lines part the generations.",
        Figure((10, 4.8)),
    )
    a, b = report_figure.figure.subplots(1, 2)
    numbers = range(1, len(TREE17) + 1)
    plot.tree(Tree(TREE17, [str(n) for n in numbers]), names=True, ax=a)
    report_figure.panel("a", a, _NODES + 1, "Tree")

    text = study.client.format_tree(TREE17, "adjacency")
    matrix = np.loadtxt(io.StringIO(text.replace(",", " ")), dtype=int)
    b.pcolormesh(numbers, numbers, matrix, cmap="Blues", vmax=1.2, edgecolor="white", linewidth=1)
    for last in np.flatnonzero(np.diff(_trees.layout(TREE17)[:, 1])) + 1:
        b.axhline(last + 0.5, color="0.5", linewidth=0.7)
        b.axvline(last + 0.5, color="0.5", linewidth=0.7)
    b.set(xticks=numbers, yticks=numbers, xlabel="Node $j$", ylabel="Node $i$", aspect="equal")
    b.invert_yaxis()
    b.tick_params(length=0, labelsize=9)
    b.spines[:].set_visible(False)
    table = pd.DataFrame(matrix, pd.Index(numbers, name="node"), numbers).reset_index()
    report_figure.panel("b", b, table, "Adjacency matrix $A_{ij}$")
    return report_figure
