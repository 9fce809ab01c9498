"""Runs the commands of docs/docker.md on a real engine. `./dev docker` prepares the work folder.

It has clones of the last commit and of the first release, and archives of their images.
"""

import os
import re
import shutil
import signal
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from container.engine import Engine
from e2e.harness import BIN, TIMEOUT_S, Cli, wait_until
from e2e.network import issue_certificate

CONTAINER = "heminode-heminode-1"
SERVER = "localhost:50051"
MAIN_JOB = ["--ensemble=full-binary", "--table=trees"]
LONG_JOB = ["--ensemble=full-binary", "--duration=600"]
BUILD_TIMEOUT_S = 3600


class Host:
    """The lab's machine, with the admin at its shell."""

    def __init__(self, work: Path, engine: Engine, admin: Cli) -> None:
        self.work, self.engine, self.admin = work, engine, admin
        self.checkout = work / "checkout"
        self.manual = (self.checkout / "docs/docker.md").read_text()
        admin.env |= engine.env | {"PATH": f"{BIN}:{os.environ['PATH']}"}

    def shell(self, script: str, folder: str = "deploy") -> str:
        done = self.admin.run(
            *["-e", "-o", "pipefail", "-c", script],
            program="bash",
            cwd=self.checkout / folder,
            timeout=BUILD_TIMEOUT_S,
        )
        return done.stdout + done.stderr

    def follow(self, heading: str, folder: str = "deploy", block: int = 0) -> str:
        """Runs a block of commands from the manual, with the lab's name replaced by loopback's."""
        section = self.manual.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
        script = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)[block]
        print(f"== {heading}\n{script}", end="", flush=True)
        script = script.replace("lab.example.org", "localhost").replace("0.0.0.0", "127.0.0.1")
        return self.shell(script, folder)

    def add_member(self, member: Cli) -> None:
        token = self.admin.run("admin", "add", "ada").stdout
        member.run(
            "login", SERVER, "--certificate", self.checkout / "deploy/server.crt", input=token
        )

    def wait_for_server(self) -> None:
        wait_until(lambda: self.admin.run("status", status=None).returncode == 0, "the server")


def open_web_page(member: Cli, finished_jobs: int) -> None:
    link = member.run("web", "--print-link").stdout.strip()
    with sync_playwright() as playwright:
        program = os.environ.get("HEMINODE_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=["--no-proxy-server"])
        page = browser.new_context(ignore_https_errors=True).new_page()
        page.goto(link)
        expect(page.locator(".badge")).to_have_text(["succeeded"] * finished_jobs)
        page.locator("td.job a").first.click()
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
    print("The web page shows the queue and a plot")


def kill_and_resume(host: Host, member: Cli, laptop: Cli) -> None:
    job = member.submit(*LONG_JOB)
    wait_until(lambda: member.job(job)["fraction"] > 0.2, "some of the job")
    before = member.job(job)
    assert before["state"] == "running"
    # After `docker kill`, the engine would not restart it.
    os.kill(int(host.engine.docker("inspect", "-f", "{{.State.Pid}}", CONTAINER)), signal.SIGKILL)
    host.wait_for_server()
    assert host.engine.docker("inspect", "-f", "{{.RestartCount}}", CONTAINER) == "1"
    assert member.job(job)["done_units"] >= before["done_units"]
    member.run("watch", job)
    assert member.csv("results", job) == laptop.csv("run", *LONG_JOB)
    print(f"Killed at {before['fraction']:.0%}, the job resumed and has the bits of a local run")


def back_up_and_restore(host: Host, member: Cli) -> None:
    kept = member.csv("jobs")
    host.follow("Backup and restore")
    member.run("run", *MAIN_JOB, "--seed=7")
    assert member.csv("jobs") != kept
    # The engine has no base image yet, so any build would fail.
    host.follow("Backup and restore", block=1)
    host.wait_for_server()
    assert member.csv("jobs") == kept
    print("The restored server has the jobs of the backup")


def check_ignored_files(host: Host) -> None:
    (backup,) = (host.checkout / "deploy").glob("*.db")
    secrets = {backup.name, "server.crt", ".env"}
    for name in secrets - {".env"}:
        shutil.copy(backup.parent / name, host.checkout)
    assert host.shell("git status --porcelain") == ""
    dockerfile = host.work / "context.Dockerfile"
    dockerfile.write_text("FROM heminode:local\nCOPY . /context\n")
    image = host.engine.docker("build", "-q", "-f", dockerfile, host.checkout)
    find = ["--rm", "--entrypoint=find", image, "/context", "-printf", r"%f\n"]
    names = set(host.engine.docker("run", *find).splitlines())
    assert "main.cc" in names and not names & secrets
    print("Git and Docker ignore the certificate, the backup and .env")


def bring_certificate(host: Host) -> None:
    deploy = host.checkout / "deploy"
    issue_certificate(deploy, "DNS:localhost", days=10)
    host.follow("Your own certificate")
    login = ["login", SERVER, "--certificate", deploy / "ca.crt"]
    wait_until(lambda: host.admin.run(*login, status=None).returncode == 0, "the new certificate")
    assert "expires in 9 days" in host.admin.run("status").stdout
    print("The server uses the lab's certificate, and warns of its expiry")


def upgrade(host: Host, member: Cli) -> None:
    commit = host.shell("git rev-parse HEAD").strip()
    release = host.shell("git rev-parse HEAD", "../release").strip()
    host.shell(f"docker compose down --volumes; git checkout -q {release}")
    host.engine.docker("load", "-i", host.work / "release.tar")
    print(f"== A volume of {release[:7]}", flush=True)
    host.shell(f"""docker compose up -d --wait --no-build
        docker compose exec -T heminode cat server.crt > server.crt
        docker compose exec -T heminode cat admin.token |
          heminode login {SERVER} --certificate server.crt""")
    host.add_member(member)
    # Today's command cannot read results from that server, so the release's own does.
    old = (
        f"docker compose exec -T heminode heminode {{}} --server {SERVER} --certificate server.crt"
    )
    old += ' --token "$(docker compose exec -T heminode cat admin.token)" 2>/dev/null'
    finished = host.shell(old.format(f"run {' '.join(MAIN_JOB)} --format=csv"))
    unfinished = host.shell(old.format("submit --parents=-1,0,0 --duration=1e7")).strip()

    host.shell(f"git checkout -q {commit}")
    host.engine.docker("load", "-i", host.work / "base.tar")
    assert "Step 1/" in host.follow("Upgrade"), "the classic builder did not build the image"
    then, now = finished.splitlines(), member.run("results", 1, "--table=trees", "--format=csv")
    rows = now.stdout.splitlines()
    assert len(then) == 26 and all(b.startswith(a) for a, b in zip(then, rows, strict=True))
    wait_until(lambda: member.job(unfinished)["state"] == "running", "the unfinished job")
    member.run("run", *MAIN_JOB)
    host.admin.run("cancel", unfinished)
    print("Built without BuildKit. The volume keeps its results, members and unfinished job")

    host.engine.docker("tag", "heminode:local", "heminode:layers")
    host.shell("docker compose down; docker rmi heminode:local; docker compose up -d --wait")
    member.run("status")
    print("Without the image, `up` builds it")


def main() -> None:
    work, compose = map(Path, sys.argv[1:])
    expect.set_options(timeout=1000 * TIMEOUT_S)
    with Engine(work / "engine", compose) as engine:
        admin, member, laptop = (
            engine.enter_context(Cli(work / n)) for n in ("admin", "ada", "own")
        )
        engine.start()
        print("Docker", engine.docker("version", "-f", "{{.Server.Version}}"), "is up")
        engine.docker("load", "-i", work / "checkout.tar")
        host = Host(work, engine, admin)

        host.follow("First start", folder=".")
        host.add_member(member)
        assert member.csv("run", *MAIN_JOB) == laptop.csv("run", *MAIN_JOB)
        print("A member's job has the bits of a local run")
        open_web_page(member, finished_jobs=1)
        kill_and_resume(host, member, laptop)
        back_up_and_restore(host, member)
        bring_certificate(host)
        check_ignored_files(host)
        upgrade(host, member)
    print("The manual works on this engine.")


main()
