"""Both clients show whatever table the server sends, and leave the rules to the server."""

import json
import random

import grpc
import pandas as pd
import pytest
from google.protobuf import json_format

import heminode
from e2e.harness import parse_csv
from e2e.relay import relay
from heminode import _spec, _tables
from heminode.v1 import service_pb2, table_pb2

TREE = "--parents=-1"
HEADER = {
    "name": "census",
    "columns": [
        {"name": "species", "type": "COLUMN_TYPE_STRING"},
        {"name": "mass", "type": "COLUMN_TYPE_DOUBLE", "unit": "g"},
        {"name": "count", "type": "COLUMN_TYPE_INT64"},
        {"name": "bar", "type": "COLUMN_TYPE_STRING", "place": "COLUMN_PLACE_DISPLAY_ONLY"},
    ],
}
CENSUS = [
    [{"strings": ["mouse"]}, {"doubles": [20.5]}, {"int64s": [3]}, {"strings": ["###"]}],
    [{"strings": ["rat"]}, {"doubles": [300]}, {"int64s": [0], "absent": [0]}, {"strings": [""]}],
]
CENSUS_CSV = "species,mass,count\nmouse,20.5,3\nrat,300,\n"


def add_census_table(request, _, forward):
    reply = service_pb2.MergeSpecResponse.FromString(next(forward(request)))
    reply.tables.append("census")
    yield reply.SerializeToString()


def census_chunks(skip_rows, rows=CENSUS):
    for index, columns in enumerate(rows[skip_rows:]):
        chunk = {"row_count": 1, "columns": columns} | ({} if index else {"header": HEADER})
        yield json_format.ParseDict(chunk, table_pb2.TableChunk()).SerializeToString()


def test_a_table_that_the_clients_have_never_heard_of(lab, make_cli):
    def read_table(request, *_):
        assert service_pb2.ReadTableRequest.FromString(request).table == "census"
        return census_chunks(0)

    with relay(lab.address, MergeSpec=add_census_table, ReadTable=read_table) as address:
        cli, job = make_cli(address), ("run", TREE, "--duration=1", "--table=census")
        assert cli.run(*job, "--format=csv").stdout == CENSUS_CSV
        assert "###" in cli.run(*job).stdout
        document = cli.json(*job)
        assert document["table"] == "census"
        assert cli.json("results", document["job_id"], "--table=census") == document
        with heminode.connect(address) as client:
            frame = client.run([-1], duration=1, table="census")
            assert client.job(frame.attrs["job_id"]).results("census").equals(frame)
    assert frame.to_csv(index=False, float_format="%g") == CENSUS_CSV
    assert (frame["count"].dtype, frame.attrs["units"]) == ("Int64", {"mass": "g"})


@pytest.mark.parametrize(
    ("has_ended", "rows_later", "skips", "status"),
    [(True, CENSUS, [0, 1], 0), (False, CENSUS, [0, 0], 0), (False, CENSUS[::-1], [0, 0], 1)],
    ids=["ended", "running", "running, and gains an earlier row"],
)
def test_a_broken_table_continues_unless_it_changed(
    server, make_cli, has_ended, rows_later, skips, status
):
    seen = []

    def read_table(request, context, _):
        seen.append(service_pb2.ReadTableRequest.FromString(request).skip_rows)
        if len(seen) == 1:
            yield next(census_chunks(0))
            context.abort(grpc.StatusCode.UNAVAILABLE, "the server is stopping")
        yield from census_chunks(seen[-1], rows_later)

    with relay(server.address, ReadTable=read_table) as address:
        cli = make_cli(address)
        job = cli.submit(TREE, "--duration=1e7")
        if has_ended:
            cli.run("cancel", job)
        done = cli.run("results", job, "--format=csv", status=status)
    assert seen == skips
    if status == 0:
        assert done.stdout == CENSUS_CSV
    else:
        assert "results changed" in done.stderr and len(parse_csv(done.stdout)) == 1


@pytest.mark.parametrize(
    ("type_name", "field", "values", "dtype", "dtype_with_gaps"),
    [
        ("DOUBLE", "doubles", [0.0, 0.1], "float64", "float64"),
        ("FLOAT", "floats", [0.0, 0.5], "float32", "float32"),
        ("INT64", "int64s", [0, -(2**62) - 1], "int64", "Int64"),
        ("UINT64", "uint64s", [0, 2**64 - 1], "uint64", "UInt64"),
        ("BOOL", "bools", [False, True], "bool", "boolean"),
        ("STRING", "strings", ["", "κ"], "str", "str"),
    ],
)
def test_any_division_into_chunks_gives_the_same_column(
    type_name, field, values, dtype, dtype_with_gaps
):
    generator = random.Random(1)
    header = {"columns": [{"name": "x", "type": f"COLUMN_TYPE_{type_name}"}]}
    for _ in range(50):
        chunks, expected = [table_pb2.TableChunk(header=header)], []
        for _ in range(generator.randrange(4)):
            rows = generator.choices([*values, None], k=generator.randint(1, 3))
            listed = rows[:1] if len(set(rows)) == 1 else rows
            column = {
                field: [values[0] if value is None else value for value in listed],
                "absent": [index for index, value in enumerate(listed) if value is None],
            }
            chunks.append(table_pb2.TableChunk(row_count=len(rows), columns=[column]))
            expected += ["" if value is None and dtype == "str" else value for value in rows]
        series = pd.Series(expected, dtype=dtype_with_gaps if None in expected else dtype, name="x")
        frame, _ = _tables.from_chunks(iter(chunks))
        pd.testing.assert_series_equal(frame["x"], series, check_exact=True)


def test_a_wrong_table_is_refused_before_anything_is_queued(server, make_cli):
    cli, client = make_cli(server), heminode.connect(server.address)
    assert "did you mean trees?" in cli.run("run", TREE, "--table=tres", status=2).stderr
    with pytest.raises(heminode.InputError, match="unknown table 'summary'"):
        client.run([-1], kind="threshold", table="summary")
    assert client.jobs().empty
    endless = cli.submit(TREE, "--duration=1e7")
    for wait in ([], ["--wait"]):
        assert "trace" in cli.run("results", endless, "--table=trace", *wait, status=2).stderr


def test_run_takes_a_kind(client, lab, make_cli):
    cli, job = make_cli(lab), (TREE, "--duration=0.1")
    assert cli.csv("run", "--kind=spikes", *job) == cli.csv("spikes", *job) != []
    bins = client.run([-1], kind="spikes", duration=1, table="histogram")
    assert bins.equals(client.histogram([-1], duration=1))


def test_results_of_a_recording_are_its_statistics(client):
    for trees, column in ({"tree": [-1]}, "rate_hz"), ({"branching": [[0, 1]]}, "mean_rate_hz"):
        for kind in ("spikes", "trace"):
            assert column in client.submit(**trees, kind=kind, duration=0.1).wait().results()


def test_a_job_keeps_what_was_requested(client, lab, make_cli):
    document = make_cli(lab).json("run", TREE, "--duration=1.5")
    assert list(document)[-3:] == ["table", "requested_spec", "rows"]
    assert document["requested_spec"] == {"parameters": {"duration_s": [1.5]}}
    assert client.job(document["job_id"]).requested_spec == document["requested_spec"]


def test_ensemble_options_need_an_ensemble(client, lab, make_cli):
    saved = {"tree": {"parents": [-1]}}
    arguments = ("submit", "--spec=-", "--samples=3")
    assert "ensemble" in make_cli(lab).run(*arguments, input=json.dumps(saved), status=2).stderr
    for keywords in ({"spec": saved}, {}):
        with pytest.raises(heminode.InputError, match="ensemble"):
            client.submit(samples=3, **keywords)


def test_single_trial_can_be_turned_off(client):
    saved = client.estimate([-1], single_trial=True)["spec"]
    assert client.estimate(spec=saved)["spec"]["single_trial"]
    assert "single_trial" not in client.estimate(spec=saved, single_trial=False)["spec"]


def test_the_servers_parameters_are_the_keywords_and_the_flags(client, home):
    table = client.parameters().set_index("name")
    assert list(table.index) == list(_spec.PARAMETERS)
    assert list(table.loc["kappa", ["unit", "default", "group"]]) == ["mS/cm2", 1000, "general"]
    assert pd.isna(table.loc["dt_us", "default"])
    for kind in ("threshold", "trace", "spikes"):
        described = home.run(kind, "--help").stdout
        shown = {name for name in table.index if f"  --{name.replace('_', '-')} " in described}
        # The seed also draws sampled trees, in a job of any kind.
        # The bins of a histogram of spikes have a flag of the same name as a response's parameter.
        extra = {"seed", "bin_width_ms"} if kind == "spikes" else {"seed"}
        assert shown == {*extra, *(name for name in table.index if kind in table["kinds"][name])}
