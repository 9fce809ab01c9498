"""Recovering from a disk that is really full, with Heminode's own commands alone."""

import contextlib
import shutil
import signal
import sqlite3

import pytest

from e2e.api import Api, spec, state_of
from e2e.harness import ROOT, wait_until
from e2e.small_disk import SmallDisk

VERSION_1 = ROOT / "tests/data/store/version1.db"


@pytest.fixture
def make_disk(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda megabytes: stack.enter_context(SmallDisk(tmp_path, megabytes, "--threads=2"))


def tiny_units(count):
    return spec(
        seed=range(count // 100),
        kappa_ms_per_cm2=range(1, 101),
        duration_s=0.001,
        discard_ms=0,
        dt_us=100,
    )


def trace(duration_s, seed=1):
    """It stores 2 MB for each second."""
    job_spec = spec(kind="JOB_KIND_TRACE", duration_s=duration_s, seed=seed)
    job_spec.trace.interval_ms = 0.002
    return job_spec


def voltages(api, job_id):
    return [v for chunk in api.call("StreamTrace", job_id=job_id) for v in chunk.voltages_mv]


def wait_until_full(server):
    assert "disk is full" in wait_until(lambda: Api(server).status().storage_error)


def assert_works_again(disk, tmp_path):
    api = Api(disk.server)
    assert state_of(api.finish(api.submit(spec(seed=777)))) == "succeeded"
    assert api.status().storage_error == ""
    assert disk.server.stop() == 0
    copy = shutil.copy(disk.path / "heminode.db", tmp_path)
    with contextlib.closing(sqlite3.connect(copy)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("restart", [None, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    ("megabytes", "hog"), [(12, tiny_units(100_000)), (40, trace(100))], ids=["sweep", "trace"]
)
def test_an_admin_recovers_from_a_job_that_fills_the_disk(
    make_disk, make_cli, tmp_path, megabytes, hog, restart
):
    disk = make_disk(megabytes)
    server = disk.server.start()
    api, cli = Api(server), make_cli(server)
    kept = api.submit(spec(kind="JOB_KIND_SPIKES", duration_s=2))
    kept_bits = api.bits(kept)
    job = api.submit(hog)
    wait_until_full(server)
    disk.fill()
    if restart:
        server.stop(restart)
        disk.fill()
        wait_until_full(server.start())
        api = Api(server)
    assert disk.database_megabytes() > 1

    # Another program goes on taking whatever space it finds.
    disk.fill()
    cli.run("cancel", job)
    disk.fill()
    api = Api(server.restart())
    cancelled = api.job(job)
    assert state_of(cancelled) == "cancelled"
    assert len(api.rows(job)) == cancelled.progress.done_units
    disk.fill()
    cli.run("admin", "prune", "--max-mb=0")
    cli.run("delete", job)
    assert disk.database_megabytes() < 0.5
    assert api.bits(kept) == kept_bits
    assert_works_again(disk, tmp_path)


def test_a_paused_job_goes_on_once_old_jobs_are_deleted(make_disk, make_cli, tmp_path):
    disk = make_disk(24)
    api, cli = Api(disk.server.start()), make_cli(disk.server)
    for seed in (2, 3, 4, 5):
        assert state_of(api.finish(api.submit(trace(1.5, seed)))) == "succeeded"
    paused = api.submit(trace(5))
    wait_until_full(disk.server)
    assert cli.json("admin", "delete-jobs", "--older-than=0")["deleted_jobs"] == 4
    cli.run("admin", "prune", "--max-mb=0")
    assert state_of(api.finish(paused)) == "succeeded"
    stored = voltages(api, paused)
    assert_works_again(disk, tmp_path)

    disk.server.wrapper = []  # The same directory, without the small disk mounted on it.
    api = Api(disk.server.start())
    assert stored == voltages(api, api.finish(api.submit(trace(5))).id)


def test_one_job_is_cancelled_and_another_that_was_held_up_goes_on(make_disk, tmp_path):
    disk = make_disk(16)
    ada, bob = Api(disk.server.start()), Api(disk.server, "bob")
    spikes = spec(kind="JOB_KIND_SPIKES", duration_s=3000)
    other, hog = bob.submit(spikes), ada.submit(trace(100))
    wait_until_full(disk.server)
    assert state_of(ada.call("CancelJob", id=hog)) == "cancelled"
    ada.call("DeleteJob", id=hog)
    assert bob.bits(other) == bob.bits(bob.submit(spikes, recompute=True))
    assert_works_again(disk, tmp_path)


def test_an_older_database_is_upgraded_or_left_as_it_was(make_disk):
    disk = make_disk(4)
    database = shutil.copy(VERSION_1, disk.path / "heminode.db")
    # Each attempt has one more page of free space, until one is enough.
    for free_pages in range(64):
        disk.fill(leave_bytes=4096 * free_pages)
        with contextlib.suppress(AssertionError):
            disk.server.start()
            break
        refusal = disk.server.log().splitlines()[-1]
        assert "disk is full" in refusal and "No job or result was changed" in refusal
        assert database.read_bytes() == VERSION_1.read_bytes()
    assert 0 < free_pages < 63
    assert len(Api(disk.server).rows("1")) == 2
