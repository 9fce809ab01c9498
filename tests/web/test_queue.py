"""The queue, in a browser."""

import re

from playwright.sync_api import expect

from e2e.lab import ENDLESS_JOB, SHORT_JOB
from web.browsing import MARKUP, NO_CONNECTION

PAGE_SIZE = 25


def row_of(page, job_id):
    return page.locator(f'tr[data-job="{job_id}"]')


def labels(page):
    return page.locator("td.job a")


def test_watch_cancel_and_delete_a_job_by_keyboard(page, cli):
    job = cli.submit(*ENDLESS_JOB, "--label", MARKUP)
    row = row_of(page, job)
    expect(row.locator(".state")).to_contain_text(re.compile(r"running.*% · .* left"))
    expect(labels(page)).to_have_text([MARKUP])
    expect(page.locator(".tiles .figure").first).to_have_text("1")

    stop = row.get_by_role("button")
    stop.focus()
    before = row.get_by_role("progressbar").get_attribute("value")
    expect(row.get_by_role("progressbar")).not_to_have_attribute("value", before)
    expect(stop).to_be_focused()  # Polling did not replace the row.

    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text(MARKUP)
    page.keyboard.press("Escape")
    expect(stop).to_be_focused()
    assert cli.job(job)["state"] == "running"

    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(row.locator(".badge")).to_have_text("cancelled")
    expect(page.locator("#toasts")).to_contain_text(MARKUP)
    assert cli.job(job)["state"] == "cancelled"

    expect(stop).to_have_text("Delete")
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="No jobs yet")).to_be_visible()
    assert cli.json("jobs")["rows"] == []


def test_search_filters_pages_and_the_overlay_follow_the_address(page, cli, make_cli, server):
    ids = [cli.submit(*SHORT_JOB, "--label", f"sweep {n}") for n in range(PAGE_SIZE + 1)]
    theirs = make_cli(server, user="grace").submit(*SHORT_JOB, "--label", "pilot")
    newest = ["pilot", *(f"sweep {n}" for n in range(PAGE_SIZE, 1, -1))]
    expect(labels(page)).to_have_text(newest)

    page.get_by_role("button", name="Older").click()
    expect(labels(page)).to_have_text(["sweep 1", "sweep 0"])
    page.get_by_label("Select sweep 0").check()
    expect(page.get_by_role("button", name="Overlay results")).to_be_disabled()
    page.go_back()
    expect(labels(page)).to_have_text(newest)

    page.get_by_role("button", name="Mine").click()
    expect(labels(page)).to_have_text([*newest[1:], "sweep 1"])
    page.get_by_label("Search jobs").fill("PILOT")
    expect(page.get_by_role("heading", name="No jobs match")).to_be_visible()
    page.get_by_role("button", name="Everyone").click()
    expect(labels(page)).to_have_text(["pilot"])

    page.get_by_label("Select pilot").check()
    page.get_by_role("button", name="Overlay results").click()
    expect(page).to_have_url(f"{server.url}#/jobs/{ids[0]}?with={theirs}")
    page.go_back()
    expect(page.get_by_label("Search jobs")).to_have_value("PILOT")
    expect(labels(page)).to_have_text(["pilot"])


def test_the_page_recovers_when_the_server_restarts(page, cli, server, watch):
    job = cli.submit(*ENDLESS_JOB, "--priority", "1")
    waiting = cli.submit(*SHORT_JOB)
    expect(row_of(page, job).locator(".badge")).to_have_text("running")
    expect(row_of(page, waiting).locator(".state")).to_contain_text("No. 2 for ada")
    banner = page.get_by_text("The server cannot be reached")

    watch.allow(NO_CONNECTION)
    server.kill()
    expect(banner).to_be_visible()
    server.start()
    cli.run("cancel", job)
    expect(row_of(page, job).locator(".badge")).to_have_text("cancelled")
    expect(row_of(page, waiting).locator(".badge")).to_have_text("succeeded")
    expect(banner).to_be_hidden()

    # The form's modules are first needed while the server is away.
    server.kill()
    with page.expect_event("requestfailed", lambda request: "DescribeSignIn" in request.url):
        page.get_by_role("link", name="New job").click()
    server.start()
    expect(page.get_by_role("button", name="Submit job")).to_be_visible()


def test_no_view_scrolls_sideways_on_a_phone(page, cli):
    page.set_viewport_size({"width": 360, "height": 700})
    overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
    cli.submit(*SHORT_JOB, "--label", "x" * 150)
    expect(labels(page)).to_have_count(1)
    assert page.evaluate(overflow) <= 0
    page.get_by_role("link", name="Edit and run again").click()
    expect(page.get_by_role("img", name="A tree")).to_be_visible()
    assert page.evaluate(overflow) <= 0
