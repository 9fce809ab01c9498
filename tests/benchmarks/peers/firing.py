"""Rate and CV from each tool, and the reference values that they should match."""

import csv
import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from peers import service
from peers.model import DEAD_TIME_MS, Cell, Run, parse_parents
from peers.peer import Peer

DISCARD_MS = 200
MIN_TRIALS = 16


@dataclass(frozen=True)
class Firing:
    rate_hz: float
    rate_se_hz: float
    cv: float
    cv_se: float

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Firing":
        return cls(*(float(row[name]) for name in ("rate_hz", "rate_se_hz", "cv", "cv_se")))


@dataclass(frozen=True)
class Reference:
    tree: str
    cell: Cell
    seconds: float
    firing: Firing

    def agrees(self, other: Firing) -> bool:
        """Rate within 1% and CV within 0.01, each plus three standard errors of the difference."""
        own = self.firing
        rate_room = 0.01 * own.rate_hz + 3 * math.hypot(own.rate_se_hz, other.rate_se_hz)
        cv_room = 0.01 + 3 * math.hypot(own.cv_se, other.cv_se)
        return abs(other.rate_hz - own.rate_hz) <= rate_room and abs(other.cv - own.cv) <= cv_room


def reference(tree: str, kappa: float, current: float) -> Reference:
    with Path("tests/data/reference/firing.csv").open() as file:
        for row in csv.DictReader(file):
            if (row["tree"], float(row["kappa"]), float(row["current"])) == (tree, kappa, current):
                cell = Cell(parse_parents(row["parents"]), kappa, current, float(row["noise"]))
                return Reference(tree, cell, float(row["seconds"]), Firing.from_row(row))
    raise KeyError((tree, kappa, current))


def spikes_of(crossings_ms: Sequence[float]) -> list[float]:
    """Drops the crossings that repeat a spike, and those before the measured window."""
    return [
        time
        for last, time in pairwise([-math.inf, *sorted(crossings_ms)])
        if time - last > DEAD_TIME_MS and time >= DISCARD_MS
    ]


def _jackknife(
    estimate: Callable[[list[list[float]]], float], trials: list[list[float]]
) -> tuple[float, float]:
    without_each = [estimate(trials[:k] + trials[k + 1 :]) for k in range(len(trials))]
    return estimate(trials), statistics.pstdev(without_each) * math.sqrt(len(trials) - 1)


def firing_of(trials: list[list[float]], window_ms: float) -> Firing:
    """Statistics of independent spike trains, each seen for `window_ms`."""

    def moments(spikes: list[float]) -> list[float]:
        # A window holds an interval x whole in proportion to window - x, so weigh by the inverse.
        intervals = [later - earlier for earlier, later in pairwise(spikes)]
        return [sum(x**power / (window_ms - x) for x in intervals) for power in range(3)]

    def rate(some: list[list[float]]) -> float:
        return sum(map(len, some)) / (len(some) * window_ms / 1000)

    def cv(some: list[list[float]]) -> float:
        weight, first, second = map(math.fsum, zip(*some, strict=True))
        return math.sqrt(second * weight / first**2 - 1)

    return Firing(*_jackknife(rate, trials), *_jackknife(cv, list(map(moments, trials))))


def peer_firing(peer: Peer, cell: Cell, seconds: float, dt_us: float) -> Firing:
    trials = max(MIN_TRIALS, peer.min_nodes // cell.nodes)
    window_ms = seconds * 1000 / trials
    outcome = peer.simulate(Run([cell] * trials, dt_us, DISCARD_MS + window_ms))
    return firing_of(list(map(spikes_of, outcome.crossings_ms)), window_ms)


def our_firing(cell: Cell, seconds: float, dt_us: float) -> Firing:
    flags = [*service.flags_of(cell), f"--duration={seconds}", f"--dt-us={dt_us}"]
    return Firing.from_row(service.ask(["run", *flags], service.all_cores()).rows[0])
