"""Brian2 in C++ standalone: Euler-Maruyama, with the links as summed synapses."""

import math
import statistics
from pathlib import Path

import brian2
from brian2 import ms

from peers.model import (
    CAPACITANCE,
    DEAD_TIME_MS,
    REST_H,
    REST_M,
    REST_MV,
    SPIKE_LEVEL_MV,
    Outcome,
    Run,
)

# Unlike the default flags, these let GCC vectorise the equations.
FLAGS = [
    "-w",
    "-std=c++11",
    "-O3",
    "-ffast-math",
    "-march=native",
    "-mprefer-vector-width=512",
    "--param=vect-max-version-for-alias-checks=100",
]

# In the model's own units. The noise is added apart, to the leaves alone: with `xi` here, every
# node would draw a number and the compiler could not vectorise the loop. `refractory` would stop
# it too.
EQUATIONS = f"""
dv/dt = (-1100*m*m*m*h*(v - 50) - 20*(v + 80) + linked - load*v + current)/{CAPACITANCE}/ms : 1
dm/dt = (alpha_m*(1 - m) - beta_m*m)/ms : 1
dh/dt = (alpha_h*(1 - h) - beta_h*h)/ms : 1
alpha_m = 1.314*(v + 20.4)/(1 - exp(-(v + 20.4)/10.3)) : 1
beta_m = -0.0608*(v + 25.7)/(1 - exp((v + 25.7)/9.16)) : 1
alpha_h = -0.068*(v + 114)/(1 - exp((v + 114)/11)) : 1
beta_h = 2.52/(1 + exp(-(v + 31.8)/13.4)) : 1
linked : 1
load : 1 (constant)
current : 1 (constant)
kick : 1 (constant)
armed_at : second
"""


def build(folder: Path) -> None:
    """Brian2 compiles each network as it runs it."""


def simulate(run: Run, folder: Path) -> Outcome:
    # Leaves come first, since a subgroup must be contiguous.
    leaves = [(c, leaf) for c, cell in enumerate(run.cells) for leaf in cell.leaves]
    forks = [(c, fork) for c, cell in enumerate(run.cells) for fork in sorted({*cell.parents})[1:]]
    index = {node: place for place, node in enumerate(leaves + forks)}
    roots = [index[c, 0] for c in range(len(run.cells))]
    links = [
        (index[c, source], index[c, target], cell.kappa)
        for c, cell in enumerate(run.cells)
        for node in range(1, cell.nodes)
        for source, target in ((node, cell.parents[node]), (cell.parents[node], node))
    ]
    load = [0.0] * len(index)
    for _, target, kappa in links:
        load[target] += kappa

    brian2.set_device("cpp_standalone", build_on_run=False)
    brian2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j2"]
    brian2.prefs.codegen.cpp.extra_compile_args_gcc = FLAGS
    brian2.defaultclock.dt = run.dt_us * brian2.us
    brian2.seed(1)
    nodes = brian2.NeuronGroup(
        len(index),
        EQUATIONS,
        method="euler",
        threshold=f"v > {SPIKE_LEVEL_MV} and t > armed_at",
        reset=f"armed_at = t + {DEAD_TIME_MS}*ms",
    )
    nodes.v, nodes.m, nodes.h, nodes.load = REST_MV, REST_M, REST_H, load
    nodes.armed_at = [2 * run.duration_ms if node else 0 for _, node in index] * ms  # Roots only.
    driven = nodes[: len(leaves)]
    driven.current = [run.cells[c].current for c, _ in leaves]
    driven.kick = [
        math.sqrt(2 * run.cells[c].noise * run.dt_us / 1000) / CAPACITANCE for c, _ in leaves
    ]
    driven.run_regularly("v += kick*randn()", when="after_groups")
    monitor = brian2.SpikeMonitor(nodes)
    network = brian2.Network(nodes, driven, monitor)
    if links:
        sources, targets, kappas = zip(*links, strict=True)
        synapses = brian2.Synapses(
            nodes, nodes, "kappa : 1 (constant)\nlinked_post = kappa*v_pre : 1 (summed)"
        )
        synapses.connect(i=list(sources), j=list(targets))
        synapses.kappa = list(kappas)
        network.add(synapses)
    network.run(run.duration_ms * ms, namespace={})

    # The sizes are compiled in, so a folder for each size leaves little to compile next time.
    project = folder / f"{len(index)}-{len(leaves)}-{len(links)}"
    brian2.device.build(directory=str(project), run=False)
    costs = []
    for _ in range(run.repeats):
        brian2.device.run(with_output=False)
        costs.append(brian2.device._last_run_time)
    trains = monitor.spike_trains()
    return Outcome(statistics.median(costs), [(trains[root] / ms).tolist() for root in roots])
