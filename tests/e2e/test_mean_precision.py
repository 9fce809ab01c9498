"""--mean-precision with a real server. The core's tests check its errors over many seeds."""

import json
import math

import pytest

from e2e.api import Api
from e2e.harness import ROOT, parse_csv, wait_until
from e2e.shards import batches_of, start_worker
from heminode.v1 import result_pb2

UNIFORM = parse_csv((ROOT / "tests/data/reference/uniform.csv").read_text())
# Each takes several rounds, of more trees or of longer runs.
SAMPLE = ["--ensemble", "uniform", "--model", "effective", "--mean-precision", "0.5%"]
CENSUS = ["--ensemble", "full-binary", "--model", "effective", "--mean-precision", "0.1%"]


def results(cli, job_id, table="summary"):
    """The rows, without the columns that tell how they were obtained."""
    rows = cli.json("results", job_id, "--wait", "--table", table)["rows"]
    return [{name: row[name] for name in row if not name.startswith("cached")} for row in rows]


def has_precision(summary):
    error = summary["mean_rate_se_hz"] / summary["mean_rate_hz"]
    return summary["stop_reason"] == "reached" and error <= summary["mean_precision"]


def test_meets_the_reference(shared_cli):
    kappas = ",".join(row["kappa"] for row in UNIFORM)
    job = ["--ensemble", "uniform", "--kappa", kappas, "--mean-precision", "1%"]
    for summary, row in zip(shared_cli.json("run", *job)["rows"], UNIFORM, strict=True):
        assert has_precision(summary)
        assert summary["measured_s"] < 2000 * 60 / 20
        for name in ["mean_rate", "rate_sd"]:
            expected = float(row[f"{name}_hz"])
            error = math.hypot(summary[f"{name}_se_hz"], float(row[f"{name}_se_hz"]))
            assert summary[f"{name}_hz"] == pytest.approx(expected, abs=0.01 * expected + 3 * error)


@pytest.mark.parametrize("job", [SAMPLE, CENSUS], ids=["sample", "census"])
def test_the_rows_and_the_bins_agree_with_the_summary(shared_cli, job):
    job_id = shared_cli.submit(*job, "--current", "38.5,60")
    summaries = results(shared_cli, job_id)
    trees = results(shared_cli, job_id, "trees")
    bins = shared_cli.json("results", job_id, "--bin-width-hz", 2.5)["rows"]
    for summary in summaries:
        assert has_precision(summary)
        assert not summary["capped"]
        rows = [row for row in trees if row["current"] == summary["current"]]
        assert len(rows) == summary["trees"]
        assert min(row["probability"] for row in rows) > 0
        assert sum(row["probability"] for row in rows) == pytest.approx(1)
        assert sum(row["measured_s"] for row in rows) == pytest.approx(summary["measured_s"])
        mean = sum(row["probability"] * row["rate_hz"] for row in rows)
        assert mean == pytest.approx(summary["mean_rate_hz"])
        own_bins = [b for b in bins if b["current"] == summary["current"]]
        assert sum(b["probability"] for b in own_bins) == pytest.approx(1)
        for b in own_bins:
            inside = [r for r in rows if b["bin_start_hz"] <= r["rate_hz"] < b["bin_end_hz"]]
            assert b["density_per_hz"] == pytest.approx(sum(r["probability"] for r in inside) / 2.5)
    # Firing is faster and more regular at the higher current.
    assert summaries[1]["measured_s"] < summaries[0]["measured_s"]


def test_the_typed_calls_give_the_weights_and_the_stop_reason(server, cli):
    job_id = cli.submit(*SAMPLE)
    trees = results(cli, job_id, "trees")
    api = Api(server)
    typed = api.call("ListResults", job_id=job_id).results
    assert [result.tree.probability for result in typed] == [row["probability"] for row in trees]
    (summary,) = api.call("ListSummaries", job_id=job_id).summaries
    assert summary.stop_reason == result_pb2.STOP_REASON_REACHED


@pytest.mark.parametrize("job", [SAMPLE, CENSUS], ids=["sample", "census"])
def test_threads_the_cache_and_other_points_change_nothing(start_server, make_cli, shared_cli, job):
    cli = make_cli(start_server("--threads", "1"))
    first = cli.submit(*job, "--request-id", "a")
    alone = results(cli, first)
    assert cli.submit(*job, "--request-id", "a") == first
    again = cli.submit("--spec", "-", input=json.dumps(cli.json("results", first)))
    assert results(cli, again) == alone
    assert cli.job(again)["cached_units"] == cli.job(first)["total_units"]
    assert results(shared_cli, shared_cli.submit(*job, "--current", "60,38.5"))[1:] == alone


def test_it_resumes_after_crashes(start_server, make_cli, shared_cli):
    job = [*SAMPLE[:-1], "0.1%"]
    server = start_server("--threads", "1")
    cli = make_cli(server)
    first_round = cli.json("run", *job, "--dry-run")["total_units"]
    job_id = cli.submit(*job)
    # The job has about 5,000 trees in four rounds, and each crash comes in a later round.
    for units in [first_round, 4 * first_round]:
        wait_until(lambda units=units: cli.job(job_id)["done_units"] > units)
        server.restart()
    assert "resumes" in server.log()
    expected = shared_cli.submit(*job)
    for table in ["summary", "trees"]:
        assert results(cli, job_id, table) == results(shared_cli, expected, table)


def test_a_cancelled_job_gives_its_last_complete_round(cli):
    job = [*SAMPLE[:-1], "0.01%"]
    first_round = cli.json("run", *job, "--dry-run")["total_units"]
    job_id = cli.submit(*job)
    wait_until(lambda: cli.job(job_id)["done_units"] > first_round)
    cli.run("cancel", job_id)
    (summary,) = cli.json("results", job_id, status=None)["rows"]
    assert summary["partial"]
    assert not summary["stop_reason"]
    assert summary["mean_rate_se_hz"] > 0
    trees = cli.json("results", job_id, "--table", "trees", status=None)["rows"]
    mean = sum(row["probability"] * row["rate_hz"] for row in trees)
    assert mean == pytest.approx(summary["mean_rate_hz"])


def test_a_worker_computes_every_round(start_server, make_cli, shared_cli):
    cli = make_cli(start_server("--threads", "1"))
    hog = cli.submit("--parents=-1", "--duration", 1e7, "--method", "euler", "--priority", 1)
    job_id = cli.submit(*SAMPLE)
    batches = batches_of(start_worker(cli, job_id))
    cli.run("cancel", hog)
    (summary,) = results(cli, job_id)
    assert batches == summary["trees"]
    assert [summary] == results(shared_cli, shared_cli.submit(*SAMPLE))


@pytest.mark.parametrize("job", [SAMPLE, CENSUS], ids=["sample", "census"])
def test_the_tables_show_the_cap(shared_cli, job):
    job = ["run", *job, "--max-total-duration", 600]
    (row,) = shared_cli.csv(*job)
    assert (row["capped"], row["stop_reason"]) == ("true", "capped")
    assert float(row["measured_s"]) <= float(row["max_total_duration"]) == 600
    assert "capped" in shared_cli.run(*job).stdout


@pytest.mark.parametrize("job", [SAMPLE, CENSUS], ids=["sample", "census"])
def test_a_silent_ensemble_ends_after_one_round(shared_cli, job):
    job = ["run", *job, "--current", 0, "--noise", 10]
    (summary,) = shared_cli.json(*job)["rows"]
    assert (summary["mean_rate_hz"], summary["stop_reason"]) == (0, "too_few_spikes")
    assert summary["capped"]
    assert summary["measured_s"] == 15 * summary["trees"]


def test_a_dry_run_says_that_it_knows_only_the_first_round(shared_cli):
    warning = shared_cli.run("run", *CENSUS, "--dry-run").stderr
    assert "first round only" in warning
    assert f"up to {240_000 / (13 * 15):.0f} times" in warning


def test_a_collection_runs_longer_and_counts_equal_trees_once(shared_cli, tmp_path):
    (tmp_path / "t.nwk").write_text("(a,b);\n(a,b);\n")
    job = ["run", "--tree-file", tmp_path / "t.nwk", "--mean-precision", "0.2%"]
    (summary,) = shared_cli.json(*job)["rows"]
    assert has_precision(summary)
    duration = summary["measured_s"] / 2
    assert duration > 15
    (alone,) = shared_cli.json("run", "--parents=-1,0,0", "--duration", duration)["rows"]
    assert summary["mean_rate_hz"] == pytest.approx(alone["rate_hz"])
    assert summary["mean_rate_se_hz"] == pytest.approx(alone["rate_se_hz"])


def test_a_request_id_does_not_stand_for_other_trees(shared_cli, tmp_path):
    job = ["--tree-file", tmp_path / "t.nwk", "--mean-precision", "5%", "--request-id", "trees"]
    (tmp_path / "t.nwk").write_text("(a,b);\n(a,b);\n")
    assert shared_cli.submit(*job) == shared_cli.submit(*job)
    (tmp_path / "t.nwk").write_text("(a,b);\n(a,b,c);\n")
    assert "another spec" in shared_cli.run("submit", *job, status=None).stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--ensemble uniform --samples 10", "chooses the number of trees"),
        ("--ensemble uniform --precision 1%", "precision does not apply with a mean_precision"),
        ("--ensemble uniform --duration 5", "duration does not apply with a mean_precision"),
        ("--ensemble uniform --max-duration 5", "max_total_duration"),
        ("--ensemble uniform --max-total-duration 5", "must be at least"),
        ("--ensemble uniform --single-trial", "single trial"),
        ("--ensemble uniform --kind threshold", "mean_precision does not apply"),
        ("--ensemble uniform --kind spikes", "mean_precision does not apply"),
        ("--ensemble uniform --generations 40", "too large"),
        ("--ensemble uniform --seed 1:20000:1", "10000 points"),
        ("--parents=-1,0,0", "one tree"),
    ],
)
def test_a_clash_is_explained(shared_cli, flags, words):
    refused = shared_cli.run("run", "--mean-precision", "1%", *flags.split(), status=2)
    assert words in refused.stderr


def test_flags_replace_what_they_rule_out_in_a_saved_spec(shared_cli):
    def spec(*flags, saved=None):
        flags = [*flags, "--spec", "-"] if saved else flags
        printed = shared_cli.run("run", *flags, "--print-spec", input=json.dumps(saved))
        return json.loads(printed.stdout)

    drawn, survey = (["--ensemble", "uniform", f] for f in ["--samples=9", "--mean-precision=1%"])
    assert spec(survey[-1], saved=spec(*drawn)) == spec(*survey)
    assert spec(drawn[-1], saved=spec(*survey)) == spec(*drawn)
    assert "rounds" not in spec(*survey)
