"""The form, in a browser. What it submits is compared with what the command submits."""

import json
import math
import re

from playwright.sync_api import expect

from e2e.harness import ROOT
from web.browsing import MARKUP, NO_CONNECTION, refusal

DROP = """(target, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
# Unlike Page.goto, this returns only once the old view is gone.
GO_TO = """(hash) => new Promise((done) => {
  addEventListener("hashchange", () => done(), { once: true });
  location.hash = hash;
})"""
IS_PLOTTED = """(rates) => document.querySelector(".js-plotly-plot")?.data?.some(
  (curve) => String(curve.y) === String(rates))"""


def open_form(page, query=""):
    page.evaluate(GO_TO, f"#/submit{query}")
    expect(page.get_by_role("button", name="Submit job")).to_be_visible()


def setting(page, name):
    return page.get_by_label(name, exact=True)


def figure(page, name):
    """A figure of the estimate, once that is up to date."""
    return page.locator('.outcome[aria-busy="false"] .figures div', has_text=name).locator("dd")


def submit(page):
    """Returns the job's id."""
    page.get_by_role("button", name="Submit job").click()
    return opened_job(page)


def opened_job(page):
    expect(page).to_have_url(re.compile(r"#/jobs/"))
    return re.search(r"#/jobs/(\w+)", page.url)[1]


def assert_same_job(cli, job, command, *flags):
    cli.run("watch", job)
    assert cli.json("results", job)["spec"] == cli.json(command, *flags)["spec"]


def test_submit_a_sweep_watch_it_and_edit_it(page, cli):
    page.get_by_role("link", name="New job").click()
    page.get_by_role("button", name="Typed tree").click()
    setting(page, "parents").fill("-1,0,0")
    expect(page.get_by_role("img", name="Nodes: 3. Leaves: 2.")).to_be_visible()
    setting(page, "duration").fill("1")
    setting(page, "Label").fill(MARKUP)

    current = setting(page, "current")
    current.fill("50:seventy")
    expect(current).to_have_attribute("aria-invalid", "true")
    expect(current).to_have_accessible_description(re.compile("seventy"))
    page.get_by_role("button", name="Submit job").click()
    expect(current).to_be_focused()
    current.fill("50:70:10")
    expect(figure(page, "Units")).to_have_text("3")
    expect(figure(page, "cached")).to_have_text("0%")
    expect(current).to_have_attribute("aria-invalid", "false")

    page.reload()  # The address holds the form.
    expect(current).to_have_value("50:70:10")
    job = submit(page)
    expect(page.locator(".badge.succeeded")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    rates = [float(row["rate_hz"]) for row in cli.csv("results", job)]
    assert len(rates) == 3
    page.wait_for_function(IS_PLOTTED, arg=rates)
    assert [(row["id"], row["label"]) for row in cli.csv("jobs")] == [(job, MARKUP)]
    assert_same_job(cli, job, "run", "--parents=-1,0,0", "--current=50:70:10", "--duration=1")

    open_form(page, f"?from={job}")
    expect(setting(page, "Label")).to_have_value(MARKUP)
    expect(figure(page, "cached")).to_have_text("100%")
    current.fill("50:80:10")
    expect(figure(page, "cached")).to_have_text("75%")
    page.get_by_role("radio", name="Threshold").check()
    expect(current).to_be_hidden()
    assert_same_job(cli, submit(page), "threshold", "--parents=-1,0,0")


def test_each_example_gives_an_estimate(page):
    open_form(page)
    examples = page.get_by_role("navigation", name="Examples").get_by_role("link")
    titles = examples.all_inner_texts()
    assert titles
    for index, title in enumerate(titles):
        examples.nth(index).click()
        expect(setting(page, "Label")).to_have_value(title)
        expect(figure(page, "Units")).to_have_text(re.compile("^[1-9]"))


def test_a_dropped_tree_is_drawn_and_its_names_stay_text(page, cli, watch):
    name = "<img src=x onerror=alert(1)>.nwk"
    text = "(('<b>':1,'&lt;':1)fork:1,c:1)soma;"
    open_form(page, "?duration=1")
    watch.allow(refusal(400))
    page.locator("main").evaluate(DROP, [[name, "((a,b),c"]])
    expect(page.get_by_role("alert")).to_contain_text(name)

    page.locator("main").evaluate(DROP, [[name, text]])
    expect(page.locator(".attachment-title")).to_contain_text(name)
    expect(page.locator(".preview svg text")).to_have_text(["<b>", "&lt;", "c"])
    job = submit(page)
    (cli.home / name).write_text(text)
    assert_same_job(cli, job, "run", "--tree-file", name, "--duration=1")

    page.go_back()
    expect(page.get_by_role("img", name="Nodes: 5. Leaves: 3.")).to_be_visible()
    open_form(page, f"?from={job}")
    setting(page, "kappa").fill("100")
    page.reload()
    expect(page.get_by_role("img", name="Nodes: 5. Leaves: 3.")).to_be_visible()
    assert_same_job(cli, submit(page), "run", "--tree-file", name, "--duration=1", "--kappa=100")


def test_settings_that_cannot_be_typed_are_kept(page, cli):
    tree = {"parents": [-1, 0, 0], "names": ["root", "left, upper", "right"]}
    (cli.home / "spec.json").write_text(json.dumps({"tree": tree, "remove": ["left, upper"]}))
    open_form(page, f"?from={cli.submit('--spec=spec.json', '--duration=1')}")
    expect(page.get_by_text("cannot be typed, and are kept: remove")).to_be_visible()
    setting(page, "current").fill("60")
    assert_same_job(cli, submit(page), "run", "--spec=spec.json", "--duration=1", "--current=60")


def test_a_folder_is_a_collection(page, cli):
    cells = ROOT / "examples" / "cells"
    open_form(page, "?trees=files&duration=0.01")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a folder").click()
    chooser.value.set_files(cells)
    page.get_by_role("button", name="Remove").click()
    expect(page.get_by_text("Drop or choose your tree files").last).to_be_visible()
    # Only the browser itself can make a drop that holds a folder.
    browser = page.context.new_cdp_session(page)
    drag = {
        "x": 600,
        "y": 100,
        "data": {"items": [], "files": [str(cells)], "dragOperationsMask": 1},
    }
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", drag | {"type": step})
    page.get_by_role("button", name="Next tree").click()
    expect(page.locator(".tree-pager")).to_contain_text("cell2 · 2 of 24")
    assert_same_job(cli, submit(page), "run", "--tree-file", cells, "--duration=0.01")


def test_a_long_waveform_is_uploaded_again_after_a_restart(page, cli, server, watch):
    rows = (f"{i / 100},{20 * math.sin(i / 1000):.9f}" for i in range(20_000))
    path = cli.home / "wave.csv"
    path.write_text("\n".join(["time_ms,stimulus", *rows]))
    open_form(page, "?kind=response&parents=-1,0,0&duration=1")
    with page.expect_request("**/UploadSpecPart"):
        page.locator(".waveform-file").evaluate(DROP, [[path.name, path.read_text()]])
    expect(page.locator(".waveform-file .preview svg")).to_be_visible()
    expect(setting(page, "stimulus")).to_have_value("waveform")
    expect(figure(page, "Units")).to_have_text("1")

    watch.allow(NO_CONNECTION)
    watch.allow(refusal(404))
    server.kill()
    page.get_by_role("button", name="Submit job").click()
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    server.start()
    flags = ["--parents=-1,0,0", "--duration=1", "--stimulus-file", path]
    assert_same_job(cli, opened_job(page), "response", *flags)


def test_a_lost_reply_makes_no_second_job(page, cli, watch):
    open_form(page, "?parents=-1,0,0&duration=1")
    accepted = []

    def lose_reply(route):
        accepted.append(json.loads(route.fetch().body())["id"])
        route.abort("connectionreset")

    watch.allow(NO_CONNECTION)
    page.route("**/SubmitJob", lose_reply, times=1)
    assert [submit(page)] == accepted == [row["id"] for row in cli.csv("jobs")]
