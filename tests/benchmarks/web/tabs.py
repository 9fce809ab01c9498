"""How much open tabs slow a simulation.

A lab's browsers do not run on its server. So the calls of two real, visible tabs are recorded while
the job runs: one shows the queue, and one the job's plot. Half of the 50 tabs then replay each
recording, at its own pace and each on its own connection, while the browser is idle. The replaying
process shares the server's cores, so its CPU time counts against the target.
"""

import json
import re
import socket
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Request
from service.figure import Figure

from e2e.api import Api, spec, state_of
from e2e.harness import TIMEOUT_S
from heminode.v1.spec_pb2 import JobSpec
from web.browsing import WebServer
from web.timing import PLOT_SHOWN, Member

TABS = 50
PAIRS = 5
JOB_S = 5


@dataclass(frozen=True)
class Call:
    at_s: float
    path: str
    headers: dict[str, str]
    body: dict[str, object]


@dataclass(frozen=True)
class Recording:
    calls: list[Call]
    length_s: float


@dataclass(frozen=True)
class Run:
    wall_s: float
    calls: int
    replay_core_s: float


def sweep(duration_s: float) -> JobSpec:
    currents = range(30, 70, 2)
    return spec(
        kappa_ms_per_cm2=range(10, 110, 10), current_ua_per_cm2=currents, duration_s=duration_s
    )


def record(member: Member, api: Api, job_spec: JobSpec, view: str, polled: str) -> Recording:
    """What a tab asks while the job runs, from its first call of `polled` to its last."""
    requests: list[tuple[float, Request]] = []
    with member.new_context() as context:
        page = context.new_page()
        # Plotly is loaded beforehand, so that the tab is ready when the job starts.
        page.goto(f"{member.url}#/jobs/1")
        page.wait_for_selector(PLOT_SHOWN)
        page.on("request", lambda request: requests.append((time.perf_counter(), request)))
        job = api.submit(job_spec, recompute=True)
        page.goto(member.url + view.format(job=job))
        while not api.job(job).HasField("end_time"):
            page.wait_for_timeout(100)
        polls = [at for at, request in requests if request.url.endswith(polled)]
        assert len(polls) > 1, f"the tab did not repeat {polled}"
        calls = [
            Call(at - polls[0], urlsplit(sent.url).path, sent.all_headers(), sent.post_data_json)
            for at, sent in list(requests)
            if sent.method == "POST" and polls[0] <= at < polls[-1]
        ]
    return Recording(calls, polls[-1] - polls[0])


def encode(call: Call, job: str) -> bytes:
    body = json.dumps(call.body | {key: job for key in ("id", "job_id") if key in call.body})
    headers = call.headers | {"content-length": str(len(body))}
    lines = [f"POST {call.path} HTTP/1.1", *(f"{name}: {text}" for name, text in headers.items())]
    return "\r\n".join([*lines, "", body]).encode()


def exchange(connection: socket.socket, request: bytes) -> None:
    """Reads a whole reply. http.client would take nearly as much CPU time as the server does."""
    connection.sendall(request)
    reply = b""
    while piece := connection.recv(1 << 20):
        reply += piece
        head, _, body = reply.partition(b"\r\n\r\n")
        length = re.search(rb"content-length: (\d+)", head, re.IGNORECASE)
        if len(body) == int(length[1]) if length else body.endswith(b"\r\n0\r\n\r\n"):
            assert head.startswith(b"HTTP/1.1 200") and b'{"error":{' not in body, reply[:1000]
            return
    raise ConnectionError("the server closed a tab's connection")


def replay(address: str, recording: Recording, job: str, phase: float, stop: Event) -> int:
    """Repeats the recording for this job, from a share `phase` of its length. Counts the calls."""
    requests = [(call.at_s, encode(call, job)) for call in recording.calls]
    start_s = phase * recording.length_s
    count, origin = 0, time.perf_counter() - start_s
    host, port = address.rsplit(":", 1)
    with socket.create_connection((host, int(port)), TIMEOUT_S) as connection:
        pending = [(at_s, request) for at_s, request in requests if at_s >= start_s]
        while True:
            for at_s, request in pending:
                if stop.wait(max(origin + at_s - time.perf_counter(), 0)):
                    return count
                exchange(connection, request)
                count += 1
            pending, origin = requests, origin + recording.length_s


def run(server: WebServer, job_spec: JobSpec, tabs: list[Recording]) -> Run:
    api, stop = Api(server), Event()
    start, start_core_s = time.perf_counter(), time.process_time()
    job = api.submit(job_spec, recompute=True)
    with ThreadPoolExecutor(TABS) as pool:
        try:
            counts = [
                pool.submit(replay, server.web_address, recording, job, i / TABS, stop)
                for i, recording in enumerate(tabs)
            ]
            assert state_of(api.finish(job)) == "succeeded"
            wall_s = time.perf_counter() - start
        finally:
            stop.set()
    calls = sum(count.result() for count in counts)
    return Run(wall_s, calls, time.process_time() - start_core_s)


def open_tabs(folder: Path, browser: Browser) -> Iterator[Figure]:
    with WebServer(folder, "--threads", "2") as server:
        api = Api(server)
        trial_s = 60
        job_spec = sweep(round(trial_s * JOB_S / run(server, sweep(trial_s), []).wall_s))
        # The queue's first page is full, as in a lab.
        for number in range(25):
            api.finish(api.submit(spec(duration_s=0.01), label=f"earlier job {number}"))
        member = Member(browser, server, folder)
        views = [("#/queue", "ListQueue"), ("#/jobs/{job}", "GetJob")]
        tabs = [record(member, api, job_spec, *view) for view in views] * (TABS // 2)

        slowdowns, busy_runs = [], []
        for pair in range(PAIRS):
            # Each goes first in turn, so that a drift in the machine's speed cancels.
            order = [[], tabs] if pair % 2 else [tabs, []]
            runs = {bool(own): run(server, job_spec, own) for own in order}
            slowdowns.append(100 * (runs[True].wall_s / runs[False].wall_s - 1))
            busy_runs.append(runs[True])
    wall_s = sum(busy.wall_s for busy in busy_runs)
    rate = sum(busy.calls for busy in busy_runs) / wall_s
    share = sum(busy.replay_core_s for busy in busy_runs) / (2 * wall_s)
    print(f"The tabs made {rate:.0f} calls a second. Replaying them took {share:.1%} of two cores.")
    spread = f"median of {PAIRS}, from {min(slowdowns):.1f} to {max(slowdowns):.1f}"
    yield Figure(f"{TABS} tabs slow a job by ({spread})", statistics.median(slowdowns), 5, "%")
