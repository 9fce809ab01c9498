"""Ratios between the tools, and the project's targets beside what was measured."""

import math
from collections.abc import Iterator
from itertools import pairwise

from peers.parts import Row
from peers.parts.workloads import EQUAL_STEP_US, FULL_BINARY, LONG_RUN, UNIFORM
from peers.results import Results
from peers.service import NAME

LINEAR = 1.5  # The most that the cost of a node or a tree may grow over a tenfold step in size.


def step_for_error(curve: list[Row], error: float) -> float:
    """The longest step whose noiseless error is within `error`, along straight lines on log axes.

    A tool that never gets there is credited with its shortest step.
    """
    points = sorted(((row["dt_us"], row["noiseless_error"]) for row in curve), reverse=True)
    if points[0][1] <= error:
        return float(points[0][0])
    for (long_us, worse), (short_us, better) in pairwise(points):
        if better <= error:
            share = math.log(error / better) / math.log(worse / better)
            return float(short_us * (long_us / short_us) ** share)
    return float(points[-1][0])


def ratios(results: Results) -> Iterator[Row]:
    """How many times as fast Heminode is, for each workload and peer."""
    for ours in results.rows("workloads", tool=NAME):
        rows = results.rows("workloads", workload=ours["workload"])
        our_error = results.rows("accuracy", tool=NAME, dt_us=ours["dt_us"])
        for theirs in (row for row in rows if row["tool"] != NAME):
            row = {
                "workload": ours["workload"],
                "peer": theirs["tool"],
                "default_step": ours["speed"] / theirs["speed"],
                "equal_step": theirs["ns_per_node_step"] / ours["ns_per_node_step"],
            }
            if our_error and (curve := results.rows("accuracy", tool=theirs["tool"])):
                dt_us = step_for_error(curve, our_error[0]["noiseless_error"])
                if not math.isclose(theirs["dt_us"], EQUAL_STEP_US):
                    dt_us = min(dt_us, theirs["dt_us"])  # Stability holds it there.
                row["equal_error"] = row["default_step"] * theirs["dt_us"] / dt_us
                row["equal_error_dt_us"] = dt_us
            yield row


def _at_least(what: str, goal: float, measured: float) -> Row:
    return {"target": what, "goal": f">= {goal:g}", "measured": measured, "met": measured >= goal}


def _at_most(what: str, goal: float, measured: float) -> Row:
    return {"target": what, "goal": f"<= {goal:g}", "measured": measured, "met": measured <= goal}


def _against_peers(rows: list[Row], avx512: bool) -> Iterator[Row]:
    scale = 1 if avx512 else 0.5
    for workload, goal in ((LONG_RUN, 100), (FULL_BINARY, 70), (UNIFORM, 70)):
        if found := [
            row["default_step"]
            for row in rows
            if row["workload"] == workload.name and row["peer"] in ("NEURON", "CoreNEURON")
        ]:
            yield _at_least(f"times NEURON at 20 us, {workload.name}", goal * scale, min(found))
    if found := [row["equal_error"] for row in rows if "equal_error" in row]:
        yield _at_least("times the fastest peer at equal error, at worst", 20 * scale, min(found))


def _scaling(results: Results) -> Iterator[Row]:
    for row in results.rows("cores"):
        yield _at_least(f"two cores over one, {row['workload']}", 1.9, row["gain"])
    if sizes := {row["nodes"]: row for row in results.rows("nodes")}:
        costs = [row["ns_per_node_step"] for nodes, row in sizes.items() if nodes <= 1000]
        what = "time per node and step, worst over best, 1 to 1,000 nodes"
        yield _at_most(what, 1.5, max(costs) / min(costs))
        small, large = sizes[1000], sizes[10_000]
        time = 10 * large["ns_per_node_step"] / small["ns_per_node_step"]
        yield _at_most("time, 10,000 nodes over 1,000", 10 * LINEAR, time)
        memory = large["server_peak_mb"] / small["server_peak_mb"]
        yield _at_most("memory, 10,000 nodes over 1,000", 10, memory)
    if ensembles := results.rows("samples"):
        small, large = ensembles
        time = large["wall_s"] / small["wall_s"]
        yield _at_most("time, 20,000 trees over 2,000", 10 * LINEAR, time)
        memory = large["server_peak_mb"] / small["server_peak_mb"]
        yield _at_most("memory, 20,000 trees over 2,000", 10, memory)


def targets(results: Results, avx512: bool) -> Iterator[Row]:
    if checks := results.rows("agreement"):
        yield _at_most("cases off the reference", 0, sum(not row["agrees"] for row in checks))
    yield from _against_peers(results.rows("ratios"), avx512)
    yield from _scaling(results)
