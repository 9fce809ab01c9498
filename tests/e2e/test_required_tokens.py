"""A data directory with members that is started without --secure, and members' names."""

import contextlib
import sqlite3

from e2e.harness import Server
from e2e.lab import Lab, server_command


def test_a_directory_that_requires_tokens_is_never_served_over_tcp_without(tmp_path, make_cli):
    with Lab(tmp_path, "--require-tokens") as lab:
        ada = lab.add("ada")
        lab.admin.run("admin", "backup", tmp_path / "backup.db")
        lab.server.flags.remove("--require-tokens")
        lab.server.restart()
        assert ada.json("status")["warnings"] == ""
    where = ["--data-dir", lab.server.data_dir]
    server_command("restore", tmp_path / "backup.db", *where)
    for flags in (["127.0.0.1:0"], ["localhost:0"], ["[::1]:0", "--allow-anyone-unencrypted"]):
        said = server_command(*where, "--listen", *flags, status=2)
        assert "requires tokens: add --secure" in said
    with make_cli() as owner:
        assert owner.json("status", *where)["server"] == "private"

    (lab.server.data_dir / "require-tokens").unlink()
    with Server(tmp_path) as opened:
        assert make_cli(opened, user="bo").json("status")["user"] == "bo"


def test_requiring_tokens_needs_a_secure_start(tmp_path):
    flags = ["--require-tokens", "--listen", "127.0.0.1:0", "--data-dir", tmp_path / "data"]
    assert "--secure" in server_command(*flags, status=2)
    assert not (tmp_path / "data").exists()


def test_status_warns_when_members_tokens_are_not_checked(tmp_path, make_cli):
    with Server(tmp_path) as server:
        assert "warning" not in make_cli(server).run("status").stdout
    with Lab(tmp_path) as lab:
        assert "warning" not in lab.admin.run("status").stdout
    with Server(tmp_path) as server:
        cli = make_cli(server)
        assert "--secure --require-tokens" in " ".join(cli.run("status").stdout.split())
        for record in (cli.json("status"), cli.csv("status")[0]):
            assert list(record)[-2:] == ["storage_error", "warnings"]
            assert "nobody needs a token" in record["warnings"]
        assert "nobody needs a token" in server.log()


def test_a_name_that_differs_only_in_case_is_refused(tmp_path):
    with Lab(tmp_path) as lab:
        ada = lab.add("ada")
        for words in (["Ada"], ["ADA", "--replace"], ["Admin", "--role", "admin"]):
            said = lab.admin.run("admin", "add", *words, status=2).stderr
            assert f"member {words[0].lower()} only in capital letters" in said
        assert ada.json("status")["user"] == "ada"
        lab.admin.run("admin", "revoke", "ada")
        assert lab.add("Ada").json("status")["user"] == "Ada"


def test_stored_names_that_differ_only_in_case_keep_working(tmp_path):
    with Lab(tmp_path) as lab:
        lower, upper = lab.add("ada"), lab.add("bo")
        lab.server.stop()
        with contextlib.closing(sqlite3.connect(lab.server.data_dir / "heminode.db")) as database:
            database.executescript(
                "UPDATE members SET name = 'Ada' WHERE name = 'bo';"
                "UPDATE members SET name = 'Admin' WHERE name = 'admin';"
            )
        server_command("reset-admin", "--data-dir", lab.server.data_dir)
        lab.server.start()
        assert [one.json("status")["user"] for one in (lower, upper)] == ["ada", "Ada"]
        assert lab.add("Ada", "--replace").json("status")["user"] == "Ada"
        assert lower.json("status")["user"] == "ada"
        names = [member["name"] for member in lab.admin.csv("admin", "members")]
        assert names == ["Ada", "Admin", "ada", "admin"]
