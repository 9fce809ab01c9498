"""What the server chooses when the user does not, and what it says of a silent tree."""

import json
import math

import pytest


def test_each_point_gets_the_step_that_it_needs(cli):
    alone = cli.csv("run", "--parents=-1,0,0", "--duration=4")[0]
    usual, high = cli.csv("run", "--parents=-1,0,0", "--duration=4", "--spike-level=20,46")
    assert (usual["dt_us"], usual["rate_hz"]) == (alone["dt_us"], alone["rate_hz"])
    assert float(high["dt_us"]) < float(usual["dt_us"]) == 100
    assert (float(high["rate_hz"]), high["zero_rate_reason"]) == (0, "below_spike_level")


def test_a_named_step_is_kept_with_a_warning(cli):
    result = cli.run(
        "run", "--parents=-1", "--duration=1", "--v-na=24", "--dt-us=50", "--format=json"
    )
    assert json.loads(result.stdout)["rows"][0]["dt_us"] == 50
    assert "keep dt_us at or below 2" in result.stderr


def test_a_saved_spec_chooses_again(cli, tmp_path):
    first = cli.json("run", "--parents=-1", "--duration=1", "--capacitance=0.2")
    assert first["spec"]["parameters"]["dt_us"] == [first["rows"][0]["dt_us"]] != [100]
    saved = tmp_path / "saved.json"
    saved.write_text(json.dumps(first))
    assert cli.json("run", "--spec", saved)["rows"][0]["rate_hz"] == first["rows"][0]["rate_hz"]
    assert cli.json("run", "--spec", saved, "--capacitance=2")["rows"][0]["dt_us"] == 100


def test_trials_near_threshold_forget_their_start(cli):
    job = ("run", "--parents=-1", "--noise=0.1", "--duration=600")
    far, near = cli.csv(*job, "--current=20,28.4")
    assert list(near)[-1] == "discard_ms"
    assert float(far["discard_ms"]) == 100
    [long] = cli.csv(*job, "--current=28.4", "--discard-ms=16000")
    error = math.hypot(float(near["rate_se_hz"]), float(long["rate_se_hz"]))
    assert float(near["rate_hz"]) == pytest.approx(float(long["rate_hz"]), abs=4 * error)
    assert error < 0.4  # So the 6.7 Hz of short trials would fail.


def test_a_zero_rate_has_a_reason_in_every_table(cli):
    job = ("run", "--parents=-1", "--noise=0", "--duration=1", "--current=10,40,200,400")
    reasons = ["below_threshold", "", "below_spike_level", "depolarisation_block"]
    for table in ("trees", "summary"):
        assert [row["zero_rate_reason"] for row in cli.csv(*job, "--table", table)] == reasons
    assert "depolarisation block" in cli.run(*job).stdout


def test_a_node_named_twice_is_traced_once(cli):
    printed = cli.run(
        "trace", "--parents=-1,0", "--nodes=0,1,0", "--duration=0.001", "--format=json"
    )
    rows = dict(json.loads(printed.stdout, object_pairs_hook=list))["rows"]
    assert [name for name, _ in rows[0]] == ["time_ms", "v_0_mv", "v_1_mv"]
