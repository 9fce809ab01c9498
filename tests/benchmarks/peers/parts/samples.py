"""Time and memory against the number of trees: the paper's 2,000, and ten times that."""

from collections.abc import Iterator

from peers import service
from peers.parts import Row

# So short that planning, queueing and storage, which might not scale, are much of the time.
BRIEFLY = ["--duration=0.01", "--discard-ms=0"]


def ours() -> Iterator[Row]:
    for trees in (2000, 20_000):
        flags = ["--ensemble=uniform", f"--samples={trees}", "--table=trees", *BRIEFLY]
        answer = service.ask(["run", *flags])
        yield {
            "trees": trees,
            "wall_s": answer.wall_s,
            "client_s": answer.client_s,
            "kernel_s": answer.kernel_s,
            "server_peak_mb": answer.server_peak_mb,
        }
