"""A real server and a real browser. HEMINODE_CHROMIUM names the browser's program.

Every test fails on a console error, an uncaught exception, or a request to another host.
"""

import contextlib
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from e2e.conftest import make_cli  # noqa: F401
from e2e.harness import TIMEOUT_S
from web.browsing import Watch, WebServer

expect.set_options(timeout=1000 * TIMEOUT_S)


# Playwright keeps an event loop running in this thread, which other tests could not share. So it
# ends with each file.
@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("HEMINODE_CHROMIUM") or shutil.which("chromium")
    if not program and os.environ.get("HEMINODE_LIBRARIES") == "conda":
        pytest.skip("conda-forge has no Chromium; install it, or set HEMINODE_CHROMIUM")
    assert program, "install chromium, or set HEMINODE_CHROMIUM"
    # No name resolves, so neither the page nor Chromium itself can leave this machine.
    flags = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def start_server(tmp_path_factory):
    """start_server(*flags) gives a running WebServer with an empty cache."""
    with contextlib.ExitStack() as stack:
        yield lambda *flags: stack.enter_context(
            WebServer(tmp_path_factory.mktemp("server"), "--threads", "1", *flags)
        )


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture
def cli(make_cli, server):  # noqa: F811
    """The command, as the member ada."""
    return make_cli(server)


@pytest.fixture
def watch():
    watch = Watch()
    yield watch
    assert watch.problems == []


# It asks for `start_server` so that pages are closed before their servers stop.
@pytest.fixture
def open_page(browser, watch, start_server):
    """open_page(url, **options) opens it in a browser context of its own."""
    with contextlib.ExitStack() as stack:

        def open_page(url, **options):
            defaults = {"viewport": {"width": 1280, "height": 800}, "ignore_https_errors": True}
            context = stack.enter_context(browser.new_context(**defaults | options))
            context.set_default_timeout(1000 * TIMEOUT_S)
            watch.follow(context, url)
            page = context.new_page()
            page.goto(url)
            return page

        yield open_page


@pytest.fixture
def page(open_page, cli):
    """The queue of `server`, signed in as ada."""
    page = open_page(cli.run("web", "--print-link").stdout.strip())
    expect(page.get_by_role("heading", name="Queue")).to_be_visible()
    return page
