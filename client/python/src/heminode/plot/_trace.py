"""Voltage against time."""

import math
import re
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from heminode._errors import InputError
from heminode.plot import _style

# The least distance between stacked traces, and the levels marked on them, in mV.
_SPACING_MV = 160
_TICKS_MV = (-80, 0)
_SCALE_BAR_MV = 100
# The height in points that a stacked trace needs for voltage ticks of its own, and for a name.
_HEIGHT_FOR_TICKS = 45
_HEIGHT_FOR_NAME = 11
# A new figure grows by this much for each stacked trace, in inches, up to the greatest height.
_INCHES_PER_TRACE = 0.4
_GREATEST_HEIGHT = 16
_LEGEND_ROWS = 20


class _Trace(NamedTuple):
    name: str
    times: "pd.Series[float]"
    voltages: "pd.Series[float]"


def trace(voltages: pd.DataFrame, *, stacked: bool = True, ax: Axes | None = None) -> Axes:
    """Plots the nodes of `client.trace()`: one above another, or overlaid if not `stacked`.

    Many stacked traces share one scale bar instead of voltage ticks, and make a new figure taller.
    """
    _style.require(voltages, ["time_ms"], "client.trace()")
    nodes = {c: match[1] for c in voltages.columns if (match := re.fullmatch("v_(.*)_mv", c))}
    if not nodes:
        raise InputError("the table has no voltages; this plot takes client.trace()")
    traces = [
        _Trace(
            _style.joined(f"node {node}".replace("$", "\\$"), name) or "",
            rows["time_ms"],
            rows[column],
        )
        for name, rows in _style.rows_of_job(voltages)
        for column, node in nodes.items()
    ]
    stacked = stacked and len(traces) > 1
    height = min(1 + _INCHES_PER_TRACE * len(traces), _GREATEST_HEIGHT) if stacked else 0
    ax = _style.axes(ax, least_height=height)
    ax.set(xlabel="Time (ms)", ylabel="Voltage (mV)")
    (_stack if stacked else _overlay)(ax, traces)
    ax.margins(x=0, y=0.02)
    return ax


def _overlay(ax: Axes, traces: list[_Trace]) -> None:
    few = len(traces) <= len(_style.PALETTE)
    for i, (name, times, voltages) in enumerate(traces):
        colour = _style.next_colour(ax) if few else _style.LINE_COLOURS(i / (len(traces) - 1))
        ax.plot(times, voltages, color=colour, gid=colour if few else None, lw=0.8, label=name)
    if not few:
        # The colours are in order, so a legend for some of the traces also identifies the others.
        named = ax.lines[-len(traces) :][:: math.ceil(len(traces) / _LEGEND_ROWS)]
        ax.legend(
            handles=named, loc="upper left", bbox_to_anchor=(1, 1), frameon=False,
            fontsize="small", labelspacing=0.3,
        )  # fmt: skip
    elif len(traces) > 1:
        ax.legend(loc="upper right")


def _stack(ax: Axes, traces: list[_Trace]) -> None:
    span = max(t.voltages.max() for t in traces) - min(t.voltages.min() for t in traces)
    shifts = [i * max(_SPACING_MV, float(span)) for i in range(len(traces))]
    room = ax.get_window_extent().height * 72 / ax.figure.dpi / len(traces)
    crowded = room < _HEIGHT_FOR_TICKS or len(traces) > len(_style.PALETTE)
    beside = ax.get_yaxis_transform()
    for i, ((name, times, voltages), shift) in enumerate(zip(traces, shifts, strict=True)):
        # Names on the axis identify crowded traces, so colours only need to separate neighbours.
        colour = (_style.BLUE, _style.BLACK)[i % 2] if crowded else _style.next_colour(ax)
        ax.plot(times, voltages + shift, color=colour, gid=colour, linewidth=0.8, label=name)
        if not crowded:
            text = name.replace(", ", "\n")
            ax.text(1.01, shift - 30, text, c=colour, size="small", va="center", transform=beside)
    if not crowded:
        ticks = [tick + shift for shift in shifts for tick in _TICKS_MV]
        ax.set_yticks(ticks, [str(tick).replace("-", "−") for tick in _TICKS_MV] * len(shifts))
        return

    named = range(0, len(traces), math.ceil(_HEIGHT_FOR_NAME / room))
    levels = [shifts[i] + _TICKS_MV[0] for i in named]
    ax.set_yticks(levels, [traces[i].name for i in named], size="small")
    ax.set_ylabel(f"Voltage (ticks at −{-_TICKS_MV[0]} mV)")
    foot = _TICKS_MV[0]
    ax.vlines(1.015, foot, foot + _SCALE_BAR_MV, "black", lw=2, transform=beside, clip_on=False)
    middle = foot + _SCALE_BAR_MV / 2
    ax.text(1.03, middle, f"{_SCALE_BAR_MV} mV", size="small", va="center", transform=beside)
