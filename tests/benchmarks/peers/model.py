"""What a simulator is asked to run, and what it answers."""

from dataclasses import dataclass

CAPACITANCE = 2.0  # µF/cm²
REST_MV, REST_M, REST_H = -77.8036, 0.08297, 0.54703
SPIKE_LEVEL_MV = 20.0
# The peers' detectors have one level, so a dead time stands in for re-arming at -20 mV. It is
# longer than a spike, and shorter than any interval.
DEAD_TIME_MS = 2.0


@dataclass(frozen=True)
class Cell:
    """A tree at one point. Node 0 is the root, and a parent comes before its children."""

    parents: tuple[int, ...]
    kappa: float = 1000  # mS/cm²
    current: float = 38.5  # µA/cm²
    noise: float = 500  # (µA/cm²)² ms

    @property
    def nodes(self) -> int:
        return len(self.parents)

    @property
    def leaves(self) -> list[int]:
        return sorted(set(range(self.nodes)) - set(self.parents))


@dataclass(frozen=True)
class Run:
    """Cells that are stepped together from rest, each with noise of its own."""

    cells: list[Cell]
    dt_us: float
    duration_ms: float
    repeats: int = 1


@dataclass(frozen=True)
class Outcome:
    core_s: float  # The median repeat's stepping alone: no compiling, no building of cells.
    crossings_ms: list[list[float]]  # For each cell, when its root rose through the spike level.


def parse_parents(text: str) -> tuple[int, ...]:
    return tuple(int(parent) for parent in text.split(","))
