"""Arbor: its implicit Euler solve, with mechanisms vectorised for this CPU and its white noise."""

import math
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import arbor
from arbor import units

from peers.model import CAPACITANCE, REST_MV, SPIKE_LEVEL_MV, Cell, Outcome, Run

# A node is a thin neck, which has all the resistance, then a bulb with the membrane.
NECK_LENGTH_UM, NECK_RADIUS_UM = 0.1, 0.001
BULB_LENGTH_UM, BULB_RADIUS_UM = 10.0, 10.0
NECK, BULB, LEAF_BULB = 1, 2, 3  # Segment tags.
GROUP_NODES = 1000  # A group of cells is stepped as one, and this many nodes stay in cache.


def build(folder: Path) -> None:
    """Does what arbor-build-catalogue does, but for this CPU: that script stops at AVX2."""
    home = Path(arbor.__file__).parent
    mechanisms = sorted(Path(__file__).with_name("arbor_mod").glob("*.mod"))
    options = ["-t", "cpu", "--simd", "-N", "arb", "-c", "nodes", "-o", str(folder)]
    subprocess.run([home / "bin/modcc", *options, *mechanisms], check=True)
    flags = ["-std=c++20", "-O3", "-march=native", "-DNDEBUG", "-DSTANDALONE=1", "-fPIC", "-shared"]
    sources = sorted(folder.glob("*.cpp"))
    subprocess.run(
        ["c++", *flags, f"-I{home}/include", *sources, "-o", folder / "nodes.so"], check=True
    )


def _cable_cell(cell: Cell, dt_ms: float) -> Any:
    tree = arbor.segment_tree()

    def append(parent: int, length: float, radius: float, tag: int) -> Any:
        ends = arbor.mpoint(0, 0, 0, radius), arbor.mpoint(length, 0, 0, radius)
        return tree.append(parent, *ends, tag)

    leaves = set(cell.leaves)
    bulbs: list[int] = []
    for node, parent in enumerate(cell.parents):
        base = append(bulbs[parent], NECK_LENGTH_UM, NECK_RADIUS_UM, NECK) if node else arbor.mnpos
        tag = LEAF_BULB if node in leaves else BULB
        bulbs.append(append(base, BULB_LENGTH_UM, BULB_RADIUS_UM, tag))

    link_s = cell.kappa * 1e-3 * 2 * math.pi * BULB_RADIUS_UM * BULB_LENGTH_UM * 1e-8
    resistivity = math.pi * NECK_RADIUS_UM**2 / NECK_LENGTH_UM * 1e-4 / link_s
    drive = arbor.density(
        "drive",
        mean=cell.current * 1e-3,
        amplitude=math.sqrt(2 * cell.noise) * 1e-3,
        per_step=1 / dt_ms,
    )
    decor = arbor.decor()
    decor.set_property(rL=resistivity * units.Ohm * units.cm)
    decor.paint("(all)", arbor.density("ranvier"))
    decor.paint(f"(tag {LEAF_BULB})", drive)
    detector = arbor.threshold_detector(SPIKE_LEVEL_MV * units.mV)
    decor.place("(on-components 0.5 (segment 0))", detector, "root")
    # Cutting at the necks gives a control volume for each node, and no extra one at a fork.
    necks = " ".join(f"(on-components 0.5 (segment {bulb - 1}))" for bulb in bulbs[1:])
    policy = arbor.cv_policy_explicit(f"(sum (root) (terminal) {necks})")
    return arbor.cable_cell(tree, decor, discretization=policy)


class _Recipe(arbor.recipe):  # type: ignore[misc]
    def __init__(self, run: Run, folder: Path) -> None:
        super().__init__()
        self._run = run
        self._properties = arbor.neuron_cable_properties()
        self._properties.catalogue = arbor.load_catalogue(str(folder / "nodes.so"))
        self._properties.set_property(Vm=REST_MV * units.mV, cm=CAPACITANCE * units.uF / units.cm2)
        for ion in ("na", "k", "ca"):
            self._properties.unset_ion(ion)

    def num_cells(self) -> int:
        return len(self._run.cells)

    def cell_kind(self, gid: int) -> Any:
        return arbor.cell_kind.cable

    def cell_description(self, gid: int) -> Any:
        return _cable_cell(self._run.cells[gid], self._run.dt_us / 1000)

    def global_properties(self, kind: Any) -> Any:
        return self._properties


def simulate(run: Run, folder: Path) -> Outcome:
    recipe = _Recipe(run, folder)
    context = arbor.context(threads=1)
    mean_nodes = sum(cell.nodes for cell in run.cells) / len(run.cells)
    hint = arbor.partition_hint(cpu_group_size=math.ceil(GROUP_NODES / mean_nodes))
    groups = arbor.partition_load_balance(recipe, context, {arbor.cell_kind.cable: hint})
    simulation = arbor.simulation(recipe, context, groups, seed=1)
    simulation.record(arbor.spike_recording.local)

    costs = []
    for repeat in range(run.repeats):
        start = time.process_time()
        simulation.run((repeat + 1) * run.duration_ms * units.ms, run.dt_us * units.us)
        costs.append(time.process_time() - start)

    crossings: list[list[float]] = [[] for _ in run.cells]
    for (gid, _), time_ms in simulation.spikes().tolist():
        crossings[gid].append(time_ms)
    return Outcome(statistics.median(costs), crossings)
