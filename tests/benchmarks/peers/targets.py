"""The project's targets, beside what was measured."""

from collections.abc import Iterable, Iterator

from peers.parts import Row
from peers.parts.lanes import SWEEPS
from peers.parts.question import PRECISION, STRONG
from peers.parts.workloads import FULL_BINARY, LONG_RUN, UNIFORM, WORKLOADS
from peers.results import Results

LINEAR = 1.5  # The most that the cost of a node or a tree may grow over a tenfold step in size.


def _at_least(what: str, goal: float, measured: float) -> Row:
    return {"target": what, "goal": f">= {goal:g}", "measured": measured, "met": measured >= goal}


def _at_most(what: str, goal: float, measured: float) -> Row:
    return {"target": what, "goal": f"<= {goal:g}", "measured": measured, "met": measured <= goal}


def _least(what: str, goal: float, values: Iterable[float | None]) -> Row:
    """The least of the values, if there are any and none is missing."""
    known = list(values)
    if not known or None in known:
        return {"target": what, "goal": f">= {goal:g}", "measured": "not measured", "met": False}
    return _at_least(what, goal, min(value for value in known if value is not None))


def _against_peers(results: Results, avx512: bool) -> Iterator[Row]:
    for workload, goal in ((LONG_RUN, 100), (FULL_BINARY, 70), (UNIFORM, 70)):
        rows = results.rows("ratios", workload=workload.name)
        found = (row["as_timed"] for row in rows if row["peer"] in ("NEURON", "CoreNEURON"))
        what = f"times NEURON at 20 µs, {workload.name}"
        yield _least(what, goal if avx512 else goal / 2, found)
    for workload in WORKLOADS:
        found = (row.get("equal_error") for row in results.rows("ratios", workload=workload.name))
        what = f"times the fastest peer at equal error, {workload.name}"
        yield _least(what, 75 if avx512 else 50, found)


def _question(results: Results) -> Iterator[Row]:
    gains = (
        plain["wall_s"] / precise["wall_s"]
        for plain in results.rows("question", way="plain")
        for precise in results.rows("question", way="all cores", kappa=STRONG)
    )
    yield _least("`--mean-precision 0.5%` over `--samples 2000`", 20, gains)
    if checks := [row for row in results.rows("question") if "agrees" in row]:
        worst = 100 * max(row["relative_se"] for row in checks)
        yield _at_most("its standard error in percent, at worst", 100 * PRECISION, worst)
        yield _at_most("its answers off the reference", 0, sum(not row["agrees"] for row in checks))


def _sweeps(results: Results) -> Iterator[Row]:
    for sweep in SWEEPS:
        shares = (row["share"] for row in results.rows("lanes", sweep=sweep))
        yield _least(f"share of a long run's speed, `{sweep}`", 0.5, shares)
    gains = (row["gain"] for row in results.rows("thresholds"))
    yield _least("times the release's speed, sweep of thresholds", 3, gains)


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
    yield from _against_peers(results, avx512)
    yield from _question(results)
    yield from _sweeps(results)
    yield from _scaling(results)
