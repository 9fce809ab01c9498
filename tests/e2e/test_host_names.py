"""How the command and the worker find a server by its name, and what they say if it is down."""

import json
import re
import shlex
import socket

import pytest

from e2e.harness import BIN
from e2e.network import issue_certificate, silent_address, system_names


def port_of(server):
    return int(server.address.rpartition(":")[2])


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield unused.getsockname()[1]


@pytest.mark.parametrize("drops_packets", [True, False])
@pytest.mark.parametrize("silent", ["::1", "127.0.0.2"])
def test_a_silent_address_does_not_hide_another(server, make_cli, tmp_path, silent, drops_packets):
    names = system_names(tmp_path, {"lab.test": [silent, "127.0.0.1"]})
    cli = make_cli(f"lab.test:{port_of(server)}", env=names)
    with silent_address(silent, port_of(server), drops_packets):
        assert cli.json("status")["user"] == "ada"
        # Only the server can say that it has no such job.
        assert "job" in cli.run("77", program=BIN / "heminode-worker", status=2).stderr


def test_the_certificate_is_checked_against_the_name_that_was_typed(
    start_server, make_cli, tmp_path
):
    server = start_server(*issue_certificate(tmp_path, "DNS:lab.test,IP:127.0.0.1"))
    # At ::1 the connection is refused, which must not hide the better explanation.
    names = {"lab.test": ["::1", "127.0.0.1"], "other.test": ["127.0.0.1", "::1"]}
    env = system_names(tmp_path, names) | {
        "HEMINODE_CERTIFICATE": tmp_path / "ca.crt",
        "HEMINODE_TOKEN": (server.data_dir / "admin.token").read_text(),
    }
    assert make_cli(f"lab.test:{port_of(server)}", env=env).json("status")["user"] == "admin"
    said = make_cli(f"other.test:{port_of(server)}", env=env).run("status", status=1).stderr
    assert "not made for that name" in said


def test_grpcs_own_forms_of_address_work(server, make_cli):
    port = port_of(server)
    for address in (f"ipv4:127.0.0.1:{port}", f"dns:localhost:{port}"):
        assert make_cli(address).json("status")["user"] == "ada"


def test_an_unknown_name_is_reported(make_cli):
    # The resolver refuses an empty label without asking a name server.
    said = make_cli("no..such:50051").run("status", status=1).stderr
    assert "no host has that name. Check the address" in said


@pytest.mark.parametrize("origin", ["--server", "HEMINODE_SERVER", "saved login"])
def test_a_server_that_is_down_gets_advice_that_works(make_cli, closed_port, origin):
    address, cli = f"127.0.0.1:{closed_port}", make_cli()
    env = {origin: address} if origin == "HEMINODE_SERVER" else {}
    if origin == "saved login":
        (cli.home / ".config/heminode").mkdir(parents=True)
        (cli.home / ".config/heminode/login.json").write_text(json.dumps({"server": address}))
    flags = [origin, address] if origin == "--server" else []
    said = cli.run("status", *flags, env=env, status=1).stderr
    assert origin in said and f"`heminode-server --listen {address}`" in said
    advised = shlex.split(re.search("`(--data-dir .*)`", said)[1])
    assert advised[1] == str(cli.home / ".local/share/heminode")
    assert cli.json("status", *advised, env=env)["server"] == "private"


def test_a_worker_is_told_who_can_start_a_remote_server(make_cli, closed_port, tmp_path):
    cli = make_cli(
        f"lab.test:{closed_port}", env=system_names(tmp_path, {"lab.test": ["127.0.0.1"]})
    )
    said = cli.run("1", "--retry-for=0", program=BIN / "heminode-worker", status=1).stderr
    assert "ask its admin" in said and "systemctl start heminode" in said
    assert "--data-dir" not in said
