"""Backup, housekeeping, metrics and health."""

import contextlib
import re
import signal
import sqlite3
import stat
import urllib.request

import pytest
from prometheus_client.parser import text_string_to_metric_families

from e2e.harness import TIMEOUT_S, wait_until
from e2e.lab import ENDLESS_JOB, SHORT_JOB, Lab, server_command


def test_a_backup_of_a_busy_server_restores_jobs_cache_and_members(tmp_path):
    backup = tmp_path / "backup.db"
    with Lab(tmp_path) as lab:
        ada = lab.add("ada")
        # The trace makes the backup span several replies.
        ada.run("trace", "--parents=-1,0,0", "--duration", "20", "--format", "csv")
        done = ada.submit(*SHORT_JOB)
        ada.run("watch", done)
        results = ada.csv("results", done)
        busy = ada.submit(*ENDLESS_JOB)
        lab.admin.run("admin", "backup", backup, umask=0)
        assert backup.stat().st_size > 2**20
        assert stat.S_IMODE(backup.stat().st_mode) == 0o600
        assert "exists" in lab.admin.run("admin", "backup", backup, status=2).stderr
        assert list((lab.server.data_dir / "outgoing").iterdir()) == []

        ada.run("delete", done)
        lab.admin.run("admin", "prune", "--max-mb", "0")
        lab.admin.run("admin", "revoke", "ada")
        restore = ["restore", backup, "--data-dir", lab.server.data_dir]
        assert "first stop the server" in server_command(*restore, status=1)
        lab.server.kill()  # This leaves a write-ahead log, which must not be applied to the backup.
        server_command(*restore)
        lab.server.start()

        assert ada.csv("results", done) == results
        assert {row["cached"] for row in ada.csv("run", *SHORT_JOB)} == {"true"}
        wait_until(lambda: ada.job(busy)["state"] == "running", "the job to go on")
    (earlier,) = lab.server.data_dir.glob("replaced-*/heminode.db")
    with contextlib.closing(sqlite3.connect(earlier)) as database:
        assert database.execute("SELECT name FROM members").fetchall() == [("admin",)]


@pytest.mark.parametrize("jobs_in_backup", [0, 1])
def test_a_restore_gives_no_job_id_twice(server, cli, tmp_path, jobs_in_backup):
    for _ in range(jobs_in_backup):
        cli.submit(*SHORT_JOB)
    cli.run("admin", "backup", tmp_path / "backup.db")
    lost = cli.submit(*SHORT_JOB)
    server.kill()
    server_command("restore", tmp_path / "backup.db", "--data-dir", server.data_dir)
    server.start()
    assert int(cli.submit(*SHORT_JOB)) == int(lost) + 1


def test_only_a_whole_backup_is_restored(server, cli, tmp_path):
    cli.run("run", *SHORT_JOB)
    cli.run("admin", "backup", tmp_path / "good.db")
    good = (tmp_path / "good.db").read_bytes()
    with contextlib.closing(sqlite3.connect(tmp_path / "other.db")) as database:
        database.execute("CREATE TABLE t (x)")
    newer = good[:60] + (999).to_bytes(4, "big") + good[64:]  # SQLite's user_version.
    damaged = good[:8192] + bytes(len(good) - 8192)
    server.stop()
    before = {path: path.read_bytes() for path in server.data_dir.glob("*.*")}
    restore = ["restore", "-", "--data-dir", server.data_dir]
    other = (tmp_path / "other.db").read_bytes()
    for bad in [b"", b"text", good[: len(good) // 2], good[:-1], damaged, newer, other]:
        assert "Nothing was changed" in server_command(*restore, input=bad, status=2)
        assert {path: path.read_bytes() for path in server.data_dir.glob("*.*")} == before
    server_command("restore", "-", "--data-dir", tmp_path / "new", input=good)
    assert (tmp_path / "new" / "heminode.db").read_bytes() == good


def test_old_jobs_go_and_the_cache_and_unfinished_jobs_stay(cli):
    cli.run("run", *SHORT_JOB)
    busy = cli.submit(*ENDLESS_JOB)
    for days, deleted in [("1e300", 0), (1, 0), (0, 1)]:
        assert cli.json("admin", "delete-jobs", "--older-than", days)["deleted_jobs"] == deleted
    assert [row["id"] for row in cli.csv("jobs")] == [busy]
    assert {row["cached"] for row in cli.csv("run", *SHORT_JOB)} == {"true"}


def test_pruning_empties_the_cache_and_breaks_no_job(cli):
    cli.run("run", *SHORT_JOB)
    cli.run("spikes", *SHORT_JOB)
    results = {row["id"]: cli.csv("results", row["id"]) for row in cli.csv("jobs")}
    assert len(results) == 2 and all(results.values())
    assert cli.json("admin", "prune", "--unused-for", 1, "--max-mb", 9)["deleted_entries"] == 0
    before = cli.json("status")
    assert cli.json("admin", "prune", "--max-mb", 0) == {
        "deleted_entries": before["cache_entries"],
        "deleted_bytes": before["cache_bytes"],
    }
    assert {job: cli.csv("results", job) for job in results} == results
    assert {row["cached"] for row in cli.csv("run", *SHORT_JOB)} == {"false"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["prune"], "--unused-for"),
        (["prune", "--unused-for=-1"], "0 or more"),
        (["prune", "--max-mb=-1"], "--max-mb"),
        (["delete-jobs"], "--older-than"),
        (["delete-jobs", "--older-than=nan"], "--older-than"),
        (["backup", "no/such/folder.db"], "cannot write"),
    ],
)
def test_housekeeping_refuses_bad_input(shared_cli, words, cause):
    assert cause in shared_cli.run("admin", *words, status=2).stderr


def test_metrics_are_on_loopback_and_follow_the_work(start_server, make_cli, tmp_path):
    server = start_server("--threads", "1", "--metrics", "0")
    url, port = re.search(r"http://127\.0\.0\.1:(\d+)/metrics", server.log()).group(0, 1)
    cli = make_cli(server)
    cli.run("run", *SHORT_JOB)
    cli.run("run", *SHORT_JOB, "--noise", "500,600")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=TIMEOUT_S) as reply:
        families = list(text_string_to_metric_families(reply.read().decode()))
    values = {sample.name: sample.value for family in families for sample in family.samples}
    assert values["heminode_cache_hits_total"] == 2
    assert values["heminode_cache_misses_total"] == 4
    assert values["heminode_threads"] == 1
    assert values["heminode_storage_failing"] == 0

    long_range = urllib.request.Request(url, headers={"Range": "bytes=-" + ",-" * 4080})
    with direct.open(long_range, timeout=TIMEOUT_S) as reply:
        assert reply.status == 200

    second = ["--listen", "127.0.0.1:0", "--data-dir", tmp_path, "--metrics", port]
    assert "cannot serve metrics" in server_command(*second, status=1)
    assert server.stop() == 0


@pytest.mark.parametrize("flags", [[], ["--secure"]])
def test_health_tells_a_serving_server_from_a_dead_one(start_server, flags):
    server = start_server(*flags)
    health = ["health", "--data-dir", server.data_dir]
    server_command(*health)
    server.stop(signal.SIGKILL)
    assert "is not serving" in server_command(*health, status=1)
    server.start().stop()
    assert "no server" in server_command(*health, status=1)
