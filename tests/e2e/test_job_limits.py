"""Large jobs are accepted, and those past a limit are refused by the server with a way round."""

import json

import pytest

THOUSAND = "1:1000:1"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--ensemble", "uniform", "--group-by", "shape"], ["limit", "--samples"]),
        (["--ensemble", "uniform", "--generations", 6], ["limit", "--samples"]),
        (["--ensemble", "uniform", "--kappa", THOUSAND], ["20000000", "--group-by size"]),
        (["--parents=-1", "--kappa", THOUSAND, "--current", "1:3000:1"], ["2000000", "split"]),
        (["--parents=-1", "--duration", 1e12], ["10000000", "--seed"]),
        (["--parents=-1,0", "--method", "euler", "--dt-us", 20], ["--dt-us", "is stable"]),
        (["--branching", "0.5,0.6"], ["sum"]),
    ],
)
def test_a_refusal_names_its_cause_and_queues_nothing(shared_cli, flags, words):
    jobs = len(shared_cli.csv("jobs"))
    error = shared_cli.run("submit", *flags, status=2).stderr
    assert all(word in error for word in words), error
    assert len(shared_cli.csv("jobs")) == jobs


@pytest.mark.parametrize("value", ["NaN", "Infinity", -1])
def test_a_spec_file_is_checked_as_flags_are(shared_cli, value):
    spec = {"tree": {"parents": [-1]}, "parameters": {"noise_ua2_ms_per_cm4": [value]}}
    assert "noise" in shared_cli.run("run", "--spec", "-", input=json.dumps(spec), status=2).stderr


def test_a_job_of_hours_says_so_at_once_and_names_cheaper_ways(cli):
    submitted = cli.run("submit", "--ensemble", "uniform")
    job_id = submitted.stdout.strip()
    cli.run("cancel", job_id)
    for word in ["hours", "--mean-precision", "--samples", "--group-by size"]:
        assert word in submitted.stderr
    assert cli.job(job_id)["total_units"] == 893_669
    (summary,) = cli.json("results", job_id, status=None)["rows"]
    assert summary["missing_probability"] > 0.5


def test_a_dry_run_counts_units_and_cached_units(shared_cli):
    flags = ["run", "--ensemble", "full-binary", "--model", "effective", "--duration", 1]
    shared_cli.run(*flags, "--current", 40)
    estimate = shared_cli.json(*flags, "--current", "40,41,42", "--p0", "0.2,0.4", "--dry-run")
    assert (estimate["total_units"], estimate["cached_units"]) == (39, 13)


def test_a_chain_of_100000_nodes_runs(shared_cli):
    edges = "".join(f"{node},{node + 1}\n" for node in range(99_999))
    (shared_cli.home / "chain.csv").write_text("parent,child\n" + edges)
    brief = ["run", "--tree-file", "chain.csv", "--duration", 0.001, "--discard-ms", 0]
    assert [row["nodes"] for row in shared_cli.csv(*brief)] == ["100000"]
    # Together, these rows are too large for one message.
    rows = shared_cli.csv(*brief, "--model", "effective", "--kappa", "1:16:1")
    assert [int(row["kappa"]) for row in rows] == list(range(1, 17))
