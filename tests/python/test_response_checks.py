"""Responses agree with the reference values, and with Elephant and SciPy on exported data."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
import quantities as pq
from elephant.statistics import time_histogram
from scipy import signal

from e2e.harness import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:The 'copy' argument in Quantity")

NODE = {"tree": [-1], "current": 20, "noise": 30}


def reference(name):
    return pd.read_csv(ROOT / "tests/data/reference" / name).iloc[0]


@pytest.fixture
def command(home, lab):
    def table(*words):
        printed = home.run(*words, "--server", lab.address, "--format", "csv").stdout
        return pd.read_csv(io.StringIO(printed), float_precision="round_trip")

    return table


def test_a_reference_sine_as_it_is_typed(command):
    row = reference("sine.csv")
    ours = command("response", *shlex.split(row["flags"]), "--duration", row["seconds"]).iloc[0]
    for value, error, allowed in [
        ("rate_hz", "rate_se_hz", 0.01 * row["rate_hz"]),
        ("gain", "gain_se", 0.02 * row["gain"]),
        ("vector_strength", "vector_strength_se", 0.02 * row["vector_strength"]),
        ("phase_deg", "phase_se_deg", 1),
    ]:
        assert abs(ours[value] - row[value]) <= allowed + 3 * np.hypot(ours[error], row[error])


def test_a_reference_information_rate_from_python(client):
    row = reference("information.csv")
    assert row["flags"].endswith("--noise 30 --stimulus noise --amplitude 3 --cutoff-hz 50")
    noise = {"stimulus": "noise", "amplitude": 3, "cutoff_hz": 50}
    ours = client.response(**NODE, **noise, duration=row["seconds"]).iloc[0]
    error = np.hypot(ours["information_se_bits_per_s"], row["information_se"])
    assert abs(ours[row["column"]] - row["information"]) <= 0.03 * row["information"] + 3 * error


def test_reference_spike_times_as_they_are_typed(command):
    row = reference("spike-times.csv")
    expected = np.array(row["times_ms"].split(), dtype=float)
    times = command("spikes", *shlex.split(row["flags"]))["time_ms"].to_numpy()
    assert len(times) == len(expected)
    assert (abs(times - expected) <= 0.1 + 0.003 * expected).all()


def test_elephant_finds_our_psth(client):
    step = {**NODE, "stimulus": "step", "window_ms": 400, "duration": 80}
    ours = client.submit(**step, kind="response", bin_width_ms=2.5).wait().psth()
    trains = client.submit(**step, kind="spikes").wait().to_neo()
    assert len(trains) == 200
    theirs = time_histogram(trains, 2.5 * pq.ms, output="rate").rescale("Hz").magnitude[:, 0]
    # One spike is 2 Hz, so this allows only for rounding.
    np.testing.assert_allclose(ours["rate_hz"], theirs, rtol=1e-12)
    assert theirs.max() > 2 * theirs[0] > 0


def test_scipy_finds_our_coherence_gain_and_phase(command):
    trials, window_ms, interval_ms, cutoff_hz = 400, 400, 0.25, 50
    flags = ["--parents=-1", "--current=20", "--noise=30", "--stimulus=noise", "--amplitude=6"]
    flags += [f"--cutoff-hz={cutoff_hz}", f"--window-ms={window_ms}"]
    flags += [f"--duration={trials * window_ms / 1000}"]
    ours = command("response", *flags, "--table", "spectrum")
    spikes = command("spikes", *flags)
    stimulus = command("spikes", *flags, "--stimulus-interval-ms", interval_ms)["stimulus"]

    # Each spike is shared between its two nearest samples, which keeps its timing.
    samples = round(window_ms / interval_ms)
    below, share = np.divmod(spikes["time_ms"].to_numpy() / interval_ms, 1)
    rate = np.zeros((trials, samples + 1))
    for offset, weight in (0, 1 - share), (1, share):
        np.add.at(rate, (spikes["trial"], below.astype(int) + offset), weight * 1000 / interval_ms)
    # Welch's method, with our taper and a trial for each segment. Padding gives our frequencies.
    welch = {"fs": 1000 / interval_ms, "noverlap": 0, "nfft": 2 * samples}
    welch["window"] = np.sin(np.pi * np.arange(samples) / samples)
    pair = stimulus.to_numpy(), rate[:, :-1].ravel()
    frequencies, coherence = signal.coherence(*pair, **welch)
    transfer = signal.csd(*pair, **welch)[1] / signal.welch(pair[0], **welch)[1]
    at = np.searchsorted(frequencies, ours["frequency_hz"] - 1e-9)
    np.testing.assert_allclose(frequencies[at], ours["frequency_hz"])
    assert len(at) == 19
    coherence, transfer = coherence[at], transfer[at]
    assert coherence.min() > 0.1

    # SciPy's estimate has the bias (1 - C)² / trials, and ours has none. Sharing a spike changes
    # its transform by at most (2 pi f interval)² / 8, and a power by twice that.
    sharing = (2 * np.pi * cutoff_hz * interval_ms / 1000) ** 2 / 8
    assert abs(coherence - ours["coherence"]).max() <= 1 / (trials - 1) + 2 * sharing
    assert (coherence > ours["coherence"]).all()
    # Noise adds (1 - C) / (C trials) to SciPy's squared gain, as a share of it.
    allowed = (1 - coherence) / (coherence * trials) + sharing
    assert (abs(ours["gain"] / abs(transfer) - 1) <= allowed).all()
    assert abs(np.angle(transfer) - np.radians(ours["phase_deg"])).max() <= sharing
