"""Runs cells in a simulator that steps an array of trials of one tree."""

import math
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy
from numpy.typing import NDArray

from peers.model import SPIKE_LEVEL_MV, Cell, Outcome, Run

CHUNK_STEPS = 100
Array = NDArray[numpy.float32]


@dataclass(frozen=True)
class Batch:
    tree: Cell  # Only its shape and coupling count.
    trials: int
    dt_ms: float


# Takes a batch, and for each trial the mean and the SD over one step of a leaf's input, in µA/cm².
# Steps it from rest, and yields the root's voltage by step and trial, CHUNK_STEPS at a time.
Stepper = Callable[[Batch, Array, Array], Iterator[Array]]


def simulate_batches(run: Run, stepper: Stepper) -> Outcome:
    dt_ms = run.dt_us / 1000
    chunks = math.ceil(round(run.duration_ms / dt_ms) / CHUNK_STEPS)
    places_of: dict[Cell, list[int]] = {}
    for place, cell in enumerate(run.cells):
        places_of.setdefault(Cell(cell.parents, cell.kappa), []).append(place)

    core_s = 0.0
    crossings: list[list[float]] = [[] for _ in run.cells]
    for tree, places in places_of.items():
        means = numpy.array([run.cells[place].current for place in places], numpy.float32)
        noises = numpy.array([run.cells[place].noise for place in places], numpy.float32)
        arguments = Batch(tree, len(places), dt_ms), means, numpy.sqrt(2 * noises / dt_ms)
        warm_up = stepper(*arguments)  # Compiles, for the first chunk and for a later one.
        next(warm_up), next(warm_up)

        voltages = stepper(*arguments)
        costs = [0.0] * run.repeats
        was_above = numpy.zeros((1, len(places)), bool)
        for chunk in range(chunks * run.repeats):
            start = time.process_time()
            root_mv = next(voltages)
            costs[chunk // chunks] += time.process_time() - start
            if not numpy.isfinite(root_mv[-1]).all():
                raise FloatingPointError(f"the voltage diverged at {run.dt_us} µs")
            above = numpy.concatenate([was_above, root_mv >= SPIKE_LEVEL_MV])
            was_above = above[-1:]
            for step, trial in numpy.argwhere(above[1:] & ~above[:-1]).tolist():
                time_ms = (chunk * CHUNK_STEPS + step + 1) * dt_ms
                if time_ms < run.duration_ms * run.repeats:
                    crossings[places[trial]].append(time_ms)
        core_s += statistics.median(costs)
    return Outcome(core_s, crossings)
