"""Spikes and traces under a stimulus, through the gRPC API."""

import numpy as np
import pytest
from scipy import signal

from e2e.api import Api
from e2e.test_own_trees import column, job_spec, read_table, refusal, run

NODE = {"parents": [-1]}
FIVE = {"parents": [-1, 0, 0, 1, 1]}


@pytest.fixture
def api(server):
    return Api(server)


def stimulated(shape, kind="JOB_KIND_SPIKES", fields=None, stimulus=None, **parameters):
    stimulus = {"shape": f"STIMULUS_SHAPE_{shape.upper()}"} | (stimulus or {})
    return job_spec(kind, parameters, stimulus=stimulus, **fields or {"tree": FIVE})


def by_trial(rows, name):
    trials = {}
    for row in rows:
        trials.setdefault(row["trial"], []).append(row[name])
    return trials


def test_a_step_gives_the_reference_spike_times_in_spikes_and_in_a_trace(api):
    expected = np.array([22.090, 38.380, 54.598, 70.816, 87.034, 103.252, 119.470])
    settings = {
        "fields": {"tree": NODE},
        "current_ua_per_cm2": 20,
        "noise_ua2_ms_per_cm4": 0,
        "onset_ms": 20,
        "hold_ms": 100,
        "window_ms": 150,
    }
    spikes = column(run(api, stimulated("step", duration_s=0.15, **settings))[1], "time_ms")
    assert np.all(np.abs(spikes - expected) < 0.1 + 0.003 * expected)

    header, rows = run(api, stimulated("step", "JOB_KIND_TRACE", **settings))
    assert [c.name for c in header.columns] == ["time_ms", "v_0_mv", "stimulus"]
    time, voltage, stimulus = (np.array(column(rows, c.name)) for c in header.columns)
    assert len(time) == 3000
    assert np.array_equal(stimulus, 20 * ((time >= 20) & (time < 120)))
    crossings = time[1:][(voltage[:-1] < 20) & (voltage[1:] >= 20)]
    assert np.all(np.abs(crossings - expected) < 0.15 + 0.003 * expected)


@pytest.mark.parametrize("shape", ["noise", "static"])
def test_a_trace_shows_trial_0_and_the_stimulus_that_it_got(api, shape):
    spikes = api.submit(stimulated(shape, dt_us=10, duration_s=3))
    trace = api.submit(stimulated(shape, "JOB_KIND_TRACE", dt_us=10))
    single = api.submit(stimulated(shape, fields={"tree": FIVE, "single_trial": True}, dt_us=10))
    assert api.bits(single)[1][0, 0] == api.bits(spikes)[1][0, 0]
    api.bits(trace)
    rows = read_table(api, job_id=spikes, table="stimulus", stimulus_interval_ms=0.05)[1]
    trials = by_trial(rows, "stimulus")
    assert column(read_table(api, job_id=trace)[1], "stimulus") == trials[0] != trials[1]
    assert list(trials) == list(range(api.rows(spikes)[0].firing.trials))


def test_the_exported_noise_is_flat_and_is_the_one_that_drove_each_trial(api):
    job_id = api.submit(stimulated("noise", amplitude_ua_per_cm2=15, cutoff_hz=[20, 50]))
    trains = api.bits(job_id)[1]
    rows = [row for row in read_table(api, job_id=job_id, table="stimulus")[1] if row["row"] == 1]
    stimulus = np.array(list(by_trial(rows, "stimulus").values()))
    assert stimulus.shape == (60, 1000)
    power = (2 * np.abs(np.fft.rfft(stimulus) / 1000) ** 2).mean(axis=0)
    # Each harmonic's power is exponential, so a mean of n has a relative error of 1 / sqrt(n).
    assert np.allclose(power[1:51].reshape(5, 10).mean(axis=1), 15**2 / 50, rtol=5 / np.sqrt(600))
    assert power[51:].sum() < 0.0017**2 * 15**2

    counts = np.array([np.histogram(trains[1, i], np.arange(1001))[0] for i in range(60)])

    def coherence(trials):
        return signal.coherence(stimulus.ravel(), trials.ravel(), 1000, "boxcar", 1000, 0)[1][1:51]

    # By chance, the mean coherence is 1/60, with an SD of 1/60 / sqrt(50).
    chance = (1 + 5 / np.sqrt(50)) / 60
    assert coherence(np.roll(counts, 1, axis=0)).mean() < chance < coherence(counts).mean() / 5


def test_a_longer_run_extends_a_shorter_one_and_a_renumbered_tree_is_cached(api):
    def wanted(parents, gains, duration_s):
        fields = {"tree": {"parents": parents}}
        return stimulated(
            "noise", fields=fields, stimulus={"leaf_gains": gains}, duration_s=duration_s
        )

    short = api.bits(api.submit(wanted([-1, 0, 0, 1, 1], [1, 2, 3], 70)))[1]
    long = api.bits(api.submit(wanted([-1, 0, 0, 1, 1], [1, 2, 3], 150)))[1]
    assert len(long) == 150
    assert short == {key: times for key, times in long.items() if key[1] < 70}
    renumbered = api.submit(wanted([3, 3, 4, 4, -1], [3, 2, 1], 150))
    assert api.bits(renumbered)[1] == long
    assert api.rows(renumbered)[0].cached


def test_a_gain_of_0_switches_the_stimulus_off_in_every_tree_of_an_ensemble(api):
    def spike_counts(gain):
        wanted = stimulated(
            "step",
            fields={"ensemble": {"name": "full-binary"}},
            stimulus={"leaf_gains": [gain]},
            current_ua_per_cm2=0,
            amplitude_ua_per_cm2=100,
            duration_s=1,
        )
        return column(run(api, wanted, "trees")[1], "spikes")

    assert spike_counts(0) == [0] * 25
    assert min(spike_counts(1)) > 20


def test_a_precision_is_reached_in_whole_windows(api):
    (row,) = run(api, stimulated("sine", frequency_hz=7.77, precision=0.002), "trees")[1]
    assert row["rate_se_hz"] <= 0.002 * row["rate_hz"]
    assert row["trials"] > 64
    assert row["measured_s"] == pytest.approx(row["trials"] * 8 / 7.77, abs=1e-6)


def test_a_stimulus_table_of_a_bad_size_is_refused(api):
    job_id = api.submit(stimulated("sine"))
    api.bits(job_id)
    for interval, message in [(1e-4, "6e+08 rows"), (0, "at least"), (float("nan"), "finite")]:
        request = {"job_id": job_id, "table": "stimulus", "stimulus_interval_ms": interval}
        assert message in refusal(lambda request=request: read_table(api, **request))


def upload_long_waveform(api):
    """A million samples, in parts."""
    times = np.arange(1_000_000) / 500
    values = 20 * np.sin(times**2 / 20_000)
    parts = [
        {"stimulus": {"waveform": {"times_ms": t, "values_ua_per_cm2": v}}}
        for t, v in zip(np.split(times, 5), np.split(values, 5), strict=True)
    ]
    ids = [api.call("UploadSpecPart", part=part).id for part in parts]
    return job_spec("JOB_KIND_SPIKES", {"duration_s": 8}, tree=FIVE, uploaded_parts=ids)


def test_a_long_waveform_is_omitted_from_replies_and_can_be_used_again(api):
    wanted = upload_long_waveform(api)
    estimate = api.call("EstimateJob", spec=wanted)
    assert "give the waveform again" in refusal(api.submit, estimate.spec)

    job = api.call("SubmitJob", spec=wanted)
    assert job.spec.omitted.description == "a waveform of 1000000 samples"
    assert job.spec.HasField("tree")
    bits = api.bits(job.id)
    again = api.submit(job.spec)
    assert api.bits(again) == bits
    assert api.rows(again)[0].cached

    merged = api.call("MergeSpec", saved=job.spec, changes={"tree": NODE})
    assert (merged.spec.omitted, merged.tables[-1]) == (job.spec.omitted, "stimulus")
    assert api.bits(api.submit(merged.spec)) != bits
    merged.spec.omitted.sha256 = b"another server's"
    assert "has another waveform" in refusal(api.submit, merged.spec)
    sine = {"stimulus": {"shape": "STIMULUS_SHAPE_SINE"}}
    assert not api.call("MergeSpec", saved=merged.spec, changes=sine).spec.HasField("omitted")
