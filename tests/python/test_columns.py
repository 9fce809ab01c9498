"""Each DataFrame is the command line's CSV: the same columns, in order, with the same bits."""

import io
import re

import pandas as pd
import pytest

import heminode
from e2e.harness import flags, parse_csv, wait_until
from heminode import _spec

TREE = "-1,0,0,1"


def assert_same(frame, text):
    assert text.splitlines()[0].split(",") == list(frame.columns)
    theirs = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    assert len(theirs) == len(frame) > 0
    for name, ours in frame.items():
        cells = theirs[name]
        if ours.dtype.kind == "b":
            cells = cells == "true"
        elif ours.dtype.kind == "M":
            cells = pd.to_datetime(cells, utc=True)
        elif ours.dtype.kind in "fiu":
            cells = cells.replace("", None)
        pd.testing.assert_series_equal(ours, cells.astype(ours.dtype), check_exact=True)


@pytest.mark.parametrize(
    ("command", "keywords"),
    [
        ("run", {"tree": "-1"}),
        ("run", {"tree": TREE, "current": [0, 80], "duration": 2, "g_na": 1000, "seed": 7}),
        ("run", {"tree": TREE, "leaf_currents": [60, 70], "leaf_noises": [0, 9], "precision": 0.1}),
        ("run", {"tree": TREE, "current_sd": 5, "current_distribution": "uniform", "duration": 1}),
        ("run", {"tree": "-1", "method": "euler", "single_trial": True, "duration": 0.01}),
        ("run", {"ensemble": "general-binary", "p0": [0, 0.4], "duration": 1}),
        ("run", {"ensemble": "full-binary", "model": "effective", "table": "trees"}),
        ("run", {"ensemble": "uniform", "samples": 2, "generations": 3, "duration": 1}),
        ("threshold", {"tree": "-1,0", "kappa": [20, 1000]}),
        ("trees", {"ensemble": "full-binary", "group_by": "shape", "p0": [0.2, 0.5]}),
        ("trees", {"ensemble": "uniform", "samples": 3, "seed": [1, 2]}),
        ("trace", {"tree": TREE, "nodes": [3, 0], "duration": 0.02}),
        ("trace", {"tree": TREE, "kappa": [1, 10], "interval_ms": 0.3}),
        ("spikes", {"tree": TREE, "duration": 2}),
        ("spikes", {"ensemble": "general-binary", "generations": 1, "noise": [0, 500]}),
        ("spikes", {"tree": TREE, "stimulus": "noise", "duration": 1, "stimulus_interval_ms": 7}),
        ("response", {"tree": TREE, "stimulus": "sine", "frequency_hz": [5, 50], "duration": 10}),
        ("response", {"tree": TREE, "stimulus": "ramp", "bin_width_ms": 20, "table": "psth"}),
        (
            "response",
            {"tree": TREE, "stimulus": "noise", "leaf_gains": [1, 0], "table": "spectrum"},
        ),
        ("response", {"ensemble": "general-binary", "generations": 1, "stimulus": "static"}),
        ("histogram", {"tree": TREE, "kappa": [5, 50], "bin_width_ms": 0.7, "max_interval_ms": 30}),
    ],
    ids=str,
)
def test_results(client, lab, home, command, keywords):
    # The first run fills the cache, so that both clients are told the same of it.
    frame = [getattr(client, command)(**keywords) for _ in range(2)][-1]
    command = "spikes" if command == "histogram" else command
    printed = home.run(command, *flags(keywords), "--server", lab.address, "--format=csv")
    assert_same(frame, printed.stdout)


def test_jobs_status_estimates_and_partial_results(server, home):
    def printed(*arguments):
        return home.run(*arguments, "--server", server.address, "--format=csv").stdout

    client = heminode.connect(server.address)
    client.run([-1], duration=1, label="first")
    job = client.submit([-1], duration=[1, 1e6])
    wait_until(lambda: job.status()["done_units"] == 1)
    job.cancel()
    for table in ("trees", "summary"):
        with pytest.warns(heminode.PartialResultsWarning):
            assert_same(job.results(table), printed("results", job.id, "--table", table))
    # A cancelled job's time may still grow a little.
    assert_same(client.jobs()[1:].reset_index(drop=True), printed("jobs", client.jobs()["id"][1]))
    assert client.status().keys() == parse_csv(printed("status"))[0].keys()
    estimate = parse_csv(printed("run", "--parents=-1", "--dry-run"))[0]
    assert client.estimate([-1]).keys() == {*estimate, "spec", "warnings"}


def test_json_results_of_one_client_run_in_the_other(client, lab, home):
    theirs = home.json("run", f"--parents={TREE}", "--duration=2", "--server", lab.address)
    ours = client.run(spec=theirs)
    assert ours["rate_hz"][0] == theirs["rows"][0]["rate_hz"]
    with pytest.warns(UserWarning, match="engine version 0"):
        client.run(spec=theirs | {"engine_version": 0})


def test_every_flag_that_describes_a_job_is_a_keyword(home):
    described = home.run("submit", "--help").stdout
    theirs = {flag.replace("-", "_") for flag in re.findall(r"^ +--([\w-]+)", described, re.M)}
    elsewhere = {*_spec.TREE_KEYWORDS, *_spec.STIMULUS_KEYWORDS, "dry_run", "print_spec"}
    elsewhere |= {"server", "token", "certificate", "no_tls", "data_dir", "retry_for"}
    ours = {*_spec.PARAMETERS, *_spec._OPTIONS, "spec", "label", "priority", "recompute"}
    assert "kappa" in theirs
    assert theirs - elsewhere - ours - {"request_id", "format", "help", "quiet"} == set()
