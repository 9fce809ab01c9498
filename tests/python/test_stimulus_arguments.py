"""Every form of a stimulus reaches the server as the same samples, and comes back in Neo."""

import pickle
from pathlib import Path

import neo
import numpy as np
import pandas as pd
import pytest
import quantities as pq

import heminode
from e2e.relay import CALLS_SINCE_0_2, relay

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NODE = {"tree": [-1], "current": 20, "noise": 30, "kind": "spikes"}
TIMES_MS = np.array([0, 12.3, 24.6, 36.9])
TIMES_S = np.arange(4) * 0.0123
VALUES = np.array([0, 5.5, -2, 1])


def signal(values=VALUES, units="uA/cm**2", **options):
    return neo.AnalogSignal(values, units, sampling_period=0.0123 * pq.s, **options)


def sent(client, **keywords):
    return client.estimate(**NODE, **keywords)["spec"]["stimulus"]["waveform"]


@pytest.mark.parametrize(
    "keywords",
    [
        {"stimulus": "wave.csv"},
        {"stimulus": Path("wave.csv")},
        {"stimulus_file": "wave.csv"},
        {"stimulus": "waveform", "stimulus_file": (TIMES_MS, VALUES)},
        {"stimulus": (list(TIMES_MS), list(VALUES))},
        {"stimulus": [TIMES_MS, VALUES]},
        {"stimulus": np.column_stack([TIMES_MS, VALUES])},
        {"stimulus": np.array([TIMES_MS, VALUES])},
        {"stimulus": list(zip(TIMES_MS, VALUES, strict=True))},
        {"stimulus": VALUES, "waveform_interval_ms": 12.3},
        {"stimulus": pd.Series(VALUES), "waveform_interval_ms": np.float32(12.3)},
        {"stimulus": pd.DataFrame({"Time (s)": TIMES_S, "I": VALUES})},
        {"stimulus": pd.Series(VALUES, pd.Index(TIMES_MS, name="time_ms"))},
        {"stimulus": pd.Series(VALUES, pd.to_timedelta([0, 12300, 24600, 36900], "us"))},
        {"stimulus": (TIMES_S * pq.s, VALUES)},
        {"stimulus": signal()},
        {"stimulus": signal(units="dimensionless")},
        {"stimulus": neo.IrregularlySampledSignal(TIMES_S * pq.s, VALUES, "uA/cm**2")},
    ],
)
def test_each_form_gives_the_same_samples(client, keywords):
    np.savetxt("wave.csv", np.column_stack([TIMES_S, VALUES]), header="time_s stimulus")
    assert sent(client, **keywords) == {
        "times_ms": list(TIMES_MS),
        "values_ua_per_cm2": list(VALUES),
    }


def test_a_signals_unit_is_converted(client):
    values = sent(client, stimulus=signal(VALUES / 1000, "mA/cm**2"))["values_ua_per_cm2"]
    assert values == pytest.approx(VALUES, rel=1e-14)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"stimulus": "sin"}, "did you mean 'sine'"),
        ({"stimulus": 3}, "a name such as 'step'"),
        ({"stimulus": VALUES}, "give waveform_interval_ms"),
        ({"stimulus": (0, 5)}, "give waveform_interval_ms"),
        ({"stimulus": VALUES, "waveform_interval_ms": 0}, "above 0"),
        ({"stimulus": "step", "waveform_interval_ms": 1}, "needs an array"),
        ({"stimulus": np.ones((4, 2)), "waveform_interval_ms": 1}, "one column"),
        ({"stimulus": (TIMES_MS, VALUES[1:])}, "4 times but 3 values"),
        ({"stimulus": (TIMES_MS[::-1], VALUES)}, "times must increase"),
        ({"stimulus": (TIMES_MS, np.ma.masked_less(VALUES, 0))}, "sample 3 .* nan"),
        ({"stimulus": (TIMES_MS, VALUES * 1j)}, "real numbers"),
        ({"stimulus": (list(TIMES_S * pq.s), VALUES)}, "plain numbers"),
        ({"stimulus": (TIMES_S * pq.mV, VALUES)}, "bad stimulus"),
        ({"stimulus": pd.Series(VALUES, TIMES_S)}, "name its index"),
        ({"stimulus": pd.DataFrame({"time": TIMES_S, "I": VALUES})}, "unit of time in 'time'"),
        ({"stimulus": pd.DataFrame({"t_s": [0, 1], "I": [0, None]})}, "line 3: the value 'NaN'"),
        ({"stimulus": signal(units="pA")}, "in pA, which is not a current density"),
        ({"stimulus": signal(np.ones((4, 2)))}, "one column"),
        ({"stimulus": "step", "stimulus_file": (TIMES_MS, VALUES)}, "not both"),
        ({"stimulus": "step", "leaf_gains": {1, 2}}, "no order"),
        ({"stimulus_fil": "a.csv"}, "did you mean 'stimulus_file'"),
    ],
)
def test_bad_stimuli_name_their_cause(client, keywords, message):
    with pytest.raises(heminode.InputError, match=message):
        client.estimate(**NODE, **keywords)


def test_doubtful_times_give_a_warning(client):
    with pytest.warns(UserWarning, match="in ms, so the waveform lasts 2 ms"):
        sent(client, stimulus=([0, 2], [0, 1]))
    with pytest.warns(UserWarning, match="starts at 5000 ms"):
        assert sent(client, stimulus=signal(t_start=5 * pq.s))["times_ms"][0] == 5000


def test_a_waveform_that_is_too_long_for_one_message(client):
    values = np.sin(np.arange(300_001) / 2000)
    keywords = {**NODE, "stimulus": values, "waveform_interval_ms": 0.001, "duration": 0.3}
    spec = client.estimate(**keywords)["spec"]
    assert spec["stimulus"]["waveform"]["values_ua_per_cm2"] == list(values)
    table = client.run(**keywords, stimulus_interval_ms=50)
    assert list(table["stimulus"]) == list(values[:-1:50_000])
    for saved in spec, table.attrs:
        doubled = client.run(spec=saved, amplitude=2, stimulus_interval_ms=50)
        assert list(doubled["stimulus"]) == list(2 * table["stimulus"])


@pytest.mark.parametrize("amplitude", [3, [3, 6]])
def test_each_train_is_in_a_segment_with_its_own_stimulus(client, amplitude):
    noise = {"stimulus": "noise", "amplitude": amplitude, "window_ms": 200, "duration": 0.6}
    job = client.submit(**NODE, **noise).wait()
    trains, table = job.to_neo(stimulus_interval_ms=0.5), job.stimulus(interval_ms=0.5)
    assert len(trains) == 3 * np.size(amplitude)
    for train, expected in zip(trains, table["stimulus"].to_numpy().reshape(-1, 400), strict=True):
        (stimulus,) = train.segment.analogsignals
        assert train.segment.spiketrains[0] is train
        assert list(stimulus.rescale("uA/cm**2").magnitude[:, 0]) == list(expected)
        assert (stimulus.t_start, stimulus.t_stop) == (train.t_start, train.t_stop)
        assert stimulus.annotations == train.annotations
        assert train.annotations["stimulus"] == "noise"
    assert len(pickle.loads(pickle.dumps(trains))[0].segment.analogsignals) == 1
    bare = job.to_neo(with_stimulus=False)
    assert [(list(t), t.segment) for t in bare] == [(list(t), None) for t in trains]


def test_an_older_server_is_never_sent_a_stimulus(server):
    Path("wave.csv").write_text("0,0\n100,1\n")
    with relay(server.address, lacks=CALLS_SINCE_0_2) as address, heminode.connect(address) as old:
        for stimulus in "step", "wave.csv", (TIMES_MS, VALUES):
            with pytest.raises(heminode.HeminodeError, match="too old for stimuli"):
                old.submit(**NODE, stimulus=stimulus)
        assert old.jobs().empty
