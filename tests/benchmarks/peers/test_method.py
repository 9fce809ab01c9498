"""The benchmark's own arithmetic, which needs none of the peers."""

import math
import random

import pytest

from peers.firing import DISCARD_MS, Firing, firing_of, reference, spikes_of
from peers.model import Cell
from peers.peer import euler_limit_us
from peers.results import Results
from peers.targets import ratios, step_for_error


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


def curve(scale, order):
    return [{"dt_us": dt, "noiseless_error": scale * dt**order} for dt in (2.5, 5, 10, 20, 40)]


@pytest.mark.parametrize(("error", "dt_us"), [(49e-6, 7), (1, 40), (1e-9, 2.5)])
def test_step_for_an_error_is_interpolated_but_never_extrapolated(error, dt_us):
    assert step_for_error(curve(1e-6, 2), error) == pytest.approx(dt_us)


def test_a_peer_pays_for_the_step_that_matches_our_error(tmp_path):
    def timed(dt_us, ns):
        speed = 1000 * dt_us / ns
        return [{"workload": "node", "dt_us": dt_us, "ns_per_node_step": ns, "speed": speed}]

    results = Results(tmp_path)
    results.replace("workloads", "Heminode", timed(20, 1))
    results.replace("accuracy", "Heminode", curve(1e-6, 2))
    results.replace("workloads", "first order", timed(20, 50))
    results.replace("accuracy", "first order", curve(1e-4, 1))
    results.replace("workloads", "explicit", timed(1, 50))
    results.replace("accuracy", "explicit", curve(1e-4, 1))

    first_order, explicit = ratios(Results(tmp_path))
    assert first_order["equal_step"] == explicit["equal_step"] == 50
    assert first_order["equal_error"] == pytest.approx(50 * 20 / 4)
    assert explicit["equal_error"] == pytest.approx(50 * 20 / 1)
