"""A certificate from the lab's own authority, as it nears its end and is renewed."""

import datetime
import re
import ssl
import subprocess
import time
import urllib.request

import pytest

import heminode
from e2e.harness import ROOT, TIMEOUT_S, wait_until
from e2e.lab import server_command
from e2e.network import issue_certificate

NAME = "IP:127.0.0.1"


def end_of(certificate):
    """In Unix time."""
    command = ["openssl", "x509", "-noout", "-enddate", "-in", certificate]
    return ssl.cert_time_to_seconds(subprocess.check_output(command, text=True).strip()[9:])


def date_of(seconds):
    return datetime.datetime.fromtimestamp(seconds, datetime.timezone.utc).strftime("%F at %R UTC")


def log_in(cli, server, folder):
    token = (server.data_dir / "admin.token").read_text()
    return cli.run("login", server.address, "--certificate", folder / "ca.crt", input=token)


def test_the_server_warns_until_its_certificate_is_renewed(start_server, make_cli, tmp_path):
    server = start_server(*issue_certificate(tmp_path, NAME, days=30), "--metrics", "0")
    end = end_of(tmp_path / "lab.crt")
    warning = rf"certificate expires in (29|30) days, on {date_of(end)}\..* renew"
    cli = make_cli()
    assert re.search(warning, server.log())
    assert re.search(warning, log_in(cli, server, tmp_path).stderr)
    assert re.search(warning, cli.json("status")["warnings"])
    url = re.search(r"http://\S+/metrics", server.log())[0]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=TIMEOUT_S) as reply:
        assert f"\nheminode_certificate_expiry_timestamp_seconds {end}\n" in reply.read().decode()

    issue_certificate(tmp_path, NAME, days=31)
    server.restart()
    assert cli.json("status")["warnings"] == ""  # With the login from before the renewal.

    manual = (ROOT / "docs/operations.md").read_text()
    renewal = re.search(r"openssl req .*?lab\.crt", manual, re.DOTALL)[0]
    subprocess.run(
        renewal.replace("DNS:lab.example.org", NAME), shell=True, cwd=tmp_path, check=True
    )
    assert end_of(tmp_path / "lab.crt") > end + 300 * 86400
    server.restart()
    cli.run("status")


def test_the_first_of_a_chain_to_expire_counts(start_server, make_cli, tmp_path):
    flags = issue_certificate(tmp_path, NAME, days=300)
    shorten = ["openssl", "x509", "-in", "ca.crt", "-key", "ca.key", "-days", "5", "-out", "5.crt"]
    subprocess.run(shorten, cwd=tmp_path, check=True, capture_output=True)
    with (tmp_path / "lab.crt").open("a") as chain:
        chain.write((tmp_path / "5.crt").read_text())
    assert date_of(end_of(tmp_path / "5.crt")) in start_server(*flags).log()


def test_an_expired_certificate_is_named_as_the_cause(start_server, make_cli, tmp_path):
    flags = issue_certificate(tmp_path, NAME)
    # Of OpenSSL 3.0's commands, only `ca` takes a time instead of a number of days.
    (tmp_path / "index").touch()
    (tmp_path / "ca.cnf").write_text(
        "[ca]\ndefault_ca=it\n[it]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes\n"
        f"default_md=sha256\npolicy=any\nx509_extensions=names\n[names]\nsubjectAltName={NAME}\n"
        "[any]\ncommonName=supplied\n"
    )
    end = int(time.time()) + 10
    for command in (
        "req -new -key lab.key -subj /CN=lab -out lab.csr",
        "ca -batch -config ca.cnf -cert ca.crt -keyfile ca.key -in lab.csr -out lab.crt -enddate "
        + time.strftime("%y%m%d%H%M%SZ", time.gmtime(end)),
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    server = start_server(*flags)
    wait_until(lambda: time.time() > end + 1)

    token = (server.data_dir / "admin.token").read_text().strip()
    env = {"HEMINODE_CERTIFICATE": tmp_path / "ca.crt", "HEMINODE_TOKEN": token}
    assert "expired" in make_cli(server, env=env).run("status", status=1).stderr
    with pytest.raises(heminode.UnavailableError, match="expired"):
        heminode.connect(server.address, token=token, certificate=tmp_path / "ca.crt").status()
    server.stop()
    refusal = server_command(
        "--listen", "127.0.0.1:0", "--data-dir", server.data_dir, *flags, status=1
    )
    assert f"lab.crt expired on {date_of(end)}" in refusal
