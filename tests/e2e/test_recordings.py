"""Spike times, histograms and traces, each against another view of the same run."""

import collections
import itertools

import pytest

FORK = "--parents=-1,0,0"


def crossings(rows, column):
    """The times of the first samples at or above +20 mV since the last below -20 mV."""
    times, armed = [], False
    for row in rows:
        if armed and float(row[column]) >= 20:
            times.append(float(row["time_ms"]))
            armed = False
        armed = armed or float(row[column]) < -20
    return times


def intervals(spikes):
    pairs = itertools.pairwise(spikes)
    return [b["time_ms"] - a["time_ms"] for a, b in pairs if a["trial"] == b["trial"]]


def test_spikes_are_the_ones_that_the_statistics_came_from(shared_cli):
    flags = [FORK, "--duration", 130]
    (firing,) = shared_cli.json("run", *flags)["rows"]
    document = shared_cli.json("spikes", *flags)
    spikes = document["rows"]
    (recorded,) = shared_cli.json("results", document["job_id"], "--table", "trees")["rows"]
    assert recorded | {"cached": None} == firing | {"cached": None}
    assert len(spikes) == firing["spikes"]
    order = [(spike["trial"], spike["time_ms"]) for spike in spikes]
    assert order == sorted(set(order))
    assert all(0 <= spike["time_ms"] < spike["trial_duration_ms"] for spike in spikes)
    windows = {spike["trial"]: spike["trial_duration_ms"] for spike in spikes}
    assert list(windows) == list(range(firing["trials"]))
    assert sum(windows.values()) == pytest.approx(130_000)


def test_the_histogram_counts_the_intervals_between_those_spikes(shared_cli):
    document = shared_cli.json("spikes", FORK, "--duration", 20)
    expected = collections.Counter(int(length // 2) for length in intervals(document["rows"]))
    bins = shared_cli.json("results", document["job_id"], "--bin-width-ms", 2)["rows"]
    assert [row["count"] for row in bins] == [expected[i] for i in range(max(expected) + 1)]
    assert sum(2 * row["density_per_ms"] for row in bins) == pytest.approx(1)


@pytest.mark.parametrize("method", [["--method", "fast"], ["--method", "euler", "--dt-us", 0.5]])
def test_spikes_read_from_a_trace_are_those_of_the_single_trial(shared_cli, method):
    flags = [FORK, "--duration", 0.3, "--current", 60, "--discard-ms", 50, *method]
    trace = shared_cli.csv("trace", *flags, "--interval-ms", 0.01)
    spikes = shared_cli.json("spikes", *flags, "--single-trial")["rows"]
    assert len(trace) == 30_000 and len(spikes) > 10
    # A crossing is seen at most a sample late, and is placed within its step of 0.01 ms.
    times = [spike["time_ms"] for spike in spikes]
    assert crossings(trace, "v_0_mv") == pytest.approx(times, abs=0.01 + 0.01)


def test_a_trace_shows_spikes_at_their_true_height(shared_cli):
    flags = ["--parents=-1,0,0,1,1", "--kappa", 10, "--current", 80, "--noise", 0]

    def peak(*more):
        rows = shared_cli.json("trace", *flags, "--interval-ms", 0.01, *more)["rows"]
        return max(row["v_0_mv"] for row in rows)

    true_peak = peak("--method", "euler")
    assert peak() == pytest.approx(true_peak, abs=0.5)
    assert peak("--dt-us", 100) == pytest.approx(true_peak, abs=4)


def test_traced_nodes_are_numbered_as_the_user_numbered_them(shared_cli):
    # A passive chain driven at its tip, whose steady voltages are known. With kappa = g_leak, they
    # stand above v_leak as 1 : 2 : 5 from the root, and the leaks carry the current between them.
    passive = ["--g-na", 0, "--noise", 0, "--kappa", 20, "--current", 160, "--duration", 0.001]
    expected = pytest.approx([-80 + 1, -80 + 2, -80 + 5], abs=0.01)
    last = shared_cli.json("trace", "--parents=2,-1,1", "--nodes", "0,1,2", *passive)["rows"][-1]
    assert [last["v_1_mv"], last["v_2_mv"], last["v_0_mv"]] == expected

    (shared_cli.home / "chain.csv").write_text("parent,child\n20,3\n7,20\n")
    named = ["--tree-file", "chain.csv", "--nodes", "3,7,20"]
    last = shared_cli.json("trace", *named, *passive)["rows"][-1]
    assert [last["v_7_mv"], last["v_20_mv"], last["v_3_mv"]] == expected


def test_a_trace_is_not_limited_by_the_size_of_a_message(shared_cli):
    star = "--parents=-1" + 19 * ",0"
    nodes = ",".join(map(str, range(20)))
    lines = shared_cli.run("trace", star, "--nodes", nodes, "--duration", 3, "--format", "csv")
    times = [float(line.partition(",")[0]) for line in lines.stdout.splitlines()[1:]]
    assert 20 * len(times) * 4 > 4 * 2**20
    assert times == [i / 20 for i in range(60_000)]


def test_each_leaf_takes_its_own_current(shared_cli):
    passive = ["--g-na", 0, "--noise", 0, "--kappa", 20, "--duration", 0.001, "--nodes", "0,2"]
    leaves = ["--parents=1,-1,1", "--leaf-currents", "160,0"]
    last = shared_cli.json("trace", *leaves, *passive)["rows"][-1]
    assert [last["v_0_mv"], last["v_2_mv"]] == pytest.approx([-80 + 5, -80 + 1], abs=0.01)


def test_the_reduced_models_sum_the_leaves_inputs(shared_cli):
    for model in ["generations", "effective"]:
        flags = ["run", FORK, "--model", model, "--duration", 2]
        (even,) = shared_cli.json(*flags, "--current", 45, "--noise", 300)["rows"]
        uneven = ["--leaf-currents", "30,60", "--leaf-noises", "600,0"]
        (summed,) = shared_cli.json(*flags, *uneven)["rows"]
        assert summed["cached"] and summed["rate_hz"] == even["rate_hz"]


def test_a_run_stops_at_its_precision_or_is_marked_as_capped(shared_cli):
    flags = ["--parents=-1", "--noise", 20, "--current", "24,0", "--precision", "0.3%"]
    precise, silent = shared_cli.json("run", *flags, "--max-duration", 3000)["rows"]
    assert not precise["capped"] and 60 < precise["measured_s"] < 3000
    # A round at most quadruples the run, and so no more than halves the error.
    assert 0.0015 < precise["rate_se_hz"] / precise["rate_hz"] <= 0.003
    assert silent["capped"] and silent["measured_s"] == 3000

    fixed = ["--parents=-1", "--noise", 20, "--current", 24, "--duration", precise["measured_s"]]
    (same,) = shared_cli.json("run", *fixed)["rows"]
    assert same["cached"] and same["rate_hz"] == precise["rate_hz"]
