"""A response as a job: its tables, refusals, cache, restarts and shards."""

import cmath
import math
import statistics

import grpc
import pytest

from e2e.api import Api
from e2e.harness import wait_until
from e2e.responses import NODE, SHAPES, all_tables, error_name, measures_of, noisy_node, response
from e2e.shards import HandShard, batches_of
from e2e.test_nothing_lost import query
from e2e.test_own_trees import CELLS, column, read_table, run
from e2e.test_shards import Site
from heminode.v1 import table_pb2

BINARY = {"ensemble": {"name": "full-binary"}}
SWEEPS = [response(shape, duration=200, current=[35, 45]) for shape in SHAPES]


@pytest.fixture
def api(server):
    return Api(server)


def test_an_ensembles_summary_describes_its_trees(api):
    job_id = api.submit(response("sine", BINARY, current=38.5, duration=100))
    api.bits(job_id)
    header, (summary,) = read_table(api, job_id=job_id)
    trees = read_table(api, job_id=job_id, table="trees")[1]
    assert (header.name, summary["trees"], summary["ensemble"]) == ("summary", 25, "full-binary")
    for stem, unit in [("rate", "_hz"), ("gain", ""), ("phase", "_deg"), ("vector_strength", "")]:
        name = stem + unit
        terms = [(row["probability"], row[name], row[error_name(name)]) for row in trees]
        mean = sum(p * value for p, value, _ in terms)
        spread = sum(p * (value - mean) ** 2 for p, value, _ in terms)
        noise = sum(p * (1 - p) * se**2 for p, _, se in terms)
        assert summary[f"mean_{name}"] == pytest.approx(mean)
        mean_se = math.sqrt(sum((p * se) ** 2 for p, _, se in terms))
        assert summary[f"mean_{error_name(name)}"] == pytest.approx(mean_se, rel=0.01)
        # The noise that is subtracted lacks the errors' safeguards, which add a few percent.
        sd = summary[f"{stem}_sd{unit}"]
        assert sd**2 == pytest.approx(max(0, spread - noise), abs=0.1 * noise)
        assert summary.get(f"{stem}_variability") == (
            None if stem == "phase" else pytest.approx(sd / mean)
        )
    (old,) = api.call("ListSummaries", job_id=job_id).summaries
    assert old.mean_rate_hz == summary["mean_rate_hz"]


def test_without_gains_an_ensemble_has_no_information_and_no_variability_of_it(api):
    (summary,) = run(api, response("noise", BINARY, {"leaf_gains": [0]}, duration=20))[1]
    assert (
        abs(summary["mean_information_bits_per_s"]) < 4 * summary["mean_information_se_bits_per_s"]
    )
    assert summary["information_sd_bits_per_s"] < 4 * summary["information_sd_se_bits_per_s"]
    assert summary["information_variability"] is None


def test_a_collection_has_names_lesions_and_population_errors(api):
    fields = {"collection": CELLS, "lesion": "LESION_EACH_LEAF"}
    sine = {"amplitude": -10, "frequency_hz": 2, "current": 45, "duration": 240}
    job_id = api.submit(response("sine", fields, **sine))
    tables = all_tables(api, job_id)
    intact = {row["name"]: row for row in tables["trees"] if not row["removed"]}
    assert list(intact) == ["cell0", "cell1", "cell2", "cell3"]
    for row in tables["trees"]:
        whole = intact[row["name"]]
        assert row["gain_change"] == row["gain"] - whole["gain"]
        assert row["gain_change_se"] == pytest.approx(
            math.hypot(row["gain_se"], whole["gain_se"]) if row["removed"] else 0
        )
        assert abs(row["phase_change_deg"]) < 30
    assert {(row["name"], row["removed"]) for row in tables["psth"]} == {
        (row["name"], row["removed"]) for row in tables["trees"]
    }
    (summary,) = read_table(api, job_id=job_id, table="summary")[1]
    gains = column(intact.values(), "gain")
    assert (summary["trees"], summary["mean_gain"]) == (4, pytest.approx(statistics.mean(gains)))
    assert summary["population_mean_gain_se"] > 2 * summary["mean_gain_se"]
    turns = sum(cmath.rect(1, math.radians(row["phase_deg"])) for row in intact.values())
    assert summary["mean_phase_deg"] == pytest.approx(math.degrees(cmath.phase(turns)), abs=0.1)


def test_undefined_values_are_absent(api):
    (silent,) = run(api, response("step", current=0, noise=1, amplitude=1, duration=10))[1]
    assert silent["latency_ms"] is silent["jitter_ms"] is None
    assert (silent["spike_probability"], silent["zero_rate_reason"]) == (0, "below_threshold")
    (one,) = run(api, response("noise", duration=1))[1]
    assert one["rate_hz"] > 0
    assert one["rate_se_hz"] is one["information_bits_per_s"] is None
    (flat,) = run(api, response("sine", amplitude=0, duration=10))[1]
    assert flat["gain"] is flat["phase_deg"] is None
    assert set(column(run(api, response("static", duration=2), "psth")[1], "stimulus")) == {None}


def test_a_waveform_starts_where_it_leaves_its_first_value(api):
    samples = {"times_ms": [0, 20, 20.001, 150], "values_ua_per_cm2": [1, 1, 21, 21]}
    wanted = noisy_node("waveform", {"waveform": samples}, current=19, noise=0, amplitude=1)
    tables = all_tables(api, api.submit(wanted))
    (row,) = tables["trees"]
    assert (row["baseline_rate_hz"], row["latency_ms"]) == (0, pytest.approx(2.090, abs=0.1))
    assert column(tables["psth"], "stimulus")[19:22] == [1, pytest.approx(20.99), 21]


def test_each_frequency_gets_its_own_window_and_bins(api):
    job_id = api.submit(response("sine", frequency_hz=[0.4, 7.3, 300], duration=10))
    api.bits(job_id)
    header, rows = read_table(api, job_id=job_id)
    assert column(rows, "bin_width_ms") == [100, 10, 0.5]
    assert column(rows, "window_ms") == pytest.approx([2500, 7000 / 7.3, 1000])
    places = {c.name: c.place for c in header.columns}
    assert places["window_ms"] != table_pb2.COLUMN_PLACE_HEADING


@pytest.mark.parametrize("shape", SHAPES)
def test_columns_have_distinct_names(api, shape):
    fields = {"collection": CELLS, "lesion": "LESION_EACH_LEAF"}
    swept = {"cutoff_hz": [20, 30]} if shape == "noise" else {"bin_width_ms": [10, 20]}
    job_id = api.submit(response(shape, fields, duration=1, **swept))
    for table in [*all_tables(api, job_id), "summary"]:
        names = [c.name for c in read_table(api, job_id=job_id, table=table)[0].columns]
        assert len(set(names)) == len(names)
    row = read_table(api, job_id=job_id)[1][0]
    assert len(measures_of(row)) == 2 * {"sine": 4, "noise": 2, "static": 2}.get(shape, 7)


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        (response("step", bin_width_ms=2000), "longer than the window of 1000 ms"),
        (response("sine", bin_width_ms=[1, 0.001]), "raise bin_width_ms to 0.01"),
        (response("sine", bin_width_ms=0), "bin_width_ms"),
        (response("sine", window_ms=2e6), "more and shorter trials"),
        (response("sine", bin_width_ms=0.01, seed=range(1000)), "the limit is 400 MB"),
        (response("sine", precision=0.01), "precision does not apply to a response"),
    ],
)
def test_absurd_settings_are_refused(api, wanted, words):
    with pytest.raises(grpc.RpcError) as caught:
        api.submit(wanted)
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert words in caught.value.details()


def test_threads_and_extension_change_no_bit(start_server):
    one, three = (Api(start_server("--threads", threads)) for threads in "13")
    for wanted in SWEEPS:
        shorter = type(wanted)()
        shorter.CopyFrom(wanted)
        shorter.parameters.duration_s[0] = 150
        one.bits(one.submit(shorter))
        assert all_tables(one, one.submit(wanted)) == all_tables(three, three.submit(wanted))
        assert all(column(run(one, shorter)[1], "cached"))


def test_a_longer_run_adds_only_new_batches_and_they_do_not_grow(server, api):
    def sizes(duration):
        api.bits(api.submit(noisy_node("noise", duration=duration)))
        return dict(query(server, "SELECT batch, length(result) FROM entries"))

    short, long = sizes(640), sizes(6400)
    assert (len(short), len(long)) == (10, 100)
    assert query(server, "SELECT count(*), count(DISTINCT job) FROM entries") == [(100, 2)]
    assert long[99] < 2500 < long[0] == max(long.values()) < 16_000
    assert len(set(query(server, "SELECT length(numbers) FROM outcomes"))) == 1


def test_a_batch_continues_from_its_checkpoint_with_the_same_bits(server):
    wanted = response("noise", {"tree": NODE}, cutoff_hz=5, window_ms=3e4, duration=1920, dt_us=2)
    job_id = Api(server).submit(wanted)
    Api(server).wait_for(job_id, lambda progress: progress.fraction > 0.2)
    server.stop()
    assert query(server, "SELECT count(*) FROM checkpoints") == [(1,)]
    api = Api(server.start())
    again = wait_until(lambda: api.job(job_id).progress.fraction)
    assert again > 0.2
    assert all_tables(api, job_id) == all_tables(api, api.submit(wanted, recompute=True))


@pytest.fixture
def site(start_server, make_cli):
    server = start_server("--threads", "1", wrapper=["nice"])
    return Site(server, make_cli(server))


def test_shards_give_the_bits_of_a_local_run(site):
    # The last one has the largest results for its cost, so it makes the largest uploads.
    jobs = [*SWEEPS, noisy_node("sine", bin_width_ms=0.01, duration=1, seed=range(3))]
    remote = []
    for wanted in jobs:
        job_id = site.api.submit(wanted)
        assert batches_of(site.worker(job_id, "--shard=0", "--shards=1")) > 0
        remote.append(all_tables(site.api, job_id))
    site.free()
    assert remote == [all_tables(site.api, site.api.submit(job, recompute=True)) for job in jobs]


def test_an_upload_must_be_the_result_of_its_own_batch(site, server, api):
    wanted = noisy_node("noise", duration=128)
    expected = all_tables(api, api.submit(wanted))
    results = dict(query(server, "SELECT batch, result FROM entries"))
    job_id = site.api.submit(wanted)
    shard = HandShard.of(site.api, job_id)
    batch = wait_until(lambda: shard.exchange().batches)[0]
    right = results[batch.index]
    for wrong in (results[1 - batch.index], right[:-2] + right[-1:], right[:-1] + b"\x09", b"\0"):
        with pytest.raises(grpc.RpcError) as caught:
            shard.exchange(results=[{"batch": batch, "tally": wrong}])
        assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    shard.exchange(results=[{"batch": batch, "tally": right}], leaving=True)
    site.free()
    assert all_tables(site.api, job_id) == expected
