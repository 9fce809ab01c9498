"""NEURON and CoreNEURON: Crank-Nicolson, tabulated gates, and all the trees in one matrix."""

import math
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

from neuron import coreneuron, h

from peers.model import CAPACITANCE, REST_MV, SPIKE_LEVEL_MV, Cell, Outcome, Run

# A node is one segment: a thin neck, which has all the resistance, then a bulb with the membrane.
NODE_LENGTH_UM = 10.0
PROFILE_UM = [(0, 0.01), (4, 0.01), (4, 10), (9.999, 10), (9.999, 0.01)]  # Position, diameter.


def build(folder: Path) -> None:
    mechanisms = Path(__file__).with_name("neuron_mod")
    flags = "-O3 -march=native -ffast-math -fno-semantic-interposition"
    command = ["nrnivmodl", "-coreneuron", "-incflags", flags, str(mechanisms)]
    subprocess.run(command, cwd=folder, check=True)


def _segments(cell: Cell) -> list[Any]:
    """Makes a segment for each node.

    NEURON adds a row to its matrix for each section's end, so a section runs all the way to a leaf.
    """
    paths: list[list[int]] = []
    path_ending_at: dict[int, list[int]] = {}
    for node, parent in enumerate(cell.parents):
        path = path_ending_at.pop(parent, [])
        if not path:
            paths.append(path)
        path.append(node)
        path_ending_at[node] = path

    segments: dict[int, Any] = {}
    for path in paths:
        section = h.Section()
        section.nseg = len(path)
        for place in range(len(path)):
            for position, diameter in PROFILE_UM:
                section.pt3dadd(place * NODE_LENGTH_UM + position, 0, 0, diameter)
        section.pt3dadd(len(path) * NODE_LENGTH_UM, 0, 0, PROFILE_UM[0][1])
        section.cm = CAPACITANCE
        section.insert("ranvier")
        first = next(iter(section))
        link_us = cell.kappa * first.area() * 1e-5
        section.Ra /= first.ri() * link_us
        if path[0] != 0:
            section.connect(segments[cell.parents[path[0]]])
        segments.update(zip(path, section, strict=True))
    return [segments[node] for node in range(cell.nodes)]


def simulate(run: Run, folder: Path, core: bool = False) -> Outcome:
    context = h.ParallelContext()
    h.dt = run.dt_us / 1000
    h.secondorder = 2
    trees = [_segments(cell) for cell in run.cells]
    drives = []
    for gid, (cell, segments) in enumerate(zip(run.cells, trees, strict=True)):
        for leaf in cell.leaves:
            drive = h.Drive(segments[leaf])
            na_per_density = segments[leaf].area() * 1e-5
            drive.mean = cell.current * na_per_density
            drive.sd = math.sqrt(2 * cell.noise / h.dt) * na_per_density
            drive.stream.set_ids(gid, leaf, 0)
            drives.append(drive)
        detector = h.NetCon(segments[0]._ref_v, None, sec=segments[0].sec)
        detector.threshold = SPIKE_LEVEL_MV
        context.set_gid2node(gid, 0)
        context.cell(gid, detector)
    times, gids = h.Vector(), h.Vector()
    context.spike_record(-1, times, gids)
    context.set_maxstep(10)
    coreneuron.enable = core
    coreneuron.verbose = 0
    coreneuron.cell_permute = 0  # The other orders are for GPUs.

    h.finitialize(REST_MV)
    costs = []
    for repeat in range(run.repeats):
        start = time.process_time()
        context.psolve((repeat + 1) * run.duration_ms)
        costs.append(time.process_time() - start)

    crossings: list[list[float]] = [[] for _ in run.cells]
    for gid, time_ms in zip(gids, times, strict=True):
        crossings[int(gid)].append(time_ms)
    return Outcome(statistics.median(costs), crossings)
