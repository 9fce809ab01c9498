"""Unequal links, geometry and lesions, through the command."""

import json
import math
import shlex

import pytest

from e2e.harness import ROOT, parse_csv

REFERENCE = ROOT / "tests" / "data" / "reference"
FIVE = REFERENCE / "five.swc"
GEOMETRY = ["--tree-file", FIVE, "--coupling", "geometry"]
SHORT = ["--current", 55, "--duration", 2]


@pytest.mark.parametrize("row", parse_csv((REFERENCE / "links.csv").read_text()))
def test_the_reference_rates_are_met(shared_cli, row):
    run = ["run", *shlex.split(row["flags"]), "--duration", row["seconds"]]
    (ours,) = shared_cli.json(*run, cwd=REFERENCE)["rows"]
    for value, error, bias in (
        ("rate_hz", "rate_se_hz", 0.01 * float(row["rate_hz"])),
        ("cv", "cv_se", 0.01),
    ):
        allowed = bias + 3 * math.hypot(ours[error], float(row[error]))
        assert abs(ours[value] - float(row[value])) <= allowed


def test_trees_shows_each_links_kappa_and_each_nodes_area(shared_cli):
    nodes = {row["node"]: row for row in shared_cli.json("trees", *GEOMETRY)["rows"]}
    area_cm2 = math.pi * 2e-4 * 1e-4
    resistance_ohm = 4 * 100 * 400e-4 / (math.pi * 4e-4 * 2e-4)
    assert nodes["3"]["area_um2"] == pytest.approx(area_cm2 * 1e8)
    assert nodes["3"]["kappa"] == pytest.approx(1000 / resistance_ohm / area_cm2)
    changed = shared_cli.json("trees", *GEOMETRY, "--resistivity", 50, "--node-length-um", 4)
    assert changed["rows"][2]["kappa"] == pytest.approx(nodes["3"]["kappa"] / 2)
    assert shared_cli.csv("trees", *GEOMETRY, "--table", "trees")[0]["nodes"] == "5"
    for words, kappas in (
        (["--link-kappas", "7,9"], [7, 9]),
        (["--table=nodes", "--kappa=3"], [3, 3]),
    ):
        rows = shared_cli.json("trees", "--parents=-1,0,0", *words)["rows"]
        assert [row["kappa"] for row in rows] == [None, *kappas]


def test_a_files_kappas_are_the_same_job_as_the_flags(shared_cli):
    (listed,) = shared_cli.csv("run", "--parents=-1,0,0", "--link-kappas", "30,700", *SHORT)
    edges = "parent,child,kappa\nr,b,700\nr,a,30\n"
    (read,) = shared_cli.csv("run", "--tree-file", "-", "--coupling", "file", *SHORT, input=edges)
    assert (read["rate_hz"], read["cached"]) == (listed["rate_hz"], "true")


def test_a_saved_coupling_applies_to_a_new_file(shared_cli):
    other = ROOT / "examples" / "cells" / "cell1.swc"
    saved = shared_cli.run(
        "run", "--tree-file", other, "--coupling=geometry", "--print-spec"
    ).stdout
    assert "geometry" in json.loads(saved)["tree"]
    (merged,) = shared_cli.csv("run", "--spec", "-", "--tree-file", FIVE, *SHORT, input=saved)
    assert merged["rate_hz"] == shared_cli.csv("run", *GEOMETRY, *SHORT)[0]["rate_hz"]


def test_other_kinds_and_models_take_the_geometry(shared_cli):
    for words, column in (
        (["threshold"], "onset_current"),
        (["trace", "--duration", 0.01], "v_1_mv"),
        (["run", "--model", "generations", *SHORT], "rate_hz"),
        (["run", "--model", "effective", *SHORT], "rate_hz"),
    ):
        unequal, equal = (shared_cli.csv(*words, *trees)[-1] for trees in (GEOMETRY, GEOMETRY[:2]))
        assert float(unequal[column]) != float(equal[column])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("300 250 0 1 2", "300 0 0 1 2", "length"), ("300 250 0 1 2", "300 250 0 0 2", "line 6")],
)
def test_a_faulty_geometry_is_refused_only_if_it_is_used(shared_cli, old, new, cause):
    text = FIVE.read_text().replace(old, new)
    run = ["run", "--tree-file", "-", "--dry-run"]
    assert cause in shared_cli.run(*run, "--coupling=geometry", input=text, status=2).stderr
    shared_cli.run(*run, input=text)


def test_node_type_keeps_samples_as_nodes(shared_cli):
    chain = "1 2 0 0 0 1 -1\n2 7 0 50 0 1 1\n3 2 0 90 0 1 2\n4 2 0 150 0 1 3\n"
    write = ["trees", "--tree-file", "-", "--write", "newick"]
    assert shared_cli.run(*write, input=chain).stdout == "(4)1;\n"
    assert shared_cli.run(*write, "--node-type", 7, input=chain).stdout == "((4)2)1;\n"


def test_a_removed_leafs_parent_stays_a_node(shared_cli):
    lesioned = ["--tree-file", FIVE, "--remove", 5]
    assert shared_cli.run("trees", *lesioned, "--write", "newick").stdout == "((4)2,3)1;\n"
    (removed,) = shared_cli.csv("run", *lesioned, *SHORT)
    (listed,) = shared_cli.csv("run", "--parents=-1,0,0,1", *SHORT)
    by_hand = "".join(FIVE.read_text().splitlines(keepends=True)[:-1])
    (edited,) = shared_cli.csv("run", "--tree-file", "-", *SHORT, input=by_hand)
    assert (removed["nodes"], edited["nodes"]) == ("4", "3")
    assert removed["rate_hz"] == listed["rate_hz"] != edited["rate_hz"]
    both = shared_cli.run("trees", "--parents=-1,0,0,1,1", "--remove", "2,3", "--write", "newick")
    assert both.stdout == "((4)1)0;\n"


def test_each_leaf_gives_the_change_and_its_error(shared_cli):
    intact, *losses = shared_cli.json("run", *GEOMETRY, "--lesion", "each-leaf", *SHORT)["rows"]
    assert not intact["removed"]
    assert [row["removed"] for row in losses] == ["3", "4", "5"]
    for row in losses:
        (alone,) = shared_cli.json("run", *GEOMETRY, "--remove", row["removed"], *SHORT)["rows"]
        assert row["rate_change_hz"] == pytest.approx(alone["rate_hz"] - intact["rate_hz"])
        error = math.hypot(alone["rate_se_hz"], intact["rate_se_hz"])
        assert row["rate_change_se_hz"] == pytest.approx(error)
