"""A sweep of thresholds against the release's programs, on all cores."""

from collections.abc import Iterator
from pathlib import Path

from peers import service
from peers.parts import Row

COMMAND = ["threshold", "--ensemble=full-binary", "--kappa=log:1:1000:16"]


def ours(release: Path) -> Iterator[Row]:
    cores = service.all_cores()
    before, after = service.ask_in_turn([(COMMAND, cores, release), (COMMAND, cores)])
    onsets = [[float(row["onset_current"]) for row in answer.rows] for answer in (before, after)]
    yield {
        "searches": len(after.rows),
        "release_s": before.wall_s,
        "wall_s": after.wall_s,
        "gain": before.wall_s / after.wall_s,
        "largest_change": max(abs(new / old - 1) for old, new in zip(*onsets, strict=True)),
    }
