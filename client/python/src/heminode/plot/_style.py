"""The colours and axis labels that all plots share, and how tables are split into series."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from heminode._errors import InputError
from heminode._spec import PARAMETERS, parameter_rules

# Okabe and Ito's palette, and viridis, stay distinct under colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK = "#CC79A7", "#56B4E9", "#000000"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
COLOUR_MAP = "viridis"
# Viridis without its palest yellow, which makes a thin line hard to see on white.
LINE_COLOURS = ListedColormap(mpl.colormaps[COLOUR_MAP](np.linspace(0, 0.92, 256)))

# The column that holds each column's standard error.
ERRORS = {
    "rate_hz": "rate_se_hz",
    "cv": "cv_se",
    "rate_change_hz": "rate_change_se_hz",
    "mean_rate_hz": "mean_rate_se_hz",
    "mean_cv": "mean_cv_se",
    "rate_sd_hz": "rate_sd_se_hz",
    "rate_variability": "rate_variability_se",
}
# In the order in which they follow from each other.
_CHOSEN_BY_SERVER = (("window_ms",), ("bin_width_ms",), ("dt_us", "discard_ms"))
_SUMMARY_COLUMNS = {"rate_hz": "mean_rate_hz", "cv": "mean_cv"}

CURRENT_UNIT = "µA/cm²"
NOISE_UNIT = "µA²·ms/cm⁴"
# A column's description, symbol and unit.
_QUANTITIES = {
    "kappa": ("Coupling", "$\\kappa$", "mS/cm²"),
    "current": ("Current", "$J$", CURRENT_UNIT),
    "noise": ("Noise", "$S$", NOISE_UNIT),
    "p0": ("Probability of no children", "$p_0$", ""),
    "generations": ("Generations", "$G$", ""),
    "duration": ("Duration", "", "s"),
    "dt_us": ("Time step", "", "µs"),
    "discard_ms": ("Discarded start", "", "ms"),
    "max_duration": ("Longest duration", "", "s"),
    "max_total_duration": ("Longest total duration", "", "s"),
    "capacitance": ("Capacitance", "$C$", "µF/cm²"),
    "g_na": ("Sodium conductance", "$g_{Na}$", "mS/cm²"),
    "v_na": ("Sodium reversal", "$V_{Na}$", "mV"),
    "g_leak": ("Leak conductance", "$g_L$", "mS/cm²"),
    "v_leak": ("Leak reversal", "$V_L$", "mV"),
    "beta_m_slope": ("Slope of $\\beta_m$", "", "mV"),
    "spike_level": ("Spike level", "", "mV"),
    "rearm_level": ("Re-arming level", "", "mV"),
    "current_sd": ("SD of current", "", CURRENT_UNIT),
    "noise_sd": ("SD of noise", "", NOISE_UNIT),
    "resistivity": ("Resistivity", "$\\rho$", "Ω·cm"),
    "node_length_um": ("Node length", "$\\ell$", "µm"),
    "rate_change_hz": ("Change in rate", "", "Hz"),
    "onset_current_change": ("Change in onset current", "", CURRENT_UNIT),
    "leaves": ("Leaves", "$H$", ""),
    "nodes": ("Nodes", "$N$", ""),
    "rate_hz": ("Rate", "$r$", "Hz"),
    "cv": ("CV of intervals", "", ""),
    "mean_rate_hz": ("Mean rate", "$\\langle r \\rangle$", "Hz"),
    "rate_sd_hz": ("SD of rate", "", "Hz"),
    "min_rate_hz": ("Lowest rate", "", "Hz"),
    "max_rate_hz": ("Highest rate", "", "Hz"),
    "rate_variability": ("Rate variability", "$C_r$", ""),
    "mean_cv": ("Mean CV", "", ""),
    "onset_current": ("Onset current", "$J_{th}$", CURRENT_UNIT),
    "offset_current": ("Offset current", "", CURRENT_UNIT),
    "amplitude": ("Amplitude", "$A$", CURRENT_UNIT),
    "onset_ms": ("Onset", "", "ms"),
    "rise_ms": ("Rise", "", "ms"),
    "hold_ms": ("Hold", "", "ms"),
    "frequency_hz": ("Frequency", "$f$", "Hz"),
    "cutoff_hz": ("Cutoff", "", "Hz"),
    "window_ms": ("Window", "", "ms"),
    "bin_width_ms": ("Bin width", "", "ms"),
}
# The measures of a response: the start and the end of their columns, their names and their units.
_MEASURES = (
    ("baseline_rate", "_hz", "baseline rate", "Hz"),
    ("peak_rate", "_hz", "peak rate", "Hz"),
    ("sustained_rate", "_hz", "sustained rate", "Hz"),
    ("latency", "_ms", "latency", "ms"),
    ("jitter", "_ms", "jitter", "ms"),
    ("spike_probability", "", "spike probability", ""),
    ("gain", "", "gain", f"Hz per {CURRENT_UNIT}"),
    ("phase", "_deg", "phase", "°"),
    ("vector_strength", "", "vector strength", ""),
    ("coherence", "", "coherence", ""),
    ("information", "_bits_per_s", "information rate", "bits/s"),
    ("information", "_bits", "information", "bits"),
)


def _add_measure(stem: str, ending: str, name: str, unit: str) -> None:
    _SUMMARY_COLUMNS[stem + ending] = f"mean_{stem}{ending}"
    for start, end, description, own_unit in (
        (stem, ending, name.capitalize(), unit),
        (f"mean_{stem}", ending, f"Mean {name}", unit),
        (f"{stem}_sd", ending, f"SD of {name}", unit),
        (f"{stem}_change", ending, f"Change in {name}", unit),
        (f"{stem}_variability", "", f"{stem.replace('_', ' ').capitalize()} variability", ""),
    ):
        ERRORS[start + end] = f"{start}_se{end}"
        _QUANTITIES[start + end] = (description, "", own_unit)


for _measure in _MEASURES:
    _add_measure(*_measure)


def axes(ax: Axes | None, least_height: float = 0) -> Axes:
    """The given axes, or those of a new figure that is at least `least_height` inches high."""
    if ax is not None:
        return ax
    # pyplot chooses a back end, so it is not imported for callers who pass their own axes.
    import matplotlib.pyplot as plt

    width, height = mpl.rcParams["figure.figsize"]
    return plt.subplots(figsize=(width, max(height, least_height)), layout="constrained")[1]


def result_column(table: pd.DataFrame, name: str) -> str:
    """In a summary, a measure such as "rate_hz" stands for its mean."""
    return name if name in table else _SUMMARY_COLUMNS.get(name, name)


def axis_label(column: str) -> str:
    name, symbol, unit = _quantity(column)
    return " ".join(filter(None, [name, symbol, unit and f"({unit})"]))


def value_label(column: str, value: Any) -> str:
    name, symbol, unit = _quantity(column)
    if column == "removed" and (pd.isna(value) or value == ""):
        return "Intact"
    if pd.isna(value):
        return f"{symbol or name} not set"
    shown = f"{value:.4g}" if isinstance(value, float) else literal(str(value))
    return f"{symbol or name} = {shown} {unit}".strip()


def literal(text: str) -> str:
    """A user's text, such that matplotlib does not read it as mathematics."""
    return text.replace("$", "\\$")


def tree_columns(table: pd.DataFrame) -> list[str]:
    """The columns that tell trees apart. Two cells, or two lesions, may have the same parents."""
    return [column for column in ("parents", "name", "removed") if column in table]


def has_several_trees(table: pd.DataFrame) -> bool:
    return any(table[column].nunique() > 1 for column in tree_columns(table))


def _quantity(column: str) -> tuple[str, str, str]:
    unit = parameter_rules(column).unit if column in PARAMETERS else ""
    return _QUANTITIES.get(column, (column.replace("_", " ").capitalize(), "", unit))


def next_colour(ax: Axes) -> str:
    """The palette's least used colour on these axes. Each series records its colour as its gid."""
    uses = Counter(artist.get_gid() for artist in ax.get_children())
    return min(PALETTE, key=lambda colour: uses[colour])


def require(table: pd.DataFrame, columns: Iterable[str], source: str) -> None:
    for column in columns:
        if column not in table:
            raise InputError(f"the table has no column {column!r}; this plot takes {source}")
    if table.empty:
        raise InputError("the table has no rows")


def require_one_ensemble(rows: pd.DataFrame) -> None:
    if rows["probability"].sum() > 1.001:
        raise InputError("the table holds several ensembles; select the rows of one run and point")


def require_settings(table: pd.DataFrame, *columns: str) -> None:
    """Refuses rows that lack a parameter, which the plot would otherwise silently leave out."""
    for column in PARAMETERS.keys() & columns:
        if table[column].isna().any():
            raise InputError(
                f"some rows have no {column}, as a run at its default has no such column; "
                "fill it in, or give all the values to one run"
            )


def swept(table: pd.DataFrame) -> list[str]:
    """The parameters that take more than one value. In joined tables, a default is NaN.

    A window, step or discard that the server chose for each point follows from the other
    parameters, and does not count.
    """
    names = [name for name in PARAMETERS if name in table and table[name].nunique(dropna=False) > 1]
    kept = [name for name in names if not any(name in group for group in _CHOSEN_BY_SERVER)]
    for group in _CHOSEN_BY_SERVER:
        points = len(table.drop_duplicates(kept)) if kept else 1
        kept += [n for n in group if n in names and len(table.drop_duplicates([*kept, n])) > points]
    return [name for name in names if name in kept]


def split(table: pd.DataFrame, columns: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows for each combination of the columns' values, with its name for a legend."""
    if not columns:
        yield "", table
        return
    for values, rows in table.groupby(list(columns), sort=False, dropna=False):
        yield ", ".join(map(value_label, columns, values)), rows


def rows_of_job(recording: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A trace or histogram split into its trees and points, each with its name for a legend."""
    if "row" not in recording:
        yield "", recording
        return
    varied = [
        key
        for key in ("name", "removed", "tuple")
        if key in recording and recording[key].nunique() > 1
    ]
    keys = ([key for key in varied if key != "tuple"] or varied) + swept(recording)
    for _, rows in recording.groupby("row"):
        yield ", ".join(value_label(key, rows[key].iloc[0]) for key in keys), rows


def joined(*labels: str | None) -> str | None:
    return ", ".join(filter(None, labels)) or None


def legend(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[1]:
        ax.legend(frameon=False)
