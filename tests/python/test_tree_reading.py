"""Files as other programs write them, through the package."""

import re
import warnings

import networkx as nx
import pytest

import heminode
from e2e.relay import relay
from e2e.tree_files import INPUTS, NULLS, TREES
from heminode import InputError, Tree


@pytest.mark.parametrize(("name", "leaves", "nodes", "warning"), TREES)
def test_an_ordinary_file_is_read_and_described(client, capsys, name, leaves, nodes, warning):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        trees = client.trees(INPUTS / name)
    assert (trees["leaves"][0], trees["nodes"][0]) == (leaves, nodes)
    (line,) = capsys.readouterr().err.splitlines()
    assert f" {nodes} nodes ({leaves} leaves" in line
    assert [warning in str(w.message) and w.filename == __file__ for w in caught] == (
        [True] if warning else []
    )


@pytest.mark.parametrize(("name", "field"), NULLS)
def test_a_null_in_a_list_is_refused(client, name, field):
    with pytest.raises(InputError, match=re.escape(f"{field} is null")):
        client.run(spec=INPUTS / name)


def test_a_null_field_counts_as_absent_with_a_warning(client):
    with pytest.warns(UserWarning, match="parameters.duration_s is null"):
        client.estimate(spec={"tree": {"parents": [-1]}, "parameters": {"duration_s": None}})


def test_root_applies_to_files_graphs_and_matrices(client, capsys):
    file = INPUTS / "matrix-named-index.csv"
    assert client.read_tree(file, root=0, quiet=True) == Tree([-1, 0, 0], ["0", "1", "2"])
    assert capsys.readouterr().err == ""
    for tree in file, nx.DiGraph([(1, 0), (2, 0)]), [[0, 1, 1], [1, 0, 0], [1, 0, 0]]:
        assert list(client.trees(tree, root=1)["parents"]) == ["1,-1,0"]
    with pytest.raises(InputError, match="its own root"):
        client.trees([-1, 0], root=1)
    with pytest.raises(InputError, match="root needs"):
        client.trees(ensemble="full-binary", root=1)


WRITERS = {
    "edge list": nx.write_edgelist,
    "no data": lambda graph, path: nx.write_edgelist(graph, path, data=False),
    "commas": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "data frame": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "matrix with tabs": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, sep="\t"),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", ["tree.txt", "tree.txt.gz"])
def test_what_networkx_and_pandas_write_is_read(client, writer, name):
    for seed in range(5):
        graph = nx.random_labeled_tree(12, seed=seed)
        outward = nx.bfs_tree(graph, seed)
        for written, root in (graph, seed), (outward, None), (outward.reverse(), None):
            WRITERS[writer](written, name)
            assert client.read_tree(name, root=root) == Tree.from_networkx(graph, seed)


def test_an_older_server_still_reads_files(lab, capsys):
    lacks = ["ReadTree", "ReadTrees"]
    with relay(lab.address, lacks) as address, heminode.connect(address) as client:
        assert client.read_tree(INPUTS / "neuprint.csv").parents == (-1, 0, 0)
        assert "3 nodes; the server is too old" in capsys.readouterr().err
        with pytest.raises(heminode.HeminodeError, match="too old for root"):
            client.read_tree(INPUTS / "neuprint.csv", root=2)
