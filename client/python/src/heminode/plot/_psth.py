"""The response to a stimulus against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from heminode._errors import InputError
from heminode.plot import _series, _style
from heminode.plot._series import Series

_RANDOM_STIMULI_SHOWN = 3


def psth(
    rates: pd.DataFrame,
    spikes: pd.DataFrame | None = None,
    stimulus: pd.DataFrame | None = None,
    *,
    trials: int = 30,
    label: str | None = None,
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """Plots the table "psth" over its stimulus, with a band of one standard error.

    `spikes`, from `client.spikes()` with the same keywords, adds a raster of the first `trials` on
    top. `stimulus`, the table of that name, replaces the PSTH's coarser column. It is needed to
    show noise or a static stimulus, whose first few trials are then drawn. Each tree and point has
    its own colour.

    It returns its axes from the top down: three with a raster, and otherwise two.
    """
    _style.require(rates, ["time_ms", "bin_end_ms", "rate_hz"], 'client.response(table="psth")')
    if trials < 1:
        raise InputError("trials must be at least 1")
    panels = _series.panels(axes, [3, 1] if spikes is None else [3, 3, 1.2])
    rate_ax, stimulus_ax = panels[-2:]
    all_series = _series.along(rates, "time_ms", rate_ax, label)
    if spikes is not None:
        _raster(panels[0], spikes, all_series, trials)
    for series in all_series:
        edges, (rate, error) = _bins(series.rows, "rate_hz", "rate_se_hz")
        rate_ax.step(edges, rate, where="post", lw=1.2, label=series.name, **series.style)
        _series.band(rate_ax, edges, rate, error, series, step="post")
    _draw_stimuli(stimulus_ax, stimulus, all_series)

    rate_ax.set(ylabel="Rate (Hz)", ylim=(0, None))
    end_ms = max(_bins(series.rows)[0][-1] for series in all_series)
    stimulus_ax.set(xlabel="Time (ms)", ylabel=f"Stimulus\n({_style.CURRENT_UNIT})")
    stimulus_ax.set_xlim(0, end_ms)
    stimulus_ax.margins(y=0.15)
    _series.legend(rate_ax)
    rate_ax.figure.align_ylabels(panels)
    return panels


def _bins(rows: pd.DataFrame, *columns: str) -> tuple[Any, list[Any]]:
    """The bins' edges, and each column with its last value repeated, to be drawn as steps."""
    edges = np.append(rows["time_ms"], rows["bin_end_ms"].iloc[-1])
    return edges, [np.append(rows[column], rows[column].iloc[-1]) for column in columns]


def _rows_of(recording: pd.DataFrame, series: Series) -> pd.DataFrame:
    """The part of a spikes job's table that is for the series' tree and point."""
    shared = [
        column
        for column in ("tuple", "name", "removed", *_style.swept(recording))
        if column in recording and column in series.rows
    ]
    rows = recording.merge(series.rows[shared].head(1)) if shared else recording
    if "row" in rows and "row" in series.rows and rows["row"].nunique() > 1:
        rows = rows[rows["row"] == series.rows["row"].iloc[0]]
    if "row" in rows and rows["row"].nunique() > 1:
        raise InputError("the spikes or the stimulus are of more trees or points than the PSTH")
    return rows


def _raster(ax: Axes, spikes: pd.DataFrame, all_series: Sequence[Series], trials: int) -> None:
    if not {"trial", "time_ms"} <= set(spikes.columns):
        raise InputError("a raster takes the table of client.spikes()")
    if len(all_series) > 1 and "row" not in spikes:
        raise InputError("the PSTH is of several trees or points, but the spikes are of one")
    if len(spikes):
        trials = min(trials, int(spikes["trial"].max()) + 1)
    for block, series in enumerate(all_series):
        shown = _rows_of(spikes[spikes["trial"] < trials], series)
        level = shown["trial"] + block * trials
        colour = series.style["color"] if len(all_series) > 1 else _style.BLACK
        ax.vlines(shown["time_ms"], level - 0.42, level + 0.42, color=colour, linewidth=0.9)
    ax.set(ylabel="Trial", ylim=(len(all_series) * trials - 0.5, -0.5))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    if len(all_series) > 1:
        ax.set(yticks=[], ylabel=f"{trials} trials each")


def _stimulus_of_bins(rows: pd.DataFrame) -> tuple[Any, Any]:
    """A line through the bins' means. Beside a level stretch, it goes on to the bin's edge."""
    values = rows["stimulus"].to_numpy()
    starts, ends = rows["time_ms"].to_numpy(), rows["bin_end_ms"].to_numpy()
    level = np.diff(values) == 0
    is_level = np.append(level, False) | np.insert(level, 0, False)
    times = np.where(is_level, [starts, ends], (starts + ends) / 2)
    return times.T.ravel(), values.repeat(2)


def _draw_stimuli(ax: Axes, stimulus: pd.DataFrame | None, all_series: Sequence[Series]) -> None:
    if stimulus is not None:
        _style.require(stimulus, ["trial", "time_ms", "stimulus"], 'the table "stimulus"')
        stimulus = stimulus[stimulus["trial"] < _RANDOM_STIMULI_SHOWN]
    elif all_series[0].rows["stimulus"].isna().all():
        ax.text(0.5, 0.5, "differs in each trial", ha="center", va="center", transform=ax.transAxes)
        ax.set_yticks([])
        return
    curves: dict[bytes, tuple[Series, int, Any, Any]] = {}
    for series in all_series:
        if stimulus is None:
            parts = [_stimulus_of_bins(series.rows)]
        else:
            trials = _rows_of(stimulus, series).groupby("trial")
            parts = [
                (rows["time_ms"].to_numpy(), rows["stimulus"].to_numpy()) for _, rows in trials
            ]
        for trial, (times, values) in enumerate(parts):
            curves.setdefault(values.tobytes(), (series, trial, times, values))
    is_shared = len({id(series) for series, *_ in curves.values()}) == 1
    for series, trial, times, values in curves.values():
        ax.plot(
            times, values, color=_style.BLACK if is_shared else series.style["color"],
            alpha=0.25 if trial else 1, linewidth=1,
        )  # fmt: skip
