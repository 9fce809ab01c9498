"""Measures Heminode beside NEURON, Arbor and Brian2, and how it scales.

Results are kept in build/peers/results. What is not measured again is taken from there.
The status is 1 if a tool fails or misses the reference; speed never decides it.
"""

import argparse
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import ModuleType

from tabulate import tabulate

from peers.parts import Row, accuracy, agreement, cores, nodes, samples, workloads
from peers.peer import FOLDER, PEERS, Peer
from peers.plot import plot_error_against_cost
from peers.results import Results
from peers.service import NAME
from peers.targets import ratios, targets

PARTS = {
    part.__name__.rpartition(".")[2]: part
    for part in (agreement, accuracy, workloads, cores, nodes, samples)
}
UNTIMED = (agreement, accuracy)
TOOLS = [name.lower() for name in (NAME, *(peer.name for peer in PEERS))]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS), help="to measure")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=TOOLS, type=str.lower)
    return parser.parse_args()


def measure(part: ModuleType, peer: Peer | None) -> list[Row] | RuntimeError:
    """A tool that fails leaves the others to be measured."""
    try:
        return list(part.theirs(peer) if peer else part.ours())
    except RuntimeError as error:
        return error


def measure_all(
    part: ModuleType, tools: dict[str, Peer | None]
) -> Iterator[tuple[str, list[Row] | RuntimeError]]:
    if hasattr(part, "in_turn"):
        yield from part.in_turn(tools).items()
        return
    chosen = {t: peer for t, peer in tools.items() if not peer or hasattr(part, "theirs")}
    with ThreadPoolExecutor(len(os.sched_getaffinity(0)) if part in UNTIMED else 1) as pool:
        yield from zip(chosen, pool.map(partial(measure, part), chosen.values()), strict=True)


def print_table(title: str, rows: list[Row]) -> None:
    if rows:
        print(f"\n{title}\n\n{tabulate(rows, 'keys', floatfmt='.5g')}", flush=True)


def main() -> int:
    arguments = parse_arguments()
    results = Results(FOLDER / "results")
    failures = []

    tools: dict[str, Peer | None] = {}
    for peer in (peer for peer in PEERS if peer.name.lower() in arguments.tools):
        try:
            peer.build()
            tools[peer.name] = peer
        except RuntimeError as error:
            failures.append(error)
    if NAME.lower() in arguments.tools:
        tools[NAME] = None

    for name, part in PARTS.items():
        if name in arguments.parts:
            start = time.monotonic()
            print(f"\nMeasuring {name}...", end=" ", file=sys.stderr, flush=True)
            for tool, rows in measure_all(part, tools):  # Stored one by one, in case of Ctrl-C.
                if isinstance(rows, RuntimeError):
                    failures.append(rows)
                results.replace(name, tool, [] if isinstance(rows, RuntimeError) else rows)
            print(f"{time.monotonic() - start:.0f} s", file=sys.stderr)
        print_table(str(part.__doc__).splitlines()[0], results.rows(name))

    results.store("ratios", list(ratios(results)))
    print_table("How many times as fast Heminode is.", results.rows("ratios"))
    avx512 = "avx512f" in Path("/proc/cpuinfo").read_text()
    results.store("targets", list(targets(results, avx512)))
    print_table("Targets.", results.rows("targets"))
    if results.rows("accuracy") and results.rows("workloads"):
        plot_error_against_cost(results, FOLDER / "results/error-against-cost.png")
    print(f"\nThe tables and the plot are in {FOLDER / 'results'}.")
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures or results.rows("agreement", agrees=False) else 0


if __name__ == "__main__":
    sys.exit(main())
