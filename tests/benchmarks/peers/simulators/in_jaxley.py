"""Jaxley on the CPU: Crank-Nicolson in single precision, under jit, with vmap over trials."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import jaxley
import numpy
import pandas
from jaxley.channels import Channel
from jaxley.solver_gate import solve_gate_exponential

from peers.model import CAPACITANCE, REST_H, REST_M, REST_MV, Cell, Outcome, Run
from peers.simulators.batches import CHUNK_STEPS, Array, Batch, simulate_batches

# XLA reads these when it is first used. Jaxley's authors advise the older CPU runtime.
os.environ["XLA_FLAGS"] = "--xla_cpu_use_thunk_runtime=false"
os.environ["NPROC"] = "1"  # The size of its pool of threads.
jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)

LENGTH_UM, RADIUS_UM = 10.0, 1.0
NA_PER_DENSITY = 2 * math.pi * RADIUS_UM * LENGTH_UM * 1e-5


def build(folder: Path) -> None:
    """JAX compiles each tree as it runs it."""


def _trap(x: Any, slope: float) -> Any:
    return jnp.where(jnp.abs(x) < 0.05, slope - x / 2, x / (jnp.exp(x / slope) - 1))


class _Ranvier(Channel):  # type: ignore[misc]
    """The sodium and leak currents in one channel, with its constants compiled in."""

    def __init__(self) -> None:
        self.current_is_in_mA_per_cm2 = True
        super().__init__("ranvier")
        self.channel_params: dict[str, float] = {}
        self.channel_states = {"m": REST_M, "h": REST_H}
        self.current_name = "i_ranvier"

    def update_states(self, states: Any, dt: float, v: Any, params: Any) -> dict[str, Any]:
        m_rates = 1.314 * _trap(-(v + 20.4), 10.3), 0.0608 * _trap(v + 25.7, 9.16)
        h_rates = 0.068 * _trap(v + 114, 11), 2.52 / (1 + jnp.exp(-(v + 31.8) / 13.4))
        return {
            "m": solve_gate_exponential(states["m"], dt, *m_rates),
            "h": solve_gate_exponential(states["h"], dt, *h_rates),
        }

    def compute_current(self, states: Any, v: Any, params: Any) -> Any:
        return 1.1 * states["m"] ** 3 * states["h"] * (v - 50) + 0.02 * (v + 80)


class _Tree(jaxley.Branch):  # type: ignore[misc]
    """A compartment for each node, linked straight to its parent's.

    A jaxley.Cell would add a row to the matrix for each fork. To join that row to its node takes a
    very large conductance, for which single precision has too few digits.
    """

    def __init__(self, parents: tuple[int, ...]) -> None:
        self._tree_parents = list(parents[1:])
        super().__init__(jaxley.Compartment(), len(parents))

    def _init_comp_graph(self) -> None:
        parents, children = self._tree_parents, list(range(1, self.ncomp))
        links = {"source": parents + children, "sink": children + parents}
        downward = [1] * len(children) + [0] * len(children)
        self._comp_edges = pandas.DataFrame({**links, "ordered": downward, "type": 0})
        self._n_nodes = self.ncomp
        self._off_diagonal_inds = jnp.asarray(list(links.values()), dtype=int)


@functools.cache
def _module(cell: Cell) -> Any:
    tree = _Tree(cell.parents)
    tree.insert(_Ranvier())
    tree.set("length", LENGTH_UM)
    tree.set("radius", RADIUS_UM)
    tree.set("axial_resistivity", 1e7 * RADIUS_UM / (2 * LENGTH_UM**2 * cell.kappa))
    tree.set("capacitance", CAPACITANCE)
    tree.set("v", REST_MV)
    tree.comp(0).record("v", verbose=False)
    return tree


@functools.cache
def _chunk_function(batch: Batch) -> Any:
    tree = _module(batch.tree)
    leaves = tree.select(batch.tree.leaves)

    def trial(currents_na: Any, states: Any) -> Any:
        recorded, states = jaxley.integrate(
            tree,
            data_stimuli=leaves.data_stimulate(currents_na.T),
            delta_t=batch.dt_ms,
            solver="crank_nicolson",
            voltage_solver="jaxley.dhs.cpu",
            all_states=states,
            return_states=True,
        )
        return recorded[0, 1:], states

    def chunk(key: Any, states: Any, means: Any, sds: Any) -> Any:
        key, now = jax.random.split(key)
        gaussians = jax.random.normal(now, (CHUNK_STEPS, len(batch.tree.leaves), batch.trials))
        # With the trials on the last axis, XLA vectorises over them.
        trials = jax.vmap(trial, in_axes=-1, out_axes=-1)
        return key, *trials((means + sds * gaussians) * NA_PER_DENSITY, states)

    return jax.jit(chunk)


def _steps(batch: Batch, means: Array, sds: Array) -> Iterator[Array]:
    chunk = _chunk_function(batch)
    key, states = jax.random.key(1), None
    while True:
        key, root_mv, states = chunk(key, states, means, sds)
        yield numpy.asarray(root_mv)


def simulate(run: Run, folder: Path) -> Outcome:
    return simulate_batches(run, _steps)
