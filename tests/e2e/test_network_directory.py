"""A data directory on a network file system, which two login nodes share."""

import contextlib
import signal
import sqlite3

import pytest

from e2e.harness import TIMEOUT_S, Cli, Server, parse_csv, read_until, wait_until
from e2e.lab import ENDLESS_JOB, SHORT_JOB, server_command
from e2e.network import sshfs_mount
from e2e.small_disk import SmallDisk


@pytest.fixture
def exported(tmp_path):
    (tmp_path / "exported").mkdir()
    return tmp_path / "exported"


@pytest.fixture
def nodes(exported, tmp_path):
    """The exported folder as each of two machines sees it."""
    with (
        sshfs_mount(exported, tmp_path / "login1") as first,
        sshfs_mount(exported, tmp_path / "login2") as second,
    ):
        yield first, second


def rates(rows):
    return [row["rate_hz"] for row in rows]


def assert_intact(data_dir):
    with contextlib.closing(sqlite3.connect(data_dir / "heminode.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_earlier_results_are_kept_and_status_names_the_file_system(exported, nodes):
    with Server(exported) as local, Cli(exported / "user", local) as cli:
        earlier = cli.csv("run", *SHORT_JOB)
        assert cli.json("status")["warnings"] == ""
    # That server was killed, so its results are still in the write-ahead log.
    assert (exported / "data/heminode.db-wal").stat().st_size > 0
    with Cli(nodes[0], env={"HEMINODE_DATA_DIR": nodes[0] / "data"}) as cli:
        assert rates(cli.csv("results", "1")) == rates(earlier)
        assert {row["cached"] for row in cli.csv("run", *SHORT_JOB)} == {"true"}
        assert "network file system (fuse.sshfs)" in cli.run("status").stdout


def test_two_nodes_take_turns_and_share_jobs_and_results(exported, nodes):
    data_dir = exported / ".local/share/heminode"
    with Cli(nodes[0]) as first, Cli(nodes[1]) as second:
        endless = first.submit(*ENDLESS_JOB, "--priority=-1")
        computed = first.csv("run", *SHORT_JOB)
        assert not (data_dir / "heminode.db-shm").exists()
        waiting = second.start("run", *SHORT_JOB, "--format", "csv")
        assert "--data-dir" in read_until(waiting.stderr, "only one machine")
        first.run("cancel", endless)
        rows = parse_csv(waiting.communicate(timeout=TIMEOUT_S)[0])
        assert rates(rows) == rates(computed)
        assert {row["cached"] for row in rows} == {"true"}
        assert len(second.csv("jobs")) == 3
        wait_until(lambda: not second.private_servers(), "the private server to leave")
    assert not (data_dir / "server.lease").exists()
    assert_intact(data_dir)


def test_commands_that_start_at_once_on_two_nodes_all_succeed(exported, nodes):
    with Cli(nodes[0]) as first, Cli(nodes[1]) as second:
        # The node that waits has seen the database before the other makes it grow.
        first.run("status")
        wait_until(lambda: not first.private_servers(), "the private server to leave")
        commands = [
            cli.start("run", "--parents=-1", "--duration=1", "--current=40:80:0.5", "--seed", seed)
            for seed, cli in enumerate([second, first, second, first])
        ]
        for command in commands:
            errors = command.communicate(timeout=TIMEOUT_S)[1]
            assert command.returncode == 0, errors
        wait_until(lambda: not first.private_servers() + second.private_servers(), "both to leave")
    with Cli(exported) as local:
        assert [job["state"] for job in local.csv("jobs")] == ["succeeded"] * 4
    assert_intact(exported / ".local/share/heminode")


def test_no_command_on_another_node_touches_a_directory_in_use(exported, nodes, make_cli, tmp_path):
    with Server(nodes[0]) as server:
        make_cli(server).run("admin", "backup", tmp_path / "backup.db")
        for where in (nodes[1] / "data", exported / "data"):
            said = server_command("--listen", "127.0.0.1:0", "--data-dir", where, status=1)
            assert f"already using the data directory {where}, on " in said
        there = ["--data-dir", nodes[1] / "data"]
        assert "first stop" in server_command("restore", tmp_path / "backup.db", *there, status=1)
        assert "first stop" in server_command("reset-admin", *there, status=1)
        assert "run this command there" in server_command("health", *there, status=1)
        server_command("health", "--data-dir", server.data_dir)


def test_a_killed_server_restarts_on_its_own_node_with_its_results(exported, nodes, make_cli):
    with Server(nodes[0]) as server:
        cli = make_cli(server)
        computed = cli.csv("run", *SHORT_JOB)
        server.restart(signal.SIGKILL)
        assert rates(cli.csv("results", "1")) == rates(computed)
        assert server.stop() == 0
    assert_intact(exported / "data")


def test_the_reserved_space_makes_room_for_the_lease_on_a_full_disk(tmp_path):
    with SmallDisk(tmp_path, 8) as disk, sshfs_mount(disk.path, tmp_path / "login1") as node:
        with Server(node) as server:
            assert server.stop() == 0
        disk.fill()
        with Server(node):
            assert (disk.path / "data/server.lease").stat().st_size == 256


def test_a_server_whose_lease_is_taken_stops_without_writing(exported, nodes, make_cli):
    with Server(nodes[0]) as server:
        make_cli(server).run("run", *SHORT_JOB)
        database = (exported / "data/heminode.db").read_bytes()
        lease, taken = exported / "data/server.lease", "login2\nmount\n1\n1".ljust(256)

        def take():
            with lease.open("r+") as file:
                file.write(taken)
            return server.process.poll() is not None

        wait_until(take, "the server to stop")
        assert server.process.returncode == 1 and "login2 has taken" in server.log()
        assert (exported / "data/heminode.db").read_bytes() == database
