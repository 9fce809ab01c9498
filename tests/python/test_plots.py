"""Plots show the numbers that they are given."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from heminode import InputError, plot


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_tree_has_a_mark_for_each_node_and_no_two_coincide(ax):
    assert plot.tree([2, 2, -1, 0, 0], ax=ax) is ax
    links, *marks = ax.collections
    assert len(links.get_segments()) == 4
    assert {m.get_label(): len(m.get_offsets()) for m in marks} == {
        "root": 1,
        "inner node": 1,
        "leaf": 3,
    }
    assert len(np.unique(np.concatenate([m.get_offsets() for m in marks]), axis=0)) == 5


@pytest.mark.parametrize("parents", [[], [-1, -1], [-1, 2, 1], [-1, 5]])
def test_what_is_no_tree_is_not_drawn(ax, parents):
    with pytest.raises(InputError, match="not a tree"):
        plot.tree(parents, ax=ax)


def test_a_gallery_keeps_the_likeliest_trees(client, ax):
    trees = client.trees(ensemble="general-binary")
    plot.gallery(trees, limit=2, ax=ax)
    assert sorted(text.get_text() for text in ax.texts)[0] == "(1, 2)  0.25"
    assert len(ax.texts) == 2


def test_sizes_add_up_their_trees(client, ax):
    (discs,) = plot.sizes(client.trees(ensemble="general-binary"), ax=ax).collections
    assert len(discs.get_offsets()) == 28
    assert discs.get_array().sum() == pytest.approx(1)


def test_a_sweep_has_a_curve_with_error_bars_for_each_other_value(client, ax):
    rows = client.run([-1, 0], kappa=[1000, 10, 100], current=[50, 60], duration=2)
    plot.sweep(rows, ax=ax)
    assert [c.get_label() for c in ax.containers] == ["$J$ = 50 µA/cm²", "$J$ = 60 µA/cm²"]
    line, _, (bars,) = ax.containers[1]
    expected = rows[rows["current"] == 60].sort_values("kappa")
    assert list(line.get_ydata()) == list(expected["rate_hz"])
    halves = [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]
    assert halves == pytest.approx(list(expected["rate_se_hz"]))
    assert ax.get_xscale() == "log"
    assert "mS/cm²" in ax.get_xlabel() and "Hz" in ax.get_ylabel()


def test_a_second_plot_on_the_same_axes_takes_another_colour(client, ax):
    rows = client.run([-1], current=[0, 30], duration=1)
    for _ in range(2):
        plot.sweep(rows, y="cv", ax=ax)
    assert len({container[0].get_color() for container in ax.containers}) == 2


def test_trees_are_marked_at_their_effective_inputs(client, ax):
    grid = client.run([-1], current=[10, 20, 30], noise=[10, 50], duration=1)
    plot.heat_map(grid, ax=ax)
    plot.mark_trees(client.trees([-1, 0, 0]), current=30, noise=90, ax=ax)
    mesh, marks = ax.collections
    assert mesh.get_array()[1, 0] == grid.query("current == 10 and noise == 50")["rate_hz"].item()
    assert list(marks.get_offsets()[0]) == pytest.approx([20, 20])


def test_trees_are_marked_at_no_input_that_was_not_given(client, ax):
    rows = client.run([-1, 0], current=30, noise=40, duration=1)
    (marks,) = plot.mark_trees(rows, current=50, ax=ax).collections
    assert list(marks.get_offsets()[0]) == [25, 10]
    with pytest.raises(InputError, match="give current="):
        plot.mark_trees(client.trees([-1, 0], current=50), noise=40, ax=ax)


@pytest.mark.parametrize(("name", "values"), [("g_na", [1100, 1200]), ("seed", [1, 2, 3])])
def test_joined_runs_keep_the_one_at_the_default(client, ax, name, values):
    runs = [client.run([-1], current=[20, 30], duration=1, **{name: value}) for value in values]
    plot.sweep(pd.concat(runs), "current", ax=ax)
    curves = [list(container[0].get_ydata()) for container in ax.containers]
    assert sorted(curves) == sorted(list(run["rate_hz"]) for run in runs)
    with pytest.raises(InputError, match=f"some rows have no {name}"):
        plot.sweep(pd.concat(runs), name, ax=ax)
    with pytest.raises(InputError, match=f"some rows have no {name}"):
        plot.heat_map(pd.concat(runs), "current", name, ax=ax)


def test_joined_runs_that_no_column_tells_apart_are_refused(client, ax):
    job = {"ensemble": "general-binary", "generations": 1, "duration": 1, "table": "trees"}
    runs = pd.concat(client.run(**job, kappa=[1, 9], model=m) for m in ("network", "generations"))
    with pytest.raises(InputError, match="several ensembles"):
        plot.rate_distribution(runs, ax=ax)
    runs = pd.concat(client.run([-1, 0], duration=1, model=m) for m in ("network", "effective"))
    with pytest.raises(InputError, match="several values at one kappa"):
        plot.sweep(runs, "kappa", ax=ax)


def test_the_rate_distribution_is_weighted_by_probability(client, ax):
    job = client.submit(ensemble="general-binary", model="effective", duration=2).wait()
    plot.rate_distribution(job.results("trees"), bins=500, ax=ax)
    density, edges, _ = ax.patches[0].get_data()
    mean = np.sum(density * np.diff(edges) * (edges[1:] + edges[:-1]) / 2)
    assert mean == pytest.approx(job.results()["mean_rate_hz"][0], abs=np.diff(edges)[0] / 2)


def test_a_distribution_table_is_plotted_with_its_errors(client, ax):
    job = client.submit(ensemble="uniform", model="effective", mean_precision="2%").wait()
    table = job.distribution(bin_width_hz=5)
    density, edges, _ = plot.rate_distribution(table, ax=ax).patches[0].get_data()
    assert list(density) == list(table["density_per_hz"])
    assert set(np.diff(edges)) == {5}
    heights = [np.ptp(bar[:, 1]) for bar in ax.collections[0].get_segments()]
    assert heights == pytest.approx(list(2 * table["density_se_per_hz"]))


def test_a_histogram_leaves_out_the_line_for_longer_intervals(client, ax):
    table = client.histogram([-1], current=15, noise=30, duration=20, max_interval_ms=50)
    density, edges, _ = plot.isi_histogram(table, ax=ax).patches[0].get_data()
    assert list(edges) == list(range(51))
    assert list(density) == list(table["density_per_ms"][:-1])


def test_traces_of_several_points_stay_apart(client, ax):
    table = client.trace([-1, 0], nodes=[0, 1], kappa=[1, 100], duration=0.01)
    lines = plot.trace(table, stacked=False, ax=ax).lines
    assert lines[3].get_label() == "node 1, $\\kappa$ = 100 mS/cm²"
    assert list(lines[3].get_ydata()) == list(table.query("kappa == 100")["v_1_mv"])


def test_the_wrong_table_is_refused_with_the_right_one_named(client, ax):
    summary = client.run(ensemble="full-binary", model="effective", duration=1)
    with pytest.raises(InputError, match='table="trees"'):
        plot.rate_distribution(summary, ax=ax)
