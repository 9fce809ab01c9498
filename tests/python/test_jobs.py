"""Describing jobs, following them, and their errors."""

import json

import numpy as np
import pandas as pd
import pytest

import heminode
from e2e.harness import wait_until


@pytest.mark.parametrize("holder", [np.array, pd.Series, pd.Index])
def test_lists_arrays_and_ranges_make_a_grid(client, holder):
    kappas = holder([0.1, 10], dtype="float32")
    rows = client.run([-1, 0], kappa=kappas, current=range(40, 70, 10), duration=1)
    assert list(zip(rows["kappa"], rows["current"], strict=True)) == [
        (kappa, current) for kappa in (0.1, 10) for current in (40, 50, 60)
    ]


def test_a_node_without_noise_fires_at_its_known_rate(client):
    rows = client.run([-1], current=[0, 40], noise=0, duration=20)
    assert list(rows["rate_hz"]) == pytest.approx([0, 61.6596], rel=0.01)
    assert np.isnan(rows["cv"][0])


def test_a_seed_keeps_all_64_bits(client):
    seeds = [2**64 - 1, 2**53 + 1]
    assert list(client.run([-1], seed=seeds, duration=1)["seed"]) == seeds


def test_precision_is_reached(client):
    row = client.run([-1], current=20, noise=30, precision="0.5%").iloc[0]
    assert row["rate_se_hz"] <= 0.005 * row["rate_hz"]
    assert not row["capped"]


def test_all_pages_are_fetched(client):
    rows = client.run(
        ensemble="general-binary", p0=np.linspace(0.1, 0.9, 500), duration=1, table="trees"
    )
    assert len(rows) == 500 * 51
    assert rows["probability"].sum() == pytest.approx(500)


def test_a_table_can_be_made_again_from_its_spec(client, tmp_path):
    first = client.run(branching=[[0, 0.5, 0.5], [0.5, 0, 0.5]], kappa=[5, 50], duration=2)
    (tmp_path / "spec.json").write_text(json.dumps(first.attrs["spec"]))
    again = client.run(spec="spec.json", recompute=True)
    pd.testing.assert_series_equal(first["mean_rate_hz"], again["mean_rate_hz"], check_exact=True)
    changed = client.run(spec=first.attrs, kappa=50)
    assert list(changed["mean_rate_hz"]) == [first["mean_rate_hz"][1]]


def test_a_recording_can_be_made_again_from_its_spec(client):
    for record in (client.trace, client.spikes):
        first = record([-1], duration=0.1)
        pd.testing.assert_frame_equal(client.run(spec=first.attrs["spec"]), first)


def test_a_pmf_is_no_dict(client):
    with pytest.raises(heminode.InputError, match="branching: give a list, not a dict"):
        client.run(branching=[{0: 0.3, 1: 0.7}])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"kapa": 1}, "did you mean 'kappa'"),
        ({"model": "cable"}, "choose from network, generations, effective"),
        ({"kappa": []}, "kappa: the list is empty"),
        ({"current_sd": "10%"}, "current_sd: '10%' is not a number"),
        ({"leaf_currents": {1: 30}}, "leaf_currents: give a list, not a dict"),
        ({"leaf_noises": {30}}, "leaf_noises: give a list, as a set has no order"),
        ({"current": pd.DataFrame([30, 40])}, "current: give one column or row"),
        ({"leaf_currents": pd.Series({2: 60, 1: 30})}, "labels would be ignored"),
        ({"parents": [-1]}, "first argument"),
        ({"kappa": "ten"}, "kappa: 'ten' is not a number"),
        ({"kappa": np.ones((2, 2))}, "kappa"),
        ({"kappa": float("nan")}, "kappa must be a finite number"),
        ({"noise": -1}, "noise"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "whole number"),
        ({"ensemble": "uniform"}, "together with a tree"),
        ({"table": "all"}, "table"),
        ({"tree": None}, "give a tree"),
        ({"tree": None, "branching": [0.5, 0.5]}, "for each generation"),
        ({"spec": {"colour": 1}}, "colour"),
    ],
)
def test_bad_input_names_its_cause(client, keywords, cause):
    with pytest.raises(heminode.InputError, match=cause):
        client.run(**{"tree": [-1], **keywords})


def test_the_servers_warnings_are_python_warnings(client):
    with pytest.warns(UserWarning, match="p0 was ignored"):
        client.run([-1], p0=0.3, duration=1)


def test_an_estimate_queues_nothing_and_knows_the_cache(server):
    client = heminode.connect(server.address)
    client.run([-1], current=1, duration=1)
    estimate = client.estimate([-1], current=[1, 2, 3], duration=1)
    assert (estimate["total_units"], estimate["cached_units"]) == (3, 1)
    assert len(client.jobs()) == 1


def test_a_repeated_request_makes_one_job(client):
    first, second = (client.submit([-1], duration=1, request_id="once") for _ in range(2))
    assert first.id == second.id


def test_a_cancelled_job_keeps_what_it_finished(server):
    client = heminode.connect(server.address)
    client.run([-1], duration=1)
    job = client.submit([-1], duration=[1, 1e6], label="long")
    wait_until(lambda: job.status()["done_units"] == 1)
    assert list(client.jobs(active=True)["label"]) == ["long"]
    client.job(job.id).cancel()
    with pytest.raises(heminode.JobError, match="cancelled") as error:
        job.wait()
    with pytest.warns(heminode.PartialResultsWarning):
        rows = client.job(error.value.job_id).results()
    assert rows.attrs["partial"] and len(rows) == 1

    job.delete()
    with pytest.raises(heminode.NotFoundError, match=job.id):
        client.job(job.id)


def test_progress_shows_only_when_wanted(client, capsys):
    client.run([-1], duration=1)
    assert capsys.readouterr().err == ""
    client.run([-1], duration=1, progress=True)
    assert "1/1 units" in capsys.readouterr().err
