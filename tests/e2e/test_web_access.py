"""Who may use the web page, and from where."""

import json
import os
import re
import socket
import ssl
import stat
from pathlib import Path
from urllib.parse import unquote

import pytest

from e2e.harness import Server, wait_until
from e2e.lab import ENDLESS_JOB, Lab, server_command
from e2e.web_api import WEB, Page, code_of, page_url
from heminode.v1 import service_pb2, web_pb2

SPEC = {"tree": {"parents": [-1]}, "parameters": {"duration_s": [1]}}


class WebLab(Lab):
    def __init__(self, folder, *flags):
        super().__init__(folder, *WEB, "--log-level", "debug", *flags)
        self.url = page_url(self.server)

    def page(self, name=None):
        page = Page(self.url, self.certificate)
        return page.sign_in(token=self.tokens[name]) if name else page

    def restart(self, *pages):
        self.url = page_url(self.server.restart())
        for page in pages:
            page.url = self.page().url


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with WebLab(tmp_path_factory.mktemp("lab"), "--name", "lab.example.org") as lab:
        yield lab


def test_every_method_but_signing_in_needs_a_session(lab):
    services = [
        service_pb2.DESCRIPTOR.services_by_name["Heminode"],
        web_pb2.DESCRIPTOR.services_by_name["Page"],
    ]
    methods = {m.name for s in services for m in s.methods} - {"DescribeSignIn", "SignIn"}
    page = lab.page()
    assert page.call("DescribeSignIn") == {"code": True, "token": True}
    code = code_of(lab.admin.run("web", "--print-link").stdout)
    for page.session in (None, "0" * 64, lab.tokens["admin"], code):
        assert {page.post(method).status for method in methods} == {401}
    for credential in ({}, {"name": "admin"}, {"token": "wrong"}, {"token": code}, {"code": ""}):
        assert page.post("SignIn", **credential).error["code"] == "UNAUTHENTICATED"


def test_members_have_the_rights_that_they_have_over_grpc(lab):
    job = lab.add("ada").submit(*ENDLESS_JOB)
    lab.add("bo")
    worker = lab.add("node", "--role", "worker")
    ada, bo, admin = map(lab.page, ["ada", "bo", "admin"])
    assert bo.call("GetSession") == {"user": "bo"}
    assert admin.call("GetSession") == {"user": "admin", "is_admin": True}
    rights = [page.call("ListQueue", owner="ada")["jobs"][0] for page in (ada, bo, admin)]
    assert [entry.get("may_change") for entry in rights] == [True, None, True]
    assert bo.post("CancelJob", id=job).status == 403
    assert ada.call("CancelJob", id=job)["state"] == "JOB_STATE_CANCELLED"
    assert bo.post("DeleteJob", id=job).status == 403
    assert admin.call("DeleteJob", id=job) == {}
    claiming = bo.post("SubmitJob", {"heminode-user": "admin"}, spec=SPEC)
    assert claiming.messages[0]["owner"] == "bo"
    assert lab.page().post("SignIn", token=lab.tokens["node"]).status == 403
    assert "needs a member's token" in worker.run("web", "--print-link", status=1).stderr
    for method in ("AddMember", "StreamBackup", "ExchangeBatches", "CreateSignInLink"):
        assert admin.post(method).error["code"] == "UNIMPLEMENTED"


@pytest.mark.parametrize("change", [["revoke"], ["add", "--replace"]])
def test_sessions_and_links_end_with_their_token(lab, change):
    name = "leaver-" + change[0]
    cli = lab.add(name)
    first, unused = (code_of(cli.run("web", "--print-link").stdout) for _ in range(2))
    pages = [lab.page(name), lab.page().sign_in(code=first)]
    assert [page.call("GetSession")["user"] for page in pages] == [name, name]
    lab.admin.run("admin", *change, name)
    assert [page.post("ListQueue").status for page in pages] == [401, 401]
    assert lab.page().post("SignIn", code=unused).status == 401


def test_a_link_works_once(lab):
    link = lab.admin.run("web", "--print-link")
    assert re.fullmatch(re.escape(lab.url) + r"#/sign-in\?code=[0-9a-f]{64}\n", link.stdout)
    assert link.stderr == ""
    assert lab.page().call("SignIn", code=code_of(link.stdout))["user"] == "admin"
    assert "has been used" in lab.page().post("SignIn", code=code_of(link.stdout)).error["message"]


def test_sessions_survive_a_crash_and_no_secret_is_stored_or_logged(tmp_path):
    with WebLab(tmp_path) as lab:
        code = code_of(lab.add("ada").run("web", "--print-link").stdout)
        kept, ended = lab.page().sign_in(code=code), lab.page("ada")
        ended.call("SignOut")
        secrets = [code, kept.session, ended.session, lab.tokens["ada"]]
        for secret in secrets:
            kept.request("GET", f"{secret}?token={secret}")
            kept.post("SignIn", unknown=secret)
        lab.restart(kept, ended)
        assert kept.call("GetSession") == {"user": "ada"}
        assert ended.post("GetSession").status == 401
        files = [lab.server.log_path, *lab.server.data_dir.iterdir()]
        stored = b"".join(file.read_bytes() for file in files if file.is_file())
        assert not [secret for secret in secrets if secret.encode() in stored]
        assert stat.S_IMODE((lab.server.data_dir / "web-sessions").stat().st_mode) == 0o600


def test_a_sign_in_by_name_ends_when_the_server_starts_checking_tokens(tmp_path):
    with Server(tmp_path, *WEB) as server:
        page = Page(page_url(server))
        assert page.call("DescribeSignIn") == {"code": True, "name": True}
        assert page.sign_in(name="admin").call("GetSession")["is_admin"]
    with WebLab(tmp_path) as lab:
        returning = lab.page()
        returning.session = page.session
        assert returning.post("GetSession").status == 401


def test_a_secure_page_is_served_only_over_tls(lab):
    plain = Page(lab.url).post("SignIn", token=lab.tokens["admin"])
    assert plain.status == 400 and b"https://" in plain.body
    with Page(lab.url).socket() as connection, pytest.raises(ssl.SSLCertVerificationError):
        ssl.create_default_context().wrap_socket(connection, server_hostname="localhost")


def test_other_sites_can_neither_read_nor_submit(lab):
    page = lab.page("admin")
    own = lab.url.rstrip("/")
    port = page.url.port
    for headers in (
        {"Origin": own, "Sec-Fetch-Site": "same-origin"},
        {"Host": f"localhost:{port}"},
        {"Host": "[::1]:8000", "Origin": "https://[::1]:8000"},
        {"Host": "LAB.example.org", "Origin": "https://lab.example.org"},
    ):
        assert page.post("ListQueue", headers).status == 200, headers
    for headers in (
        {"Host": f"other.example:{port}", "Origin": f"https://other.example:{port}"},
        {"Host": "lab.example.org.other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": ".example.org"},
        {"Host": ""},
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": own.replace("https", "http")},
        {"Origin": f"https://127.0.0.1:{port + 1}"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        replies = [
            page.post("SubmitJob", headers, spec=SPEC, label="foreign"),
            page.post("SignIn", headers, token=lab.tokens["admin"]),
            page.request("GET", "", headers=headers),
            page.request("OPTIONS", "api/v1/ListQueue", headers=headers),
        ]
        assert [reply.status for reply in replies] == [403] * 4, headers
        assert not any("Access-Control-Allow-Origin" in reply.headers for reply in replies)
    for kind in ("text/plain", "application/x-www-form-urlencoded", None):
        reply = page.post("SubmitJob", {"Content-Type": kind}, spec=SPEC, label="foreign")
        assert reply.status == 415
    assert page.request("GET", "api/v1/ListQueue").status == 405
    assert "jobs" not in page.call("ListQueue", search="foreign")
    from_a_link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert page.request("GET", "", headers=from_a_link).status == 200


def test_every_reply_has_a_strict_policy(lab):
    page = lab.page("admin")
    for reply in (page.request("GET", ""), page.request("GET", "none"), page.post("ListQueue")):
        rules = [rule.split() for rule in reply.headers["Content-Security-Policy"].split(";")]
        policy = {name: values for name, *values in rules}
        assert policy["default-src"] == policy["frame-ancestors"] == ["'none'"]
        assert policy["script-src"] == policy["connect-src"] == ["'self'"]
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert "Set-Cookie" not in reply.headers
    assert reply.headers["Cache-Control"] == "no-store"


def test_a_public_url_is_used_in_links_and_allowed_as_an_origin(tmp_path):
    with WebLab(tmp_path, "--web-url", "https://Proxy.example.org:443/lab/heminode") as lab:
        link = lab.admin.run("web", "--print-link").stdout
        assert link.startswith("https://proxy.example.org/lab/heminode/#/sign-in?code=")
        page = lab.page().sign_in(code=code_of(link))
        origin = {"Origin": "https://proxy.example.org"}
        assert page.post("ListQueue", origin).status == 200
        assert page.post("ListQueue", origin | {"Host": "proxy.example.org"}).status == 200
        assert page.post("ListQueue", {"Origin": "https://proxy.example.org:444"}).status == 403


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--web", "0.0.0.0:0"], "add --secure"),
        (["--web", "8080"], "write HOST:PORT"),
        ([*WEB, "--web-url", "https://lab.example.org"], "add --secure"),
        ([*WEB, "--secure", "--web-url", "http://lab.example.org"], "must start with https://"),
        ([*WEB, "--web-url", "lab.example.org"], "is not a URL"),
        ([*WEB, "--web-url", "http://localhost/?a#b"], "is not a URL"),
    ],
)
def test_an_unsafe_or_malformed_address_is_refused_before_anything_is_made(
    tmp_path, flags, complaint
):
    where = ["--listen", "127.0.0.1:0", "--data-dir", tmp_path / "data"]
    assert complaint in server_command(*where, *flags, status=2)
    assert not (tmp_path / "data").exists()


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        where = ["--listen", "127.0.0.1:0", "--data-dir", tmp_path]
        said = server_command(*where, "--web", address, status=1)
    assert f"web page on {address}: the address is already in use" in said


def test_a_directory_that_requires_tokens_has_no_page_without_them(tmp_path, private_cli):
    (tmp_path / "require-tokens").touch()
    where = ["--data-dir", tmp_path]
    said = server_command(*where, "--listen", f"unix:{tmp_path}/socket", *WEB, status=2)
    assert "requires tokens" in said
    assert "requires tokens" in private_cli.run("web", "--print-link", *where, status=2).stderr


def test_a_shared_server_without_a_page_says_what_its_admin_must_do(cli):
    assert "admin must start it with --web" in cli.run("web", status=1).stderr


def test_a_private_page_takes_only_links_and_keeps_its_server_running(private_cli, make_cli):
    link = private_cli.run("web", "--print-link").stdout
    page = Page(link)
    assert page.url.hostname == "127.0.0.1"
    assert page.call("DescribeSignIn") == {"code": True}
    for credential in ({"name": "ada"}, {"token": ""}, {}):
        assert page.post("SignIn", **credential).status == 401
    assert page.post("ListQueue").status == 401
    page.sign_in(code=code_of(link))

    # A private server that was used later, but has no page, exits first.
    other = make_cli()
    other.run("status")
    wait_until(lambda: not other.private_servers(), "the other server to exit")
    assert page.call("GetSession")["user"] == "ada"
    page.call("SignOut")
    wait_until(lambda: not private_cli.private_servers(), "the server to exit")


def test_a_private_session_is_worthless_once_its_server_has_gone(private_cli):
    link = private_cli.run("web", "--print-link").stdout
    old = Page(link).sign_in(code=code_of(link))
    private_cli.close()
    wait_until(lambda: not private_cli.private_servers(), "the server to end")
    new = Page(private_cli.run("web", "--print-link").stdout)
    new.session = old.session
    assert new.post("ListQueue").status == 401


def test_the_code_is_not_on_the_browsers_command_line(make_cli, start_server, tmp_path):
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\nprintf "%s\\n" "$@" > "$0.part" && mv "$0.part" "$0.words"\n')
    browser.chmod(0o755)
    cli = make_cli(start_server(*WEB), env={"BROWSER": browser})
    link = cli.run("web").stdout.strip()
    words = browser.with_suffix(".words")
    wait_until(words.exists, "the browser")
    [url] = words.read_text().splitlines()
    assert code_of(link) not in url
    file = Path(unquote(url.removeprefix("file://")))
    assert stat.S_IMODE(file.stat().st_mode) == 0o600 and file.stat().st_uid == os.getuid()
    assert f'content="0; url={link}"' in file.read_text()

    headless = cli.run("web", env={"BROWSER": "", "DISPLAY": "", "WAYLAND_DISPLAY": ""})
    assert "no browser" in headless.stderr
    reply = Page(link).post("SignIn", code=code_of(headless.stdout))
    assert json.loads(reply.body)["user"] == "ada"
