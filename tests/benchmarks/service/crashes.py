"""Kills a server that is taking and running jobs, and compares it with one that is left alone."""

import contextlib
import itertools
import random
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import grpc

from e2e.api import Api, spec
from e2e.harness import Server
from heminode.v1.spec_pb2 import JobSpec
from service.figure import Figure

KILLS = 50


def varied_specs() -> Iterator[JobSpec]:
    yield spec(kind="JOB_KIND_SPIKES", single_trial=True, duration_s=600)  # Needs checkpoints.
    for seed in itertools.count(step=3):
        yield spec(seed=range(seed, seed + 6), duration_s=200)  # Overlaps the next of its kind.
        yield spec(seed=seed, kind="JOB_KIND_SPIKES", duration_s=500)
        yield spec(seed=seed, precision=0.002, max_duration_s=1000)
        yield spec(kind="JOB_KIND_THRESHOLD", kappa_ms_per_cm2=100 + seed)


def kills(folder: Path) -> Iterator[Figure]:
    draw = random.Random(1)
    specs = varied_specs()
    acknowledged: list[tuple[str, JobSpec]] = []
    with Server(folder / "killed", "--threads", "2") as server:
        for life in range(KILLS):
            api = Api(server)
            # A few lives are long enough for a checkpoint.
            killer = threading.Timer(draw.uniform(0, 4 if life % 10 == 0 else 0.3), server.kill)
            killer.start()
            with contextlib.suppress(grpc.RpcError):
                for job_spec in itertools.islice(specs, 8):
                    acknowledged.append((api.submit(job_spec), job_spec))
                    time.sleep(0.02)
            killer.join()
            server.start()

        api = Api(server)
        lost = different = 0
        with Server(folder / "unbroken", "--threads", "2") as unbroken:
            reference = Api(unbroken)
            twins = [reference.submit(job_spec) for _, job_spec in acknowledged]
            for (job, _), twin in zip(acknowledged, twins, strict=True):
                try:
                    different += api.bits(job) != reference.bits(twin)
                except grpc.RpcError:
                    lost += 1
    yield Figure(f"{KILLS} kills: jobs lost, of {len(acknowledged)} acknowledged", lost, 0)
    yield Figure(f"{KILLS} kills: jobs that differ from an unbroken run", different, 0)
