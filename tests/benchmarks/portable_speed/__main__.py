"""The speed of the programs in a second folder, as a share of the speed of those in the first."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from e2e.harness import TREE17, Cli

PAIRS = 7
JOBS = {
    "25 full binary trees": ["run", "--ensemble=full-binary", "--duration=100"],
    "Thresholds": ["threshold", "--ensemble=full-binary", "--kappa=10,100,1000"],
    "Response to noise": [
        *["response", f"--parents={TREE17}", "--stimulus=noise", "--cutoff-hz=1000"],
        "--duration=3000",
    ],
    "20,000 tiny units": [
        *["run", "--parents=-1", "--seed=1:20000:1", "--duration=0.01", "--table=trees"],
    ],
}


def seconds(programs: Path, job: list[str]) -> float:
    """From the command's start to its end, with a new private server and an empty cache."""
    with tempfile.TemporaryDirectory() as home, Cli(home) as cli:
        start = time.perf_counter()
        cli.run(*job, "--format=csv", program=programs / "heminode")
        return time.perf_counter() - start


def main() -> None:
    first, second = (Path(folder).resolve() for folder in sys.argv[1:])
    print(f"| Job | Relative speed: median of {PAIRS} pairs | Range |\n|---|---|---|")
    for name, job in JOBS.items():
        ratios = []
        for pair in range(PAIRS):
            order = [first, second] if pair % 2 else [second, first]
            times = {programs: seconds(programs, job) for programs in order}
            ratios.append(times[first] / times[second])
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {name} | {statistics.median(ratios):.2f} | {spread} |", flush=True)


main()
