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
    answers = service.ask_in_turn([(_command(nodes), 1) for nodes in SIZES])
    for nodes, answer in zip(SIZES, answers, strict=True):
        yield {
            "nodes": nodes,
            "duration_s": _duration_s(nodes),
            "wall_s": answer.wall_s,
            "ns_per_node_step": answer.wall_s * 1e9 / (nodes * _duration_s(nodes) * steps_per_s),
            "server_peak_mb": answer.server_peak_mb,
        }


def _duration_s(nodes: int) -> int:
    return max(MIN_DURATION_S, NODE_SECONDS // nodes)


def _command(nodes: int) -> list[str]:
    cell = Cell(tuple((node - 1) // 2 for node in range(nodes)))
    # These runs differ in length, so warm-up would weigh differently in each.
    return ["run", *service.flags_of(cell), f"--duration={_duration_s(nodes)}", "--discard-ms=0"]
