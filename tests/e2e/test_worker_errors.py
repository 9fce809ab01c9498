"""What becomes of an error on a worker."""

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import BIN, wait_until
from e2e.shards import HandShard


def blocked_server(start_server):
    """A server whose one thread is busy, so that only shards compute later jobs."""
    server = start_server("--threads", "1", wrapper=["nice"])
    api = Api(server)
    return server, api, api.submit(spec(duration_s=ENDLESS_S, seed=999), priority=1)


def test_a_long_error_is_cut_between_characters(start_server):
    _, api, _ = blocked_server(start_server)
    job = api.submit(spec())
    shard = HandShard.of(api, job)
    (batch,) = wait_until(lambda: shard.exchange().batches)
    shard.exchange(results=[{"batch": batch, "error": "→" * 400}])
    assert state_of(api.finish(job)) == "failed"
    assert api.rows(job)[0].error == "→" * 333


def test_a_worker_without_enough_memory_says_so_and_fails_no_unit(start_server, make_cli):
    server, api, _ = blocked_server(start_server)
    job = api.submit(spec({"parents": [(node - 1) // 2 for node in range(250_000)]}))
    # Not preexec_fn, which would run gRPC's fork handlers in the child, where they can abort.
    limited_worker = [f"--data={100 << 20}", BIN / "heminode-worker"]
    done = make_cli(server).run(*limited_worker, job, program="/usr/bin/prlimit", status=1)
    assert "the worker ran out of memory" in done.stderr
    assert api.job(job).progress.done_units == 0
    assert HandShard.of(api, job).exchange().batches
