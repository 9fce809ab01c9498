"""Ensemble summaries, against the reference values and against their own rows."""

import math

import pytest

from e2e.harness import ROOT, parse_csv

REFERENCE = parse_csv((ROOT / "tests/data/reference/ensembles.csv").read_text())
SETTINGS = ["ensemble", "model", "group_by", "kappa", "p0"]


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(row[name] for name in SETTINGS))
def test_meets_the_reference(shared_cli, row):
    flags = [f"--{name.replace('_', '-')}={row[name]}" for name in SETTINGS]
    (summary,) = shared_cli.json("run", *flags, "--duration", 600, timeout=900)["rows"]
    rate = float(row["mean_rate_hz"])
    assert summary["mean_rate_hz"] == pytest.approx(rate, abs=0.01 * rate + 0.25)
    for name in ["rate_variability", "mean_cv"]:
        assert summary[name] == pytest.approx(float(row[name]), abs=0.02)


def test_a_summary_weighs_its_rows_by_probability(shared_cli):
    job = ["run", "--ensemble", "full-binary", "--model", "effective", "--p0", "0.2,0.7"]
    trees = shared_cli.json(*job, "--table", "trees")["rows"]
    summaries = shared_cli.json(*job)["rows"]
    assert [summary["p0"] for summary in summaries] == [0.2, 0.7]
    for summary in summaries:
        rows = [row for row in trees if row["p0"] == summary["p0"]]
        assert summary["trees"] == len(rows) == 13
        assert summary["mean_rate_hz"] == pytest.approx(
            sum(row["probability"] * row["rate_hz"] for row in rows)
        )
        assert summary["mean_rate_se_hz"] == pytest.approx(
            math.hypot(*(row["probability"] * row["rate_se_hz"] for row in rows))
        )
        assert summary["max_rate_hz"] == max(row["rate_hz"] for row in rows)


def test_draws_of_one_shape_do_not_average_its_noise_away(shared_cli):
    (alone,) = shared_cli.json("run", "--parents=-1,0,0")["rows"]
    (draws,) = shared_cli.json("run", "--branching", "0,0,1", "--samples", 100)["rows"]
    assert draws["trees"] == 100
    assert draws["mean_rate_hz"] == pytest.approx(alone["rate_hz"])
    assert draws["mean_rate_se_hz"] == pytest.approx(alone["rate_se_hz"])


def test_the_error_of_a_sampled_mean_includes_the_sampling(shared_cli):
    job = ["run", "--ensemble", "general-binary", "--model", "effective"]
    (exact,) = shared_cli.json(*job)["rows"]
    (sampled,) = shared_cli.json(*job, "--samples", 400)["rows"]
    error = exact["rate_sd_hz"] / math.sqrt(400)
    # The SD of 400 draws is itself good to about 1 / sqrt(800).
    assert sampled["mean_rate_se_hz"] == pytest.approx(error, rel=5 / math.sqrt(800))
    assert sampled["mean_rate_hz"] == pytest.approx(exact["mean_rate_hz"], abs=5 * error)


def test_silent_trees_have_rate_zero_and_no_cv(shared_cli):
    job = ["run", "--ensemble", "full-binary", "--model", "effective", "--current", 0]
    (summary,) = shared_cli.json(*job, "--duration", 1)["rows"]
    assert summary["mean_rate_hz"] == 0
    assert summary["mean_cv"] is None and summary["rate_variability"] is None
    assert summary["no_cv_probability"] == pytest.approx(1)


def test_a_failed_unit_is_a_row_with_its_cause_and_missing_from_the_summary(shared_cli):
    # Some of these seeds draw a negative noise, which only their own units can find out.
    drawn = ["--noise-sd", 500, "--noise-distribution", "normal", "--leaf-seed", "1:40:1"]
    job_id = shared_cli.submit("--parents=-1", "--duration", 1, *drawn)
    shared_cli.run("watch", job_id, status=1)
    rows = shared_cli.json("results", job_id, status=None)["rows"]
    summaries = shared_cli.json("results", job_id, "--table", "summary", status=None)["rows"]
    failed = [row["rate_hz"] is None for row in rows]
    assert len(rows) == 40 and any(failed) and not all(failed)
    assert ["negative" in (row["error"] or "") for row in rows] == failed
    assert [summary["missing_probability"] for summary in summaries] == failed
