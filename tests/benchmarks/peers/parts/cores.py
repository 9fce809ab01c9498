"""Two cores against one, on a long run of one tree and on an ensemble."""

from collections.abc import Iterator

from peers import service
from peers.parts import Row
from peers.parts.workloads import FULL_BINARY, LONG_RUN


def ours() -> Iterator[Row]:
    if service.all_cores() < 2:
        return
    for workload in (LONG_RUN, FULL_BINARY):
        one, two = service.ask_in_turn(
            [(workload.command(), cores) for cores in (1, 2)], workload.rounds
        )
        yield {
            "workload": workload.name,
            "one_core_s": one.wall_s,
            "two_cores_s": two.wall_s,
            "gain": one.wall_s / two.wall_s,
            # Above 1, the cores slow each other down: they share a cache or a physical core.
            "kernel_growth": two.kernel_s / one.kernel_s,
        }
