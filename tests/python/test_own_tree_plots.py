"""The plots of collections, lesions and tracings show the numbers of their tables."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import binom

from e2e.harness import ROOT
from heminode import InputError, Tree, plot

CELLS = ROOT / "examples" / "cells"
FIVE = ROOT / "tests" / "data" / "reference" / "five.swc"
NOT_MATHEMATICS = r"$\no$"


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO(), dpi=20)


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_a_collection_is_sorted_and_coloured_by_rate(client, ax):
    cells = client.read_trees(CELLS)
    rates = client.run(cells, duration=1, table="trees")
    plot.collection(rates, cells, limit=5, ax=ax)
    ordered = rates.sort_values("rate_hz", kind="stable")
    assert texts(ax)[1:] == list(ordered["name"].iloc[[0, 6, 12, 17, 23]])
    assert ax.get_title() == "5 of 24 trees"
    assert ax.figure.axes[1].get_ylim() == (rates["rate_hz"].min(), rates["rate_hz"].max())
    brightness = [lines.get_color()[0][1] for lines in ax.collections[::2]]
    assert brightness == sorted(brightness)
    with pytest.raises(InputError, match="several rows"):
        plot.collection(pd.concat([rates, rates]), ax=ax)


def test_trees_with_the_same_parents_are_told_apart(client, ax):
    trees = {NOT_MATHEMATICS: [-1, 0], "b": [-1, 0], "c": [-1]}
    rates = client.run(trees, current=[60, 70], duration=1, table="trees")
    assert len(plot.sweep(rates, ax=ax).containers) == 3
    plot.collection(rates.query("current == 60"), ax=ax)
    assert set(texts(ax)) == trees.keys()
    plot.isi_histogram(client.histogram(trees, current=60, duration=1), ax=ax)
    assert "Name = b" in ax.get_legend_handles_labels()[1]


def test_a_tracing_is_drawn_in_its_own_coordinates(client, ax):
    plot.tracing(client.read_tree(FIVE), names=True, ax=ax)
    lines, *_, leaves = ax.collections
    assert len(lines.get_segments()) == 4
    assert leaves.get_offsets().tolist() == [[0, 400], [400, 0], [300, 250]]
    assert texts(ax) == ["1", "2", "3", "4", "5", "100 µm"]
    assert np.ptp(ax.lines[-1].get_xdata()) == 100
    with pytest.raises(InputError, match="no coordinates"):
        plot.tracing(Tree([-1, 0]), ax=ax)


def test_each_leaf_has_the_colour_of_its_loss(client, ax):
    tree = client.read_tree(FIVE)
    losses = client.run(tree, lesion="each-leaf", current=55, duration=2)
    marks = plot.lesions(tree, losses[::-1], plane="xy", ax=ax).collections[-1]
    assert marks.get_offsets().tolist() == [[300, 250], [400, 0], [0, 400]]
    assert list(marks.get_array()) == list(losses["rate_change_hz"][:0:-1])
    assert marks.norm(0) == 0.5
    with pytest.raises(InputError, match="another tree"):
        plot.lesions([-1, 0], losses, ax=ax)


def test_lesions_of_a_threshold_job(client, ax):
    tree = Tree([-1, 0, 0], ["r", NOT_MATHEMATICS, "b"])
    onsets = client.threshold(tree, lesion="each-leaf")
    marks = plot.lesions(tree, onsets, ax=ax).collections[-1]
    change = onsets["onset_current"][1] - onsets["onset_current"][0]
    assert list(marks.get_array()) == pytest.approx([change] * 2)
    assert texts(ax)[0].startswith(NOT_MATHEMATICS)


def test_a_collection_against_an_ensemble(client, ax):
    trees = client.trees([[-1]] * 30 + [[-1, 0, 0]] * 10)
    plot.ensemble_fit(trees, client.trees(branching=[[0.6, 0, 0.4]]), ax=ax)
    ensemble, own = (list(line.get_ydata()) for line in ax.lines)
    assert own == pytest.approx([0, 0.75, 1, 1])
    assert ensemble == pytest.approx([0, 0.6, 1, 1])
    edges = set(ax.collections[0].get_paths()[0].vertices[:, 1])
    assert edges == {0, *binom.ppf([0.025, 0.975], 40, 0.6) / 40, 1}
