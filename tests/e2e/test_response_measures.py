"""The values and errors of a response, against references and against other ways to compute them.

HEMINODE_COVERAGE_SEEDS=4000 pytest -s tests/e2e/test_response_measures.py -k cover
gives the figures in docs/responses.md.
"""

import csv
import math
import os

import numpy as np
import pytest
from scipy import signal

from e2e.api import Api
from e2e.harness import ROOT
from e2e.responses import (
    FIVE,
    NODE,
    agree,
    all_tables,
    error_name,
    measures_of,
    noisy_node,
    response,
)
from e2e.test_own_trees import column, read_table, run

SEEDS = int(os.environ.get("HEMINODE_COVERAGE_SEEDS", "200"))


@pytest.fixture
def api(server):
    return Api(server)


def references(name):
    with (ROOT / "tests" / "data" / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def reference_job(reference):
    words = reference["flags"].replace("=", " ").split()
    flags = {flag[2:].replace("-", "_"): v for flag, v in zip(words[::2], words[1::2], strict=True)}
    tree = {"parents": [int(parent) for parent in flags.pop("parents").split(",")]}
    shape = flags.pop("stimulus")
    parameters = {name: float(value) for name, value in flags.items()}
    return response(shape, {"tree": tree}, duration=float(reference["seconds"]), **parameters)


@pytest.mark.parametrize("reference", references("sine.csv"), ids=["node", "tree"])
def test_a_sine_meets_the_reference(api, reference):
    (row,) = run(api, reference_job(reference))[1]
    for name, share in {"rate_hz": 0.01, "gain": 0.02, "vector_strength": 0.02}.items():
        assert agree(row, reference, name, 3, share * float(reference[name])), name
    assert agree(row, reference, "phase_deg", 3, 1)


@pytest.mark.parametrize("reference", references("information.csv"), ids=["noise", "static"])
def test_information_meets_the_reference(api, reference):
    (row,) = run(api, reference_job(reference))[1]
    name, value = reference["column"], float(reference["information"])
    expected = {name: value, error_name(name): reference["information_se"]}
    assert agree(row, reference, "rate_hz", 3, 0.01 * float(reference["rate_hz"]))
    assert agree(row, expected, name, 3, 0.03 * value)


def coverage(rows, name, truth, truth_se=0.0):
    """Asserts that two errors cover at least 93%, within four errors of this test's sampling."""
    pairs = [(row[name], row[error_name(name)]) for row in rows if row[name] is not None]
    values, errors = np.array(pairs).T
    covered = np.mean(np.abs(values - truth) <= 2 * np.hypot(errors, truth_se))
    bias, sd = values.mean() - truth, values.std()
    print(
        f"{name:24} {truth:9.4f}  bias/SD {bias / sd:5.2f}  SE/SD {errors.mean() / sd:.2f}", end=""
    )
    print(f"  covers {covered:.3f} of {len(values)}")
    assert covered >= 0.93 - 4 * math.sqrt(0.93 * 0.07 / len(values)), name
    return bias, sd, errors.mean()


@pytest.mark.parametrize("regular", [False, True], ids=["irregular", "regular"])
@pytest.mark.parametrize(
    ("shape", "name"), [("noise", "information_bits_per_s"), ("static", "information_bits")]
)
def test_without_gains_information_is_0_and_errors_cover_that_in_20_s(api, shape, name, regular):
    wanted = noisy_node(
        shape, {"leaf_gains": [0]}, current=40 if regular else 20, duration=20, seed=range(SEEDS)
    )
    bias, sd, error = coverage(run(api, wanted)[1], name, 0)
    assert abs(bias) <= sd * (0.1 + 4 / math.sqrt(SEEDS))
    assert error <= 1.5 * sd


@pytest.mark.parametrize("tree", [False, True], ids=["node", "tree"])
@pytest.mark.parametrize("shape", ["step", "sine", "noise", "static"])
def test_the_errors_of_short_runs_cover_the_value_of_a_long_run(api, shape, tree):
    def job(**parameters):
        if tree:
            return response(shape, current=38.5, **parameters)
        return noisy_node(shape, amplitude=20 if shape == "step" else 4, **parameters)

    (truth,) = run(api, job(duration=8 * SEEDS, seed=SEEDS))[1]
    rows = run(api, job(duration=20, seed=range(SEEDS)))[1]
    for name in measures_of(truth):
        if name == "spike_probability":
            continue  # Every trial has a spike.
        bias, sd, error = coverage(rows, name, truth[name], truth[error_name(name)])
        if name != "peak_rate_hz":  # It is too low if noise hides it, and its error says so.
            assert abs(bias) <= sd * (0.2 + 4 / math.sqrt(SEEDS)) + 4 * truth[error_name(name)], (
                name
            )
            # The jitter's error allows for a heavier tail than 20 trials can rule out.
            assert error <= 2 * sd or name == "jitter_ms", name


def trains_of(api, wanted):
    """The spikes that a response analyses, and the id of their job."""
    wanted.kind = "JOB_KIND_SPIKES"
    job_id = api.submit(wanted)
    trains = api.bits(job_id)[1]
    trials = api.rows(job_id)[0].firing.trials
    return [np.array(trains.get((0, trial), [])) for trial in range(trials)], job_id


def test_a_ramp_gives_the_statistics_of_its_exported_spikes(api):
    timing = {"onset_ms": 50, "rise_ms": 40, "hold_ms": 100, "window_ms": 245, "duration": 150}
    tables = all_tables(api, api.submit(response("ramp", bin_width_ms=10, **timing)))
    (row,), psth = tables["trees"], tables["psth"]
    trains, _ = trains_of(api, response("ramp", **timing))

    edges = np.array([*range(0, 245, 10), 245])
    rates = np.array([np.histogram(times, edges)[0] for times in trains]) / np.diff(edges) * 1000
    assert column(psth, "time_ms") == list(edges[:-1])
    assert column(psth, "bin_end_ms") == list(edges[1:])
    assert column(psth, "stimulus") == [0] * 5 + [2.5, 7.5, 12.5, 17.5] + [20] * 10 + [0] * 6
    assert column(psth, "rate_hz") == pytest.approx(rates.mean(axis=0))
    two_spikes = 2 * (1000 / np.diff(edges) / len(trains)) ** 2
    errors = np.sqrt(rates.var(axis=0, ddof=1) / len(trains) + two_spikes)
    assert column(psth, "rate_se_hz") == pytest.approx(errors, rel=0.003)  # Student's factor.
    assert row["baseline_rate_hz"] == pytest.approx(rates[:, :5].mean())
    assert row["sustained_rate_hz"] == pytest.approx(rates[:, 14:19].mean())
    assert row["sustained_rate_hz"] < row["peak_rate_hz"] + 3 * row["peak_rate_se_hz"]
    assert row["peak_rate_hz"] <= rates.mean(axis=0).max()
    latencies = [times[times >= 50][0] - 50 for times in trains]
    assert row["latency_ms"] == pytest.approx(np.mean(latencies))
    assert row["jitter_ms"] == pytest.approx(np.std(latencies, ddof=1), rel=0.003)


def test_the_spectrum_is_scipys_from_the_exported_spikes_and_stimulus(api):
    settings = {"amplitude": 15, "cutoff_hz": 30, "window_ms": 500, "duration": 100}
    spectrum = all_tables(api, api.submit(response("noise", **settings)))["spectrum"]
    trains, job_id = trains_of(api, response("noise", **settings))
    rows = read_table(api, job_id=job_id, table="stimulus", stimulus_interval_ms=0.5)[1]
    stimulus = np.array(column(rows, "stimulus"))
    # Each spike is shared between its two nearest samples.
    places = np.concatenate([2 * times + 1000 * i for i, times in enumerate(trains)])
    rate = sum(
        np.bincount(np.floor(places).astype(int) + side, 2000 * weights, len(stimulus) + 1)[:-1]
        for side, weights in enumerate([1 - places % 1, places % 1])
    )
    taper = np.sin(np.pi * np.arange(1000) / 1000)
    welch = {"fs": 2000, "window": taper, "noverlap": 0, "nfft": 2000, "detrend": False}
    hz, cross = signal.csd(stimulus, rate, **welch)
    ours = slice(3, 31, 2)
    assert column(spectrum, "frequency_hz") == list(hz[ours])
    transfer = (cross / signal.welch(stimulus, **welch)[1])[ours]
    plain = signal.coherence(stimulus, rate, **welch)[1][ours]
    assert column(spectrum, "coherence") == pytest.approx(plain - (1 - plain) ** 2 / 200, abs=2e-3)
    noise = (1 / plain - 1) / 199
    assert column(spectrum, "gain") == pytest.approx(abs(transfer) * np.sqrt(1 - noise), rel=5e-3)
    assert column(spectrum, "phase_deg") == pytest.approx(np.angle(transfer, deg=True), abs=0.3)


def test_without_noise_a_step_has_exact_values(api):
    wanted = noisy_node("step", noise=0, amplitude=20, onset_ms=20, hold_ms=100, window_ms=150)
    (row,) = run(api, wanted)[1]
    assert row["latency_ms"] == pytest.approx(2.090, abs=0.1)  # From spike-times.csv.
    assert (row["baseline_rate_hz"], row["sustained_rate_hz"], row["jitter_ms"]) == (0, 80, 0)
    assert {row[error_name(name)] for name in measures_of(row)} == {0}


def test_the_models_agree_at_strong_coupling(api):
    rows = [
        run(api, response("sine", {"tree": FIVE, "model": model}, kappa=1e5, duration=200))[1][0]
        for model in ("MODEL_NETWORK", "MODEL_GENERATIONS", "MODEL_EFFECTIVE")
    ]
    assert len({row["gain"] for row in rows}) == 3
    for name in measures_of(rows[0]):
        assert all(agree(rows[0], other, name, 4) for other in rows[1:]), name


def test_a_weak_link_takes_its_leafs_stimulus_away(api):
    def gain(kappas, gains):
        fields = {"tree": {"parents": [-1, 0, 0]}, "link_kappas_ms_per_cm2": kappas}
        (row,) = run(api, response("sine", fields, {"leaf_gains": gains}, current=45, noise=100))[1]
        return row

    assert (strong := gain([1000, 0.01], [1, 0]))["gain"] > 20 * strong["gain_se"]
    assert (weak := gain([1000, 0.01], [0, 1]))["gain"] < 4 * weak["gain_se"]


@pytest.mark.parametrize("shape", ["sine", "noise"])
def test_eulers_method_agrees(api, shape):
    def row(method, **parameters):
        settings = {"current": 20, "noise": 30, "amplitude": 8, "window_ms": 500} | parameters
        return run(api, response(shape, {"tree": NODE, "method": method}, **settings))[1][0]

    euler, fast = row("METHOD_EULER", duration=15, dt_us=1), row("METHOD_FAST", duration=200)
    for name in measures_of(fast):
        assert agree(euler, fast, name, 4), name
