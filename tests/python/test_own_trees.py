"""Collections, fits, lesions and unequal links, through the package."""

import copy
import dataclasses
import pickle
import shlex
from pathlib import Path

import grpc
import networkx as nx
import numpy as np
import pytest

import heminode
from e2e.harness import ROOT, parse_csv
from e2e.relay import CALLS_FOR_COLLECTIONS, relay
from e2e.tree_files import INPUTS
from heminode import InputError, Tree

CELLS = ROOT / "examples" / "cells"
REFERENCE = ROOT / "tests" / "data" / "reference"
FIVE = REFERENCE / "five.swc"
STAR = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
SHORT = {"current": 55, "duration": 2}


@pytest.mark.parametrize(
    ("trees", "names", "nodes"),
    [
        ([[-1, 0], [-1, 0, 0]], ["0", "1"], [2, 3]),
        ([[-1, 0], [1, -1]], ["0", "1"], [2, 2]),
        ([[-1]], ["0"], [1]),
        (np.array([[-1, 0, 0], [-1, 0, 1]]), ["0", "1"], [3, 3]),
        (("-1,0", "-1"), ["0", "1"], [2, 1]),
        ([STAR, STAR], ["0", "1"], [3, 3]),
        ([nx.path_graph(2), nx.path_graph(2)], ["0", "1"], [2, 2]),
        ([Tree([-1]), FIVE, str(FIVE)], ["0", "five#1", "five#2"], [1, 5, 5]),
        ({"a": STAR, 7: FIVE}, ["a", "7"], [3, 5]),
    ],
)
def test_every_form_of_a_collection(client, trees, names, nodes):
    table = client.trees(trees)
    assert (list(table["name"]), list(table["nodes"])) == (names, nodes)


@pytest.mark.parametrize("tree", [STAR, np.array(STAR), [-1, 0, 0], ["-1", "0", "0"]])
def test_one_tree_keeps_its_meaning(client, tree):
    table = client.trees(tree)
    assert (list(table["parents"]), "name" in table) == (["-1,0,0"], False)


@pytest.mark.parametrize(
    ("trees", "cause"),
    [
        ([[-1, 0], [0, 1]], "item 1 .* holds a -1 .* adjacency matrix"),
        ([[-1, 0], [-1, 0.5]], "tree 1: .*whole number"),
        ({"good": [-1], "bad": [-1, -1]}, "bad"),
        ({1: [-1], "1": [-1]}, "distinct"),
        ({"all": CELLS}, "holds 24 trees"),
        ({}, "no trees"),
        (CELLS.glob("*.asc"), "no trees"),
    ],
)
def test_a_faulty_collection_is_refused(client, trees, cause):
    with pytest.raises(InputError, match=cause):
        client.estimate(trees)


def test_both_clients_read_a_folder_alike(client, lab, home, capsys):
    loose = (INPUTS / "detached-axon.swc").read_text()
    for folder in "x", "y":
        (Path(folder) / "old").mkdir(parents=True)
        for name in "cell10.swc", "cell2.swc", f"{folder}.swc", ".DS_Store":
            (Path(folder) / name).write_text(loose + "#" * 900_000)
    Path("x/x.nwk").write_text("(a,b);")
    Path("y/m.nwk").write_text("(a,b);((a,b),c);")
    with pytest.warns(UserWarning, match="likewise for 5 more trees") as caught:
        cells = client.read_trees(["x", "y"])
    ours = capsys.readouterr().err + "".join(f"Warning: {w.message}\n" for w in caught)
    words = ["--tree-file", "x", "y", "--server", lab.address, "--format=csv"]
    theirs = home.run("trees", *words, cwd=".")
    assert list(cells) == [row["name"] for row in parse_csv(theirs.stdout)]
    assert {"x/cell2", "y/cell2", "x.swc", "x.nwk", "y", "m:2"} < cells.keys()
    assert ours == theirs.stderr


def test_a_bad_file_is_named_with_its_line(client):
    Path("bad.swc").write_text("1 2 0 0 0 1 -1\n2 2 0 0 0 1 7\n")
    with pytest.raises(InputError, match=r"bad\.swc, line 2"):
        client.submit([FIVE, "bad.swc"])


def test_a_collection_is_one_job(client):
    job = client.submit(CELLS, duration=2).wait()
    summary, trees = job.results(), job.results("trees")
    assert summary["mean_rate_hz"][0] == pytest.approx(trees["rate_hz"].mean())
    assert "population" in " ".join(summary.attrs["notes"])
    for same in client.read_trees(CELLS), list(client.read_trees(CELLS).values()):
        again = client.run(same, duration=2, table="trees")
        assert again[["name", "rate_hz"]].equals(trees[["name", "rate_hz"]])
    assert client.run(spec=summary.attrs)["mean_rate_hz"][0] == summary["mean_rate_hz"][0]


def test_a_large_collection_is_uploaded_and_again_if_it_is_lost(lab):
    tree = Tree([-1] + [0] * 100, [f"{'leaf' * 45}{n}" for n in range(101)])
    sizes = []

    def submit(request, context, forward):
        sizes.append(len(request))
        if len(sizes) == 1:
            context.abort(grpc.StatusCode.NOT_FOUND, "the part is gone")
        return forward(request)

    with relay(lab.address, SubmitJob=submit) as address, heminode.connect(address) as client:
        summary = client.run([tree] * 300, model="effective", duration=1)
        assert (summary["trees"][0], len(sizes)) == (300, 2)
        assert max(sizes) < 1000
        assert client.run(spec=summary.attrs, current=50)["trees"][0] == 300
        assert len(client.estimate([tree] * 300)["spec"]["collection"]["trees"]) == 300
        assert len(client.trees([tree] * 300)) == 300


def test_a_fit_is_ready_to_run(client):
    fit = client.fit([[-1, 0, 0], [-1, 0, 0, 1, 1], [-1, 0]])
    assert fit.branching == [pytest.approx([0, 1 / 3, 2 / 3]), pytest.approx([0.8, 0, 0.2])]
    assert fit.probabilities.query("generation == 1 and children == 0")["count"].item() == 4
    assert not fit.comparison.empty
    assert fit.verdict in repr(fit)
    ensemble = client.run(branching=fit.branching, samples=fit.samples, duration=1, table="trees")
    assert ensemble["nodes"] @ ensemble["probability"] == pytest.approx(10 / 3)


def test_the_reference_jobs_equal_those_of_the_command(client, lab, home):
    ours = [
        client.run([-1, 0, 0, 1, 1], link_kappas=[200, 5, 40, 1000], current=38.5, duration=2),
        client.run(FIVE, coupling="geometry", **SHORT),
    ]
    for table, row in zip(ours, parse_csv((REFERENCE / "links.csv").read_text()), strict=True):
        words = [*shlex.split(row["flags"]), "--duration=2", "--server", lab.address]
        assert home.json("run", *words, cwd=REFERENCE)["rows"][0]["rate_hz"] == table["rate_hz"][0]


def test_a_tree_keeps_its_geometry_but_compares_as_before(client):
    tree = client.read_tree(FIVE)
    plain = Tree(tree.parents, tree.names)
    assert (tree, hash(tree), repr(tree)) == (plain, hash(plain), repr(plain))
    assert dataclasses.astuple(tree) == (tree.parents, tree.names)
    expected = client.trees(FIVE, coupling="geometry")
    assert expected["area_um2"][0] == pytest.approx(4 * np.pi)
    for same in tree, copy.deepcopy(tree), pickle.loads(pickle.dumps(tree)):
        assert client.trees(same, coupling="geometry").equals(expected)
    with pytest.raises(InputError, match="geometry"):
        client.estimate(plain, coupling="geometry")
    assert list(client.trees(tree, table="nodes")["node"]) == list(tree.names)


def test_a_saved_coupling_applies_to_a_new_tree(client):
    saved = client.estimate(CELLS / "cell1.swc", coupling="geometry", **SHORT)["spec"]
    expected = client.run(FIVE, coupling="geometry", **SHORT)["rate_hz"][0]
    for tree in FIVE, client.read_tree(FIVE):
        assert client.run(tree, spec=saved)["rate_hz"][0] == expected


def test_a_graphs_kappas_serve_the_file_coupling(client):
    graph = nx.Graph([(2, 1, {"kappa": 5}), (0, 1, {"kappa": 70})])
    assert list(client.trees(graph, coupling="file")["kappa"][1:]) == [70, 5]
    assert list(client.trees(graph, coupling="file", root=2)["kappa"][:2]) == [70, 5]
    graph.add_edge(2, 3)
    assert client.trees(graph)["nodes"][0] == 4
    with pytest.raises(InputError, match=r"edge \(2, 3\) has no attribute 'kappa'"):
        client.estimate(graph, coupling="file")


def test_lesions(client):
    losses = client.run(FIVE, lesion="each-leaf", **SHORT)
    assert list(losses["removed"]) == ["", "3", "4", "5"]
    for remove in 5, "5", [5]:
        removed = client.run(FIVE, remove=remove, **SHORT)
        assert (removed["nodes"][0], removed["rate_hz"][0]) == (4, losses["rate_hz"][3])


def test_the_flags_that_read_a_file_are_keywords(client):
    Path("chain").write_text("1 2 0 0 0 1 -1\n2 7 0 50 0 1 1\n3 2 0 90 0 1 2\n4 2 0 99 0 1 3\n")
    for keywords, nodes in ({}, 2), ({"node_type": 7}, 3), ({"keep_samples": True}, 4):
        assert client.trees(tree_file="chain", tree_format="swc", **keywords)["nodes"][0] == nodes
    with pytest.raises(InputError, match="node_type needs a tree file"):
        client.trees(parents=[-1], node_type=7)


def test_an_older_server_is_never_left_to_ignore_a_keyword(lab):
    with relay(lab.address, CALLS_FOR_COLLECTIONS) as address, heminode.connect(address) as client:
        for tree, keywords in (
            ([[-1], [-1]], {}),
            (FIVE, {"coupling": "geometry"}),
            (FIVE, {"node_type": 2}),
            ([-1, 0], {"link_kappas": [1]}),
            ([-1, 0, 0], {"remove": 1}),
            ([-1, 0, 0], {"lesion": "each-leaf"}),
        ):
            with pytest.raises(heminode.HeminodeError, match="too old"):
                client.submit(tree, **keywords)
