"""Jobs of very many units, and the use of a second core."""

import os
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from e2e.api import Api, peak_megabytes, spec, state_of
from e2e.harness import TREE17, Cli, Server, parse_csv
from heminode.v1.spec_pb2 import JobSpec
from service.figure import Figure


def core_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def cached_sweep(folder: Path) -> Iterator[Figure]:
    command = ["run", f"--parents={TREE17}", "--kappa=10:1000:10", "--current=30:79.5:0.5"]
    # A cached unit costs the same at any duration up to a batch's 60 s.
    command += ["--duration=0.01", "--discard-ms=1", "--format=csv"]
    with Server(folder, "--threads", "2") as server, Cli(folder / "home", server) as cli:
        cli.run(*command)
        times = []
        for _ in range(5):
            start = time.perf_counter()
            output = cli.run(*command).stdout
            times.append(time.perf_counter() - start)
            assert [row["cached"] for row in parse_csv(output)] == ["true"] * 10_000
    yield Figure("10,000 cached units, `heminode run` to its exit (worst of 5)", max(times), 1, "s")


def tiny_units(thousands: int) -> JobSpec:
    """The smallest there are, so that the queue and the store work flat out."""
    kappas = range(1, 1001)
    return spec(
        seed=range(thousands), kappa_ms_per_cm2=kappas, duration_s=0.001, discard_ms=0, dt_us=100
    )


def million_units(folder: Path) -> Iterator[Figure]:
    units, name = 1_000_000, "1,000,000 units"
    with Server(folder, "--threads", "2") as server:
        api, pid = Api(server), server.process.pid
        start = time.perf_counter()
        job_id = api.submit(tiny_units(units // 1000))
        yield Figure(f"{name}: time to accept", time.perf_counter() - start, 2, "s")
        while not (job := api.job(job_id)).HasField("end_time"):
            time.sleep(0.5)
        assert state_of(job) == "succeeded" and api.status().cache_entries == units
        spent_s = core_seconds(pid)
        other_us = (spent_s - job.progress.core_s) / units * 1e6

        # This dry run makes each unit and its key, and touches neither the queue nor the store.
        estimate = api.call("EstimateJob", spec=tiny_units(20), recompute=True)
        planning_us = (core_seconds(pid) - spent_s) / estimate.total_units * 1e6
        what = f"queue and store, a unit (planning adds {planning_us:.0f} us)"
        yield Figure(f"{name}: {what}", other_us - planning_us, 100, "us")

        assert len(api.rows(job_id)) == units
        yield Figure(f"{name}: peak memory, to the last row read", peak_megabytes(pid), 300, "MB")


def scaling(folder: Path) -> Iterator[Figure]:
    jobs = {"500 short units": spec(seed=range(500)), "one long unit": spec(duration_s=30_000)}
    with (
        Server(folder / "one", "--threads", "1") as one,
        Server(folder / "two", "--threads", "2") as two,
    ):
        for name, job_spec in jobs.items():

            def wall_s(api: Api, job_spec: JobSpec = job_spec) -> float:
                start = time.perf_counter()
                assert state_of(api.finish(api.submit(job_spec, recompute=True))) == "succeeded"
                return time.perf_counter() - start

            gain = statistics.median(wall_s(Api(one)) / wall_s(Api(two)) for _ in range(3))
            yield Figure(f"two threads over one, {name} (median of 3)", gain, 1.9, at_least=True)
