"""Shards for tests: the real heminode-worker, and the Worker service called by hand."""

import re
import subprocess

from e2e.api import Api
from e2e.harness import BIN, TIMEOUT_S
from heminode.v1 import worker_pb2, worker_pb2_grpc


def start_worker(cli, job_id, *flags):
    """With `cli`'s home, server and token. It ends when `cli` is closed."""
    return cli.start(job_id, *flags, program=BIN / "heminode-worker", stderr=subprocess.STDOUT)


def batches_of(worker):
    """Waits for a worker to end well, and returns how many batches it computed."""
    output = worker.communicate(timeout=TIMEOUT_S)[0]
    assert worker.returncode == 0, output
    return sum(map(int, re.findall(r"computed (\d+) batches", output)))


class HandShard:
    """Borrows batches, and uploads what it is told to."""

    def __init__(self, channel, engine_version, job_id, metadata=(), **fields):
        self._stub = worker_pb2_grpc.WorkerStub(channel)
        self._metadata = metadata
        self._fields = {
            "job_id": job_id,
            "engine_version": engine_version,
            "shard_count": 1,
            "worker_id": id(self),
            "lease_s": 3600,
        } | fields

    @classmethod
    def of(cls, api: Api, job_id, **fields):
        return cls(api.channel, api.status().engine_version, job_id, **fields)

    def exchange(self, **fields):
        request = worker_pb2.ExchangeBatchesRequest(**self._fields | fields)
        return self._stub.ExchangeBatches(request, timeout=TIMEOUT_S, metadata=self._metadata)
