"""Finding a server by its name, trusting its certificate, and the advice when it is down."""

import os
import re
import socket
import ssl
import subprocess
import sys
from pathlib import Path

import grpc
import pytest

import heminode
from e2e.harness import TIMEOUT_S
from e2e.network import issue_certificate, silent_address, system_names
from heminode import _authorities


def users_at(addresses, env):
    """Who each server says that we are, or the error, from a process with that environment."""
    script = """
import sys, heminode
for address in sys.argv[1:]:
    try:
        print(heminode.connect(address).status()["user"])
    except heminode.UnavailableError as error:
        print(error)"""
    command = [sys.executable, "-c", script, *addresses]
    return subprocess.check_output(
        command, env=os.environ | env, text=True, timeout=TIMEOUT_S
    ).splitlines()


def test_names_come_from_the_system_and_a_silent_address_hides_no_other(server, tmp_path):
    port = int(server.address.rpartition(":")[2])
    names = {"six.test": ["::1", "127.0.0.1"], "four.test": ["127.0.0.2", "127.0.0.1"]}
    env = system_names(tmp_path, names)
    with silent_address("::1", port, True), silent_address("127.0.0.2", port, False):
        assert users_at([f"{name}:{port}" for name in names], env) == ["ada", "ada"]


def test_the_systems_authorities_are_trusted_for_the_right_name_only(start_server, tmp_path):
    server = start_server(*issue_certificate(tmp_path, "DNS:lab.test,IP:127.0.0.1"))
    port = server.address.rpartition(":")[2]
    env = system_names(tmp_path, dict.fromkeys(["lab.test", "other.test"], ["::1", "127.0.0.1"]))
    env["HEMINODE_TOKEN"] = (server.data_dir / "admin.token").read_text()
    (untrusted,) = users_at([f"lab.test:{port}"], env)
    assert "give its certificate" in untrusted

    env["SSL_CERT_FILE"] = str(tmp_path / "ca.crt")
    right, wrong = users_at([f"lab.test:{port}", f"other.test:{port}"], env)
    assert right == "admin" and "not made for that name" in wrong

    # A certificate that the user names is the only one trusted.
    (tmp_path / "other").mkdir()
    issue_certificate(tmp_path / "other", "DNS:lab.test")
    env["HEMINODE_CERTIFICATE"] = str(tmp_path / "other/ca.crt")
    assert "another certificate" in users_at([f"lab.test:{port}"], env)[0]


def test_a_folder_of_authorities_adds_to_grpcs_own(tmp_path, monkeypatch):
    issue_certificate(tmp_path, "DNS:lab.test")
    (tmp_path / "0123abcd.0").symlink_to("ca.crt")
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    monkeypatch.delenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", raising=False)

    def loaded(pem):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_verify_locations(cadata=pem.decode("ascii", "ignore"))
        return set(context.get_ca_certs(binary_form=True))

    trusted = loaded(_authorities.trusted())
    (bundled,) = Path(grpc.__file__).parent.rglob("roots.pem")
    assert trusted >= loaded(bundled.read_bytes()) | loaded((tmp_path / "ca.crt").read_bytes())
    assert (tmp_path / "lab.crt").read_bytes() not in _authorities.trusted()


def test_an_unknown_name_is_reported():
    with pytest.raises(heminode.UnavailableError, match="no host has that name. Check the address"):
        heminode.connect("no..such:50051")


def test_a_server_that_is_down_gets_advice_that_works(monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        monkeypatch.setenv("HEMINODE_SERVER", address)
        with pytest.raises(heminode.UnavailableError) as error:
            heminode.connect()
    said = str(error.value)
    assert f"nothing is listening there. Start it with `heminode-server --listen {address}`" in said
    assert "HEMINODE_SERVER" in said
    folder = re.search(r"heminode\.connect\(data_dir='(.*)'\)", said)[1]
    assert heminode.connect(data_dir=folder).status()["server"] == "private"
