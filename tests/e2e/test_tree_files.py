"""Files as other programs write them, through the command."""

import gzip

import pytest

from e2e.relay import relay
from e2e.tree_files import INPUTS, NULLS, TREES

CELL = (INPUTS / "detached-axon.swc").read_bytes()


def size(cli, *arguments):
    (row,) = cli.csv("trees", "--tree-file", *arguments)
    return int(row["leaves"]), int(row["nodes"])


@pytest.mark.parametrize(("name", "leaves", "nodes", "warning"), TREES)
def test_an_ordinary_file_is_read_and_described(shared_cli, name, leaves, nodes, warning):
    assert size(shared_cli, INPUTS / name) == (leaves, nodes)
    first, *warnings = shared_cli.run("trees", "--tree-file", INPUTS / name).stderr.splitlines()
    assert first.startswith(f"Read {INPUTS / name}: ")
    assert f" {nodes} nodes ({leaves} leaves" in first
    assert [line.startswith("Warning: ") and warning in line for line in warnings] == (
        [True] if warning else []
    )


@pytest.mark.parametrize(("name", "field"), NULLS)
def test_a_null_in_a_list_is_refused(shared_cli, name, field):
    assert f"{field} is null" in shared_cli.run("run", "--spec", INPUTS / name, status=2).stderr


def test_a_null_field_counts_as_absent_with_a_warning(shared_cli):
    spec = '{"tree": {"parents": [-1]}, "parameters": {"duration_s": null}}'
    done = shared_cli.run("run", "--spec", "-", "--dry-run", input=spec)
    assert "Warning: parameters.duration_s is null" in done.stderr


def test_quiet_leaves_only_the_warning(shared_cli):
    done = shared_cli.run(
        "run", "--tree-file", INPUTS / "detached-axon.swc", "--duration", 1, "--quiet"
    )
    assert done.stderr.startswith("Warning: ")
    assert "Read " not in done.stderr


def test_root_chooses_the_piece(shared_cli):
    file = INPUTS / "detached-axon.swc"
    done = shared_cli.run("trees", "--tree-file", file, "--root", 5, "--write", "newick")
    assert done.stdout == "(4)5;\n"
    assert (
        "'9' is not a node"
        in shared_cli.run("trees", "--tree-file", file, "--root", 9, status=2).stderr
    )
    assert (
        "needs --tree-file" in shared_cli.run("trees", "--parents=-1", "--root", 0, status=2).stderr
    )


@pytest.mark.parametrize(
    "content",
    [gzip.compress(CELL), gzip.compress(CELL[:20]) + gzip.compress(CELL[20:]) + bytes(9)],
    ids=["one member", "two members and padding"],
)
def test_gzip_is_read(shared_cli, tmp_path, content):
    (tmp_path / "cell.swc.gz").write_bytes(content)
    assert size(shared_cli, tmp_path / "cell.swc.gz") == (2, 3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(CELL)[:-4], "incomplete"),
        (gzip.compress(CELL)[:-8] + bytes(8), "damaged"),
        (gzip.compress(CELL) + b"6 3 0 0 0 1 1\n", "damaged"),
        (gzip.compress(b"\n" * 2**20) * 61, "limit of 60 MiB"),
        (gzip.compress(b"<graphml>"), "GraphML"),
    ],
    ids=["cut short", "wrong checksum", "appended to", "too large", "another format"],
)
def test_bad_gzip_is_refused(shared_cli, tmp_path, content, cause):
    (tmp_path / "cell.gz").write_bytes(content)
    assert cause in shared_cli.run("trees", "--tree-file", tmp_path / "cell.gz", status=2).stderr


def test_an_older_server_still_reads_files(server, make_cli):
    file = INPUTS / "neuprint.csv"
    with relay(server.address, lacks=["ReadTree", "ReadTrees"]) as address:
        cli = make_cli(address)
        assert size(cli, file) == (2, 3)
        assert "3 nodes; the server is too old" in cli.run("trees", "--tree-file", file).stderr
        refused = cli.run("trees", "--tree-file", file, "--root", 2, status=1)
        assert "too old for --root" in refused.stderr
