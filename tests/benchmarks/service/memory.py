"""The server's memory and threads behind a long queue of jobs on a large tree."""

import random
import time
from collections.abc import Iterator
from pathlib import Path

from e2e.api import Api, peak_megabytes, spec, state_of
from e2e.harness import Server
from service.figure import Figure

NODES = 50_000
TARGET_MB = 400
# Long enough for jobs to give their places to others several times.
WATCH_S = 35


def large_tree() -> dict[str, list[int]]:
    draw = random.Random(1)
    return {"parents": [-1] + [draw.randrange(node) for node in range(1, NODES)]}


def watch(server: Server) -> int:
    """Lets the server work, and returns the most threads that it had."""
    threads = Path(f"/proc/{server.process.pid}/task")
    most = 0
    for _ in range(WATCH_S):
        time.sleep(1)
        most = max(most, len(list(threads.iterdir())))
    return most


def queued_jobs(folder: Path) -> Iterator[Figure]:
    tree = large_tree()
    for jobs, owners in ((30, 1), (300, 1), (300, 300)):
        name = f"{jobs} jobs on {NODES:,} nodes, {owners} owner{'s' * (owners > 1)}"
        with Server(folder / f"{jobs}-{owners}", "--threads", "2") as server:
            for job in range(jobs):
                Api(server, f"user{job % owners}").submit(spec(tree, seed=job, duration_s=600))
            watch(server)
            api, start = Api(server, "user0"), time.perf_counter()
            assert state_of(api.finish(api.submit(spec()))) == "succeeded"
            yield Figure(f"{name}: a small job, to its end", time.perf_counter() - start, 2, "s")
            yield Figure(
                f"{name}: peak memory", peak_megabytes(server.process.pid), TARGET_MB, "MB"
            )
            if owners > 1:
                watch(server.restart())
                peak = peak_megabytes(server.process.pid)
                yield Figure(f"{name}: peak memory after a restart", peak, TARGET_MB, "MB")


def queued_searches(folder: Path) -> Iterator[Figure]:
    tree, name = large_tree(), f"300 threshold jobs on {NODES:,} nodes, 30 owners"
    with Server(folder, "--threads", "2") as server:
        for job in range(300):
            search = spec(tree, kind="JOB_KIND_THRESHOLD", kappa_ms_per_cm2=100 + job)
            Api(server, f"user{job % 30}").submit(search)
        yield Figure(f"{name}: threads", watch(server), 40)
        yield Figure(f"{name}: peak memory", peak_megabytes(server.process.pid), TARGET_MB, "MB")
