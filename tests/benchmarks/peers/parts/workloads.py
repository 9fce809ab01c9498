"""Simulated seconds per core-second on four jobs."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from peers import service
from peers.model import Cell, Run, parse_parents
from peers.parts import Row
from peers.peer import Peer

EQUAL_STEP_US = 20
TREE17 = Cell(parse_parents("-1,0,0,1,1,2,2,3,3,4,5,5,6,7,7,9,9"), current=50)
RUN_NODE_STEPS = 5_000_000
BATCHED_TREES = 3  # Few, since each is compiled.


@dataclass(frozen=True)
class Workload:
    name: str
    trees: tuple[str, ...]  # Flags.
    kappas: tuple[float, ...] = (1000,)
    current: float = 38.5
    duration_s: float = 60  # For each tree.
    rounds: int = 3  # Short jobs get more, since a moment's disturbance shows in them.

    def command(self) -> list[str]:
        kappas = ",".join(map(str, self.kappas))
        point = [f"--kappa={kappas}", f"--current={self.current}", f"--duration={self.duration_s}"]
        return ["run", *self.trees, *point, "--table=trees"]


LONG_RUN = Workload("tree17", (service.flags_of(TREE17)[0],), current=50, duration_s=6000, rounds=7)
FULL_BINARY = Workload(
    "full-binary", ("--ensemble=full-binary",), kappas=tuple(10 ** (k / 4) for k in range(13))
)
UNIFORM = Workload("uniform", ("--ensemble=uniform", "--samples=200"))
NODE = Workload("node", ("--parents=-1",), duration_s=30_000)
WORKLOADS = [NODE, LONG_RUN, FULL_BINARY, UNIFORM]


def in_turn(tools: Mapping[str, Peer | None]) -> dict[str, list[Row] | Exception]:
    """Each tool's median round. They take turns, so that a drift in speed treats them alike."""
    tables: dict[str, list[Row]] = {tool: [] for tool in tools}
    failures: dict[str, Exception] = {}
    for workload in WORKLOADS:
        rounds: dict[str, list[Row]] = {tool: [] for tool in tools}
        for _, (tool, peer) in itertools.product(range(workload.rounds), tools.items()):
            try:
                if tool not in failures:
                    rounds[tool].append(_theirs(peer, workload) if peer else _ours(workload))
            except Exception as error:
                failures[tool] = error
        for tool in tools.keys() - failures.keys():
            tables[tool].append({"workload": workload.name, **median_round(rounds[tool])})
    return {**tables, **failures}


def median_round(rounds: list[Row]) -> Row:
    rows = sorted(rounds, key=lambda row: float(row["speed"]))
    return {**rows[len(rows) // 2], "slowest": rows[0]["speed"], "fastest": rows[-1]["speed"]}


def _ours(workload: Workload) -> Row:
    """At the default step. The cost of one node's step gives the ratio at equal step."""
    dt_us = service.default_step_us()
    answer = service.ask(workload.command())
    nodes = sum(int(row["nodes"]) for row in answer.rows)
    return {
        "dt_us": dt_us,
        "speed": len(answer.rows) * workload.duration_s / answer.wall_s,
        "ns_per_node_step": answer.wall_s * 1e3 * dt_us / (nodes * workload.duration_s),
        "wall_s": answer.wall_s,
        "client_s": answer.client_s,
        "kernel_s": answer.kernel_s,
    }


def _theirs(peer: Peer, workload: Workload) -> Row:
    """Times an even share of the workload's trees, and scales that by the work in the whole.

    No warm-up is charged, and each tree is credited with the longest step that is stable on it.
    """
    cells = _cells(workload)
    share = _batches(cells, peer.best_nodes) if peer.batched else _share(cells, peer.best_nodes)
    nodes = sum(cell.nodes for cell in share)
    steps = 100 * max(1, round(RUN_NODE_STEPS / nodes / 100))
    dt_us = min(EQUAL_STEP_US, peer.longest_step_us(share))
    outcome = peer.simulate(Run(share, dt_us, steps * dt_us / 1000, repeats=3))
    node_step_s = outcome.core_s / (steps * nodes)
    steps_us = [min(EQUAL_STEP_US, peer.longest_step_us([cell])) for cell in cells]
    node_steps = sum(cell.nodes * 1e6 / us for cell, us in zip(cells, steps_us, strict=True))
    return {
        "dt_us": sum(cell.nodes for cell in cells) * 1e6 / node_steps,  # The harmonic mean.
        "speed": len(cells) / (node_steps * node_step_s),
        "ns_per_node_step": node_step_s * 1e9,
    }


def _share(cells: list[Cell], nodes: int) -> list[Cell]:
    """Evenly spaced cells, with about so many nodes in all."""
    count = math.ceil(nodes * len(cells) / sum(cell.nodes for cell in cells))
    return [cells[k * len(cells) // count] for k in range(count)]


def _batches(cells: list[Cell], nodes: int) -> list[Cell]:
    """A small, a middling and a large cell, each in enough copies to have about so many nodes."""
    by_size = sorted(cells, key=lambda cell: cell.nodes)
    places = ((2 * k + 1) * len(cells) // (2 * BATCHED_TREES) for k in range(BATCHED_TREES))
    chosen = dict.fromkeys(by_size[place] for place in places)
    return [cell for cell in chosen for _ in range(math.ceil(nodes / cell.nodes))]


@functools.cache
def _cells(workload: Workload) -> list[Cell]:
    trees = [parse_parents(row["parents"]) for row in service.ask(["trees", *workload.trees]).rows]
    return [Cell(tree, kappa, workload.current) for kappa in workload.kappas for tree in trees]
