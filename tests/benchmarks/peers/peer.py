"""Compiles and calls the other simulators, in processes of their own."""

import functools
import importlib
import importlib.util
import math
import multiprocessing
import os
import shutil
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy

from peers.model import CAPACITANCE, Cell, Outcome, Run

FOLDER = Path("build/peers").resolve()
SPIKE_CONDUCTANCE = 400  # mS/cm²; above the membrane's at the top of a spike.


@dataclass(frozen=True)
class Peer:
    name: str
    package: str
    checked_dt_us: float  # A step that is short enough to meet the reference.
    order: int = 1  # Of convergence.
    explicit: bool = False  # Whether the coupling limits its step.
    # Whether it steps an array of trials of one tree, with code that it compiles for that tree.
    batched: bool = False
    best_nodes: int = 1000  # It is fastest on about this many at once.
    min_nodes: int = 128  # With fewer, most of its time goes on the overhead of each step.
    max_node_steps: float = 2e9  # About two minutes. It skips a check that needs more.
    min_error_step_us: float = 0  # Its error at shorter steps is left to its order.
    same_method_as: str = ""  # A peer whose errors on noisy trees stand for its own.
    options: dict[str, bool] = field(default_factory=dict)

    @property
    def version(self) -> str:
        return version(self.package)

    @property
    def installed(self) -> bool:
        return importlib.util.find_spec(self.package) is not None

    def longest_step_us(self, cells: Iterable[Cell]) -> float:
        return min(map(euler_limit_us, set(cells))) if self.explicit else math.inf

    def build(self) -> None:
        folder = FOLDER / self.package
        stamp = folder / "built"
        sources = Path(__file__).with_name("simulators").glob(f"*{self.package}*")
        inputs = [file for source in sources for file in (source, *source.glob("*"))]
        signature = f"{self.version} {max(file.stat().st_mtime for file in inputs)}"
        if stamp.exists() and stamp.read_text() == signature:
            return
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        self._call("build", folder=folder)
        stamp.write_text(signature)

    def simulate(self, run: Run) -> Outcome:
        outcome: Outcome = self._call(
            "simulate", run=run, folder=FOLDER / self.package, **self.options
        )
        return outcome

    def _call(self, function: str, **arguments: Any) -> Any:
        log = FOLDER / f"{self.name}.log"
        with nullcontext(_kept_process(self.name)) if self.batched else _process() as process:
            call = process.submit(_call_here, self.package, function, arguments, log)
            if error := call.exception():
                raise RuntimeError(f"{self.name} failed: {error!r}; see {log}") from error
            return call.result()


def _process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


@functools.cache
def _kept_process(name: str) -> ProcessPoolExecutor:
    """One process for all of a peer's calls, so that it compiles each tree once."""
    return _process()


def _call_here(package: str, function: str, arguments: dict[str, Any], log: Path) -> Any:
    with log.open("w") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.chdir(arguments["folder"])  # NEURON loads the mechanisms that it finds here.
    return getattr(importlib.import_module(f"peers.simulators.in_{package}"), function)(**arguments)


def euler_limit_us(cell: Cell) -> float:
    """The longest step at which explicit Euler is stable, less a margin of 5%."""
    laplacian = numpy.zeros((cell.nodes, cell.nodes))
    for node in range(1, cell.nodes):
        link = [node, cell.parents[node]]
        laplacian[numpy.ix_(link, link)] += [[1, -1], [-1, 1]]
    stiffest = cell.kappa * float(numpy.linalg.eigvalsh(laplacian)[-1]) + SPIKE_CONDUCTANCE
    return 0.95 * 2 * CAPACITANCE / stiffest * 1000


# Slowest first, which packs them best when they run side by side.
PEERS = [
    Peer(
        "Dendra",
        "dendra",
        checked_dt_us=5,
        batched=True,
        best_nodes=32_000,
        min_nodes=2000,
        max_node_steps=9e7,
        same_method_as="Arbor",
        min_error_step_us=20,
    ),
    Peer("Jaxley", "jaxley", checked_dt_us=20, order=2, batched=True, min_nodes=500),
    Peer("Brian2", "brian2", checked_dt_us=2.5, explicit=True),
    Peer("Arbor", "arbor", checked_dt_us=5),
    Peer("CoreNEURON", "neuron", checked_dt_us=20, order=2, options={"core": True}),
    Peer("NEURON", "neuron", checked_dt_us=20, order=2, same_method_as="CoreNEURON"),
]
