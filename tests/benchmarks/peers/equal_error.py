"""The step at which a peer's error in the rate equals Heminode's at its default step.

A tool's error is its largest over a set of cases. There are two sets: one node without noise, and
noisy trees. The headline credits the peer with the longer of the two steps.
"""

import math
from collections.abc import Mapping
from itertools import pairwise

from peers.parts import Row
from peers.parts.noisy import EXACT_STEP_US
from peers.peer import Peer
from peers.results import Results
from peers.service import NAME


def step_for_error(errors: Mapping[float, float], error: float, order: int) -> float:
    """The longest step whose error is within `error`, given the `errors` at some steps.

    Between those it follows straight lines on log axes, and beyond them the order of convergence.
    """
    points = sorted(errors.items(), reverse=True)
    if points[0][1] > error:
        for (long_us, worse), (short_us, better) in pairwise(points):
            if better <= error:
                share = math.log(error / better) / math.log(worse / better)
                return float(short_us * (long_us / short_us) ** share)
    dt_us, known = points[0 if points[0][1] <= error else -1]
    return float(dt_us * (error / known) ** (1 / order))


def noisy_errors(results: Results, tool: str) -> list[Row]:
    """The tool's rows of the part "noisy", each with its relative error against the exact rate."""
    rows = []
    for row in results.rows("noisy", tool=tool):
        case = {"tree": row["tree"], "kappa": row["kappa"]}
        for exact in results.rows("noisy", tool=NAME, dt_us=EXACT_STEP_US, **case):
            if exact is not row:
                error = row["rate_hz"] / exact["rate_hz"] - 1
                se = math.hypot(row["rate_se_hz"], exact["rate_se_hz"]) / exact["rate_hz"]
                rows.append({**row, "error": error, "error_se": se})
    return rows


def _worst_noisy(results: Results, tool: str) -> dict[float, float]:
    """By step. An error that cannot be told from zero counts as its standard error."""
    worst: dict[float, float] = {}
    for row in noisy_errors(results, tool):
        worst[row["dt_us"]] = max(worst.get(row["dt_us"], 0), abs(row["error"]), row["error_se"])
    return worst


def _worst_noiseless(results: Results, tool: str) -> dict[float, float]:
    return {row["dt_us"]: row["noiseless_error"] for row in results.rows("accuracy", tool=tool)}


def equal_steps_us(results: Results, peer: Peer, our_dt_us: float) -> dict[str, float]:
    """The peer's step for each set of cases that was measured on both sides."""
    steps = {}
    for name, worst, tool in (
        ("noiseless", _worst_noiseless, peer.name),
        ("noisy", _worst_noisy, peer.same_method_as or peer.name),
    ):
        ours, theirs = worst(results, NAME), worst(results, tool)
        if our_dt_us in ours and theirs:
            steps[name] = step_for_error(theirs, ours[our_dt_us], peer.order)
    return steps
