"""The cost of a response to a stimulus, analysis included, over that of a constant current."""

from collections.abc import Iterator
from pathlib import Path

from e2e.harness import TREE17, Cli, Server
from service.figure import Figure

TARGETS = {"step": 1.3, "sine": 1.3, "noise": 1.6}
# Each job takes about a second.
TREES = {
    "one node": ["--parents=-1", "--current=20", "--noise=30", "--duration=12000"],
    "tree17": [f"--parents={TREE17}", "--duration=1200"],
}
REPEATS = 3


def responses(folder: Path) -> Iterator[Figure]:
    with Server(folder, "--threads", "1") as server, Cli(folder / "home", server) as cli:

        def run(*flags: str) -> tuple[float, float]:
            results = cli.json(*flags, "--recompute")
            return cli.job(results["job_id"])["core_s"], results["rows"][0]["dt_us"]

        for tree, flags in TREES.items():
            for stimulus, target in TARGETS.items():
                varying, constant = [], []
                # The two alternate, so that a change in the machine's speed affects both.
                for _ in range(REPEATS):
                    core_s, dt_us = run("response", *flags, f"--stimulus={stimulus}")
                    varying.append(core_s)
                    constant.append(run("run", *flags, f"--dt-us={dt_us}")[0])
                name = f"{tree}: {stimulus} over a constant current, at {dt_us:g} us"
                yield Figure(name, min(varying) / min(constant), target)
