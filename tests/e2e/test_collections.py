"""Collections and their fitted ensembles, through the command."""

import json
import os
import random
import shlex
import statistics

import grpc
import pytest

from e2e.harness import ROOT, parse_csv
from e2e.relay import CALLS_FOR_COLLECTIONS, relay
from e2e.tree_files import INPUTS

CELLS = ROOT / "examples" / "cells"
SWC = (CELLS / "cell1.swc").read_text()
ASC = "((Axon) (0 0 0 2) (0 9 0 2) ((5 20 0 1) | (-5 20 0 1)))"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def names(cli, *words, **options):
    return [row["name"] for row in cli.csv("trees", *words, **options)]


def test_files_a_folder_and_many_trees_in_a_file_are_collections(shared_cli, tmp_path):
    write(tmp_path, {"d/c10.swc": SWC, "d/c2.swc": SWC, "one/a.swc": SWC, "m.nwk": "(a,b);(c);"})
    for typed, expected in {
        "--tree-file d": ["c2", "c10"],
        "--tree-file d/c10.swc d/c2.swc --quiet": ["c10", "c2"],
        "--tree-file=d/c10.swc --tree-file d/c2.swc one/": ["c10", "c2", "a"],
        "--tree-file d ./d/c2.swc": ["c2", "c10"],
        "--tree-file one": ["a"],
        "--tree-file m.nwk": ["m:1", "m:2"],
    }.items():
        assert names(shared_cli, *typed.split(), cwd=tmp_path) == expected


def test_one_file_stays_one_tree(shared_cli):
    file = CELLS / "cell1.swc"
    for words in [file], [file, "--tree-file", file], ["-"]:
        done = shared_cli.run("run", "--tree-file", *words, "--print-spec", input=SWC)
        assert json.loads(done.stdout)["tree"].keys() == {"parents", "names"}


def test_names_are_made_distinct(shared_cli, tmp_path):
    files = {"x/cell.swc": SWC, "y/cell.swc": SWC, "x/a.swc": SWC, "x/a.asc": ASC, "x/b.swc": SWC}
    files |= {"x/m.nwk": "(a);(b);", "y/m.nwk": "(a);(b);"}
    write(tmp_path, files)
    assert names(shared_cli, "--tree-file", *files, cwd=tmp_path) == [
        *("x/cell", "y/cell", "a.swc", "a.asc", "b"),
        *("x/m:1", "x/m:2", "y/m:1", "y/m:2"),
    ]


def test_stray_files_are_skipped_with_a_note(shared_cli, tmp_path):
    write(tmp_path, {"a.swc": SWC, ".DS_Store": "\0", "README.md": "# Cells", "old/b.swc": SWC})
    os.mkfifo(tmp_path / "pipe.swc")
    (tmp_path / os.fsdecode(b"caf\xe9.swc")).write_text(SWC)
    done = shared_cli.run("trees", "--tree-file", tmp_path, "--format", "csv")
    assert [row["name"] for row in parse_csv(done.stdout)] == ["a", "caf?"]
    notes = "".join(line for line in done.stderr.splitlines() if line.startswith("Note: "))
    assert all(name in notes for name in (".DS_Store", "README.md", "old", "pipe.swc"))


def test_the_first_bad_file_is_named_and_nothing_is_queued(cli, tmp_path):
    # The padding spreads the files over several requests.
    padded = SWC + "#" * 300_000 + "\n"
    write(tmp_path, {f"c{n}.swc": padded for n in range(30)})
    for n in 17, 25:
        (tmp_path / f"c{n}.swc").write_text(padded.replace("\n3 2 ", "\nthree ", 1))
    assert "c17.swc, line 5" in cli.run("submit", "--tree-file", tmp_path, status=2).stderr
    assert cli.csv("jobs") == []
    for n in 17, 25:
        (tmp_path / f"c{n}.swc").write_text(padded)
    assert names(cli, "--tree-file", tmp_path) == [f"c{n}" for n in range(30)]


def test_many_files_get_one_line_and_grouped_warnings(shared_cli, tmp_path):
    loose = (INPUTS / "detached-axon.swc").read_text()
    write(tmp_path, {f"c{n}.swc": loose + "9 2 0 0 0 1 -1\n" * (n % 2) for n in range(20)})
    write(tmp_path, {"t.nwk": "((a,b),c);"})
    read, warning = shared_cli.run("trees", "--tree-file", tmp_path).stderr.splitlines()
    assert read.startswith("Read 21 trees from 21 files (Newick: 1, SWC: 20), with 3 to 5 nodes")
    assert read.endswith("; ignored without --coupling geometry: x, y, z, radius")
    assert "c0.swc: left out 2 samples" in warning
    assert warning.endswith("19 more trees: c1, c2, c3, c4, c5 and 14 more)")


def test_a_collection_is_one_job_with_a_summary(shared_cli):
    run = ["run", "--tree-file", CELLS, "--duration", 2]
    trees = shared_cli.csv(*run, "--table", "trees")
    assert [row["name"] for row in trees] == [f"cell{n}" for n in range(1, 25)]
    (alone,) = shared_cli.csv("run", "--tree-file", CELLS / "cell7.swc", "--duration", 2)
    assert (alone["rate_hz"], alone["cached"]) == (trees[6]["rate_hz"], "true")

    document = shared_cli.json(*run)
    (summary,) = document["rows"]
    rates = [float(row["rate_hz"]) for row in trees]
    assert summary["mean_rate_hz"] == pytest.approx(statistics.mean(rates))
    assert summary["population_mean_rate_se_hz"] > summary["mean_rate_se_hz"]
    note = " ".join(document["notes"])
    assert "population" in note
    assert note in shared_cli.run(*run).stdout
    assert note in shared_cli.run(*run, "--format", "csv").stderr
    assert shared_cli.json("run", "--spec", "-", input=json.dumps(document))["rows"] == [summary]


@pytest.fixture(scope="module")
def large_collection(tmp_path_factory):
    """Its names alone are too large for one reply."""
    leaves = ",".join(f"{'leaf' * 45}{n}" for n in range(100))
    file = tmp_path_factory.mktemp("large") / "large.nwk"
    file.write_text(f"({leaves});\n" * 300)
    return file


def test_a_large_collection_is_uploaded_and_can_be_repeated(shared_cli, large_collection):
    trees = ["--tree-file", large_collection]
    run = ["run", *trees, "--model", "effective", "--duration", 1]
    document = shared_cli.json(*run)
    assert document["rows"][0]["trees"] == 300
    spec = shared_cli.run(*run, "--print-spec").stdout
    assert len(json.loads(spec)["collection"]["trees"]) == 300
    for saved in spec, json.dumps(document):
        (row,) = shared_cli.json("run", "--spec", "-", "--current", 50, input=saved)["rows"]
        assert (row["trees"], row["current"]) == (300, 50)
    assert len(shared_cli.csv("trees", *trees)) == 300
    assert shared_cli.csv("fit", *trees)[0]["nodes"] == "300"


def test_lost_parts_are_uploaded_again(server, make_cli, large_collection):
    calls = []

    def upload(request, context, forward):
        calls.append("upload")
        return forward(request)

    def estimate(request, context, forward):
        calls.append("estimate")
        assert len(request) < 1000
        if calls.count("estimate") == 1:
            context.abort(grpc.StatusCode.NOT_FOUND, "the part is gone")
        return forward(request)

    with relay(server.address, UploadSpecPart=upload, EstimateJob=estimate) as address:
        estimated = make_cli(address).json("submit", "--tree-file", large_collection, "--dry-run")
    assert estimated["total_units"] == 300
    assert calls == ["upload", "upload", "estimate"] * 2


def test_an_older_server_is_never_left_to_ignore_a_flag(server, make_cli):
    with relay(server.address, lacks=CALLS_FOR_COLLECTIONS) as address:
        cli = make_cli(address)
        for words in (
            ["--tree-file", CELLS],
            ["--tree-file", CELLS / "cell1.swc", CELLS / "cell2.swc"],
            ["--tree-file", CELLS / "cell1.swc", "--coupling", "geometry"],
            ["--tree-file", CELLS / "cell1.swc", "--node-type", 2],
            ["--parents=-1,0,0", "--link-kappas", "1,2"],
            ["--parents=-1,0,0", "--remove", "1"],
            ["--parents=-1,0,0", "--lesion", "each-leaf"],
        ):
            assert "too old" in cli.run("submit", *words, status=1).stderr
        assert cli.csv("jobs") == []
        assert len(cli.csv("trees", "--tree-file", CELLS / "cell1.swc")) == 1


def test_drawing_and_writing_keep_the_names(shared_cli, tmp_path):
    write(tmp_path, {"p.nwk": "((a,b)f,c)r;", "q.nwk": "(x,y)z;"})
    trees = ["trees", "--tree-file", tmp_path]
    assert shared_cli.run(*trees, "--write", "newick").stdout == "((a,b)f,c)r;\n(x,y)z;\n"
    assert "\n\n# name=q\n" in shared_cli.run(*trees, "--write", "edges").stdout
    drawn = shared_cli.run(*trees, "--lesion", "each-leaf", "--draw").stdout.split("\n\n")
    assert len(drawn) == 7
    assert drawn[-1].startswith("name=q  removed=y  ")


def fitted_flags(text):
    return shlex.split(text.splitlines()[-1])[2:]


def test_fit_recovers_a_pmf_and_its_flags_run(shared_cli, tmp_path):
    pmfs, draw = [[0, 0.3, 0.7], [0.4, 0, 0.6]], random.Random(1)

    def tree(depth=0):
        (children,) = draw.choices(range(3), pmfs[depth]) if depth < len(pmfs) else [0]
        return f"({','.join(tree(depth + 1) for _ in range(children))})" if children else ""

    (tmp_path / "t.nwk").write_text("".join(f"{tree()};\n" for _ in range(2000)))
    fit = ["fit", "--tree-file", tmp_path / "t.nwk"]
    done = shared_cli.run(*fit, "--format", "csv")
    found = {
        (int(row["generation"]), int(row["children"])): float(row["probability"])
        for row in parse_csv(done.stdout)
    }
    for generation, pmf in enumerate(pmfs):
        for children, p in enumerate(pmf):
            # Each generation has at least 2,000 nodes.
            allowed = 5 * (p * (1 - p) / 2000) ** 0.5
            assert abs(found.get((generation, children), 0) - p) <= allowed

    flags = fitted_flags(done.stderr)
    document, for_reader = shared_cli.json(*fit), shared_cli.run(*fit).stdout
    assert flags == fitted_flags(for_reader) == ["--branching", document["branching"]]
    assert document["verdict"] in " ".join(for_reader.split())
    assert document["verdict"] in " ".join(done.stderr.split())
    assert float(shared_cli.csv("run", *flags, "--duration", 1)[0]["mean_rate_hz"]) > 0
    assert shared_cli.json(*fit, "--table", "comparison")["table"] == "comparison"


def test_the_flags_of_a_wide_fit_draw_samples(shared_cli, tmp_path):
    drawn = ["trees", "--ensemble", "uniform", "--generations", 5, "--samples", 40]
    (tmp_path / "t.nwk").write_text(shared_cli.run(*drawn, "--write", "newick").stdout)
    flags = fitted_flags(shared_cli.run("fit", "--tree-file", tmp_path / "t.nwk").stdout)
    assert flags[2] == "--samples"
    assert shared_cli.json("run", *flags, "--dry-run")["total_units"] == int(flags[3])
