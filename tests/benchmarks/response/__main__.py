"""The server's CPU time for a response job, over that for a firing job of the same size and step.

It counts everything: planning, the stimulus, the simulation, the analysis and the database.
"""

import statistics
import tempfile
from pathlib import Path

from e2e.api import Api, spec
from e2e.harness import TREE17, Server
from e2e.responses import response

# With the number of units of 192 s that take about half a second.
TREES = {"one node": ([-1], 48), "tree17": ([int(p) for p in TREE17.split(",")], 6)}
SETTINGS = {"duration_s": 192, "dt_us": 50, "discard_ms": 100}
STIMULI = {
    "step": ("step", {}),
    "sine": ("sine", {}),
    "static": ("static", {"window_ms": 1000}),
    "noise 50 Hz": ("noise", {"cutoff_hz": 50}),
    "noise 200 Hz": ("noise", {"cutoff_hz": 200}),
    "noise 1 kHz": ("noise", {"cutoff_hz": 1000}),
}
ROUNDS = 5


def core_seconds(pid: int) -> float:
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder, "--threads", "1") as server:
        api = Api(server)

        def cost(job_spec: object) -> float:
            before = core_seconds(server.process.pid)
            api.bits(api.submit(job_spec, recompute=True))
            return core_seconds(server.process.pid) - before

        print(" " * 10 + "".join(f"{name:>14}" for name in STIMULI))
        for name, (parents, units) in TREES.items():
            tree, settings = {"parents": parents}, SETTINGS | {"seed": range(units)}
            ratios = [
                statistics.median(
                    cost(response(shape, {"tree": tree}, **settings | own))
                    / cost(spec(tree, **settings))
                    for _ in range(ROUNDS)
                )
                for shape, own in STIMULI.values()
            ]
            print(f"{name:10}" + "".join(f"{ratio:14.2f}" for ratio in ratios))


main()
