"""A secured server with its admin, for the tests of access and operations."""

import contextlib
import subprocess

from e2e.harness import BIN, TIMEOUT_S, Cli, Server, clean_environment

SHORT_JOB = ["--parents=-1,0,0", "--current", "60,70", "--duration", "1"]
ENDLESS_JOB = ["--parents=-1,0,0", "--duration", "1e6"]


def server_command(*arguments, status=0, **options):
    """Runs heminode-server to its end, and returns its standard error."""
    done = subprocess.run(
        [BIN / "heminode-server", *map(str, arguments)],
        env=clean_environment(),
        capture_output=True,
        timeout=TIMEOUT_S,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done.stderr.decode()


class Lab(contextlib.ExitStack):
    def __init__(self, folder, *flags):
        super().__init__()
        self.folder = folder
        self.server = self.enter_context(Server(folder, "--secure", "--threads", "1", *flags))
        self.certificate = self.server.data_dir / "server.crt"
        self.tokens = {"admin": (self.server.data_dir / "admin.token").read_text().strip()}
        self.admin = self.client("admin")

    def client(self, name):
        """The command with that member's token, if they have one. It claims to be the admin."""
        env = {
            "HEMINODE_CERTIFICATE": self.certificate,
            "HEMINODE_TOKEN": self.tokens.get(name, ""),
        }
        return self.enter_context(Cli(self.folder / name, self.server, user="admin", env=env))

    def add(self, name, *flags):
        """Returns the new member's client."""
        self.tokens[name] = self.admin.run("admin", "add", name, *flags).stdout.strip()
        return self.client(name)
