"""The web page's files and JSON routes give what gRPC and the command give."""

import base64
import gzip
import json
import re
import subprocess

import pytest
from google.protobuf import json_format

from e2e.api import Api
from e2e.harness import ROOT, TIMEOUT_S, Cli, Server, clean_environment, parse_csv
from e2e.lab import ENDLESS_JOB
from e2e.web_api import WEB, Page, page_url
from heminode.v1 import service_pb2, table_pb2, web_pb2

MANUAL = (ROOT / "docs" / "web-server.md").read_text(encoding="utf-8")
TREE = ["--parents=-1,0,0", "--current", "55"]
JOBS = {
    "ensemble": ["--ensemble", "full-binary", "--current", "0,60", "--duration", "0.5"],
    "threshold": ["--kind", "threshold", "--parents=-1,0,0"],
    "spikes": ["--kind", "spikes", *TREE, "--duration", "1", "--seed", f"1,{2**64 - 1}"],
    "trace": ["--kind", "trace", *TREE, "--duration", "0.02"],
    "response": ["--kind", "response", *TREE, "--stimulus", "noise", "--duration", "20"],
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), *WEB, "--threads", "1") as server:
        yield server


@pytest.fixture(scope="module")
def page(server):
    return Page(page_url(server)).sign_in(name="ada")


def test_the_files_are_those_of_the_source_and_can_be_cached(page):
    folder = ROOT / "client" / "web"
    files = [file for file in folder.rglob("*") if file.is_file()]
    assert len(files) > 5
    for file in files:
        assert page.request("GET", file.relative_to(folder).as_posix()).body == file.read_bytes()
    assert page.request("GET", "?a=b").body == (folder / "index.html").read_bytes()
    for path in ("../CMakeLists.txt", "%2e%2e/CMakeLists.txt", "js", "js/", "index.html%00"):
        assert page.request("GET", path).status == 404

    plain = page.request("GET", "vendor/plotly.min.js", headers={"Accept-Encoding": "gzip;q=0"})
    accepts = {"Accept-Encoding": "br, gzip"}
    packed = page.request("GET", "vendor/plotly.min.js", headers=accepts)
    assert b"plotly" in plain.body[:1000].lower()
    assert plain.headers["Content-Type"].startswith("text/javascript")
    assert packed.headers["Content-Encoding"] == "gzip"
    assert gzip.decompress(packed.body) == plain.body
    unchanged = accepts | {"If-None-Match": packed.headers["ETag"]}
    again = page.request("GET", "vendor/plotly.min.js", headers=unchanged)
    assert (again.status, again.body) == (304, b"")
    assert page.request("GET", "", headers=unchanged).status == 200


def test_every_declared_method_has_its_route(page):
    """So `buf breaking`, which guards the declarations, guards the routes."""
    methods = [
        *service_pb2.DESCRIPTOR.services_by_name["Heminode"].methods,
        *web_pb2.DESCRIPTOR.services_by_name["Page"].methods,
    ]
    for method in methods:
        message = page.post(method.name, no_such_field=1).error["message"]
        expected = "no such method" if method.name == "WatchJob" else method.input_type.name + ":"
        assert expected in message
        assert method.containing_service.name != "Page" or f"`{method.name}`" in MANUAL


def test_the_manuals_example_runs(page):
    done = subprocess.run(
        ["bash", "-ec", re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL)[-1]],
        env=clean_environment() | {"page": page.url.geturl()},
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, done.stderr
    assert [row["parents"] for row in parse_csv(done.stdout)] == ["-1,0,0"]


def test_the_json_form_is_fixed(page):
    spec = {"tree": {"parents": [-1]}, "parameters": {"duration_s": [1], "seed": ["7"]}}
    job = page.call("SubmitJob", spec=spec, label="é\n")
    assert (job["label"], job["kind"], job["requested_spec"]) == (
        "é\n",
        "JOB_KIND_FIRING",
        {"parameters": spec["parameters"]},
    )
    assert job["progress"]["total_units"] == "1" and "priority" not in job
    for method, fields in (("GetJob", {"id": "99999"}), ("ReadTable", {"job_id": "99999"})):
        reply = page.post(method, **fields)
        assert (reply.status, reply.headers["Content-Type"]) == (404, "application/json")
        assert reply.error == {"code": "NOT_FOUND", "message": "there is no job 99999"}


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"null",
        b'{"spec": {"tree": {"parents": [-1]}}} trailing',
        b'{"spec": {"tree": {"parents": [-1, null, 0]}}}',
        b'{"spec": {"tree": {"parents": [-1, [0]]}}}',
        b'{"spec": {"tree": {"parents": [-1]}, "kind": "JOB_KIND_NEW"}}',
        b'{"spec": {"tree": {"parents": [-1]}, "parameters": {"kapa": [1]}}}',
        b'{"spec": {"tree": {"parents": [-1]}}, "label": "\xff"}',
        b'{"spec":' * 10_000,
    ],
    ids=range(10),
)
def test_malformed_json_is_bad_input(page, body):
    reply = page.request("POST", "api/v1/SubmitJob", body)
    assert (reply.status, reply.error["code"]) == (400, "INVALID_ARGUMENT")


def columns_of(chunks):
    """Each column's values in full, with None where one is absent."""
    columns = [[] for _ in chunks[0].header.columns]
    for chunk in chunks:
        for column, values in zip(columns, chunk.columns, strict=False):
            [cells] = [list(v) for field, v in values.ListFields() if field.name != "absent"]
            for index in values.absent:
                cells[index] = None
            column += cells * chunk.row_count if len(cells) == 1 else cells
    return chunks[0].header, columns


@pytest.mark.parametrize("name", JOBS)
def test_tables_and_downloads_are_those_of_grpc_and_the_command(server, page, cli, name):
    job = page.finish(cli.submit(*JOBS[name]))
    api = Api(server)
    for table in page.call("DescribeJob", id=job)["tables"]:
        request = {"job_id": job, "table": table}
        lines = page.stream("ReadTable", **request)
        chunks = [json_format.ParseDict(line, table_pb2.TableChunk()) for line in lines]
        assert columns_of(chunks) == columns_of(list(api.call("ReadTable", **request)))
        for kind in ("csv", "json"):
            printed = cli.run("results", job, "--table", table, "--format", kind).stdout
            assert page.post("ExportTable", request=request, format=kind).body.decode() == printed
    assert page.post("ExportTable", request=request, format="table").status == 400
    assert page.post("ExportTable", request=request | {"table": "no"}, format="csv").status == 400


def test_names_stay_text_in_tables_and_downloads(page):
    names = ["=1+1", 'a"b,\n</script>']
    spec = {"collection": {"trees": [{"parents": [-1], "name": name} for name in names]}}
    [chunk] = page.stream("ReadTable", trees_of=spec)
    assert {"strings": names} in chunk["columns"]
    file = page.post("ExportTable", request={"trees_of": spec}, format="csv").body
    assert b"'=1+1" in file and b'"a""b,\n</script>"' in file
    file = page.post("ExportTable", request={"trees_of": spec}, format="json").body
    assert [row["name"] for row in json.loads(file)["rows"]] == names


def test_a_file_is_read_from_its_bytes(page):
    content = base64.b64encode(b"((a,b)c,d)r;").decode()
    [reply] = page.stream("ReadTrees", files=[{"file_name": "../cell.nwk", "content": content}])
    assert sorted(reply["trees"][0]["tree"]["names"]) == ["a", "b", "c", "d", "r"]


def test_the_queue_is_searched_and_paged(tmp_path):
    with (
        Server(tmp_path, *WEB, "--threads", "1") as server,
        Cli(tmp_path / "ada", server) as ada,
        Cli(tmp_path / "bo", server, user="bo") as bo,
    ):
        page = Page(page_url(server)).sign_in(name="ada")
        page.finish(bo.submit(*JOBS["threshold"], "--label", "Figure nine"))
        ada.submit(*ENDLESS_JOB, "--label", "figure ten, 100% sure")
        ada.submit(*ENDLESS_JOB, "--label", "O'Neil's é", "--priority", "1")
        bo.submit(*ENDLESS_JOB, "--label", "one two three four five six seven")

        def found(**request):
            ids, token = "", ""
            while True:
                reply = page.call("ListQueue", page_size=1, page_token=token, **request)
                ids += "".join(entry["job"]["id"] for entry in reply.get("jobs", []))
                if not (token := reply.get("next_page_token")):
                    return ids

        assert found() == found(search=" ") == "4321"
        assert found(search="FIGURE") == "21"
        assert found(search="figure", active_only=True) == found(search="sure  figure") == "2"
        assert found(search="figure", owner="bo") == found(search="succeeded threshold") == "1"
        assert found(search="%") == found(search="2 ada") == "2"
        assert found(search="'s é") == "3"
        assert found(search="one two three four five six seven") == "4"
        assert found(search="fig_re") == found(search="' OR 1 --") == ""
        reply = page.call("ListQueue")
        assert [entry.get("place") for entry in reply["jobs"]] == [1, 1, 2, None]
        assert page.call("DescribeJob", id="2")["place"] == 2
        assert reply["status"]["threads"] == 1
        assert page.post("ListQueue", search="a", page_token="x").status == 400
