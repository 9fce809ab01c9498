"""Finding a server, and keeping it."""

import concurrent.futures
import json
import os
import signal
import socket
import subprocess
import sys

import pytest

import heminode
from e2e.harness import TIMEOUT_S, read_until, wait_until
from e2e.lab import Lab
from heminode import _login


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{unused.getsockname()[1]}"


def save_login(home, text):
    path = home.home / ".config/heminode/login.json"
    path.parent.mkdir(parents=True)
    path.write_text(text)


def test_the_private_server_and_its_cache_are_the_command_lines(home):
    rate = heminode.connect().run([-1], duration=1)["rate_hz"][0]
    row = home.csv("run", "--parents=-1", "--duration", 1)[0]
    assert (float(row["rate_hz"]), row["cached"]) == (rate, "true")


def test_a_private_server_that_has_gone_is_started_again(home, tmp_path):
    client = heminode.connect(data_dir="cache")
    job = client.submit([-1], duration=1).wait()
    for pid in home.private_servers():
        os.kill(pid, signal.SIGKILL)
    assert len(job.results()) == 1
    assert any((tmp_path / "cache").iterdir())


def test_without_a_server_program_the_error_says_what_to_do(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(heminode.UnavailableError, match="heminode login"):
        heminode.connect()


def test_an_unreachable_server_is_named(closed_port):
    with pytest.raises(heminode.UnavailableError, match=closed_port):
        heminode.connect(closed_port)


def test_a_proxy_does_not_break_a_local_connection(lab, closed_port, monkeypatch):
    for name in ("http_proxy", "https_proxy", "grpc_proxy"):
        monkeypatch.setenv(name, f"http://{closed_port}")
    assert heminode.connect(lab.address).status()["user"] == "ada"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_waiting_outlasts_a_restart(server, how):
    job = heminode.connect(server.address).submit([-1], duration=1e6)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        waiting = pool.submit(job.wait)
        wait_until(lambda: job.status()["state"] == "running")
        server.restart(how)
        job.cancel()
        with pytest.raises(heminode.JobError, match="cancelled"):
            waiting.result(TIMEOUT_S)


def test_an_interrupt_says_how_to_reattach_and_leaves_the_job(server):
    script = f"""
import heminode, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
heminode.connect({server.address!r}).run([-1], duration=1e6, progress=True)"""
    client = heminode.connect(server.address)
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as child:
        seen = b""
        while b"units" not in seen:
            assert (more := child.stderr.read1()), seen
            seen += more
        child.send_signal(signal.SIGINT)
        said = read_until(child.stderr, "KeyboardInterrupt")
    (job_id,) = client.jobs(active=True)["id"]
    assert f"client.job('{job_id}').wait()" in said


def test_the_command_lines_login_gives_access_as_that_member(home, tmp_path):
    with Lab(tmp_path / "lab") as secured:
        address, certificate = secured.server.address, secured.certificate
        secured.add("bo")
        with pytest.raises(heminode.AccessError, match="token"):
            heminode.connect(address, certificate=certificate)
        with pytest.raises(heminode.UnavailableError, match="certificate"):
            heminode.connect(address)
        admin = heminode.connect(address, certificate=certificate, token=secured.tokens["admin"])
        job = admin.submit([-1], duration=1e6)

        token = {"HEMINODE_TOKEN": secured.tokens["bo"]}
        home.run("login", "--server", address, "--certificate", certificate, env=token)
        member = heminode.connect()
        assert member.status()["user"] == "bo"
        with pytest.raises(heminode.AccessError):
            member.job(job.id).cancel()


def test_arguments_beat_the_environment_which_beats_the_saved_login(home, monkeypatch):
    save_login(home, json.dumps({"server": "saved:1", "token": "secret", "certificate": "PEM"}))
    assert _login.resolve(None, None, None, True) == _login.Login("saved:1", "secret", "PEM", True)
    monkeypatch.setenv("HEMINODE_SERVER", "other:2")
    assert _login.resolve(None, None, None, True) == _login.Login("other:2")
    monkeypatch.setenv("HEMINODE_TOKEN", "exported")
    assert _login.resolve("saved:1", None, None, True).token == "exported"
    assert _login.resolve("saved:1", "given", None, True).token == "given"


def test_a_token_leaves_the_machine_under_tls_unless_told_otherwise():
    assert _login.resolve("lab:1", "secret", None, True).tls
    assert not _login.resolve("lab:1", "secret", None, False).tls
    assert not _login.resolve("[::1]:1", "secret", None, True).tls


def test_a_damaged_login_is_named_and_does_not_bar_other_servers(home, lab):
    save_login(home, '{"token": "secret"')
    with pytest.raises(heminode.InputError, match="login.json is damaged"):
        heminode.connect()
    assert heminode.connect(lab.address).status()["threads"] == 2
