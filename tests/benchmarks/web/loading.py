"""How soon the page is usable, on a first visit with an empty browser cache."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from playwright.sync_api import Browser
from service.figure import Figure

from e2e.api import Api, spec, state_of
from e2e.harness import wait_until
from web.browsing import WebServer
from web.timing import LOADS, PLOT_SHOWN, QUEUE_SHOWN, Member

JOBS = 10_000
OWNERS = 10
MEDIAN = f"(median of {LOADS})"


def many_jobs(folder: Path, browser: Browser) -> Iterator[Figure]:
    with WebServer(folder, "--threads", "2") as server:

        def submit_share(owner: int) -> None:
            api = Api(server, f"member{owner}")
            for number in range(owner, JOBS, OWNERS):
                job = api.submit(spec(duration_s=0.01), label=f"sweep {number:05}")
                if number % 100 < OWNERS:
                    api.finish(job)

        with ThreadPoolExecutor(OWNERS) as pool:
            list(pool.map(submit_share, range(OWNERS)))
        api = Api(server)
        wait_until(lambda: not api.call("ListJobs", active_only=True).jobs, "the jobs")
        member = Member(browser, server, folder)
        seconds = member.load_s("#/queue", QUEUE_SHOWN, "sweep 0")
        yield Figure(f"{JOBS:,} jobs: the queue is shown {MEDIAN}", seconds, 1, "s")
        seconds = member.load_s("#/queue?search=sweep+00000", QUEUE_SHOWN, "sweep 00000")
        yield Figure(f"{JOBS:,} jobs: a search finds the oldest {MEDIAN}", seconds, 1, "s")


def many_rows(folder: Path, browser: Browser) -> Iterator[Figure]:
    # The input is strong, so that even short runs give each point a rate, a CV and their errors.
    currents = [60 + 0.2 * i for i in range(250)]
    grid = {"kappa_ms_per_cm2": range(1, 401), "current_ua_per_cm2": currents}
    with WebServer(folder, "--threads", "2") as server:
        api = Api(server)
        sweep = api.submit(spec(**grid, duration_s=0.15, discard_ms=0, dt_us=100))
        trace = api.submit(spec(kind="JOB_KIND_TRACE", duration_s=5))
        assert {state_of(api.finish(job)) for job in (sweep, trace)} == {"succeeded"}
        member = Member(browser, server, folder)
        for name, fragment in (
            ("a 400 x 250 sweep as a heat map", f"#/jobs/{sweep}?plot=map"),
            ("the same sweep as curves", f"#/jobs/{sweep}?plot=curves"),
            ("a trace", f"#/jobs/{trace}"),
        ):
            seconds = member.load_s(fragment, PLOT_SHOWN, "100,000 rows")
            yield Figure(f"100,000 rows: {name} {MEDIAN}", seconds, 2, "s")
