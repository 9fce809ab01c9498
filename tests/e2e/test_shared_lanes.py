"""Short units share vectors. That must change no bit, and no unit may be lost among the others."""

import sqlite3
from contextlib import closing

import pytest

from e2e.api import Api

FORK = "--parents=-1,0,0,1,1"
TREES = ("--table", "trees")


def without_cached(rows):
    return [
        {name: cell for name, cell in row.items() if name not in ("cached", "row")} for row in rows
    ]


@pytest.mark.parametrize(
    "flags",
    [
        ["run", "--duration", 1, *TREES],
        ["run", "--duration", 2.7, "--model", "effective", *TREES],
        ["run", "--duration", 2, "--single-trial", *TREES],
        ["response", "--duration", 3, "--stimulus", "sine", "--amplitude", 10, *TREES],
    ],
)
def test_a_unit_of_a_sweep_has_the_bits_that_it_has_alone(shared_cli, flags):
    sweep = shared_cli.csv(*flags, FORK, "--kappa", "5,50", "--current", "0:78:2")
    assert len(sweep) == 80 and len({row["rate_hz"] for row in sweep}) > 20
    for row in sweep[::27]:
        point = ["--kappa", row["kappa"], "--current", row["current"]]
        (alone,) = shared_cli.csv(*flags, FORK, *point, "--recompute")
        assert alone["cached"] == "false"
        assert alone["rate_hz"] == row["rate_hz"]
        assert without_cached([alone])[0].items() <= row.items()


def test_recorded_spikes_go_to_their_own_units(shared_cli):
    flags = ["spikes", FORK, "--duration", 0.5]
    sweep = shared_cli.csv(*flags, "--current", "50:69:1")
    alone = shared_cli.csv(*flags, "--current", 57, "--recompute")
    times = [row["time_ms"] for row in sweep if row["current"] == "57"]
    assert times and times == [row["time_ms"] for row in alone]


def test_a_failing_unit_does_not_fail_its_neighbours(shared_cli):
    flags = ["run", FORK, "--duration", 1, "--dt-us", 50, *TREES]
    rows = shared_cli.csv(*flags, "--current", "41,42,1e5,43", status=None)
    assert [bool(row["error"]) for row in rows] == [False, False, True, False]
    good = shared_cli.csv(*flags, "--current", "41,42,43", "--recompute")
    assert [row["rate_hz"] for row in rows if not row["error"]] == [row["rate_hz"] for row in good]


def test_only_the_missing_units_of_a_refined_sweep_are_simulated(cli):
    flags = ["run", FORK, "--duration", 1, *TREES]
    cli.csv(*flags, "--current", "0:100:2")
    rows = cli.csv(*flags, "--current", "0:100:1")
    assert [row["cached"] for row in rows] == ["true", "false"] * 50 + ["true"]


def test_the_estimate_counts_shared_vectors(cli):
    def expected_cost(*flags):
        return cli.json("run", FORK, "--duration", 1, *flags, "--dry-run")["core_s"]

    # Different membranes cannot share. The factor would be the lanes in a vector, at least 4.
    assert expected_cost("--v-leak=-80:-79.01:0.01") > 2 * expected_cost("--current", "1:100:1")


def test_shared_trials_continue_after_a_restart(start_server, make_cli, shared_cli):
    flags = [FORK, "--duration", 500, "--single-trial", "--dt-us", 50, "--current", "50:59:1"]
    server = start_server("--threads", "1")
    cli = make_cli(server)
    job = cli.submit(*flags)
    Api(server).wait_for(job, lambda progress: progress.fraction > 0)
    server.stop()
    with closing(sqlite3.connect(server.data_dir / "heminode.db")) as database:
        assert database.execute("SELECT count(*) FROM checkpoints").fetchone() == (10,)
    server.start()
    cli.run("watch", job)
    resumed = cli.csv("results", job, *TREES)
    assert without_cached(resumed) == without_cached(shared_cli.csv("run", *flags, *TREES))
