"""Error against cost."""

from pathlib import Path

from matplotlib.figure import Figure

from peers.parts.workloads import NODE
from peers.results import Results

COLOURS = {
    "Heminode": "#d55e00",
    "NEURON": "#0072b2",
    "CoreNEURON": "#56b4e9",
    "Arbor": "#009e73",
    "Brian2": "#cc79a7",
    "Jaxley": "#e69f00",
    "Dendra": "#555555",
}


def plot_error_against_cost(results: Results, path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    noiseless, noisy = figure.subplots(1, 2, sharex=True)
    for tool, colour in COLOURS.items():
        curve = results.rows("accuracy", tool=tool)
        timed = results.rows("workloads", tool=tool, workload=NODE.name)
        if not curve or not timed:
            continue
        style = {"color": colour, "marker": "o", "markersize": 4, "label": tool}
        costs = [timed[0]["ns_per_node_step"] / 1000 / row["dt_us"] for row in curve]
        errors = [100 * row["noiseless_error"] for row in curve]
        noiseless.loglog(costs, errors, **style)
        if tool != "CoreNEURON":  # Its labels would cover NEURON's.
            for row, point in zip(curve, zip(costs, errors, strict=True), strict=True):
                place = {"xytext": (4, 3), "textcoords": "offset points"}
                noiseless.annotate(f"{row['dt_us']:.3g}", point, color=colour, size=7, **place)
        sampled = [
            (cost, 100 * row["noisy_error"], 200 * row["noisy_error_se"])
            for cost, row in zip(costs, curve, strict=True)
            if row["noisy_error"] is not None
        ]
        noisy.errorbar(*zip(*sampled, strict=True), capsize=2, **style)

    noiseless.set_title("No noise: worst of J = 30, 40, 100 (labels: step in µs)", size=10)
    noisy.set_title("J = 25, S = 500 (bars: two standard errors; band: 1%)", size=10)
    noisy.axhspan(-1, 1, color="0.92", zorder=0)
    for axes in (noiseless, noisy):
        axes.set_xlabel("Core-seconds per simulated second, one node")
        axes.set_ylabel("Error in the rate (%)")
        axes.grid(alpha=0.3)
    noiseless.margins(x=0.08)
    noisy.legend(loc="lower right")
    figure.savefig(path, dpi=110)
