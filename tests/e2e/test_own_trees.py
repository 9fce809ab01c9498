"""Collections, lesions, unequal links and large specs, through the gRPC API."""

import math
import statistics

import grpc
import pytest

from e2e.api import ENDLESS_S, Api, spec
from e2e.shards import batches_of, start_worker
from heminode.v1 import spec_pb2, table_pb2

FIVE = {"parents": [-1, 0, 0, 1, 1], "names": list("rabcd")}
SHAPES = [[-1, 0, 0], [1, -1, 1], [-1, 0, 0, 1, 1], [-1, 0, 0, 0]]
CELLS = {"trees": [{"parents": shape, "name": f"cell{i}"} for i, shape in enumerate(SHAPES)]}


def traced(order=range(5)):
    """The tree of tests/data/reference/five.swc, with its nodes in this order."""
    order = list(order)
    diameters, lengths, parents = [4, 3, 2, 2, 2], [0, 300, 400, 100, 250], FIVE["parents"]
    return {
        "parents": [order.index(parents[n]) if n else -1 for n in order],
        "names": [FIVE["names"][n] for n in order],
        "geometry": {
            "diameters_um": [diameters[n] for n in order],
            "link_lengths_um": [lengths[n] for n in order],
            "link_resistances_per_um": [
                4 * lengths[n] / (math.pi * diameters[n] * diameters[parents[n]]) for n in order
            ],
        },
    }


def job_spec(kind="JOB_KIND_FIRING", parameters=None, **fields):
    result = spec(None, kind=kind, **parameters or {})
    result.MergeFrom(spec_pb2.JobSpec(**fields))
    return result


def read_table(api, **request):
    """The header, and the rows as a data format would give them."""
    chunks = list(api.call("ReadTable", **request))
    header, rows = chunks[0].header, []
    for chunk in chunks:
        columns = {}
        for column, cells in zip(header.columns, chunk.columns, strict=True):
            lists = cells.doubles, cells.floats, cells.int64s, cells.bools, cells.strings
            values = list(max(*lists, cells.uint64s, key=len))
            for place in cells.absent:
                values[place] = None
            if column.place != table_pb2.COLUMN_PLACE_DISPLAY_ONLY:
                columns[column.name] = values * chunk.row_count if len(values) == 1 else values
        rows += [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    return header, rows


def run(api, wanted, table=""):
    job_id = api.submit(wanted)
    api.bits(job_id)
    return read_table(api, job_id=job_id, table=table)


def column(rows, name):
    return [row[name] for row in rows]


@pytest.fixture
def api(server):
    return Api(server)


def test_geometry_meets_the_reference_and_a_renumbered_tree_is_cached(api):
    parameters = {"current_ua_per_cm2": 55, "duration_s": 192}
    first, second = (
        run(api, job_spec(parameters=parameters, tree=tree, coupling="COUPLING_GEOMETRY"))[1][0]
        for tree in (traced(), traced([4, 2, 0, 3, 1]))
    )
    tolerance = 0.01 * 42.0625 + 3 * math.hypot(0.1066, first["rate_se_hz"])
    assert first["rate_hz"] == pytest.approx(42.0625, abs=tolerance)
    assert (first["cached"], first["kappa"], first["coupling"]) == (False, None, "geometry")
    assert (second["cached"], second["rate_hz"]) == (True, first["rate_hz"])


def test_doubts_about_geometry_are_warnings_only_of_a_job_that_uses_it(api):
    tree = traced() | {"geometry_warnings": ["a.swc: odd\nunits"]}
    used = api.call("EstimateJob", spec=job_spec(tree=tree, coupling="COUPLING_GEOMETRY"))
    assert list(used.warnings) == ["a.swc: odd units"]
    assert not api.call("EstimateJob", spec=job_spec(tree=tree)).warnings


def test_the_nodes_table_has_each_link_and_area(api):
    wanted = job_spec(tree=traced(), coupling="COUPLING_GEOMETRY", remove=["b"])
    _, rows = read_table(api, trees_of=wanted, table="nodes")
    assert column(rows, "node") == list("racd")
    assert column(rows, "parent") == [None, "r", "a", "a"]
    assert column(rows, "leaf") == [False, False, True, True]
    assert column(rows, "kappa") == [None, pytest.approx(1000 / 3), 750, 300]
    assert column(rows, "area_um2") == pytest.approx([d * math.pi for d in (4, 3, 2, 2)])
    assert column(rows, "length_um") == [None, 300, 100, 250]
    _, rows = read_table(api, trees_of=job_spec(collection=CELLS), table="nodes")
    assert (rows[3]["tree"], rows[3]["kappa"], rows[3]["area_um2"]) == ("cell1", 1000, None)


def test_a_collection_has_names_and_both_kinds_of_error(api):
    header, (summary,) = run(api, job_spec(collection=CELLS))
    _, trees = run(api, job_spec(collection=CELLS), "trees")
    rates, errors = column(trees, "rate_hz"), column(trees, "rate_se_hz")
    assert column(trees, "name") == ["cell0", "cell1", "cell2", "cell3"]
    assert (header.name, summary["ensemble"], summary["trees"]) == ("summary", "collection", 4)
    assert "population" in header.notes[0]
    assert summary["mean_rate_hz"] == pytest.approx(statistics.mean(rates))
    # The first two cells have one shape, so their errors add up in full.
    assert rates[0] == rates[1]
    noise = math.hypot(2 * errors[0], *errors[2:]) / 4
    assert summary["mean_rate_se_hz"] == pytest.approx(noise)
    # Subtracting the noise lowers a variance by less than the largest squared error.
    spread = summary["population_rate_sd_hz"]
    assert 0 < statistics.variance(rates) - spread**2 < max(errors) ** 2
    assert summary["rate_sd_hz"] == pytest.approx(spread * math.sqrt(3 / 4))
    assert summary["population_mean_rate_se_hz"] == pytest.approx(math.hypot(noise, spread / 2))


def test_each_lesion_is_compared_with_its_own_intact_tree_at_its_own_point(api):
    wanted = job_spec(
        parameters={"current_ua_per_cm2": [40, 60]}, collection=CELLS, lesion="LESION_EACH_LEAF"
    )
    header, rows = run(api, wanted)
    assert (header.name, len(rows)) == ("trees", 2 * (3 + 3 + 4 + 4))
    assert column(rows[3:10], "removed") == ["", "0", "2", "", "2", "3", "4"]
    intact = {(row["name"], row["current"]): row for row in rows if not row["removed"]}
    for row in rows:
        whole = intact[row["name"], row["current"]]
        error = math.hypot(row["rate_se_hz"], whole["rate_se_hz"]) if row["removed"] else 0
        assert row["rate_change_hz"] == row["rate_hz"] - whole["rate_hz"]
        assert row["rate_change_se_hz"] == pytest.approx(error)
    _, summaries = run(api, wanted, "summary")
    assert column(summaries, "trees") == [4, 4]


def test_a_lesion_changes_the_onset(api):
    wanted = job_spec(
        "JOB_KIND_THRESHOLD", tree=traced(), coupling="COUPLING_GEOMETRY", lesion="LESION_EACH_LEAF"
    )
    _, rows = run(api, wanted)
    shares = [13 / 6, 11 / 4, 11 / 4, 11 / 4]  # All the area, over that of the leaves.
    assert column(rows, "limit_current") == pytest.approx([29.059 * s for s in shares], rel=1e-4)
    onsets = column(rows, "onset_current")
    assert column(rows, "onset_current_change") == [onset - onsets[0] for onset in onsets]
    assert api.call("EstimateJob", spec=wanted).cached_units == 4


def test_a_trace_finds_its_nodes_by_name_in_every_tree(api):
    cells = {"trees": [traced(), traced([2, 4, 1, 0, 3])]}
    fields = {"coupling": "COUPLING_GEOMETRY", "lesion": "LESION_EACH_LEAF"}
    short = {"duration_s": 0.002}
    wanted = job_spec(
        "JOB_KIND_TRACE", short, collection=cells, trace={"nodes": ["root", "a"]}, **fields
    )
    _, rows = run(api, wanted)
    alone = job_spec(
        "JOB_KIND_TRACE",
        short,
        tree=traced(),
        trace={"nodes": ["r", "a"]},
        remove=["b"],
        coupling="COUPLING_GEOMETRY",
    )
    _, expected = run(api, alone)
    assert column(expected, "v_a_mv") != column(expected, "v_r_mv")
    for name in "01":
        found = [row for row in rows if (row["name"], row["removed"]) == (name, "b")]
        assert column(found, "v_a_mv") == column(expected, "v_a_mv")
        assert column(found, "v_root_mv") == column(expected, "v_r_mv")


def upload_large_collection(api, **fields):
    """A spec of 6 MB that is quick to simulate, because it is large only in its nodes' names."""
    ids = []
    for index in range(3):
        tree = traced() | {"names": [name * 400_000 for name in FIVE["names"]]}
        tree["geometry"]["diameters_um"][0] += index
        ids.append(api.call("UploadSpecPart", part={"collection": {"trees": [tree]}}).id)
    return job_spec(uploaded_parts=ids, coupling="COUPLING_GEOMETRY", **fields)


def refusal(call, *arguments, **fields):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **fields)
    return f"{caught.value.code().name}: {caught.value.details()}"


def test_a_large_spec_is_abridged_in_replies_and_can_be_used_again(server, api):
    wanted = upload_large_collection(api)
    assert refusal(Api(server, "bob").submit, wanted).startswith("NOT_FOUND")
    estimate = api.call("EstimateJob", spec=wanted)
    assert (estimate.total_units, estimate.spec.omitted.description) == (3, "3 trees")
    assert "give the trees again" in refusal(api.submit, estimate.spec)

    job = api.call("SubmitJob", spec=wanted)
    assert (job.spec.omitted.job_id, job.spec.WhichOneof("trees")) == (job.id, None)
    assert api.job(job.id).spec == job.spec
    assert api.bits(api.submit(job.spec)) == api.bits(job.id)
    assert column(read_table(api, trees_of=job.spec)[1], "name") == ["0", "1", "2"]
    assert len(next(api.call("EnumerateTrees", spec=job.spec)).trees) == 3

    merged = api.call("MergeSpec", saved=job.spec, changes={"model": "MODEL_EFFECTIVE"})
    assert (merged.spec.omitted, merged.tables[0]) == (job.spec.omitted, "summary")
    merged.spec.omitted.sha256 = b"another server's"
    assert "has other trees" in refusal(api.submit, merged.spec)
    replaced = api.call("MergeSpec", saved=merged.spec, changes={"tree": traced()}).spec
    assert (replaced.HasField("omitted"), replaced.WhichOneof("trees")) == (False, "tree")


def test_one_plain_tree_is_sent_whole_whatever_its_size(api):
    tree = {"parents": list(range(-1, 999)), "names": [f"{n:04050}" for n in range(1000)]}
    resolved = api.call("EstimateJob", spec={"tree": tree}).spec
    assert resolved.ByteSize() > 4_000_000
    assert list(resolved.tree.names) == tree["names"]


def test_a_large_job_resumes_and_a_retry_finds_it_after_its_parts_are_gone(start_server):
    server = start_server("--threads", "1")
    api = Api(server)
    hog = api.submit(spec(duration_s=ENDLESS_S), priority=1)
    wanted = upload_large_collection(api, lesion="LESION_EACH_LEAF")
    job_id = api.submit(wanted, request_id="once")
    api = Api(server.restart())
    assert api.job(job_id).progress.done_units < 12
    assert api.submit(wanted, request_id="once") == job_id
    assert refusal(api.submit, wanted).startswith("NOT_FOUND")
    api.call("CancelJob", id=hog)
    resumed = api.bits(job_id)
    again = upload_large_collection(api, lesion="LESION_EACH_LEAF")
    assert api.submit(again, request_id="once") == job_id
    assert api.bits(api.submit(again, recompute=True)) == resumed


def test_a_worker_computes_the_lesions_of_a_large_collection(start_server, make_cli):
    server = start_server("--threads", "1", wrapper=["nice"])
    api = Api(server)
    hog = api.submit(spec(duration_s=ENDLESS_S), priority=1)
    wanted = upload_large_collection(api, lesion="LESION_EACH_LEAF")
    job_id = api.submit(wanted)
    assert batches_of(start_worker(make_cli(server), job_id)) == 12
    api.call("CancelJob", id=hog)
    assert api.bits(job_id) == api.bits(api.submit(wanted, recompute=True))
