"""The benchmark's own arithmetic, which needs none of the peers."""

import itertools
import math
import random

import numpy as np
import pytest

from peers.equal_error import step_for_error
from peers.firing import DISCARD_MS, Firing, firing_of, reference, spikes_of
from peers.model import Cell, Run
from peers.parts.noisy import EXACT_STEP_US
from peers.peer import euler_limit_us
from peers.ratios import best_duration_s, plain_sampling_s, ratios
from peers.report import markdown
from peers.results import Results
from peers.simulators.batches import CHUNK_STEPS, simulate_batches
from peers.targets import targets


def test_windows_of_a_few_intervals_bias_neither_rate_nor_cv():
    draw = random.Random(1)
    trials = []
    for _ in range(300):
        time, spikes = -1000, []
        while (time := time + draw.gammavariate(4, 25)) < 500:
            spikes += [time] if time >= 0 else []
        trials.append(spikes)
    firing = firing_of(trials, window_ms=500)
    assert firing.rate_hz == pytest.approx(10, abs=4 * firing.rate_se_hz)
    assert firing.cv == pytest.approx(0.5, abs=4 * firing.cv_se)
    assert firing.rate_se_hz == pytest.approx(0.5 * math.sqrt(10 / 150), rel=0.25)


def test_a_spike_that_crosses_twice_counts_once():
    crossings = [DISCARD_MS + time for time in (-0.05, 0.05, 10, 10.1, 20)]
    assert spikes_of(crossings) == [DISCARD_MS + 10, DISCARD_MS + 20]


def test_agreement_needs_both_rate_and_cv():
    case = reference("node", 1000, 25)
    assert case.agrees(Firing(76.9, 0.1, 0.24, 0.001))
    assert not case.agrees(Firing(77.3, 0.1, 0.24, 0.001))
    assert not case.agrees(Firing(76.9, 0.1, 0.26, 0.001))


def test_euler_limit_follows_the_stiffest_mode():
    # A star's is its number of nodes.
    assert euler_limit_us(Cell((-1, 0, 0, 0), kappa=900)) == pytest.approx(0.95)


@pytest.mark.parametrize(("error", "dt_us"), [(0.01, 5), (0.08, 20), (0.64, 80)])
def test_step_for_an_error_follows_the_points_and_beyond_them_the_order(error, dt_us):
    assert step_for_error({10: 0.04, 40: 0.16}, error, order=2) == pytest.approx(dt_us)


def measured(folder, our_noisy_error):
    """Heminode at 100 µs, with an error of 0.4% without noise. A peer's step costs 50 of its."""
    results = Results(folder)

    def add(tool, dt_us, ns, noiseless, noisy):
        speed = 1000 * dt_us / ns
        timed = {"workload": "node", "dt_us": dt_us, "ns_per_node_step": ns, "speed": speed}
        results.replace("workloads", tool, [timed])
        one_node = {"noisy_error": None, "noisy_error_se": None}
        curve = [{"dt_us": dt, "noiseless_error": e, **one_node} for dt, e in noiseless.items()]
        results.replace("accuracy", tool, curve)
        rates = [
            {"tree": tree, "kappa": 1, "dt_us": dt, "rate_hz": 1 + share * e, "rate_se_hz": 1e-4}
            for dt, e in noisy.items()
            for tree, share in (("worst", 1), ("other", 0.5))
        ]
        results.replace("noisy", tool, rates)

    add("Heminode", 100, 1, {100: 0.004}, {EXACT_STEP_US: 0, 100: our_noisy_error})
    add("Jaxley", 20, 50, {40: 0.004, 80: 0.016}, {60: -0.009, 90: -0.02})
    add("Brian2", 2, 50, {2.5: 0.02, 5: 0.04}, {})
    results.store("ratios", list(ratios(results)))
    return results


@pytest.mark.parametrize(
    ("our_error", "noisy_us"),
    [(0.009, 60), (-0.009, 60), (0.001, 20), (0, 20 * math.sqrt(math.sqrt(2) / 10))],
)
def test_the_less_favourable_of_the_two_equal_errors_counts(tmp_path, our_error, noisy_us):
    (row,) = measured(tmp_path, our_error).rows("ratios", peer="Jaxley")
    assert row["equal_step"] == 50
    assert row["noiseless"] == pytest.approx(50 * 100 / 40)
    assert row["noisy"] == pytest.approx(50 * 100 / noisy_us)
    assert row["equal_error"] == pytest.approx(50 * 100 / max(40, noisy_us))


def test_an_explicit_peer_is_credited_with_its_stable_step(tmp_path):
    (row,) = measured(tmp_path, 0.001).rows("ratios", peer="Brian2")
    assert row["noiseless_dt_us"] == pytest.approx(0.5)
    assert row["equal_error"] == pytest.approx(50 * 100 / 2)


def test_a_target_is_not_met_if_a_peers_error_is_missing(tmp_path):
    def line(results):
        results.store("ratios", list(ratios(results)))
        results.store("targets", list(targets(results, avx512=False)))
        return next(text for text in markdown(results).splitlines() if "equal error, node" in text)

    results = measured(tmp_path, 0.001)
    assert line(results).endswith("| >= 50 | 125 | yes |")
    results.replace("noisy", "Jaxley", [])
    assert line(results).endswith("| >= 50 | not measured | no |")


def test_plain_sampling_is_credited_with_its_best_duration():
    plain = {"mean_rate_hz": 10, "rate_sd_hz": 8, "count_variance_hz": 6, "discard_s": 0.2}
    assert plain_sampling_s(plain, 6) == pytest.approx(65 / 0.05**2 * 6.2)
    best_s = best_duration_s(plain)
    for factor in (0.95, 1.05):
        assert plain_sampling_s(plain, best_s) < plain_sampling_s(plain, factor * best_s)


def test_batches_find_each_cells_crossings_across_chunks():
    def rises_at_its_current(batch, means, sds):
        for first in itertools.count(0, CHUNK_STEPS):
            steps = np.arange(first + 1, first + CHUNK_STEPS + 1)[:, None]
            yield np.where(steps >= means, 30.0, -70.0)

    steps = [CHUNK_STEPS, CHUNK_STEPS + 1, 7, 260]
    cells = [Cell((-1, 0)[: 1 + k % 2], current=step) for k, step in enumerate(steps)]
    outcome = simulate_batches(Run(cells, dt_us=1000, duration_ms=250), rises_at_its_current)
    assert outcome.crossings_ms == [[CHUNK_STEPS], [CHUNK_STEPS + 1], [7], []]
