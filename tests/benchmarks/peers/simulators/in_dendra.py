"""Dendra on the CPU: its implicit Euler tree solver in C++, with compiled steps, in float32."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dendra
import networkx
import torch
from dendra.models.callbacks import Callback
from dendra.models.mechanisms import Mechanism, State
from dendra.models.mechanisms.ops import exp, vtrap

from peers.model import CAPACITANCE, REST_H, REST_M, REST_MV, Cell, Outcome, Run
from peers.simulators.batches import CHUNK_STEPS, Array, Batch, simulate_batches

os.environ["CUDA_VISIBLE_DEVICES"] = ""
torch.set_num_threads(1)
torch._inductor.config.compile_threads = 1
# Each tree is compiled apart. Past these limits, PyTorch would silently stop compiling.
torch._dynamo.config.recompile_limit = torch._dynamo.config.accumulated_recompile_limit = 1000

AREA_UM2, LENGTH_UM = 100.0, 10.0


def build(folder: Path) -> None:
    """PyTorch compiles each tree as it runs it."""


class Gates(State):  # type: ignore[misc]
    State.STATE("m", "h")
    State.DERIVATIVE("m' = m_opening - m * m_rate", "h' = h_opening - h * h_rate")
    State.ASSIGNED("m_opening", "m_rate", "h_opening", "h_rate")

    def assigned_values(self, v: Any, values: Any) -> dict[str, Any]:
        m_opening, h_opening = 1.314 * vtrap(-(v + 20.4), 10.3), 0.068 * vtrap(v + 114, 11)
        return {
            "m_opening": m_opening,
            "m_rate": m_opening + 0.0608 * vtrap(v + 25.7, 9.16),
            "h_opening": h_opening,
            "h_rate": h_opening + 2.52 / (1 + exp(-(v + 31.8) / 13.4)),
        }

    def state_defaults(self, v: Any, values: Any) -> dict[str, Any]:
        return {"m": torch.full_like(v, REST_M), "h": torch.full_like(v, REST_H)}


class Ranvier(Mechanism):  # type: ignore[misc]
    Mechanism.STATE_BUNDLE(Gates)
    Mechanism.NONSPECIFIC_CURRENT("i")

    def i(self, v: Any) -> Any:
        return 1.1 * self.m**3 * self.h * (v - 50) + 0.02 * (v + 80)


class Drive(Mechanism):  # type: ignore[misc]
    """A leaf's input in mA/cm²: a steady current, and a new Gaussian one for each step."""

    Mechanism.RANGE(mean=0.0, sd=0.0)
    Mechanism.RANGENOISE("gaussian", seed=1)
    Mechanism.NONSPECIFIC_CURRENT("i")

    def i(self, v: Any) -> Any:
        return 0 * v - self.mean - self.sd * self.gaussian


class _RootVoltages(Callback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Any] = []

    def post_step_hook(self, model: Any) -> None:
        self.steps.append(model.v[:, 0].clone())


@functools.cache
def _model(cell: Cell, trials: int) -> Any:
    graph = networkx.DiGraph()
    shape = {"L": LENGTH_UM, "diam": AREA_UM2 / (math.pi * LENGTH_UM), "area": AREA_UM2}
    for node, parent in enumerate(cell.parents):
        graph.add_node(node, name=f"node{node}", Ra=100.0, cm=CAPACITANCE, **shape)
        if node:
            graph.add_edge(parent, node, R_ohm=1e11 / (cell.kappa * AREA_UM2), L=LENGTH_UM)
    if cell.nodes == 1:
        model = dendra.SingleCompartment(N=trials, C=1, cm=CAPACITANCE, v_init=REST_MV)
    else:
        model = dendra.Tree.from_graph(graph, N=trials, v_init=REST_MV)
    model.insert(Ranvier)
    model[:, cell.leaves].insert(Drive)
    model.eval()
    return model


def _steps(batch: Batch, means: Array, sds: Array) -> Iterator[Array]:
    model = _model(batch.tree, batch.trials)
    model.initialize()
    drive = model.mech.Drive
    for buffer, values in ((drive.mean, means), (drive.sd, sds)):
        buffer.view(batch.trials, -1)[:] = torch.from_numpy(values / 1000)[:, None]
    while True:
        root = _RootVoltages()
        model.run(tstop=CHUNK_STEPS * batch.dt_ms, dt=batch.dt_ms, callbacks=[root])
        assert len(root.steps) == CHUNK_STEPS
        yield torch.stack(root.steps).numpy()


def simulate(run: Run, folder: Path) -> Outcome:
    os.environ["TORCHINDUCTOR_CACHE_DIR"] = str(folder / "compiled")
    with dendra.ctx(DTYPE="float32", JIT=1), torch.no_grad():
        return simulate_batches(run, _steps)
