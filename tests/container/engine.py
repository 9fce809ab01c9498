"""A Docker engine with its own socket and data, in a network namespace that holds nothing else."""

import contextlib
import os
import subprocess
from pathlib import Path

from e2e.harness import TIMEOUT_S, wait_until


class Engine(contextlib.ExitStack):
    """Enter it, then start it. `env` leads `docker` and `docker compose` to it, and to no other."""

    def __init__(self, folder: Path, compose: Path) -> None:
        super().__init__()
        self.folder = folder
        (folder / "client/cli-plugins").mkdir(parents=True)
        (folder / "client/cli-plugins/docker-compose").symlink_to(compose)
        self.env = {
            "DOCKER_HOST": f"unix://{folder}/docker.sock",
            "DOCKER_CONFIG": str(folder / "client"),
            "DOCKER_BUILDKIT": "0",
        }

    def start(self) -> None:
        # An engine changes the firewall of its namespace. In a new one, even loopback is down.
        if subprocess.check_output(["ip", "link", "show", "up"]).strip():
            raise SystemExit("Run this with ./dev docker, which gives it a network namespace.")
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        folder = self.folder
        (folder / "daemon.json").write_text("{}")
        places = [
            *[f"--host={self.env['DOCKER_HOST']}", f"--config-file={folder}/daemon.json"],
            *[f"--data-root={folder}/data", f"--exec-root={folder}/run", f"--pidfile={folder}/pid"],
        ]
        log = folder / "dockerd.log"
        with log.open("wb") as output:
            daemon = subprocess.Popen(["dockerd", *places], stdout=output, stderr=output)
        self.callback(daemon.wait, TIMEOUT_S)
        self.callback(daemon.terminate)

        def answers() -> bool:
            if daemon.poll() is not None:
                raise SystemExit(log.read_text())
            command = ["docker", "version"]
            done = subprocess.run(command, env=os.environ | self.env, capture_output=True)
            return done.returncode == 0

        wait_until(answers, "the engine")

    def docker(self, *arguments: str | Path) -> str:
        command = ["docker", *arguments]
        return subprocess.check_output(command, env=os.environ | self.env, text=True).strip()
