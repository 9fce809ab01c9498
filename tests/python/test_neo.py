"""Elephant, given our spike trains, finds our statistics."""

import re

import numpy as np
import pytest
import quantities as pq
from elephant import statistics
from elephant.kernels import GaussianKernel

from heminode import PartialResultsWarning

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
    # A long interval fits in a trial less often. Without these weights the CV is one error too low.
    (length,) = set(lengths)
    weights = 1 / (length - intervals)
    cv = np.sqrt(np.cov(intervals, aweights=weights)) / np.average(intervals, weights=weights)
    assert cv == pytest.approx(ours["cv"], abs=ours["cv_se"])


def test_silent_trials_are_kept_and_trains_know_their_point(client):
    job = client.submit([-1], kind="spikes", current=[0, 40], noise=0, duration=2).wait()
    trains = job.to_neo()
    assert len(trains) == job.results()["trials"].sum()
    assert {(t.annotations["current"], len(t) > 0) for t in trains} == {(0, False), (40, True)}


def whole_and_cut(client, duration):
    job = client.submit(**NODE, duration=duration).wait()
    whole = job.to_neo(whole_trials=True)
    assert len({float(train.t_stop) for train in whole}) == 2
    assert sum(map(len, whole)) == job.results()["spikes"][0]
    with pytest.warns(PartialResultsWarning, match="whole_trials=True") as warned:
        cut = job.to_neo()
    kept = f"hold {sum(map(len, cut))} spikes .* out of {sum(map(len, whole))} spikes"
    assert re.search(kept, str(warned.pop(PartialResultsWarning).message))
    return job, whole, cut


# A whole batch is 64 trials of 937.5 ms. The rest is 32 of 1250 ms, 10 of 900 ms, or one of 10 ms.
@pytest.mark.parametrize(
    ("duration", "count", "t_stop"), [(100, 96, 937.5), (69, 74, 900), (60.01, 64, 937.5)]
)
def test_trials_of_two_lengths_are_cut_to_one_and_never_padded(client, duration, count, t_stop):
    _, whole, cut = whole_and_cut(client, duration)
    assert [float(train.t_stop) for train in cut] == [t_stop] * count
    for train in cut:
        trial = whole[train.annotations["trial"]]
        assert train.t_stop <= trial.t_stop
        assert list(train.magnitude) == [time for time in trial.magnitude if time <= t_stop]


def test_elephant_takes_the_trains_of_a_unit_together(client):
    job, whole, cut = whole_and_cut(client, 100)
    with pytest.raises(ValueError, match="t_stop"):
        statistics.instantaneous_rate(whole, 12.5 * pq.ms, GaussianKernel(25 * pq.ms))
    rates = statistics.instantaneous_rate(cut, 12.5 * pq.ms, GaussianKernel(25 * pq.ms))
    assert rates.shape == (75, len(cut))
    psth = statistics.time_histogram(cut, 62.5 * pq.ms, output="rate").rescale("Hz")
    ours = job.results().iloc[0]
    # Leaving out a tenth of the time moves the rate with an SD of a third of its standard error.
    assert float(psth.mean()) == pytest.approx(ours["rate_hz"], abs=5 * ours["rate_se_hz"] / 3)


@pytest.mark.filterwarnings("error::heminode.PartialResultsWarning")
def test_each_row_keeps_its_own_length(client):
    job = client.submit(**NODE, duration=[1, 1.5]).wait()
    assert [float(train.t_stop) for train in job.to_neo()] == [1000, 1500]
