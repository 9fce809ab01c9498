"""The plots of responses draw the numbers of their tables."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

from heminode import InputError, plot

NODE = {"tree": [-1], "current": 20, "noise": 30}
NOISE = {**NODE, "stimulus": "noise", "amplitude": 4, "cutoff_hz": 40, "duration": 20}


@pytest.fixture(autouse=True)
def figures():
    """Every figure must also render."""
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def bars(container):
    """The points of an errorbar curve, and the half-lengths of their bars."""
    line, _, (segments,) = container
    x, y = (np.asarray(values, dtype=float) for values in line.get_data())
    return x, y, [(top - bottom) / 2 for (_, bottom), (_, top) in segments.get_segments()]


def ticks(raster):
    return sorted((round((a[1] + b[1]) / 2), a[0]) for a, b in raster.get_segments())


def test_a_raster_over_its_psth_and_stimulus(client):
    step = {**NODE, "stimulus": "step", "amplitude": [10, 30], "window_ms": 200, "duration": 4}
    rates, spikes = client.response(**step, table="psth"), client.spikes(**step)
    raster, rate, stimulus = plot.psth(rates, spikes, trials=5)
    for row, amplitude in enumerate(step["amplitude"]):
        own, shown = rates[rates["row"] == row], spikes.query("row == @row and trial < 5")
        assert list(rate.lines[row].get_xdata()) == [*own["time_ms"], 200]
        assert list(rate.lines[row].get_ydata()[:-1]) == list(own["rate_hz"])
        assert rate.lines[row].get_label() == f"$A$ = {amplitude} µA/cm²"
        band = rate.collections[row].get_paths()[0].vertices[:, 1]
        assert band.max() == (own["rate_hz"] + own["rate_se_hz"]).max()
        assert ticks(raster.collections[row]) == list(
            zip(shown["trial"] + 5 * row, shown["time_ms"], strict=True)
        )
        assert stimulus.lines[row].get_ydata().max() == amplitude
    with pytest.raises(InputError, match="spikes are of one"):
        plot.psth(rates, client.spikes(**step | {"amplitude": 10}))
    with pytest.raises(InputError, match="needs 3 axes"):
        plot.psth(rates, spikes, axes=plt.subplots(2)[1])


def test_a_random_stimulus_comes_from_its_own_table(client):
    rates, applied = (
        client.response(**NOISE, table="psth"),
        client.spikes(**NOISE, table="stimulus"),
    )
    assert [text.get_text() for text in plot.psth(rates)[-1].texts] == ["differs in each trial"]
    lines = plot.psth(rates, stimulus=applied)[-1].lines
    assert len(lines) == 3
    assert list(lines[1].get_ydata()) == list(applied.query("trial == 1")["stimulus"])


def test_a_silent_root_can_be_plotted(client):
    silent = {"tree": [-1], "current": 0, "noise": 0, "amplitude": 1, "duration": 10}
    step = {**silent, "stimulus": "step"}
    raster, *_ = plot.psth(client.response(**step, table="psth"), client.spikes(**step))
    assert ticks(raster.collections[0]) == []
    gain, _ = plot.bode(client.response(**silent, stimulus="sine", frequency_hz=[5, 20]))
    assert gain.get_yscale() == "linear"
    assert plot.coherence(client.response(**silent, stimulus="noise", table="spectrum")).lines


def test_a_sweep_of_sines_is_one_curve_although_its_windows_differ(client):
    sines = client.response(**NODE, stimulus="sine", amplitude=4, frequency_hz=[20, 0.7, 3.3])
    assert sines["window_ms"].nunique() == 3
    ordered = sines.sort_values("frequency_hz")
    gain, phase = plot.bode(sines)
    for ax, value, error in (gain, "gain", "gain_se"), (phase, "phase_deg", "phase_se_deg"):
        (curve,) = ax.containers
        np.testing.assert_allclose(bars(curve), ordered[["frequency_hz", value, error]].T)
    assert (gain.get_xscale(), gain.get_yscale(), phase.get_yscale()) == ("log", "log", "linear")


def test_the_phase_is_unwrapped_across_a_gap():
    table = pd.DataFrame({"frequency_hz": [1, 2, 3, 4], "gain": 1.0})
    _, phase = plot.bode(table.assign(phase_deg=[-90, -170, np.nan, 160]))
    np.testing.assert_allclose(phase.lines[0].get_ydata().astype(float), [-90, -170, np.nan, -200])


def test_a_spectrum_has_a_curve_for_each_point(client):
    spectrum = client.response(**NOISE | {"current": [20, 25]}, table="spectrum")
    for ax, column in (plot.bode(spectrum)[0], "gain"), (plot.coherence(spectrum), "coherence"):
        for line, band, (_, rows) in zip(
            ax.lines[:2], ax.collections, spectrum.groupby("row"), strict=True
        ):
            assert list(line.get_ydata()) == list(rows[column])
            top = (rows[column] + rows[f"{column}_se"]).max()
            assert band.get_paths()[0].vertices[:, 1].max() == top


def test_information_against_any_parameter(client):
    static = client.response(**NODE, stimulus="static", window_ms=[50, 100, 400], duration=20)
    ax = plot.information(static)
    columns = ["window_ms", "information_bits", "information_se_bits"]
    np.testing.assert_allclose(bars(ax.containers[0]), static[columns].T)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Window (ms)", "Information (bits)")

    trees = {"ensemble": "general-binary", "generations": 1, "kappa": [10, 1000], "duration": 10}
    summary = client.response(**trees, stimulus="noise")
    columns = ["kappa", "mean_information_bits_per_s", "mean_information_se_bits_per_s"]
    np.testing.assert_allclose(bars(plot.information(summary).containers[0]), summary[columns].T)
    with pytest.raises(InputError, match="noise or static"):
        plot.information(client.run(**trees))
