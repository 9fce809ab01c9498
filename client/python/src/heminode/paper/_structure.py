"""Figures 4 to 6: the binary ensembles' trees and probabilities. Nothing is simulated."""

import pandas as pd
from matplotlib.figure import Figure

from heminode import plot
from heminode.paper._report_figure import ReportFigure
from heminode.paper._study import Study
from heminode.plot import _distributions, _style, _trees


def full_binary_trees(study: Study) -> pd.DataFrame:
    """The 25 trees, with the numbers of nodes in generations 3 and 4."""
    trees = study.client.trees(ensemble="full-binary")
    counts = [[*map(int, text.split("/")[0].split("-")), 0, 0] for text in trees["tuple"]]
    return trees.assign(d3=[nodes[3] for nodes in counts], d4=[nodes[4] for nodes in counts])


def full_binary_gallery(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig04",
        "Figure 4. All full binary trees of up to four generations",
        "One tree for each pair (D₃, D₄), the numbers of nodes in generations 3 and 4. A column "
        "holds the trees of one size. Roots are green squares, and leaves orange.",
        Figure((14, 4.8)),
    )
    ax = report_figure.figure.subplots()
    trees = full_binary_trees(study).sort_values(["nodes", "d3"])
    sizes = trees.groupby(["nodes", "leaves"])
    cells = list(zip(sizes.ngroup(), sizes.cumcount(), strict=True))
    _trees.draw_in_cells(ax, list(trees["parents"]), cells)
    for (x, y), d3, d4, leaves, nodes in zip(
        cells, trees["d3"], trees["d4"], trees["leaves"], trees["nodes"], strict=True
    ):
        ax.text(x, y - 0.07, f"{d3}, {d4}", ha="center", va="top", size=8.5, color="0.35")
        if y == 0:
            ax.text(x, -0.42, f"({leaves}, {nodes})", ha="center")
    ax.text(-0.5, -0.07, "$D_3, D_4$", ha="right", va="top", size=8.5, color="0.35")
    ax.text(-0.5, -0.42, "$(H, N)$", ha="right")
    ax.set(xlim=(-1.1, None), ylim=(-0.5, None))
    ax.legend(loc="upper left", markerscale=2, fontsize=11)
    report_figure.panel("", ax, trees)
    return report_figure


def full_binary_probabilities(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig05",
        "Figure 5. Probabilities of full binary trees",
        "At p₀ = 0.5, by exact enumeration: (a) of the numbers of nodes in generations 3 and 4; "
        "(b) of the size.",
        Figure((10.5, 4.2)),
    )
    a, b = report_figure.figure.subplots(1, 2)
    trees = full_binary_trees(study)
    _distributions.discs(a, trees, "d3", "d4", "$P(D_3, D_4)$")
    a.set(xlabel="Nodes in generation 3, $D_3$", ylabel="Nodes in generation 4, $D_4$")
    a.set(xticks=range(0, 9, 2), yticks=range(0, 17, 2))
    report_figure.panel("a", a, trees)

    sizes = study.client.trees(ensemble="full-binary", group_by="size")
    b.bar(sizes["nodes"], sizes["probability"], 1.5, color=_style.BLUE)
    pairs = zip(sizes["nodes"], sizes["leaves"], strict=True)
    b.set_xticks(sizes["nodes"], [f"{nodes}\n{leaves}" for nodes, leaves in pairs])
    b.set(xlabel="Nodes $N$ (above) and leaves $H$ (below)", ylabel="Probability $P(N)$")
    report_figure.panel("b", b, sizes)
    return report_figure


def general_binary(study: Study) -> ReportFigure:
    report_figure = ReportFigure(
        "fig06",
        "Figure 6. General binary trees",
        "At p₀ = 0.5, with up to three generations: (a) twelve of the trees, spread from the "
        "smallest to the largest; (b) the probability of each size, by exact enumeration.",
        Figure((11, 4.6)),
    )
    a, b = report_figure.figure.subplots(1, 2, width_ratios=[1.15, 1])
    trees = study.client.trees(ensemble="general-binary").sort_values(["nodes", "leaves", "tuple"])
    shown = trees.iloc[[round(i * (len(trees) - 1) / 11) for i in range(12)]]
    plot.gallery(shown, columns=4, ax=a)
    report_figure.panel("a", a, shown, "Trees, with $(H, N)$ and probability")

    sizes = study.client.trees(ensemble="general-binary", group_by="size")
    plot.sizes(sizes, ax=b)
    report_figure.panel("b", b, sizes, f"All {len(sizes)} sizes")
    return report_figure
