"""Crashes, restarts, full disks and damaged files."""

import contextlib
import resource
import shutil
import signal
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import ROOT, TIMEOUT_S, Server, wait_until


def query(server, sql):
    uri = f"file:{server.data_dir / 'heminode.db'}?mode=ro"
    with contextlib.closing(sqlite3.connect(uri, uri=True)) as database:
        return database.execute(sql).fetchall()


def refusal(server):
    """What a server that must not start says."""
    done = subprocess.run(server.command(), capture_output=True, text=True, timeout=TIMEOUT_S)
    assert (done.returncode, done.stdout) == (1, "")
    return done.stderr


def test_a_job_survives_kills_with_the_bits_of_an_unbroken_run(server):
    sweep = spec(kind="JOB_KIND_SPIKES", seed=range(60), duration_s=15, dt_us=50, single_trial=True)
    job = Api(server).submit(sweep)
    server.restart()
    done = Api(server).wait_for(job, lambda progress: progress.done_units > 0).done_units
    server.restart()
    api = Api(server)
    assert api.job(job).progress.done_units >= done
    assert api.bits(job) == api.bits(api.submit(sweep, recompute=True))
    assert not any(row.cached for row in api.rows(job))


def test_a_kill_costs_an_unbroken_trial_only_its_last_seconds(server):
    job = Api(server).submit(spec(single_trial=True, duration_s=ENDLESS_S))
    ((saved_s,),) = wait_until(lambda: query(server, "SELECT core_s FROM checkpoints"))
    assert saved_s < 3
    server.restart()
    Api(server).wait_for(job, lambda progress: progress.fraction > 0)
    server.stop()  # This saves at once, so a run begun afresh would show less.
    assert query(server, "SELECT core_s FROM checkpoints")[0][0] > saved_s


@pytest.mark.parametrize("signal_number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_a_busy_watched_server_cleanly(server, signal_number):
    api = Api(server)
    job = api.submit(spec(duration_s=ENDLESS_S))
    watchers = [api.call("WatchJob", id=job) for _ in range(20)]
    for watcher in watchers:
        next(watcher)
    assert server.stop(signal_number) == 0
    # A server that is still there after four seconds is cut off, and leaves its log.
    assert not (server.data_dir / "heminode.db-wal").exists()
    for watcher in watchers:
        with pytest.raises(grpc.RpcError) as error:
            list(watcher)
        assert error.value.code() == grpc.StatusCode.UNAVAILABLE
    assert state_of(Api(server.start()).job(job)) in ("queued", "running")


def test_a_request_id_makes_one_job(server):
    api = Api(server)
    with ThreadPoolExecutor(8) as pool:
        (job,) = set(pool.map(lambda _: api.submit(spec(), request_id="r"), range(8)))
    api = Api(server.restart())
    assert api.submit(spec(), request_id="r") == job
    with pytest.raises(grpc.RpcError) as error:
        api.submit(spec(seed=2), request_id="r")
    assert error.value.code() == grpc.StatusCode.ALREADY_EXISTS
    assert Api(server, "bob").submit(spec(), request_id="r") != job
    assert len(api.call("ListJobs").jobs) == 2


def test_a_full_disk_fails_clearly_and_the_job_goes_on_when_there_is_room(start_server):
    # A limit on file size would cut the log short too.
    server = start_server("--threads", "1", "--log-level", "error")

    def limit_files(size):
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    api = Api(server)
    sweep = spec(seed=range(40))
    blocker = api.submit(spec(duration_s=ENDLESS_S, seed=99), priority=1)
    job = api.submit(sweep)
    limit_files(1000)
    assert "disk is full" in wait_until(lambda: api.job(job).error)
    assert "disk is full" in api.status().storage_error
    for call in (lambda: api.submit(spec()), lambda: api.call("CancelJob", id=blocker)):
        with pytest.raises(grpc.RpcError, match="disk is full") as error:
            call()
        assert error.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED

    limit_files(resource.RLIM_INFINITY)
    assert api.bits(job) == api.bits(api.submit(sweep, recompute=True))
    assert state_of(api.job(blocker)) == "cancelled"
    assert (api.job(job).error, api.status().storage_error) == ("", "")
    assert query(server, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize(
    ("offset", "patch", "cause"),
    [(0, b"not a database", "corrupt"), (8192, b"x" * 4096, "corrupt"), (63, b"\x63", "newer")],
)
def test_a_bad_database_is_refused_and_left_untouched(server, offset, patch, cause):
    server.stop()
    with (server.data_dir / "heminode.db").open("r+b") as database:
        database.seek(offset)
        database.write(patch)
    before = {file: file.read_bytes() for file in server.data_dir.iterdir()}
    assert cause in refusal(server)
    assert {file: file.read_bytes() for file in server.data_dir.iterdir()} == before


def test_a_second_server_says_why_it_exits(server, tmp_path):
    second = Server(tmp_path)
    for second.address in (server.address, server.address.replace("127.0.0.1", "localhost")):
        assert "already in use" in refusal(second)
    second.address, second.data_dir = "127.0.0.1:0", server.data_dir
    assert "already using the data directory" in refusal(second)
    assert Api(server).status().threads == 2


def test_a_failing_unit_names_its_cause_and_spares_the_others(server):
    api = Api(server)
    job = api.finish(
        api.submit(spec(current_ua_per_cm2=[1000, 50], g_leak_ms_per_cm2=[0.1, 20], duration_s=1))
    )
    assert state_of(job) == "failed"
    assert "1 of 4 units failed: a voltage" in job.error
    failed, *others = api.rows(job.id)
    assert "lower the current" in failed.error
    assert [row.firing.measured_s for row in others] == [1] * 3


def test_a_stored_database_of_each_version_opens(server, tmp_path):
    ((newest,),) = query(server, "PRAGMA user_version")
    for version in range(1, newest + 1):
        old = Server(tmp_path / str(version))
        old.data_dir.mkdir(parents=True)
        shutil.copy(ROOT / f"tests/data/store/version{version}.db", old.data_dir / "heminode.db")
        with old:
            api = Api(old)
            spikes, threshold = "1", "2"
            assert api.job(spikes).owner == "ada"
            rows = api.rows(spikes)
            assert [row.point.current_ua_per_cm2 for row in rows] == [40, 50]
            times = sum(map(len, api.bits(spikes)[1].values()))
            assert times == sum(row.firing.spikes for row in rows) > 0
            onset = api.rows(threshold)[0].threshold.onset_current_ua_per_cm2
            assert onset == pytest.approx(29.059, abs=1e-3)
            assert state_of(api.finish(api.submit(spec()))) == "succeeded"
            assert query(old, "PRAGMA user_version") == [(newest,)]
