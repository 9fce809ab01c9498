"""The calls that read results, as a client of one's own would make them."""

import re

import grpc
import pytest

from e2e.api import Api, spec
from e2e.harness import ROOT


def test_the_manuals_example_runs(server, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    exec(example.replace("localhost:50051", server.address), {})
    last_lines = capsys.readouterr().out.splitlines()[-3:]
    assert [line.split()[0] for line in last_lines] == ["100%", "20.0", "1000.0"]


@pytest.mark.parametrize(
    ("method", "items"), [("ListResults", "results"), ("ListSummaries", "summaries")]
)
def test_pages_join_into_the_whole_table(server, method, items):
    api = Api(server)
    job_id = api.finish(api.submit(spec(duration_s=0.01, seed=range(7)))).id
    pages = [api.call(method, job_id=job_id, page_size=3)]
    while token := pages[-1].next_page_token:
        pages.append(api.call(method, job_id=job_id, page_size=3, page_token=token))
    seeds = [[row.point.seed for row in getattr(page, items)] for page in pages]
    assert seeds == [[0, 1, 2], [3, 4, 5], [6]]
    assert not any(page.partial for page in pages)


def test_a_wrong_request_gets_the_code_that_the_manual_gives(server):
    api = Api(server)
    job_id = api.finish(api.submit(spec(duration_s=0.01))).id
    for method, fields, code in [
        ("ListResults", {"job_id": "99"}, "NOT_FOUND"),
        ("ListResults", {"job_id": job_id, "page_token": "-1"}, "INVALID_ARGUMENT"),
        ("ListSummaries", {"job_id": job_id, "page_size": -1}, "INVALID_ARGUMENT"),
        ("StreamSpikes", {"job_id": job_id}, "FAILED_PRECONDITION"),
        ("StreamTrace", {"job_id": job_id}, "FAILED_PRECONDITION"),
        ("SubmitJob", {"spec": spec(kappa_ms_per_cm2=float("nan"))}, "INVALID_ARGUMENT"),
        ("FormatTree", {"tree": {"parents": [-1]}}, "INVALID_ARGUMENT"),
    ]:
        with pytest.raises(grpc.RpcError) as error:
            list(api.call(method, **fields))
        assert error.value.code().name == code, method
