"""How many times as fast Heminode is as each peer: on the workloads, and on a whole question."""

import math
from collections.abc import Iterator

from peers.equal_error import equal_steps_us
from peers.parts import Row
from peers.parts.question import PRECISION
from peers.parts.workloads import UNIFORM
from peers.peer import PEERS, Peer
from peers.results import Results
from peers.service import NAME


def ratios(results: Results) -> Iterator[Row]:
    for ours in results.rows("workloads", tool=NAME):
        for peer in PEERS:
            for theirs in results.rows("workloads", workload=ours["workload"], tool=peer.name):
                yield _ratio(results, peer, ours, theirs)


def _ratio(results: Results, peer: Peer, ours: Row, theirs: Row) -> Row:
    as_timed = ours["speed"] / theirs["speed"]
    row = {
        "workload": ours["workload"],
        "peer": peer.name,
        "as_timed": as_timed,
        "equal_step": theirs["ns_per_node_step"] / ours["ns_per_node_step"],
    }
    steps_us = equal_steps_us(results, peer, ours["dt_us"])
    if (
        peer.explicit
    ):  # It was timed at its limit of stability, and is credited with no error there.
        limited = {name: min(dt_us, theirs["dt_us"]) for name, dt_us in steps_us.items()}
        steps_us = limited | {"noisy": theirs["dt_us"]}
    for name, dt_us in steps_us.items():
        row |= {name: as_timed * theirs["dt_us"] / dt_us, f"{name}_dt_us": dt_us}
    if len(steps_us) == 2:
        row["equal_error"] = min(row["noiseless"], row["noisy"])
        row["equal_error_dt_us"] = max(steps_us.values())
    return row


def plain_sampling_s(plain: Row, duration_s: float) -> float:
    """The simulated seconds that a plain mean over trees of `duration_s` each needs."""
    variance = plain["rate_sd_hz"] ** 2 + plain["count_variance_hz"] / duration_s
    trees = variance / (PRECISION * plain["mean_rate_hz"]) ** 2
    return float(trees * (duration_s + plain["discard_s"]))


def best_duration_s(plain: Row) -> float:
    """The duration at which `plain_sampling_s` is least."""
    return float(math.sqrt(plain["count_variance_hz"] * plain["discard_s"]) / plain["rate_sd_hz"])


def whole_question(results: Results) -> Iterator[Row]:
    """Each peer's core-seconds for the uniform ensemble's mean, scaled from its timed share."""
    plains = results.rows("question", way="plain")
    precise = results.rows("question", way="one core")
    timed = results.rows("workloads", tool=NAME, workload=UNIFORM.name)
    if not (plains and precise and timed):
        return
    plain, our_s = plains[0], precise[0]["wall_s"]
    for row in results.rows("ratios", workload=UNIFORM.name):
        if "equal_error" in row:
            speed = timed[0]["speed"] / row["equal_error"]
            best_s = plain_sampling_s(plain, best_duration_s(plain)) / speed
            usual_s = plain_sampling_s(plain, plain["duration_s"]) / speed
            yield {
                "peer": row["peer"],
                "heminode_s": our_s,
                "scaled_best_s": best_s,
                "scaled_usual_s": usual_s,
                "best_ratio": best_s / our_s,
                "usual_ratio": usual_s / our_s,
            }
