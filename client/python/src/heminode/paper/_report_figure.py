"""A figure, with a table of the data in each of its panels."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib import style as matplotlib_style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from heminode.plot import _style

TITLES = {
    "full-binary": "Full binary trees",
    "general-binary": "General binary trees",
    "uniform": "Uniform trees",
}
DASHED = {"color": _style.BLACK, "linestyle": "--", "linewidth": 1.1}
QUICK_MARK = "QUICK RUN: short simulations and coarse grids. Not for publication."


def style(dpi: int) -> AbstractContextManager[None]:
    """Sizes that are legible on a slide, whatever the user's matplotlibrc says."""
    settings = {
        "font.size": 11,
        "axes.titlesize": 11,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.fontsize": 9.5,
        "legend.frameon": False,
        "figure.constrained_layout.use": True,
        "figure.constrained_layout.h_pad": 0.08,
        "figure.constrained_layout.w_pad": 0.08,
        "figure.dpi": dpi,
        # Journals ask for TrueType fonts, and a fixed salt makes an SVG file repeatable.
        "pdf.fonttype": 42,
        "svg.hashsalt": "heminode",
    }
    return matplotlib_style.context(["default", settings])


@dataclass
class ReportFigure:
    name: str
    title: str
    caption: str
    figure: Figure
    # By the panel's letter, which is empty in a figure of one panel.
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def panel(self, letter: str, ax: Axes, table: pd.DataFrame, title: str = "") -> None:
        self.tables[letter] = table
        ax.set_title("")
        ax.set_title(f"({letter})  {title}" if letter else title, loc="left")

    def mark_as_quick(self) -> None:
        """A figure is often copied out of the report, so the mark is part of the image."""
        box = {"facecolor": "#fdf1e7", "edgecolor": "#a84a00", "pad": 3}
        self.figure.suptitle(QUICK_MARK, color="#a84a00", weight="bold", size=12, bbox=box)

    def save(self, folder: Path) -> None:
        # Figure.savefig would draw it twice.
        canvas: Any = FigureCanvasAgg(self.figure)
        canvas.print_png(folder / f"{self.name}.png")
        # The other formats keep that layout. Without dates, equal results give equal files.
        with rc_context({"figure.constrained_layout.use": False}):
            self.figure.set_layout_engine(None)
            for suffix, date in (("pdf", "CreationDate"), ("svg", "Date")):
                path = folder / f"{self.name}.{suffix}"
                self.figure.savefig(path, dpi=2 * self.figure.dpi, metadata={date: None})
        for letter, table in self.tables.items():
            table.to_csv(folder / f"{self.name}{letter}.csv", index=False)


def error_band(ax: Axes, x: Any, values: Any, errors: Any, colour: str) -> None:
    """One standard error on each side of a dashed line."""
    ax.fill_between(x, values - errors, values + errors, color=colour, alpha=0.15, linewidth=0)


def by_model(**tables: pd.DataFrame) -> pd.DataFrame:
    """One table of several models' rows."""
    return pd.concat(tables, names=["model", None]).reset_index(level="model")


def without_rough_cvs(trees: pd.DataFrame) -> pd.DataFrame:
    return trees.assign(cv=trees["cv"].where(trees["spikes"] >= 20))
