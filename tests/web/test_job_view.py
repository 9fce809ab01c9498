"""What a reader does with a job's view: watches, points, overlays, shares and downloads."""

import io
import json
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from e2e.harness import BIN, TIMEOUT_S, wait_until
from web.browsing import MARKUP, NO_CONNECTION, refusal
from web.plotting import TREE, numbers, shared_view, view, where  # noqa: F401

# ruff: noqa: F811

ENDLESS_S = 1e7
# Plotly reads tags, entities, templates and TeX, and its own export decodes entities twice.
HOSTILE = ["<b>a</b><br>&lt;b&gt;", "%{x} $x^2$ a&b; ]]>", '<a href="/x">c</a>']


@pytest.fixture
def sweep(view):
    flags = ["--kappa=log:1:1000:13", "--current=40,50", "--duration=0.5", "--label=Figure 9"]
    return view.run(TREE, *flags)


def svg_texts(content):
    elements = ElementTree.fromstring(content).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(element.itertext()) for element in elements]


def test_a_plot_fills_in_and_is_marked_as_partial_until_its_job_is_whole(view):
    view.watch.allow(NO_CONNECTION)
    view.watch.allow(refusal(503))
    first = view.cli.submit(TREE, f"--duration={ENDLESS_S}", "--priority=2")
    endless = view.cli.submit(TREE, "--seed=7", f"--duration=0.3,0.4,{ENDLESS_S}", "--priority=1")
    last = view.cli.submit(TREE, "--seed=8", "--duration=0.3,0.4")
    view.open(endless, f"with={last}")
    expect(view.card).to_contain_text("The plot fills in as results arrive.")

    view.server.restart()
    view.cli.run("cancel", first)
    expect(view.graph.locator(".point")).to_have_count(2)
    assert view.series()[0]["y"] == numbers(view.csv(endless, "trees"), "rate_hz")
    stamp = view.graph.locator(".annotation-text")
    expect(stamp).to_have_text("Partial: still running")
    expect(view.table.locator(".badge")).to_have_text("partial")
    assert "Partial: still running" in svg_texts(view.download("SVG")[1])

    view.page.get_by_role("button", name="Cancel", exact=True).click()
    view.page.get_by_role("button", name="Cancel job").click()
    expect(stamp).to_have_text("Partial: some results are missing")
    expect(view.graph.locator(".point")).to_have_count(4)

    view.open(last)
    expect(view.graph.locator(".point")).to_have_count(2)
    expect(stamp).to_have_count(0)
    expect(view.table.locator(".badge")).to_have_count(0)


def test_a_curve_has_a_gap_where_a_result_is_missing(view):
    job = view.run(TREE, "--kappa=1:4:1", "--duration=0.2")

    def without_second_row(route):
        (chunk,) = map(json.loads, route.fetch().text().splitlines())
        for column in chunk["columns"]:
            for name, values in column.items():
                if len(values) == 4:
                    values.pop(-1 if name == "absent" else 1)
        route.fulfill(body=json.dumps(chunk | {"row_count": 3}) + "\n")

    with view.page.route("**/ReadTable", without_second_row):
        view.open(job)
    rates = numbers(view.csv(job, "trees"), "rate_hz")
    assert view.series()[0]["y"] == [rates[0], None, *rates[2:]]


def test_the_url_holds_every_choice_and_back_undoes_one(view, sweep):
    view.open(sweep)
    first = view.plot()
    view.choose("y", "cv")
    view.choose("by", "none")
    view.choose("at.current", "50")
    view.page.get_by_label("Log x").uncheck()
    view.page.get_by_label("All columns").check()
    view.table.get_by_role("button", name="Next").click()
    view.table.get_by_role("button", name="row 22").click()
    chosen = view.plot()
    assert chosen["series"][0]["y"] == numbers(where(view.csv(sweep, "trees"), current="50"), "cv")
    expect(view.point.get_by_role("heading")).to_have_text("Row 22")
    table = view.table.inner_text()
    assert "zero_rate_reason" in table and "Page 2 of 2" in table

    view.page.reload()
    assert view.series() == chosen["series"]
    assert view.plot()["layout"]["xaxis"]["type"] == "linear"
    assert view.table.inner_text() == table
    expect(view.point.get_by_role("heading")).to_have_text("Row 22")

    for _ in range(7):
        view.page.go_back()
    expect(view.page.locator('select[name="y"]')).to_have_value("rate_hz")
    assert view.series() == first["series"]


def test_nonsense_in_the_url_gives_the_usual_view(view, sweep):
    view.open(sweep)
    usual = view.series()
    keys = ["table", "plot", "x", "y", "by", "at.current", "logx", "zoomx", "point", "page", "of"]
    for text in ("constructor", "-1:-5"):
        view.open(sweep, "&".join(f"{key}={text}" for key in keys))
        assert view.series() == usual
        expect(view.table).to_contain_text("Page 1 of 2")


def test_a_row_of_the_table_shows_its_tree_by_keyboard(view):
    job = view.run("--ensemble=full-binary", "--generations=3", "--duration=0.5")
    view.open(job, "table=trees")
    view.table.get_by_role("group", name="Rows").focus()
    for number, row in enumerate(view.csv(job, "trees")[:3], start=1):
        view.page.keyboard.press("Tab")
        view.page.keyboard.press("Enter")
        size = f"Nodes: {row['nodes']}. Leaves: {row['leaves']}."
        expect(view.point.get_by_role("heading")).to_have_text(f"Row {number}")
        expect(view.point.get_by_role("img", name=size)).to_be_visible()
        expect(view.point.locator(".tree-drawing .leaf")).to_have_count(int(row["leaves"]))


def test_jobs_are_overlaid_and_each_keeps_its_values(view, sweep):
    flags = ["--kappa=3,30,300", "--current=45", "--duration=0.5", "--label=Small tree"]
    other = view.run("--parents=-1,0,0", *flags)
    view.open(sweep)
    view.page.get_by_role("button", name="Overlay a job").click()
    view.page.get_by_role("searchbox").fill("small")
    choices = view.page.locator(".job-choices button")
    expect(choices).to_have_count(1)
    choices.click()
    expect(view.graph.locator(".legendtext")).to_have_text(
        ["Figure 9, J = 40 µA/cm²", "Figure 9, J = 50 µA/cm²", "Small tree, J = 45 µA/cm²"]
    )
    assert view.page.url.endswith(f"with={other}")
    own, rows = view.csv(sweep, "trees"), view.csv(other, "trees")
    expected = [where(own, current="40"), where(own, current="50"), rows]
    for series, part in zip(view.series(), expected, strict=True):
        assert (series["x"], series["y"]) == (numbers(part, "kappa"), numbers(part, "rate_hz"))

    view.click(300, float(rows[2]["rate_hz"]))
    expect(view.point.get_by_role("img", name="Nodes: 3.")).to_be_visible()
    expect(view.table.get_by_role("heading")).to_have_text("3 rows")


def test_a_job_that_cannot_be_overlaid_is_named(view, sweep):
    view.watch.allow(refusal("40[04]"))
    thresholds = view.run("--kind=threshold", "--parents=-1", "--kappa=1,2", "--label=Onsets")
    view.open(sweep, f"with={thresholds},999999")
    assert len(view.series()) == 2
    expect(view.caption).to_contain_text("“Onsets” is not shown, because it has no column rate_hz")
    expect(view.page.locator(".notice")).to_contain_text("cannot be overlaid")

    view.open(sweep, f"with={thresholds}&table=summary")
    expect(view.page.locator(".notice")).to_contain_text("“Onsets” is not shown")


def test_downloads_are_the_commands_files_and_pictures_of_the_plot(view, sweep):
    view.open(sweep)
    for ending in ("csv", "json"):
        name, content = view.download(ending.upper())
        assert name == f"heminode-{sweep}-Figure-9-trees.{ending}"
        assert content.decode() == view.cli.run("results", sweep, "--format", ending).stdout

    drawing = view.download("SVG")[1]
    texts = {"Figure 9", "Rate (Hz)", "J = 50 µA/cm²", "Bars show one standard error."}
    assert texts <= set(svg_texts(drawing))
    assert drawing.count(b'class="point"') == 26

    pixels = np.round(255 * imread(io.BytesIO(view.download("PNG")[1])))
    assert pixels.shape[1] >= 2000
    for colour in ([0, 114, 178, 255], [213, 94, 0, 255]):
        assert (pixels == colour).all(axis=2).sum() > 1000


def test_the_copied_command_and_python_run_as_they_stand(view):
    job = view.run(TREE, "--kappa=5,50", "--duration=0.5", "--label", MARKUP + " $(exit 1) '")
    view.open(job)
    environment = view.cli.env | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for name, program in (("command", "sh"), ("Python", sys.executable)):
        view.page.get_by_role("button", name=f"Copy as {name}").click()
        expect(view.page.locator(".toast").last).to_contain_text(f"Copied the {name}")
        text = view.page.evaluate("navigator.clipboard.readText()")
        before = view.cli.json("jobs")["rows"][0]["id"]
        subprocess.run([program, "-c", text], env=environment, check=True, timeout=TIMEOUT_S)
        copy = view.cli.json("jobs")["rows"][0]["id"]
        assert copy != before
        assert numbers(view.csv(copy, "trees"), "rate_hz") == view.series()[0]["y"]


def test_labels_and_names_stay_text(view, tmp_path):
    quoted = ",".join(f"'{name}'" for name in HOSTILE)
    (tmp_path / "tree.nwk").write_text(f"({quoted})top;")
    flags = ["--tree-file", tmp_path / "tree.nwk", "--lesion=each-leaf", "--duration=1"]
    first, second = (view.run(*flags, "--label", label) for label in (MARKUP, HOSTILE[1]))
    view.open(first, f"with={second}")
    expect(view.page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    assert view.legend() == [MARKUP, HOSTILE[1]]
    assert view.ticks() == ["(intact)", *HOSTILE]
    series = view.series()[0]
    expect(view.hover(series["x"][1], series["y"][1])).to_contain_text(
        f"{MARKUP}Removed leaf: {HOSTILE[0]}"
    )
    view.table.get_by_role("button", name="row 2").click()
    expect(view.point.locator(".lost")).to_have_text(f"Removed leaf {HOSTILE[0]}")
    expect(view.table.locator("td.text").nth(3)).to_have_text(HOSTILE[2])
    expect(view.page.locator("main :is(img, b, svg a)")).to_have_count(0)

    name, drawing = view.download("SVG")
    assert re.fullmatch(r"[\w-]+\.svg", name)
    assert {MARKUP, *HOSTILE} <= set(svg_texts(drawing))
    assert not re.search(rb"<(img|b|a)\b", drawing)
    assert view.download("PNG")[1].startswith(b"\x89PNG")


def test_the_view_fits_a_narrow_screen(view, sweep):
    view.open(sweep, "point=3")
    wide = view.page.viewport_size
    view.page.set_viewport_size({"width": 360, "height": 700})
    try:
        wait_until(lambda: view.plot()["layout"]["width"] < 360, "a narrow plot")
        assert view.page.evaluate("document.documentElement.scrollWidth") <= 360
        expect(view.point.get_by_role("img")).to_be_visible()
    finally:
        view.page.set_viewport_size(wide)
