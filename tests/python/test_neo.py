"""Elephant, given our spike trains, finds our statistics."""

import numpy as np
import pytest
from elephant import statistics

pytestmark = pytest.mark.filterwarnings("ignore:The 'copy' argument in Quantity")

NODE = {"tree": [-1], "current": 20, "noise": 30, "kind": "spikes"}


def test_rate_and_cv_of_one_unbroken_trial(client):
    job = client.submit(**NODE, duration=60, single_trial=True).wait()
    ours = job.results().iloc[0]
    (train,) = job.to_neo()
    assert len(train) == ours["spikes"]
    # On the same spikes, estimators differ only in what they make of the trial's two ends, which
    # cut two intervals. Neither is likely to be much longer than the longest whole one.
    intervals = statistics.isi(train).magnitude
    longest = intervals.max() / intervals.mean()
    rate = float(statistics.mean_firing_rate(train).rescale("Hz"))
    assert ours["rate_hz"] == pytest.approx(rate, rel=2 * longest / len(intervals))
    cv = statistics.cv(intervals)
    assert ours["cv"] ** 2 == pytest.approx(cv**2, abs=2 * longest**2 / len(intervals))


def test_rate_and_cv_over_many_trials(client):
    job = client.submit(**NODE, duration=300).wait()
    ours = job.results().iloc[0]
    trains = job.to_neo()
    assert len(trains) == ours["trials"] > 1
    rates = [float(statistics.mean_firing_rate(train).rescale("Hz")) for train in trains]
    lengths = [float(train.duration) for train in trains]
    # The trials' ends hold few of the spikes, so they move an estimate by less than its error.
    rate = np.average(rates, weights=lengths)
    assert rate == pytest.approx(ours["rate_hz"], abs=ours["rate_se_hz"])
    intervals = np.concatenate([statistics.isi(train).magnitude for train in trains])
    assert statistics.cv(intervals) == pytest.approx(ours["cv"], abs=ours["cv_se"])


def test_silent_trials_are_kept_and_trains_know_their_point(client):
    job = client.submit([-1], kind="spikes", current=[0, 40], noise=0, duration=2).wait()
    trains = job.to_neo()
    assert len(trains) == job.results()["trials"].sum()
    assert {(t.annotations["current"], len(t) > 0) for t in trains} == {(0, False), (40, True)}
