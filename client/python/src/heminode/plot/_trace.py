"""Voltage against time."""

import re

import pandas as pd
from matplotlib.axes import Axes

from heminode._errors import InputError
from heminode.plot import _style

# The distance between stacked traces, and the levels marked on each, in mV.
_SPACING_MV = 160
_TICKS_MV = (-80, 0)


def trace(voltages: pd.DataFrame, *, stacked: bool = True, ax: Axes | None = None) -> Axes:
    """Plots the nodes of `client.trace()`: one above another, or overlaid if not `stacked`."""
    _style.require(voltages, ["time_ms"], "client.trace()")
    nodes = {c: match[1] for c in voltages.columns if (match := re.fullmatch("v_(.*)_mv", c))}
    if not nodes:
        raise InputError("the table has no voltages; this plot takes client.trace()")
    series = [
        (_style.joined(f"node {node}".replace("$", "\\$"), name), rows["time_ms"], rows[column])
        for name, rows in _style.rows_of_job(voltages)
        for column, node in nodes.items()
    ]
    ax = _style.axes(ax)
    stacked = stacked and len(series) > 1
    shifts = [i * _SPACING_MV * stacked for i in range(len(series))]
    for (label, times, values), shift in zip(series, shifts, strict=True):
        colour = _style.next_colour(ax)
        ax.plot(times, values + shift, color=colour, gid=colour, linewidth=0.8, label=label)
        if stacked:
            text, beside = str(label).replace(", ", "\n"), ax.get_yaxis_transform()
            ax.text(1.01, shift - 30, text, c=colour, size="small", va="center", transform=beside)
    if stacked:
        ticks = [tick + shift for shift in shifts for tick in _TICKS_MV]
        ax.set_yticks(ticks, [str(tick).replace("-", "−") for tick in _TICKS_MV] * len(shifts))
    elif len(series) > 1:
        ax.legend(loc="upper right")
    ax.margins(x=0, y=0.02)
    ax.set(xlabel="Time (ms)", ylabel="Voltage (mV)")
    return ax
