"""How soon a server with busy cores answers."""

import multiprocessing
import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import grpc

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import Server, wait_until
from service.figure import Figure

CLIENTS = 50
WATCHERS = 200
LOAD_S = 10


def watch(address: str, job: str) -> int:
    """Returns how many watchers failed to see the job through to its cancelling."""

    def fails(_: int) -> bool:
        try:
            return bool(state_of(Api(address).finish(job)) != "cancelled")
        except grpc.RpcError:
            return True

    with ThreadPoolExecutor(WATCHERS) as pool:
        return sum(pool.map(fails, range(WATCHERS)))


def use(address: str, sweep: str, client: int) -> tuple[list[float], int]:
    """Looks up ten jobs a second, and submits one every other. Returns the waits and the errors."""
    api, draw = Api(address, f"user{client}"), random.Random(client)
    jobs, waits, errors = [sweep], [], 0
    api.status()  # Connects, which all clients do at once and no look-up should count.
    time.sleep(1)
    end = time.monotonic() + LOAD_S
    while time.monotonic() < end:
        time.sleep(draw.expovariate(10))
        try:
            if draw.random() < 0.05:
                jobs.append(api.submit(spec(seed=draw.getrandbits(32))))
            start = time.perf_counter()
            api.job(draw.choice(jobs))
            waits.append(time.perf_counter() - start)
        except grpc.RpcError:
            errors += 1
    return waits, errors + sum(state_of(api.finish(job)) != "succeeded" for job in jobs[1:])


def look_ups(folder: Path) -> Iterator[Figure]:
    # The watchers have a process of their own, so that the clients do not wait on them in Python.
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
        Server(folder, "--threads", "2") as server,
    ):
        api = Api(server)
        sweep = api.submit(spec(duration_s=ENDLESS_S, seed=range(100)))
        watchers = process.submit(watch, server.address, sweep)
        threads = Path(f"/proc/{server.process.pid}/task")
        wait_until(lambda: len(list(threads.iterdir())) > WATCHERS, "the watchers")
        with ThreadPoolExecutor(CLIENTS) as pool:
            results = list(pool.map(lambda i: use(server.address, sweep, i), range(CLIENTS)))
        assert api.status().busy_threads == 2
        api.call("CancelJob", id=sweep)
        errors = watchers.result() + sum(errors for _, errors in results)
    waits = [wait for waits, _ in results for wait in waits]
    name = f"{CLIENTS} clients, {WATCHERS} watchers"
    slow_ms = statistics.quantiles(waits, n=100)[-1] * 1e3
    yield Figure(f"{name}: errors", errors, 0)
    yield Figure(f"{name}: 99th percentile of {len(waits):,} look-ups", slow_ms, 50, "ms")


def response(folder: Path) -> Iterator[Figure]:
    big_tree = {"parents": [(node - 1) // 2 for node in range(10_000)]}
    hogs = [
        spec(duration_s=ENDLESS_S, seed=range(100)),
        spec(big_tree, duration_s=ENDLESS_S),
        spec(big_tree, kind="JOB_KIND_THRESHOLD", kappa_ms_per_cm2=range(1, 100)),
    ]
    small_s, cancel_s, stop_s = [], [], []
    with Server(folder, "--threads", "2") as server:
        for seed, hog_spec in enumerate(hogs, start=1000):
            ada, bob = Api(server), Api(server, "bob")
            hog = ada.submit(hog_spec)
            time.sleep(1)
            start = time.perf_counter()
            bob.finish(bob.submit(spec(seed=seed)))
            small_s.append(time.perf_counter() - start)

            start = time.perf_counter()
            server.stop()
            stop_s.append(time.perf_counter() - start)
            ada = Api(server.start())
            time.sleep(0.5)
            assert ada.status().busy_threads == 2

            start = time.perf_counter()
            ada.call("CancelJob", id=hog)
            cancel_s.append(time.perf_counter() - start)
            assert ada.status().busy_threads == 0
    yield Figure(
        "a small job behind a huge one, to its end (worst of 3 kinds)", max(small_s), 2, "s"
    )
    yield Figure("cancel, until the cores are free (worst of 3 kinds)", max(cancel_s), 1, "s")
    yield Figure("SIGTERM, until the process is gone (worst of 3 kinds)", max(stop_s), 5, "s")
