"""The server and its shards, without Slurm."""

import contextlib
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import BIN, Cli, Server, wait_until
from e2e.shards import HandShard, batches_of, start_worker
from heminode.v1 import spec_pb2, worker_pb2, worker_pb2_grpc

SWEEP = spec(current_ua_per_cm2=range(50, 62), duration_s=150)
SWEEP_BATCHES = 12 * 3


class Site:
    """A server whose one thread is kept busy, so that only shards compute until it is freed."""

    def __init__(self, server, cli):
        self.server, self.cli, self.api = server, cli, Api(server)
        self._hog = self.api.submit(spec(duration_s=ENDLESS_S, seed=999), priority=1)

    def free(self):
        self.api.call("CancelJob", id=self._hog)

    def local_bits(self, job_spec):
        self.free()
        return self.api.bits(self.api.submit(job_spec, recompute=True))

    def worker(self, job_id, *flags):
        return start_worker(self.cli, job_id, *flags)


@pytest.fixture
def site(start_server, make_cli):
    server = start_server("--threads", "1", wrapper=["nice"])
    return Site(server, make_cli(server))


@pytest.fixture(scope="module")
def tally(tmp_path_factory):
    """The true result of spec(), which is one batch, and that job's bits."""
    with Server(tmp_path_factory.mktemp("server")) as server:
        api = Api(server)
        bits = api.bits(api.submit(spec()))
        with contextlib.closing(sqlite3.connect(server.data_dir / "heminode.db")) as database:
            ((result,),) = database.execute("SELECT result FROM entries")
    return result, bits


def refusal(call, *arguments, **fields):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **fields)
    return f"{caught.value.code().name}: {caught.value.details()}"


@pytest.mark.parametrize(
    "job_spec",
    [
        SWEEP,
        spec(duration_s=900),
        spec(current_ua_per_cm2=[60, 70], precision=0.001, max_duration_s=500),
        spec(duration_s=1, single_trial=True, seed=[1, 2]),
        spec({"parents": [-1]}, kind="JOB_KIND_THRESHOLD", g_na_ms_per_cm2=[1100, 10]),
        spec_pb2.JobSpec(
            ensemble={"name": "full-binary", "samples": 40}, parameters={"duration_s": [0.5]}
        ),
    ],
    ids=["sweep", "long", "precision", "single trial", "threshold", "repeated trees"],
)
def test_shards_give_the_bits_of_a_local_run_and_repeat_nothing(site, job_spec):
    job = site.api.submit(job_spec)
    workers = [site.worker(job, f"--shard={shard}", "--shards=2") for shard in range(2)]
    batches = sum(map(batches_of, workers))
    bits = site.api.bits(job)
    progress = site.api.job(job).progress
    rows = site.api.rows(job)
    repeats = len(rows) - len({(str(row.point), str(row.tree.parents)) for row in rows})
    assert progress.cached_units == sum(row.cached for row in rows) == repeats
    assert progress.core_s > 0
    with contextlib.closing(sqlite3.connect(site.server.data_dir / "heminode.db")) as database:
        query = "SELECT count(*) FROM entries WHERE job = ?"
        assert database.execute(query, [job]).fetchone() == (batches,)
    assert bits == site.local_bits(job_spec)


def test_what_shards_upload_is_cached_and_is_not_lent_again(site):
    assert batches_of(site.worker(site.api.submit(SWEEP))) == SWEEP_BATCHES
    wider = site.api.submit(spec(current_ua_per_cm2=range(50, 63), duration_s=150))
    assert batches_of(site.worker(wider)) == 3
    assert site.api.finish(wider).progress.cached_units == 12
    assert batches_of(site.worker(site.api.submit(SWEEP, recompute=True))) == SWEEP_BATCHES


def test_a_unit_that_fails_on_a_shard_fails_as_it_does_locally(site):
    job_spec = spec(current_ua_per_cm2=[60, 1e5], g_leak_ms_per_cm2=0.1, duration_s=1)
    job = site.api.submit(job_spec)
    assert batches_of(site.worker(job)) == 2
    assert state_of(site.api.finish(job)) == "failed"
    site.free()
    local = site.api.submit(job_spec, recompute=True)
    assert site.api.finish(local).error == site.api.job(job).error
    assert site.api.rows(local) == site.api.rows(job)


def test_shards_are_balanced_by_cost_and_not_by_count(site):
    # The units of the first half cost four times as much as those of the second.
    job = site.api.submit(spec(duration_s=[8], seed=range(40), dt_us=[12.5, 50]))
    done, costs = 0, [0]
    for shard in range(4):
        done += batches_of(site.worker(job, f"--shard={shard}", "--shards=4"))
        site.api.wait_for(job, lambda progress, done=done: progress.done_units == done)
        costs.append(sum(50 / row.point.dt_us for row in site.api.rows(job)))
    assert done == 80
    # Three shards may each overshoot by a unit, and the last does that much less.
    parts = [after - before for before, after in zip(costs, costs[1:], strict=False)]
    assert all(50 <= part <= 54 for part in parts[:3]) and sum(parts) == 200


def test_the_server_leaves_loans_alone_and_takes_back_a_silent_shards(site):
    job = site.api.submit(spec(seed=range(200), duration_s=1))
    shard = HandShard.of(site.api, job, shard_count=10)
    lent = {batch.unit for batch in shard.exchange().batches}
    assert 0 < len(lent) < 200
    site.free()  # It does the parts of the nine shards that never start.
    site.api.wait_for(job, lambda progress: progress.done_units == 200 - len(lent))
    assert not lent & {row.row for row in site.api.rows(job)}
    assert {batch.unit for batch in shard.exchange(lease_s=1).batches} == lent
    assert site.api.bits(job) == site.local_bits(site.api.job(job).spec)
    assert "shard 0 of job 2 has gone silent" in site.server.log()


@pytest.mark.parametrize("signal_number", [signal.SIGKILL, signal.SIGTERM])
def test_the_server_finishes_what_a_stopped_worker_leaves(site, signal_number):
    job_spec = spec(duration_s=7200)
    job = site.api.submit(job_spec)
    # Only a worker that cannot give its batches back has to wait out its lease.
    worker = site.worker(job, "--lease", 1 if signal_number == signal.SIGKILL else 3600)
    site.api.wait_for(job, lambda progress: progress.fraction > 0)
    worker.send_signal(signal_number)
    worker.wait()
    site.free()
    assert site.api.bits(job) == site.local_bits(job_spec)


def test_a_worker_rides_over_a_restart_of_the_server(site):
    job_spec = spec(duration_s=7200)
    job = site.api.submit(job_spec)
    worker = site.worker(job, "--lease=1")
    site.api.wait_for(job, lambda progress: progress.fraction > 0)
    worker.send_signal(signal.SIGSTOP)
    site.api = Api(site.server.restart())
    worker.send_signal(signal.SIGCONT)
    assert batches_of(worker) > 0
    assert site.api.bits(job) == site.local_bits(job_spec)


def test_a_long_batch_shows_progress_and_cancel_stops_its_worker(site):
    job = site.api.submit(spec(duration_s=1e5, single_trial=True))
    worker = site.worker(job, "--lease=2")
    site.api.wait_for(job, lambda progress: progress.fraction > 0)
    assert state_of(site.api.job(job)) == "running"
    assert state_of(site.api.call("CancelJob", id=job)) == "cancelled"
    assert batches_of(worker) == 0
    assert batches_of(site.worker(job)) == 0  # As one that Slurm starts late.


def test_a_cancelled_jobs_loans_go_to_a_job_that_shares_them(site):
    first, second = site.api.submit(SWEEP), site.api.submit(SWEEP)
    assert HandShard.of(site.api, first).exchange().batches
    other = HandShard.of(site.api, second)
    assert other.exchange().batches
    other.exchange(leaving=True)
    site.api.call("CancelJob", id=first)
    site.free()
    assert site.api.bits(second) == site.local_bits(SWEEP)


def test_uploading_twice_is_harmless(site, tally):
    result, bits = tally
    job = site.api.submit(spec(seed=[1, 2]))
    shard = HandShard.of(site.api, job)
    first, second = shard.exchange().batches
    upload = {"batch": first, "tally": result, "core_s": 5}
    for sender in [shard, shard, HandShard.of(site.api, job)]:
        assert first not in sender.exchange(results=[upload, upload]).batches
    progress = site.api.wait_for(job, lambda progress: progress.done_units > 0)
    assert (progress.done_units, progress.core_s) == (1, 5)
    assert list(shard.exchange().batches) == [second]
    shard.exchange(leaving=True)
    site.free()
    assert site.api.bits(job)[0][:1] == bits[0]
    assert shard.exchange(results=[upload]).done


def test_damaged_and_foreign_uploads_are_refused(site, tally):
    result, bits = tally
    job, other_job = site.api.submit(spec()), site.api.submit(spec(duration_s=7, seed=2))
    shard, other_shard = HandShard.of(site.api, job), HandShard.of(site.api, other_job)
    (batch,), (other_batch,) = shard.exchange().batches, other_shard.exchange().batches
    good = {"batch": batch, "tally": result}

    def moved(**fields):
        return {"key": batch.key, "duration_us": batch.duration_us} | fields

    for bad in [b"", result[:-1], result + b"\0", bytes(len(result)), b"\xff" * len(result)]:
        assert "is damaged" in refusal(shard.exchange, results=[good, good | {"tally": bad}])
    for bad in [good | {"core_s": float("nan")}, {"batch": batch, "threshold": {}}]:
        assert "is damaged" in refusal(shard.exchange, results=[bad])
    assert "is damaged" in refusal(other_shard.exchange, results=[good | {"batch": other_batch}])
    foreign = [other_batch, moved(key=b"?"), moved(unit=1), moved(unit=-1), moved(index=2**62)]
    for bad in [*foreign, moved(duration_us=1)]:
        assert "belongs to other work" in refusal(shard.exchange, results=[good | {"batch": bad}])
    for bad in [{"shard": 1}, {"shard_count": 0}, {"lease_s": 0}, {"fraction": float("nan")}]:
        assert refusal(shard.exchange, **bad).startswith("INVALID_ARGUMENT")

    assert list(shard.exchange().batches) == [batch]
    assert shard.exchange(results=[good]).done
    assert site.api.bits(job) == bits


def test_another_engine_version_is_refused(site):
    job = site.api.submit(SWEEP)
    other = {"engine_version": site.api.status().engine_version + 1}
    stub = worker_pb2_grpc.WorkerStub(site.api.channel)
    for text in [
        refusal(stub.GetOffload, worker_pb2.GetOffloadRequest(job_id=job, **other)),
        refusal(HandShard.of(site.api, job).exchange, **other),
    ]:
        assert text.startswith("FAILED_PRECONDITION: the worker has engine version")


def test_spikes_are_not_lent(site):
    job = site.api.submit(spec(kind="JOB_KIND_SPIKES"))
    assert "only the server can compute it" in refusal(HandShard.of(site.api, job).exchange)


@pytest.mark.parametrize("fault", ["fingerprint", "key"])
def test_a_worker_that_disagrees_with_the_server_uploads_nothing(site, tmp_path, fault):
    real = worker_pb2_grpc.WorkerStub(site.api.channel)
    results = []

    class Altered(worker_pb2_grpc.WorkerServicer):
        def GetOffload(self, request, _):
            offload = real.GetOffload(request)
            if fault == "fingerprint":
                offload.fingerprint = offload.fingerprint[::-1]
            else:
                offload.spec.parameters.seed[:] = [2]
            return offload

        def ExchangeBatches(self, request, _):
            results.extend(request.results)
            return real.ExchangeBatches(request)

    proxy = grpc.server(ThreadPoolExecutor(1))
    worker_pb2_grpc.add_WorkerServicer_to_server(Altered(), proxy)
    address = f"127.0.0.1:{proxy.add_insecure_port('127.0.0.1:0')}"
    proxy.start()
    job = site.api.submit(SWEEP)
    try:
        with Cli(tmp_path, address) as cli:
            error = cli.run(job, program=BIN / "heminode-worker", status=1).stderr
    finally:
        proxy.stop(None)
    assert "same release" in error and not results
    site.free()
    wait_until(lambda: state_of(site.api.job(job)) == "succeeded")
