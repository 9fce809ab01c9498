"""A whole question: the uniform ensemble's mean rate, within 0.5%."""

import csv
import math
import statistics
from collections.abc import Iterator
from pathlib import Path

from peers import service
from peers.firing import DISCARD_MS
from peers.parts import Row

PRECISION = 0.005
STRONG = 1000  # The default coupling, and the one at which the mean is hardest to find.
# How long the answer takes depends on the trees that are drawn, so each round has another seed.
SEEDS = [1, 2, 3, 4, 5]
PLAIN_DURATION_S = 60
PLAIN = ["--ensemble=uniform", "--samples=2000", f"--duration={PLAIN_DURATION_S}"]


def ours() -> Iterator[Row]:
    cores = service.all_cores()
    references = _references()

    def precise(kappa: float, seed: int, cores: int) -> Row:
        flags = [f"--mean-precision={PRECISION:.1%}", f"--kappa={kappa}", f"--seed={seed}"]
        answer = service.ask(["run", "--ensemble=uniform", "--table=summary", *flags], cores)
        return {
            "kappa": kappa,
            "wall_s": answer.wall_s,
            **_judged(answer.rows[0], references[kappa]),
        }

    # Rounds on both sides of the long run, in case the machine's speed drifts.
    rounds = [precise(STRONG, seed, cores) for seed in SEEDS[:2]]
    plain = service.ask(["run", *PLAIN, "--table=trees"], cores)
    rounds += [precise(STRONG, seed, cores) for seed in SEEDS[2:]]
    yield {"way": "plain", "kappa": STRONG, "wall_s": plain.wall_s} | _spread(
        plain.rows, references[STRONG]
    )
    yield {"way": "all cores", **_median(rounds)}
    yield {"way": "one core", **_median([precise(STRONG, seed, 1) for seed in SEEDS[:3]])}
    for kappa in sorted(references.keys() - {STRONG}):
        yield {"way": "all cores", **precise(kappa, SEEDS[0], cores)}


def _references() -> dict[float, dict[str, float]]:
    with Path("tests/data/reference/uniform.csv").open() as file:
        rows = [{name: float(text) for name, text in row.items()} for row in csv.DictReader(file)]
    return {row["kappa"]: row for row in rows}


def _judged(summary: dict[str, str], reference: dict[str, float]) -> Row:
    """The mean and the SD must be within 1% plus three standard errors of the difference."""
    row: Row = {}
    agrees = True
    for name in ("mean_rate", "rate_sd"):
        value, se = f"{name}_hz", f"{name}_se_hz"
        row |= {value: float(summary[value]), se: float(summary[se])}
        room = 0.01 * reference[value] + 3 * math.hypot(row[se], reference[se])
        agrees &= abs(row[value] - reference[value]) <= room
    return row | {"relative_se": row["mean_rate_se_hz"] / row["mean_rate_hz"], "agrees": agrees}


def _median(rounds: list[Row]) -> Row:
    """The round of median time, with the worst error and verdict of any."""
    rows = sorted(rounds, key=lambda row: float(row["wall_s"]))
    return rows[len(rows) // 2] | {
        "relative_se": max(row["relative_se"] for row in rows),
        "agrees": all(row["agrees"] for row in rows),
        "slowest_s": rows[-1]["wall_s"],
    }


def _spread(trees: list[dict[str, str]], reference: dict[str, float]) -> Row:
    """What decides the cost of plain sampling."""
    # In T seconds, a tree's count of spikes has a variance of rate * CV² * T. A tree that fires too
    # rarely to have a CV fires as a Poisson process.
    variances = (float(tree["rate_hz"]) * float(tree["cv"] or 1) ** 2 for tree in trees)
    return {
        "mean_rate_hz": reference["mean_rate_hz"],
        "rate_sd_hz": reference["rate_sd_hz"],
        "count_variance_hz": statistics.fmean(variances),
        "duration_s": PLAIN_DURATION_S,
        "discard_s": DISCARD_MS / 1000,
    }
