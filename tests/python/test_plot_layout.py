"""Axes suit their grids, and crowded plots stay readable."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from heminode import plot

GRIDS = [
    (np.geomspace(1, 1000, 7), "log"),
    (np.geomspace(20, 40, 5), "log"),
    ([1, 2, 5, 10, 20], "log"),
    ([0.001, 0.01, 0.1], "log"),
    ([1, 1000], "log"),
    ([0, 1, 10, 100], "symlog"),
    (np.arange(1, 101), "linear"),
    (np.linspace(0, 1, 11), "linear"),
    ([30, 32, 40], "linear"),
    ([-100, -10, -1], "linear"),
    ([10, 20], "linear"),
    ([5], "linear"),
]


@pytest.fixture
def ax():
    return Figure(layout="constrained").subplots()


def table(**axes):
    rows = pd.DataFrame(itertools.product(*axes.values()), columns=list(axes), dtype=float)
    return rows.assign(rate_hz=np.arange(len(rows)))


@pytest.mark.parametrize("name", ["kappa", "p0"])
@pytest.mark.parametrize(("values", "scale"), GRIDS)
def test_a_curves_axis_follows_its_grid(ax, name, values, scale):
    plot.sweep(table(**{name: values}), name, ax=ax)
    assert ax.get_xscale() == scale
    assert ax.get_xlim()[0] < min(values) and max(values) < ax.get_xlim()[1]


@pytest.mark.parametrize("direction", [0, 1])
@pytest.mark.parametrize(("values", "scale"), GRIDS)
def test_a_heat_maps_axes_follow_its_grids(ax, direction, values, scale):
    order = -1 if direction else 1
    plot.heat_map(table(noise=values, current=[1, 2, 3]), *["noise", "current"][::order], ax=ax)
    assert [ax.get_xscale(), ax.get_yscale()] == [scale, "linear"][::order]
    edges = np.unique(ax.collections[0].get_coordinates()[..., direction])
    assert (edges[:-1] < values).all() and (values < edges[1:]).all()
    assert [ax.get_xlim(), ax.get_ylim()][direction] == pytest.approx(edges[[0, -1]])


@pytest.mark.parametrize("values", [[1, 10, 100, 1000], [0, 3, 30, 300]])
def test_the_cells_of_a_logarithmic_grid_are_equally_wide(ax, values):
    plot.heat_map(table(kappa=values, current=[1, 2]), "kappa", "current", ax=ax)
    ax.figure.draw_without_rendering()
    corners = ax.transData.transform(ax.collections[0].get_coordinates()[0])
    assert list(np.diff(corners[:, 0])) == pytest.approx([ax.bbox.width / 4] * 4)


@pytest.mark.parametrize("order", [1, -1])
def test_a_logarithmic_curve_does_not_hide_the_zero_of_another(ax, order):
    for values in [[1, 10, 100], [0, 50, 100]][::order]:
        plot.sweep(table(noise=values), ax=ax)
    assert ax.get_xscale() == "symlog"
    assert ax.get_xlim()[0] < 0


@pytest.mark.parametrize(
    ("column", "error"),
    [
        ("rate_variability", "rate_variability_se"),
        ("rate_sd_hz", "rate_sd_se_hz"),
        ("mean_cv", "mean_cv_se"),
    ],
)
def test_a_summary_has_error_bars_if_it_has_the_errors(ax, column, error):
    rows = pd.DataFrame({"p0": [0.2, 0.4], column: [1.0, 2.0], error: [0.1, 0.3]})
    plot.sweep(rows, y=column, ax=ax)
    plot.sweep(rows.drop(columns=error), y=column, ax=ax)
    (_, _, (bars,)), without = ax.containers
    assert [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()] == pytest.approx([0.1, 0.3])
    assert not without.has_yerr


@pytest.mark.parametrize("name", ["dt_us", "discard_ms"])
def test_a_value_chosen_for_each_point_does_not_split_a_curve_but_a_swept_one_does(ax, name):
    plot.sweep(table(current=[20, 30, 40]).assign(**{name: [50, 25, 50]}), ax=ax)
    assert len(ax.containers) == 1
    plot.sweep(table(current=[20, 30, 40], **{name: [25, 50]}), ax=ax)
    assert len(ax.containers) == 3


def voltages(nodes, peak=40):
    columns = {f"v_{node}_mv": [-80, peak, -80] for node in range(nodes)}
    return pd.DataFrame({"time_ms": [0, 1, 2], **columns})


@pytest.mark.parametrize("height", [None, 2.5])
@pytest.mark.parametrize("nodes", [3, 7, 17, 100])
def test_the_labels_of_stacked_traces_do_not_overlap(nodes, height):
    given = height and Figure((5, height), layout="constrained").subplots()
    ax = plot.trace(voltages(nodes), ax=given)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in [*ax.get_yticklabels(), *ax.texts]]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    plt.close("all")


def test_each_of_17_traces_is_named_at_its_resting_level():
    ax = plot.trace(voltages(17, peak=150))
    assert [text.get_text() for text in ax.get_yticklabels()] == [f"node {i}" for i in range(17)]
    assert list(ax.get_yticks()) == [line.get_ydata()[0] for line in ax.lines]
    assert all(max(a.get_ydata()) <= min(b.get_ydata()) for a, b in itertools.pairwise(ax.lines))
    ((foot, head),) = ax.collections[0].get_segments()
    assert [text.get_text() for text in ax.texts] == [f"{head[1] - foot[1]:g} mV"]
    plt.close(ax.figure)


def test_17_overlaid_traces_have_their_own_colours_and_a_legend_beside_them(ax):
    plot.trace(voltages(17), stacked=False, ax=ax)
    ax.figure.draw_without_rendering()
    assert len({line.get_color() for line in ax.lines}) == 17
    assert ax.get_legend().get_window_extent().x0 >= ax.bbox.x1
