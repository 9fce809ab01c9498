"""Large, slow and idle clients of the web page do no harm."""

import contextlib
import gzip
import http.client
import json
import re
import time

import pytest

from e2e.harness import TIMEOUT_S, Cli, Server, wait_until
from e2e.lab import Lab
from e2e.web_api import WEB, Page, page_url

MAX_CONNECTIONS = 256
# Its reply is far larger than the buffers of a connection.
LONG_TRACE = ["--kind", "trace", "--parents=-1", "--duration", "20", "--interval-ms", "0.01"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    # Threads get this stack where the limit is "unlimited", as it often is on a cluster.
    small_stack = ["prlimit", f"--stack={2 << 20}"]
    with Server(
        tmp_path_factory.mktemp("server"), *WEB, "--threads", "1", wrapper=small_stack
    ) as server:
        server.url = page_url(server)
        yield server


@pytest.fixture
def page(server):
    return Page(server.url).sign_in(name="ada")


def head(page, method, *lines):
    usual = [f"POST /api/v1/{method} HTTP/1.1", "Host: localhost", "Content-Type: application/json"]
    session = [f"Authorization: Bearer {page.session}"] if page.session else []
    return "\r\n".join([*usual, *session, *lines, "", ""]).encode()


def statuses(page, sent):
    """Sends the bytes, and gives the status of each reply until the server hangs up."""
    with page.socket() as connection, connection.makefile("rb") as replies:
        connection.sendall(sent)
        return [int(code) for code in re.findall(rb"HTTP/1\.1 (\d+)", replies.read())]


def test_a_large_body_is_refused_without_being_read(page):
    assert statuses(page, head(page, "ReadTrees", f"Content-Length: {100 << 20}")) == [413]
    assert statuses(page, head(page, "SignIn", "Content-Length: 5000")) == [413]
    files = [{"file_name": "a.csv", "content": "AAAA" * 250_000}]
    assert "a.csv" in page.post("ReadTrees", files=files).error["message"]
    page.session = None
    assert statuses(page, head(page, "ReadTrees", "Content-Length: 1000000")) == [401]


def test_a_body_of_unknown_size_is_refused(page):
    assert statuses(page, head(page, "ListQueue", "Transfer-Encoding: chunked")) == [411]
    for lines in (
        ["Transfer-Encoding: chunked", "Content-Length: 2"],
        ["Content-Length: 2", "Content-Length: 3"],
        ["Content-Length: -1"],
        ["Content-Length: " + "9" * 30],
    ):
        # Later versions of cpp-httplib refuse some of these themselves, with 400.
        assert statuses(page, head(page, "ListQueue", *lines)) in ([400], [411]), lines
    packed = gzip.compress(b"{}")
    assert page.request("POST", "api/v1/SignIn", packed, {"Content-Encoding": "gzip"}).status == 415


def test_a_connection_is_reused_but_an_unread_body_is_never_taken_for_a_request(page):
    first = head(page, "GetSession", "Content-Length: 2") + b"{}"
    last = head(page, "GetSession", "Content-Length: 2", "Connection: close") + b"{}"
    assert statuses(page, first + first + last) == [200, 200, 200]
    carrier = f"GET / HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(last)}\r\n\r\n"
    assert statuses(page, carrier.encode() + last) == [200]


def test_a_large_or_odd_head_is_refused(page):
    assert statuses(page, head(page, "ListQueue", *["Padding: " + "x" * 1000] * 40)) == [400]
    assert statuses(page, b"GET /" + b"x" * 100_000) in ([], [400], [414])
    assert statuses(page, b"\xff\x00 nonsense\r\n\r\n") == [400]
    for ranges in ("0-1", "0-" + ",0-" * 2700, "-" + ",-" * 4080, "1" * 8000 + "-"):
        reply = page.request("GET", "", headers={"rANGE": "bytes=" + ranges})
        assert (reply.status, reply.body) == (200, page.request("GET", "").body)
    assert page.call("GetSession")["user"] == "ada"


def test_idle_connections_are_bounded_and_starve_nobody(server, page, make_cli):
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(page.socket()) for _ in range(MAX_CONNECTIONS + 50)]
        for connection in idle[100::2]:
            connection.sendall(b"GET / HTTP/1.1\r\nHost: loc")
        assert page.call("GetSession")["user"] == "ada"
        assert make_cli(server).json("status")["user"] == "ada"
        # The oldest made room at once, and the newest are still waiting for their time-out.
        for connection in idle:
            connection.setblocking(False)
        assert [connection.recv(1) for connection in idle[:50]] == [b""] * 50
        with pytest.raises(BlockingIOError):
            idle[-1].recv(1)


def test_a_request_that_trickles_in_is_cut_off(page):
    with page.socket() as slow_head, page.socket() as slow_body:
        slow_head.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\nPadding: ")
        slow_body.sendall(head(page, "SignIn", "Content-Length: 4000"))
        deadline = time.monotonic() + TIMEOUT_S
        slow_head.settimeout(0.5)
        while True:
            assert time.monotonic() < deadline
            slow_head.sendall(b"x")
            slow_body.sendall(b" ")
            with contextlib.suppress(TimeoutError):
                assert slow_head.recv(12) == b"HTTP/1.1 400"
                break
        assert slow_body.recv(12) == b"HTTP/1.1 408"


def test_one_users_open_calls_leave_room_for_others(server):
    greedy, other = (Page(server.url).sign_in(name=name) for name in ("greedy", "other"))
    with contextlib.ExitStack() as stack:
        for _ in range(MAX_CONNECTIONS // 4 + 5):
            connection = stack.enter_context(greedy.socket())
            connection.sendall(head(greedy, "ListQueue", "Content-Length: 2"))
        wait_until(lambda: greedy.post("GetSession").status == 429, "the limit")
        assert other.post("GetSession").status == 200
    wait_until(lambda: greedy.post("GetSession").status == 200, "the calls to end")


def open_trace(page, job, method="ReadTable"):
    request = {"job_id": job}
    fields = request if method == "ReadTable" else {"request": request, "format": "csv"}
    return page.open("POST", f"api/v1/{method}", json.dumps(fields), {"Connection": "keep-alive"})


def test_an_open_reply_does_not_delay_a_stop(tmp_path):
    with Server(tmp_path, *WEB) as server, Cli(tmp_path / "home", server) as cli:
        page = Page(page_url(server)).sign_in(name="ada")
        job = page.finish(cli.submit(*LONG_TRACE))
        with open_trace(page, job), open_trace(page, job, "ExportTable"), page.socket():
            assert server.stop() == 0
        # A stop that takes too long ends the process without closing the database.
        assert not (server.data_dir / "heminode.db-wal").exists()


def test_revoking_a_token_ends_its_open_replies_visibly(tmp_path):
    with Lab(tmp_path, *WEB) as lab:
        job = lab.add("ada").submit(*LONG_TRACE)
        page = Page(page_url(lab.server), lab.certificate).sign_in(token=lab.tokens["ada"])
        page.finish(job)
        with open_trace(page, job) as table, open_trace(page, job, "ExportTable") as file:
            lab.admin.run("admin", "revoke", "ada")
            assert json.loads(table.read().splitlines()[-1])["error"]["code"] == "UNAUTHENTICATED"
            with pytest.raises((http.client.IncompleteRead, OSError)):
                file.read()
