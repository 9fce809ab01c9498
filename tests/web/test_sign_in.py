"""Signing in and out, in a browser."""

from playwright.sync_api import expect

from e2e.lab import SHORT_JOB
from web.browsing import MARKUP, refusal


def test_a_link_signs_in_once_and_leaves_the_address(open_page, cli, server, watch):
    link = cli.run("web", "--print-link").stdout.strip()
    page = open_page(link)
    expect(page.get_by_role("heading", name="No jobs yet")).to_be_visible()
    expect(page.get_by_role("banner")).to_contain_text("ada")
    assert page.url == server.url + "#/queue"
    page.reload()
    expect(page.get_by_role("heading", name="No jobs yet")).to_be_visible()

    watch.allow(refusal(401))
    second = open_page(link)
    expect(second.get_by_role("alert")).to_contain_text("link")
    expect(second.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_shared_address_opens_after_signing_in_by_name(open_page, cli, server):
    cli.submit(*SHORT_JOB, "--label", "wanted")
    cli.submit(*SHORT_JOB, "--label", "other")
    page = open_page(server.url + "#/queue?search=wanted")
    expect(page.get_by_label("Your name")).to_be_focused()
    page.keyboard.insert_text(MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("td.job a")).to_have_text(["wanted"])
    expect(page.locator("#account span")).to_have_text(MARKUP)

    other_tab = page.context.new_page()
    other_tab.goto(server.url + "#/nowhere")
    expect(other_tab.get_by_role("heading", name="No such page")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    for tab in (page, other_tab):
        expect(tab.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_token_signs_in_over_tls_until_it_is_revoked(open_page, start_server, make_cli, watch):
    server = start_server("--secure", "--require-tokens")
    credentials = {
        "HEMINODE_CERTIFICATE": server.data_dir / "server.crt",
        "HEMINODE_TOKEN": (server.data_dir / "admin.token").read_text().strip(),
    }
    admin = make_cli(server, env=credentials)
    token = admin.run("admin", "add", "grace").stdout.strip()
    admin.run("run", *SHORT_JOB)
    assert server.url.startswith("https://")
    page = open_page(server.url)

    watch.allow(refusal(401))
    page.get_by_label("Token").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("token")
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")
    expect(page.locator(".badge")).to_have_text("succeeded")
    expect(page.get_by_role("banner")).to_contain_text("grace")
    expect(page.get_by_role("button", name="Delete")).to_have_count(0)  # The job is the admin's.
    assert token not in page.evaluate("JSON.stringify(localStorage) + location.href")

    admin.run("admin", "revoke", "grace")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
