"""Upgrading a server that has the first release's database, and so another engine version."""

import contextlib
import shlex
import sqlite3

import pytest

import heminode
from compat.case_files import read_cases
from compat.database import read_database, serve
from compat.release import RELEASES, Release
from compat.shell import observe_lines
from compat.snapshot import differences
from e2e.harness import Cli, Server, wait_until
from e2e.small_disk import SmallDisk

FIRST = Release(RELEASES / "b947647")
RELEASED = FIRST.load("database")
HALF_RUN_JOB = "29"


@pytest.fixture
def database(tmp_path):
    """The release's database, with just one of its half-run jobs."""
    path = tmp_path / "release.db"
    path.write_bytes(read_database(FIRST))
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("DELETE FROM jobs WHERE end_time IS NULL AND id != ?", [HALF_RUN_JOB])
    return path


def test_a_request_id_finds_its_job_although_the_default_step_has_changed(database, tmp_path):
    flags = shlex.split(read_cases("jobs_ended")[0])
    with serve(tmp_path, database.read_bytes(), RELEASED["admin_token"]) as cli:
        ada = {"HEMINODE_TOKEN": cli.run("admin", "add", "ada", "--replace").stdout.strip()}
        assert cli.submit(*flags, env=ada) == "1"
        assert cli.submit(*flags, "--dt-us", "50", env=ada) == "1"
        for change in (["--dt-us", "20"], ["--seed", "2"]):
            assert "another spec" in cli.run("submit", *flags, *change, env=ada, status=None).stderr


def test_pruning_the_old_cache_changes_no_job(database, tmp_path):
    lines = {k: v for k, v in RELEASED["stored"].items() if "spikes" in k or "trace" in k}
    with serve(tmp_path, database.read_bytes(), RELEASED["admin_token"]) as cli:
        cli.run("watch", HALF_RUN_JOB)
        assert cli.json("status")["cache_entries"] > 100
        cli.run("admin", "prune", "--max-mb", "0")
        assert cli.json("status")["cache_entries"] == 0
        assert lines and differences(lines, observe_lines(cli, lines)) == []


def test_a_large_half_run_job_starts_again_on_a_full_disk(database, tmp_path):
    with SmallDisk(tmp_path, 24, "--threads=1") as disk:
        disk.server.start().stop()  # This reserves the space that a server keeps.
        with contextlib.closing(sqlite3.connect(database)) as connection, connection:
            # More than the reserved space, so that one transaction could not delete it.
            connection.executemany(
                "INSERT INTO outcomes (job, unit, cached, capped, error) VALUES (?, ?, 0, 0, ?)",
                ((HALF_RUN_JOB, unit, "x" * 500) for unit in range(2, 20_000)),
            )
        (disk.path / "heminode.db").write_bytes(database.read_bytes())
        disk.fill()
        with Cli(tmp_path / "home", disk.server.start()) as cli:
            assert "started again" in cli.run("watch", HALF_RUN_JOB).stderr
            assert cli.job(HALF_RUN_JOB)["done_units"] == 2
        assert disk.server.stop() == 0
        assert disk.database_megabytes() < 5


def test_python_learns_that_its_job_has_started_again(tmp_path):
    with Server(tmp_path, "--threads=1") as server, heminode.connect(server.address) as client:
        job = client.submit([-1, 0], duration=[1, 1e6])
        wait_until(lambda: job.status()["done_units"])
        server.stop()
        with contextlib.closing(sqlite3.connect(server.data_dir / "heminode.db")) as db, db:
            db.execute("UPDATE jobs SET engine_version = 1")
        server.start()
        job.cancel()
        with pytest.warns(UserWarning, match="started again"), pytest.raises(heminode.JobError):
            job.wait()


@pytest.mark.parametrize(
    ("shape", "values"),
    [("noise", [10.370596618667221, 1.1775356929885348]), ("static", [1.5531212627, 11.315921051])],
)
def test_a_random_stimulus_is_that_of_engine_2(lab, shape, values):
    """A stored job's stimulus is computed again when it is read, so it must never change."""
    rows = lab.admin.json(
        *("spikes", "--parents=-1,0", "--stimulus", shape, "--amplitude=5", "--window-ms=200"),
        *("--duration=0.4", "--dt-us=50", "--discard-ms=100", "--table=stimulus"),
    )["rows"]
    assert [row["stimulus"] for row in rows if row["time_ms"] == 100] == pytest.approx(values)
