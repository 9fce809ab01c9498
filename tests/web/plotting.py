"""One server and one signed-in page for all the tests of a file, because Plotly is slow to load."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from e2e.harness import TIMEOUT_S, Cli, parse_csv
from web.browsing import Watch, WebServer

TREE = "--parents=-1,0,0,1,1"

# A series is a trace that answers the pointer, other than the invisible markers of steps.
READ_PLOT = """({data, layout}) => ({
  series: data.filter((t) => t.hoverinfo === "none" && t.marker?.opacity !== 0),
  bands: data.filter((t) => t.fill === "toself"),
  layout,
})"""
# Plotly's own axes turn a value into pixels.
FIND_POINT = """(graph, [x, y]) => {
  const { xaxis, yaxis } = graph._fullLayout;
  graph.scrollIntoView({ block: "center" });
  const { left, top } = graph.getBoundingClientRect();
  return [left + xaxis._offset + xaxis.d2p(x), top + yaxis._offset + yaxis.d2p(y)];
}"""


def numbers(rows, column):
    """A column of a CSV file, as the page should hold it."""
    return [float(row[column]) if row[column] else None for row in rows]


def where(rows, **cells):
    chosen = [row for row in rows if all(row[name] == text for name, text in cells.items())]
    assert chosen, f"no row has {cells}"
    return chosen


class JobView:
    """A job's view in the page, beside the command that gives its true values."""

    def __init__(self, page, cli, server, watch):
        self.page, self.cli, self.server, self.watch = page, cli, server, watch
        self.card = page.locator(".plot-card")
        self.graph = page.locator(".js-plotly-plot")
        self.caption = self.card.locator("figcaption")
        self.table = page.get_by_role("region", name="Table")
        self.point = page.get_by_role("complementary", name="Selected point")

    def run(self, *flags):
        """Returns the id of a finished job."""
        job = self.cli.submit(*flags)
        self.cli.run("watch", job)
        return job

    def csv(self, job, table):
        text = self.cli.run("results", job, "--table", table, "--format", "csv").stdout
        return parse_csv(text)

    def go(self, fragment):
        """Returns once the view that was shown before is gone."""
        self.page.evaluate(
            """(hash) => location.hash === hash || new Promise((resolve) => {
              addEventListener("hashchange", () => resolve(), { once: true });
              location.hash = hash;
            })""",
            fragment,
        )

    def open(self, job, query=""):
        self.go(f"#/jobs/{job}?{query}")
        self.wait()

    def wait(self):
        expect(self.card).to_have_attribute("aria-busy", "false")

    def plot(self):
        """What Plotly has drawn: its "series", "bands" and "layout"."""
        self.wait()
        return self.graph.evaluate(READ_PLOT)

    def series(self):
        return self.plot()["series"]

    def legend(self):
        self.wait()
        return self.graph.locator(".legendtext").all_text_contents()

    def ticks(self):
        self.wait()
        return self.graph.locator(".xtick text").all_text_contents()

    def choose(self, name, value):
        self.page.locator(f'select[name="{name}"]').select_option(value)

    def pixel(self, x, y):
        self.wait()
        return self.graph.evaluate(FIND_POINT, [x, y])

    def hover(self, x, y):
        """Returns the tooltip."""
        self.page.mouse.move(*self.pixel(x, y))
        tooltip = self.page.locator(".plot-tooltip")
        expect(tooltip).to_be_visible()
        return tooltip

    def click(self, x, y):
        self.hover(x, y)
        self.page.mouse.down()
        self.page.mouse.up()

    def download(self, ending):
        """Returns the file's name and bytes."""
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=f"as {ending}").click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()


@pytest.fixture(scope="module")
def shared_view(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plots")
    with (
        WebServer(folder, "--threads", "1") as server,
        Cli(folder / "home", server) as cli,
        browser.new_context(
            viewport={"width": 1280, "height": 900},
            permissions=["clipboard-read", "clipboard-write"],
        ) as context,
    ):
        context.set_default_timeout(1000 * TIMEOUT_S)
        watch = Watch()
        watch.follow(context, server.url)
        page = context.new_page()
        page.goto(cli.run("web", "--print-link").stdout.strip())
        expect(page.get_by_role("heading", name="Queue")).to_be_visible()
        yield JobView(page, cli, server, watch)


@pytest.fixture
def view(shared_view):
    """A test fails on an error in the console or in a toast, or a request to another host."""
    yield shared_view
    watch = shared_view.watch
    problems, watch.problems, watch.allowed = watch.problems, [], []
    problems += shared_view.page.locator(".toast.error").all_text_contents()
    shared_view.page.locator(".toast").evaluate_all("(all) => all.forEach((one) => one.remove())")
    assert problems == []
