"""Times a page by the browser's own clock, from the start of navigation to a painted element."""

import contextlib
import json
import os
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, BrowserContext, sync_playwright

from e2e.harness import Cli
from web.browsing import WebServer

QUEUE_SHOWN = "table.queue tbody tr"
PLOT_SHOWN = '.plot-card[aria-busy="false"] .main-svg'
LOADS = 3

# The second animation frame starts once the first, which holds the element, has been painted.
STOPWATCH = """
globalThis.shownAt = new Promise((resolve) => {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(SELECTOR)) return;
    observer.disconnect();
    requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now())));
  });
  observer.observe(document, { subtree: true, childList: true, attributeFilter: ["aria-busy"] });
  setTimeout(() => resolve(Infinity), 30000);
});
"""


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    program = os.environ.get("HEMINODE_CHROMIUM") or shutil.which("chromium")
    flags = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


class Member:
    """Signs in once, and then opens browser contexts that have the session and an empty cache."""

    def __init__(self, browser: Browser, server: WebServer, folder: Path, name: str = "ada"):
        self.browser, self.url = browser, server.url
        with Cli(folder / name, server, name) as cli, browser.new_context() as context:
            page = context.new_page()
            page.goto(cli.run("web", "--print-link").stdout.strip())
            page.get_by_role("heading", name="Queue").wait_for()
            self.storage = context.storage_state()

    def new_context(self) -> BrowserContext:
        viewport = {"width": 1280, "height": 900}
        return self.browser.new_context(storage_state=self.storage, viewport=viewport)

    def load_s(self, fragment: str, selector: str, text: str) -> float:
        """The median time until `selector` is painted. The page must then show `text`."""
        times = []
        for _ in range(LOADS):
            with self.new_context() as context:
                context.add_init_script(STOPWATCH.replace("SELECTOR", json.dumps(selector)))
                page = context.new_page()
                page.goto(self.url + fragment, wait_until="commit")
                times.append(page.evaluate("shownAt") / 1000)
                assert text in page.inner_text("main"), f"{fragment} does not show {text!r}"
        return statistics.median(times)
