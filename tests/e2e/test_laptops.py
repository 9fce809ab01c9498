"""Clients that are interrupted, lose their server, or have none."""

import contextlib
import json
import os
import select
import shlex
import signal
import socket
import threading

import pytest

from e2e.harness import TIMEOUT_S, parse_csv, read_until, wait_until

TREE = "--parents=-1,0,0"
ENDLESS = ("--duration", "1e7")


@contextlib.contextmanager
def faulty_link(server, should_cut):
    """Gives an address that relays to `server`. It drops the first connection as soon as
    should_cut(sent, received) holds, before passing on the bytes last received."""
    host, port = server.address.rsplit(":", 1)

    def relay(listener):
        is_first = True
        while True:
            try:
                near, _ = listener.accept()
            except OSError:
                return
            with near, socket.create_connection((host, port)) as far, contextlib.suppress(OSError):
                traffic = {near: bytearray(), far: bytearray()}
                while data := (source := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                    traffic[source] += data
                    if is_first and source is far and should_cut(traffic[near], traffic[far]):
                        break
                    (far if source is near else near).sendall(data)
            is_first = False

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, args=[listener], daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)


def advice(text, heading):
    """The arguments of the command that the client suggested after `heading`."""
    line = next(line for line in text.splitlines() if heading in line)
    return shlex.split(line.split("heminode", 1)[1])


def test_a_submit_whose_reply_is_lost_makes_one_job(server, cli):
    with faulty_link(server, lambda _, received: b"my label" in received) as address:
        done = cli.run("submit", TREE, "--label", "my label", "--server", address)
    assert "Reconnected" in done.stderr
    assert [job["id"] for job in cli.csv("jobs")] == [done.stdout.strip()]


def test_a_cut_stream_goes_on_where_it_stopped(server, cli):
    job = cli.submit("--kind", "trace", TREE, "--nodes", "0,1,2", "--interval-ms", "0.001")
    whole = cli.run("results", job, "--wait", "--format", "csv").stdout
    with faulty_link(server, lambda _, received: len(received) > 2_000_000) as address:
        resumed = cli.run("results", job, "--format", "csv", "--server", address)
    assert "Reconnected" in resumed.stderr
    assert resumed.stdout == whole


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_run_and_watch_ride_over_a_restart(start_server, make_cli, how):
    server = start_server("--threads", "1")
    cli = make_cli(server)
    # The blocker's priority holds the job back until both clients have lost the server.
    blocker = cli.submit(TREE, *ENDLESS, "--priority", "1")
    runner = cli.start("run", TREE, "--duration", "20", "--format", "csv")
    job = read_until(runner.stderr, "Job ").split()[1].rstrip(":")
    watcher = cli.start("watch", job)
    read_until(watcher.stderr, "Job ")
    server.stop(how)
    for child in (runner, watcher):
        read_until(child.stderr, "trying to reconnect")
    server.start()
    cli.run("cancel", blocker)
    (row,) = parse_csv(runner.communicate(timeout=TIMEOUT_S)[0])
    assert (runner.returncode, watcher.wait(TIMEOUT_S)) == (0, 0)
    assert row["rate_hz"] == cli.csv("run", TREE, "--duration", "20", "--recompute")[0]["rate_hz"]


def test_a_server_that_stays_away_is_given_up(server, cli):
    child = cli.start("run", TREE, *ENDLESS, "--retry-for", "1")
    read_until(child.stderr, "Job ")
    server.kill()
    errors = child.communicate(timeout=TIMEOUT_S)[1]
    assert child.returncode == 1
    assert "heminode watch" in errors and f"cannot reach the server at {server.address}" in errors


def test_ctrl_c_leaves_the_job_and_says_how_to_cancel_it(server, make_cli):
    cli = make_cli()
    child = cli.start("run", TREE, *ENDLESS, "--server", server.address)
    read_until(child.stderr, "Job ")
    child.send_signal(signal.SIGINT)
    errors = child.communicate(timeout=TIMEOUT_S)[1]
    assert child.returncode == -signal.SIGINT
    assert advice(errors, "To reattach")[0] == "watch"
    assert cli.csv("jobs", "--active", "--server", server.address)
    cli.run(*advice(errors, "To cancel"))
    assert not cli.csv("jobs", "--active", "--server", server.address)


def test_a_private_server_is_restarted_is_named_on_ctrl_c_and_leaves(private_cli):
    child = private_cli.start("run", TREE, *ENDLESS, "--data-dir", "my cache")
    read_until(child.stderr, "Job ")
    (first,) = private_cli.private_servers()
    os.kill(first, signal.SIGKILL)
    wait_until(lambda: set(private_cli.private_servers()) - {first}, "a new private server")
    child.send_signal(signal.SIGINT)
    errors = child.communicate(timeout=TIMEOUT_S)[1]
    assert "private server on this machine, which keeps running" in errors
    private_cli.run(*advice(errors, "To cancel"))
    wait_until(lambda: not private_cli.private_servers(), "the private server to leave")


def test_commands_at_once_share_one_private_server(private_cli):
    children = [private_cli.start("run", TREE, "--duration", "5", "--quiet") for _ in range(4)]
    outputs = {child.communicate(timeout=TIMEOUT_S) for child in children}
    assert [child.returncode for child in children] == [0] * 4
    assert len(outputs) == 1
    assert len(private_cli.csv("jobs")) == 4
    assert (private_cli.home / ".local/share/heminode").is_dir()


@pytest.mark.parametrize(("listens", "cause"), [(False, "nothing is listening"), (True, "answer")])
def test_an_unreachable_server_gives_one_plain_line(make_cli, listens, cause):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        address = f"127.0.0.1:{dead.getsockname()[1]}"
        (line,) = make_cli(address).run("run", TREE, status=1).stderr.splitlines()
    assert line.startswith(f"heminode: cannot reach the server at {address}: ") and cause in line


def test_proxy_variables_do_not_break_local_connections(server, make_cli):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{dead.getsockname()[1]}"
        env = dict.fromkeys(["http_proxy", "https_proxy", "grpc_proxy"], proxy)
        for address in (server.address, server.address.replace("127.0.0.1", "localhost"), None):
            assert make_cli(address, env=env).json("status")["user"] == "ada"


def test_flags_beat_the_environment_which_beats_the_saved_login(server, start_server, make_cli):
    other = start_server()
    cli = make_cli()
    login = cli.home / ".config/heminode/login.json"
    login.parent.mkdir(parents=True)
    login.write_text(json.dumps({"server": server.address}))
    named = {"HEMINODE_SERVER": other.address}
    assert cli.json("status")["server"] == server.address
    assert cli.json("status", env=named)["server"] == other.address
    assert cli.json("--server", server.address, "status", env=named)["server"] == server.address

    # Used for another server, this certificate would make the connection fail.
    login.write_text(json.dumps({"server": server.address, "certificate": "-", "token": "secret"}))
    assert cli.json("status", env=named)["user"] == "ada"
    login.write_text('{"token": "secret')
    errors = cli.run("status", status=2).stderr
    assert "damaged" in errors and "secret" not in errors
