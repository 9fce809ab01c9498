"""Every form of a tree gives the same tree."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import heminode
from heminode import InputError, Tree

PARENTS = (-1, 0, 0, 1, 1, 2, 5)


def adjacency(parents):
    matrix = np.zeros((len(parents), len(parents)))
    for node, parent in enumerate(parents):
        if parent >= 0:
            matrix[node, parent] = matrix[parent, node] = 1
    return matrix


@pytest.mark.parametrize(
    "tree",
    [
        list(PARENTS),
        np.array(PARENTS, dtype=float),
        pd.Series(PARENTS),
        "-1, 0,0,1,1,2,5",
        Tree(PARENTS),
        adjacency(PARENTS),
        adjacency(PARENTS).astype(bool).tolist(),
        pd.DataFrame(adjacency(PARENTS)),
        scipy.sparse.csr_array(adjacency(PARENTS)),
        nx.from_numpy_array(adjacency(PARENTS)),
        nx.DiGraph((parent, node) for node, parent in enumerate(PARENTS) if parent >= 0),
        nx.Graph((node, PARENTS[node]) for node in range(6, 0, -1)),
    ],
    ids=lambda tree: type(tree).__name__,
)
def test_each_form_reaches_the_server_as_the_same_tree(client, tree):
    assert list(client.trees(tree)["parents"]) == ["-1,0,0,1,1,2,5"]


@pytest.mark.parametrize("seed", range(20))
def test_random_graphs_are_oriented_as_networkx_orients_them(seed):
    graph = nx.random_labeled_tree(30, seed=seed)
    tree = Tree.from_networkx(graph, root=seed)
    found = {tree.names[n]: tree.names[p] for n, p in enumerate(tree.parents) if p >= 0}
    assert found == {str(node): str(parent) for node, parent in nx.bfs_predecessors(graph, seed)}
    assert Tree.from_adjacency(nx.to_numpy_array(graph), root=seed).parents == tree.parents


def test_a_long_chain_overflows_no_stack():
    assert Tree.from_networkx(nx.path_graph(20_000)).parents == tuple(range(-1, 19_999))


def test_a_matrix_keeps_its_labels():
    matrix = pd.DataFrame(adjacency([-1, 0, 0]), index=[1, 2, 3], columns=["1", "2", "3"])
    assert Tree.from_adjacency(matrix) == Tree([-1, 0, 0], ["1", "2", "3"])
    assert Tree.from_adjacency(matrix, root=2).parents == (1, -1, 0)


def test_a_graph_can_name_its_root():
    assert Tree.from_networkx(nx.Graph([("a", "b")], root="b")) == Tree([1, -1], ["a", "b"])


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        (nx.cycle_graph(3), "cycle"),
        (nx.Graph([(0, 0)]), "cycle"),
        (nx.MultiGraph([(0, 1), (0, 1)]), "cycle"),
        (nx.Graph([(0, 1), (2, 3)]), "node 2 is not connected"),
        (nx.DiGraph([(1, 0), (2, 0)]), "2 nodes of the graph have no parent"),
        (nx.Graph(), "no nodes"),
        ([[0, 1], [0, 0]], r"not symmetric at \[0, 1\]"),
        ([[0, 2], [2, 0]], "not 0 or 1"),
        ([[0, 1], [0, 2], [1, 3]], "square"),
        ([-1, 0.5], "whole number"),
        ([-1, 2**40], "index"),
        (["a", "b"], "numbers"),
        (pd.Series([-1, 0, 1, 0, 3], index=[0, 1, 3, 2, 4]), "read by position"),
        (pd.DataFrame([[0, 1], [1, 0]], index=["a", "b"], columns=["b", "a"]), "same nodes"),
        (pd.DataFrame([[0, 1], [1, 0]], columns=["a", "a"]), "same label"),
        (np.zeros((0, 0)), "no nodes"),
        (7, "not a parent list"),
        ([-1, -1], "root"),
    ],
)
def test_what_is_no_tree_is_refused_with_the_cause(client, tree, cause):
    with pytest.raises(InputError, match=cause):
        client.run(tree)


@pytest.mark.parametrize("form", ["edges", "adjacency", "newick"])
def test_a_written_file_reads_back_as_the_same_tree(client, tmp_path, form):
    path = tmp_path / "tree.txt"
    path.write_text(client.format_tree(PARENTS, form))
    # Equal bits mean one entry of the cache, and so one shape.
    assert (
        client.run(path, duration=2)["rate_hz"][0] == client.run(PARENTS, duration=2)["rate_hz"][0]
    )


def test_swc_samples_can_be_kept(client, tmp_path):
    path = tmp_path / "cell.swc"
    path.write_text("1 1 0 0 0 1 -1\n2 3 0 1 0 1 1\n3 3 0 2 0 1 2\n")
    assert client.read_tree(path) == Tree([-1, 0], ["1", "3"])
    assert client.read_tree(path, keep_samples=True) == Tree([-1, 0, 1], ["1", "2", "3"])


def test_a_bad_file_is_named(client, tmp_path):
    (tmp_path / "twice.csv").write_text("id,parent\n1,\n2,1\n2,1\n")
    with pytest.raises(heminode.InputError, match="twice.csv"):
        client.run("twice.csv")
    with pytest.raises(FileNotFoundError, match="absent.swc"):
        client.run("absent.swc")
