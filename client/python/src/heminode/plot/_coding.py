"""Gain, phase, coherence and information."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from heminode._errors import InputError
from heminode.plot import _curves, _scales, _series, _style
from heminode.plot._series import Series

_SPECTRUM = 'client.response(stimulus="noise", table="spectrum")'


def bode(
    results: pd.DataFrame, *, label: str | None = None, axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Plots gain over phase against frequency, with one standard error, and returns both axes.

    It takes the responses to a sweep of sines, for trees or as a summary, or the table "spectrum"
    of a response to noise. Each tree, and each value of another swept parameter, gets a curve. The
    phase is unwrapped along each curve, and has a gap where the response is too weak to have one.
    """
    gain, phase = (_style.result_column(results, name) for name in ("gain", "phase_deg"))
    source = f'client.response(stimulus="sine") or {_SPECTRUM}'
    _style.require(results, ["frequency_hz", gain, phase], source)
    gain_ax, phase_ax = panels = _series.panels(axes, [3, 2])
    for series in _series.along(results, "frequency_hz", gain_ax, label):
        _against_frequency(gain_ax, series, gain, series.rows[gain], label=series.name)
        _against_frequency(phase_ax, series, phase, _unwrapped(series.rows[phase]))
    for ax in panels:
        _scales.logarithmic(ax, "x")
    # A logarithmic axis would hide a gain of 0.
    lowest = min(np.nanmin(line.get_ydata(), initial=np.inf) for line in gain_ax.lines)
    if 0 < lowest < np.inf:
        highest = max(np.nanmax(line.get_ydata(), initial=0) for line in gain_ax.lines)
        gain_ax.set_ylim(lowest / 1.5, highest * 1.5)
        _scales.logarithmic(gain_ax, "y")
    else:
        gain_ax.set_yscale("linear")
        gain_ax.set_ylim(0, 1.05 * gain_ax.dataLim.y1 if gain_ax.dataLim.y1 > 0 else 1)
    gain_ax.set_ylabel(_style.axis_label(gain))
    phase_ax.set(xlabel=_style.axis_label("frequency_hz"), ylabel=_style.axis_label(phase))
    phase_ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 4.5, 9, 10]))
    _zero_line(phase_ax)
    _series.legend(gain_ax)
    gain_ax.figure.align_ylabels(panels)
    return panels


def coherence(spectrum: pd.DataFrame, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Plots the coherence in the table "spectrum", with a band of one standard error.

    It is corrected for bias, so it scatters around 0 where the spikes do not follow the stimulus.
    """
    _style.require(spectrum, ["frequency_hz", "coherence"], _SPECTRUM)
    ax = _style.axes(ax)
    for series in _series.along(spectrum, "frequency_hz", ax, label):
        _against_frequency(ax, series, "coherence", series.rows["coherence"], label=series.name)
    ax.set(xlabel=_style.axis_label("frequency_hz"), ylabel=_style.axis_label("coherence"))
    ax.set_xlim(0, ax.dataLim.x1 if ax.dataLim.x1 > 0 else None)
    _zero_line(ax)
    _series.legend(ax)
    return ax


def information(
    results: pd.DataFrame,
    x: str | None = None,
    *,
    label: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plots the information of `client.response()` against parameter `x`, as `sweep` does.

    That is the information rate for noise, and the mutual information for a static stimulus. For a
    summary, it is their mean over the trees.
    """
    names = [
        _style.result_column(results, n) for n in ("information_bits_per_s", "information_bits")
    ]
    present = [name for name in names if name in results]
    if len(present) != 1:
        raise InputError(
            "this plot takes the table of one client.response(), with a noise or static stimulus"
        )
    ax = _curves.sweep(results, x, present[0], label=label, ax=ax, **style)
    _zero_line(ax)
    return ax


def _against_frequency(ax: Axes, series: Series, column: str, values: Any, **style: Any) -> None:
    frequencies = series.rows["frequency_hz"]
    errors = series.rows.get(_style.ERRORS.get(column, ""))
    if "coherence" in series.rows:
        # A value between two gaps draws no line, so it needs a marker.
        defined = np.pad(np.isfinite(values), 1)
        style |= {"marker": ".", "markersize": 3, "markevery": ~defined[:-2] & ~defined[2:]}
        ax.plot(frequencies, values, linewidth=1.2, **series.style, **style)
        _series.band(ax, frequencies, values, errors, series)
    else:
        style |= {"elinewidth": 0.8, "marker": "o", "markersize": 3.5}
        ax.errorbar(frequencies, values, errors, **series.style, **style)


def _unwrapped(phases_deg: "pd.Series[float]") -> Any:
    phases = phases_deg.to_numpy(dtype=float, copy=True)
    defined = np.isfinite(phases)
    phases[defined] = np.unwrap(phases[defined], period=360)
    return phases


def _zero_line(ax: Axes) -> None:
    ax.axhline(0, color="0.75", linewidth=0.8, zorder=0)
