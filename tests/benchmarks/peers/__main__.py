"""Measures Heminode beside other simulators, and against its targets.

Results are kept in build/peers/results. What is not measured again is taken from there.
The status is 1 if a tool fails or misses the reference; speed never decides it.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

from peers import release, report, service
from peers.parts import (
    Row,
    accuracy,
    agreement,
    cores,
    lanes,
    nodes,
    noisy,
    question,
    samples,
    thresholds,
    workloads,
)
from peers.peer import FOLDER, PEERS, Peer
from peers.plot import plot_error_against_cost
from peers.ratios import ratios, whole_question
from peers.results import Results
from peers.service import NAME
from peers.targets import targets

UNTIMED = (agreement, accuracy, noisy)
PARTS = {
    part.__name__.rpartition(".")[2]: part
    for part in (*UNTIMED, workloads, question, lanes, thresholds, cores, nodes, samples)
}
TOOLS = [name.lower() for name in (NAME, *(peer.name for peer in PEERS))]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        description=__doc__,
        epilog="Dendra's licence allows only non-commercial use, so it is measured only after "
        "./dev bench --tools dendra has installed it.",
    )
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS), help="to measure")
    usual = [NAME.lower(), *(peer.name.lower() for peer in PEERS if peer.installed)]
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=usual, type=str.lower)
    parser.add_argument(
        "--reuse",
        action="store_true",
        help="keep the other simulators' stored rates, which do not depend on the machine",
    )
    parser.add_argument(
        "--release",
        type=Path,
        metavar="FOLDER",
        help=f"of the programs of release {release.COMMIT} (default: build them once)",
    )
    return parser.parse_args()


def measure(part: ModuleType, peer: Peer | None, programs: Path | None) -> list[Row] | Exception:
    """A tool that fails leaves the other tools and parts to be measured."""
    try:
        if part is thresholds:
            return list(thresholds.ours(programs or release.programs()))
        return list(part.theirs(peer) if peer else part.ours())
    except Exception as error:
        return error


def measure_all(
    part: ModuleType, tools: dict[str, Peer | None], programs: Path | None
) -> Iterator[tuple[str, list[Row] | Exception]]:
    if hasattr(part, "in_turn"):
        yield from part.in_turn(tools).items()
        return
    chosen = {t: peer for t, peer in tools.items() if not peer or hasattr(part, "theirs")}
    with ThreadPoolExecutor(service.all_cores() if part in UNTIMED else 1) as pool:
        tables = pool.map(lambda peer: measure(part, peer, programs), chosen.values())
        yield from zip(chosen, tables, strict=True)


def main() -> int:
    arguments = parse_arguments()
    results = Results(FOLDER / "results")
    failures = []

    tools: dict[str, Peer | None] = {}
    for peer in (peer for peer in PEERS if peer.name.lower() in arguments.tools):
        try:
            peer.build()
            tools[peer.name] = peer
        except Exception as error:
            failures.append(f"{peer.name} did not build: {error!r}")
    if NAME.lower() in arguments.tools:
        tools[NAME] = None

    for name, part in PARTS.items():
        if name in arguments.parts:
            start = time.monotonic()
            print(f"Measuring {name}...", end=" ", file=sys.stderr, flush=True)
            keep = arguments.reuse and part in UNTIMED
            due = {
                t: p for t, p in tools.items() if not (keep and p and results.rows(name, tool=t))
            }
            # Stored one by one, in case of Ctrl-C.
            for tool, rows in measure_all(part, due, arguments.release):
                if isinstance(rows, Exception):
                    failures.append(f"{tool} failed in {name}: {rows!r}")
                    print(failures[-1], file=sys.stderr)
                results.replace(name, tool, [] if isinstance(rows, Exception) else rows)
            print(f"{time.monotonic() - start:.0f} s", file=sys.stderr)

    results.store("ratios", list(ratios(results)))
    results.store("whole-question", list(whole_question(results)))
    avx512 = "avx512f" in Path("/proc/cpuinfo").read_text()
    results.store("targets", list(targets(results, avx512)))
    text = report.markdown(results)
    (FOLDER / "results/report.md").write_text(text)
    print(f"\n{text}")
    if results.rows("accuracy") and results.rows("workloads"):
        plot_error_against_cost(results, FOLDER / "results/error-against-cost.png")
    print(f"This report, every measured value and the plot are in {FOLDER / 'results'}.")
    for failure in failures:
        print(failure, file=sys.stderr)
    misses = [row for name in PARTS for row in results.rows(name, agrees=False)]
    return 1 if failures or misses else 0


if __name__ == "__main__":
    sys.exit(main())
