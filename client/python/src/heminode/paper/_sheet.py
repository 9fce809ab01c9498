"""A figure with the table behind each of its panels."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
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


def style(dpi: int) -> AbstractContextManager[None]:
    """Sizes that read on a slide, whatever the user's matplotlibrc says."""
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
    }
    return matplotlib_style.context(["default", settings])


@dataclass
class Sheet:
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

    def save(self, folder: Path) -> None:
        # Figure.savefig would draw it twice.
        canvas: Any = FigureCanvasAgg(self.figure)
        canvas.print_png(folder / f"{self.name}.png")
        for letter, table in self.tables.items():
            table.to_csv(folder / f"{self.name}{letter}.csv", index=False)


def by_model(**tables: pd.DataFrame) -> pd.DataFrame:
    """One table of several models' rows."""
    return pd.concat(tables, names=["model", None]).reset_index(level="model")


def without_rough_cvs(trees: pd.DataFrame) -> pd.DataFrame:
    return trees.assign(cv=trees["cv"].where(trees["spikes"] >= 20))
