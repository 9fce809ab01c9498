"""Time and memory against the size of a binary tree."""

from collections.abc import Iterator

from peers import service
from peers.model import Cell
from peers.parts import Row

SIZES = [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000]
NODE_SECONDS = 60_000  # Nodes times duration: enough to drown the command's start.
MIN_DURATION_S = 20  # Much less, and there are too few trials to fill a vector.


def ours() -> Iterator[Row]:
    steps_per_s = 1e6 / service.default_step_us()
    for nodes in SIZES:
        cell = Cell(tuple((node - 1) // 2 for node in range(nodes)))
        duration_s = max(MIN_DURATION_S, NODE_SECONDS // nodes)
        # These runs differ in length, so warm-up would weigh differently in each.
        flags = [*service.flags_of(cell), f"--duration={duration_s}", "--discard-ms=0"]
        answer = service.ask(["run", *flags], repeats=2 if nodes <= 1000 else 1)
        yield {
            "nodes": nodes,
            "duration_s": duration_s,
            "wall_s": answer.wall_s,
            "ns_per_node_step": answer.wall_s * 1e9 / (nodes * duration_s * steps_per_s),
            "server_peak_mb": answer.server_peak_mb,
        }
