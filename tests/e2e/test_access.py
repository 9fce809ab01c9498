"""TLS, tokens and roles."""

import os
import pty
import stat
import subprocess
import termios

import grpc
import pytest
from google.protobuf import descriptor_pb2
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from e2e.harness import TIMEOUT_S, read_until, wait_until
from e2e.lab import ENDLESS_JOB, SHORT_JOB, Lab, server_command


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path, "--log-level", "debug") as lab:
        yield lab


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def bearer(token):
    return [("authorization", f"Bearer {token}")] if token else []


def served_methods(channel, token):
    """Every method on the port, by the server's own account."""
    stub = reflection_pb2_grpc.ServerReflectionStub(channel)

    def ask(**fields):
        requests = iter([reflection_pb2.ServerReflectionRequest(**fields)])
        return next(stub.ServerReflectionInfo(requests, metadata=bearer(token), timeout=TIMEOUT_S))

    for service in ask(list_services="").list_services_response.service:
        if service.name == "grpc.health.v1.Health":  # It is listed, but has no descriptor.
            yield from (f"/{service.name}/{method}" for method in ["Check", "Watch"])
            continue
        files = ask(file_containing_symbol=service.name).file_descriptor_response
        file = descriptor_pb2.FileDescriptorProto.FromString(files.file_descriptor_proto[0])
        (described,) = (s for s in file.service if f"{file.package}.{s.name}" == service.name)
        yield from (f"/{service.name}/{method.name}" for method in described.method)


def verdict(channel, method, token):
    """Whether an empty request gets past the checks of token and role."""
    call = channel.unary_stream(method)(b"", metadata=bearer(token), timeout=TIMEOUT_S)
    try:
        next(call, None)
    except grpc.RpcError as error:
        code = error.code().name
        if code in ("UNAUTHENTICATED", "PERMISSION_DENIED", "UNAVAILABLE", "UNIMPLEMENTED"):
            return code
    call.cancel()
    return "ADMITTED"


def test_every_method_but_health_checks_token_and_role(lab):
    lab.add("ada")
    lab.add("cluster", "--role", "worker")
    lab.add("gone")
    lab.admin.run("admin", "revoke", "gone")
    tokens = lab.tokens | {"nobody": "", "mistyped": lab.tokens["admin"][:-1]}
    everyone = {"admin", "ada", "cluster"}
    admitted = {
        "grpc.health.v1.Health": set(tokens),
        "grpc.reflection.v1.ServerReflection": everyone,
        "grpc.reflection.v1alpha.ServerReflection": everyone,
        "heminode.v1.Heminode": {"admin", "ada"},
        "/heminode.v1.Heminode/GetServerStatus": everyone,
        "heminode.v1.Web": {"admin", "ada"},
        "heminode.v1.Worker": {"admin", "cluster"},
        "heminode.v1.Admin": {"admin"},
    }
    # One connection carries every token, so that none can profit from another's.
    credentials = grpc.ssl_channel_credentials(lab.certificate.read_bytes())
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.secure_channel(lab.server.address, credentials, options) as channel:
        methods = list(served_methods(channel, tokens["ada"]))
        assert {"/heminode.v1.Admin/AddMember", "/heminode.v1.Heminode/WatchJob"} < set(methods)
        for method in methods:
            allowed = admitted.get(method) or admitted[method.split("/")[1]]
            for name, token in tokens.items():
                refusal = "PERMISSION_DENIED" if name in everyone else "UNAUTHENTICATED"
                expected = "ADMITTED" if name in allowed else refusal
                assert verdict(channel, method, token) == expected, (method, name)


def test_members_share_queue_and_cache_but_only_owner_or_admin_ends_a_job(lab):
    ada, bob = lab.add("ada"), lab.add("bob")
    assert {row["cached"] for row in ada.csv("run", *SHORT_JOB)} == {"false"}
    assert {row["cached"] for row in bob.csv("run", *SHORT_JOB)} == {"true"}
    for ender in (ada, lab.admin):
        job = ada.submit(*ENDLESS_JOB)
        assert bob.job(job)["owner"] == "ada"
        assert "ada" in bob.run("cancel", job, status=1).stderr
        assert bob.job(job)["state"] in ("queued", "running")
        ender.run("cancel", job)
        assert "ada" in bob.run("delete", job, status=1).stderr
        assert bob.job(job)["state"] == "cancelled"
        ender.run("delete", job)
        bob.run("jobs", job, status=2)


def test_tokens_come_and_go_without_a_restart_and_stay_so_after_a_crash(lab):
    ada, bob = lab.add("ada"), lab.add("bob", "--role", "admin")
    job = ada.submit(*ENDLESS_JOB)
    watcher = ada.start("watch", job)
    lab.admin.run("admin", "revoke", "ada")
    assert "revoked" in watcher.communicate(timeout=TIMEOUT_S)[1]
    lab.admin.run("cancel", job)
    assert "--replace" in lab.admin.run("admin", "add", "bob", status=2).stderr
    new_bob = lab.add("bob", "--replace")
    for _ in range(2):
        for stale in (ada, bob):
            assert "revoked" in stale.run("status", status=1).stderr
        members = [(row["name"], row["role"]) for row in new_bob.csv("admin", "members")]
        assert members == [("admin", "admin"), ("bob", "admin")]
        lab.server.restart()


def test_the_last_admin_stays(lab):
    for words in (["revoke", "admin"], ["add", "admin", "--replace", "--role", "member"]):
        assert "last admin" in lab.admin.run("admin", *words, status=1).stderr
    lab.add("ada", "--role", "admin").run("admin", "revoke", "admin")
    lab.server.restart()
    assert [row["name"] for row in lab.client("ada").csv("admin", "members")] == ["ada"]


def test_bad_member_names_are_refused(lab):
    for name in ["", "a b", "a\nb", "=cmd", "é", "a" * 65]:
        assert "letters, digits" in lab.admin.run("admin", "add", name, status=2).stderr
    assert "no member" in lab.admin.run("admin", "revoke", "nobody", status=2).stderr


def test_tokens_are_kept_from_logs_and_from_the_database(lab):
    data = lab.server.data_dir
    assert [mode(data / name) for name in ["", "admin.token", "server.key"]] == [
        0o700,
        0o600,
        0o600,
    ]
    (data / "admin.token").unlink()
    ada = lab.add("ada")
    ada.run("run", *SHORT_JOB)
    lab.admin.run("admin", "revoke", "ada")
    said = ada.run("status", status=1).stderr.encode()
    lab.server.restart()
    written = [path.read_bytes() for path in [lab.server.log_path, *data.iterdir()]]
    for token in lab.tokens.values():
        secret = token.removeprefix("heminode_")
        for text in [said, *written]:
            assert secret.encode() not in text and bytes.fromhex(secret) not in text
    assert not (data / "admin.token").exists()


def test_an_admin_who_lost_the_token_gets_back_in(lab, tmp_path):
    ada = lab.add("ada")
    reset = ["reset-admin", "--data-dir", lab.server.data_dir]
    assert "first stop the server" in server_command(*reset, status=1)
    lab.server.stop()
    said = server_command(*reset)
    lab.server.start()
    lab.admin.run("status", status=1)
    lab.tokens["admin"] = (lab.server.data_dir / "admin.token").read_text().strip()
    assert lab.tokens["admin"] not in said
    lab.client("admin").run("admin", "members")
    ada.run("status")
    assert "no database" in server_command("reset-admin", "--data-dir", tmp_path / "x", status=2)


def test_each_wrong_way_in_names_its_cause(lab, make_cli, start_server, tmp_path):
    server_command("certificate", "--data-dir", tmp_path / "other")
    plain = start_server("--threads", "1")
    token = {"HEMINODE_TOKEN": lab.tokens["admin"]}
    right = {"HEMINODE_CERTIFICATE": lab.certificate}
    wrong = {"HEMINODE_CERTIFICATE": tmp_path / "other" / "server.crt"}
    tries = [
        (make_cli(server, env=env).start("status"), cause)
        for server, env, cause in [
            (lab.server, right, "needs a token"),
            (lab.server, right | {"HEMINODE_TOKEN": "heminode_0"}, "revoked, mistyped"),
            (lab.server, wrong | token, "another certificate"),
            (lab.server, token, "If it uses TLS"),
            (plain, right | token, "does not use TLS"),
        ]
    ]
    for child, cause in tries:
        assert cause in child.communicate(timeout=TIMEOUT_S)[1]
        assert child.returncode == 1
    assert "an admin's" in lab.add("ada").run("admin", "members", status=1).stderr
    assert "--secure" in make_cli(plain).run("admin", "add", "ada", status=1).stderr


def test_login_is_tried_then_saved_for_its_owner_alone(lab, make_cli):
    lab.add("ada")
    laptop = make_cli()
    saved = laptop.home / ".config" / "heminode" / "login.json"
    login = ["login", lab.server.address, "--certificate", lab.certificate]
    assert "HOST:PORT" in laptop.run("login", status=2).stderr
    laptop.run(*login, status=1)
    assert not saved.exists()
    assert "as ada" in laptop.run(*login, input=lab.tokens["ada"] + "\n", umask=0).stderr
    assert mode(saved) == 0o600
    laptop.run(*login, input="heminode_0", status=1)
    assert laptop.job(laptop.submit(*SHORT_JOB))["owner"] == "ada"
    assert "as admin" in laptop.run(*login, env={"HEMINODE_TOKEN": lab.tokens["admin"]}).stderr
    laptop.run("logout")
    assert list(saved.parent.iterdir()) == []


def test_the_prompt_hides_the_token(lab, make_cli):
    keyboard, terminal = pty.openpty()
    with open(keyboard, "r+b", buffering=0) as screen:
        login = ["login", lab.server.address, "--certificate", lab.certificate]
        child = make_cli().start(*login, stdin=terminal, stderr=terminal)
        wait_until(lambda: not termios.tcgetattr(terminal)[3] & termios.ECHO, "the prompt")
        screen.write(lab.tokens["admin"].encode() + b"\n")
        shown = read_until(screen, "Logged in")
        assert child.wait(TIMEOUT_S) == 0
        assert "Token: " in shown and lab.tokens["admin"] not in shown
        assert termios.tcgetattr(terminal)[3] & termios.ECHO
    os.close(terminal)


def test_a_new_certificate_covers_its_names_and_members_keep_their_tokens(lab, make_cli):
    laptop = make_cli()
    login = ["login", lab.server.address, "--certificate", lab.certificate]
    laptop.run(*login, input=lab.tokens["admin"])
    make = ["certificate", "--data-dir", lab.server.data_dir, "--name"]
    assert "--replace" in server_command(*make, "lab.example.org", status=1)
    assert "no port" in server_command(*make, "lab.example.org:1", "--replace", status=2)
    server_command(*make, "lab.example.org,192.0.2.7", "--replace")
    text = subprocess.check_output(["openssl", "x509", "-text", "-in", lab.certificate], text=True)
    assert "DNS:lab.example.org, IP Address:192.0.2.7" in text
    lab.server.flags += ["--name", "lab.example.org,other.example.org"]
    lab.server.restart()
    assert lab.server.log().count("does not cover") == 1
    assert "does not cover other.example.org" in lab.server.log()
    assert "as admin" in laptop.run(*login).stderr


def test_a_login_can_forget_its_certificate(lab, make_cli):
    laptop = make_cli()
    login = ["login", lab.server.address, "--certificate"]
    laptop.run(*login, lab.certificate, input=lab.tokens["admin"])
    lab.server.flags.remove("--secure")
    lab.server.restart()
    laptop.run("status", status=1)
    laptop.run(*login, "")
    laptop.run("status")


def test_a_lab_can_bring_a_certificate_from_an_authority(start_server, make_cli, tmp_path):
    def issue(name, *flags):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"]
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        subprocess.run(["openssl", "req", "-x509", *key, *files, *flags], cwd=tmp_path, check=True)

    def using(certificate, key):
        return [
            "--secure",
            "--tls-certificate",
            tmp_path / certificate,
            "--tls-key",
            tmp_path / key,
        ]

    issue("ca")
    issue("lab", "-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "subjectAltName=DNS:localhost")
    server = start_server(*using("lab.crt", "lab.key"))
    env = {
        "HEMINODE_CERTIFICATE": tmp_path / "ca.crt",
        "HEMINODE_TOKEN": (server.data_dir / "admin.token").read_text(),
    }
    make_cli(server.address.replace("127.0.0.1", "localhost"), env=env).run("status")
    assert "that name" in make_cli(server, env=env).run("status", status=1).stderr
    server_command("health", "--data-dir", server.data_dir)

    where = ["--listen", "127.0.0.1:0", "--data-dir", tmp_path / "data"]
    assert "is not the key of" in server_command(*where, *using("lab.crt", "ca.key"), status=2)
    assert "not a PEM certificate" in server_command(*where, *using("ca.key", "ca.key"), status=2)
    assert "cannot read" in server_command(*where, *using("none.crt", "ca.key"), status=1)


def test_an_open_server_refuses_to_listen_beyond_loopback(tmp_path):
    # Under a file there can be no data directory, so even a broken guard would not serve.
    (tmp_path / "file").touch()
    flags = ["--listen", "0.0.0.0:0", "--data-dir", tmp_path / "file" / "data"]
    said = server_command(*flags, status=2)
    assert "--secure" in said and "--allow-anyone-unencrypted" in said
