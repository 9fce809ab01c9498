"""Runs the real programs for end-to-end tests. HEMINODE_BIN names their folder."""

import contextlib
import csv
import io
import json
import os
import select
import signal
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("HEMINODE_BIN", ROOT / "build" / "bin")).resolve()
TREE17 = "-1,0,0,1,1,2,2,3,3,4,5,5,6,7,7,9,9"
# Only a hang should reach this, however loaded the machine.
TIMEOUT_S = 120

csv.field_size_limit(2**30)


def wait_until(condition, what="the condition", timeout=TIMEOUT_S):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + timeout
    pause = 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(2 * pause, 0.25)
    return value


def read_until(pipe, text, timeout=TIMEOUT_S):
    """Returns a child's output up to the end of the first line with `text`, and reads no more."""
    deadline = time.monotonic() + timeout
    seen = b""
    while not (seen.endswith(b"\n") and text.encode() in seen):
        ready, _, _ = select.select([pipe], [], [], max(0, deadline - time.monotonic()))
        byte = os.read(pipe.fileno(), 1) if ready else b""
        if not byte:
            raise AssertionError(f"no {text!r} in {seen.decode(errors='replace')!r}")
        seen += byte
    return seen.decode()


def flags(keywords):
    """The command line's flags for the Python client's keywords."""
    for keyword, value in keywords.items():
        flag = "--parents" if keyword == "tree" else "--" + keyword.replace("_", "-")
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        yield flag if value is True else f"{flag}={text}"


def parse_csv(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def clean_environment():
    """This process's environment, less whatever would steer Heminode or gRPC."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("HEMINODE_", "XDG_", "COLUMNS"))
        and not name.lower().endswith("_proxy")
    }


class Server:
    """A heminode-server on loopback. It keeps its port and its data across restarts.

    `popen` goes to subprocess.Popen, and `wrapper` before the program, as ["taskset", "1"].
    """

    def __init__(self, folder, *flags, env=None, wrapper=(), **popen):
        Path(folder).mkdir(parents=True, exist_ok=True)
        self.data_dir = Path(folder) / "data"
        self.log_path = Path(folder) / "server.log"
        self.flags = list(flags)
        self.env = clean_environment() | (env or {})
        self.wrapper = list(wrapper)
        self.popen = popen
        self.address = "127.0.0.1:0"
        self.process = None

    def command(self):
        where = ["--listen", self.address, "--data-dir", self.data_dir]
        return [str(word) for word in [*self.wrapper, BIN / "heminode-server", *where, *self.flags]]

    def start(self):
        """Returns once it serves."""
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                self.command(), stdout=subprocess.PIPE, stderr=log, env=self.env, **self.popen
            )
        try:
            self.address = read_until(self.process.stdout, "listening on ").split()[-1]
        except AssertionError:
            self.kill()
            raise AssertionError(f"the server did not start:\n{self.log()}") from None
        return self

    def stop(self, signal_number=signal.SIGTERM):
        """Returns its exit status."""
        if self.process is None:
            return None
        self.process.send_signal(signal_number)
        try:
            return self.process.wait(TIMEOUT_S)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def kill(self):
        self.stop(signal.SIGKILL)

    def restart(self, signal_number=signal.SIGKILL):
        self.stop(signal_number)
        return self.start()

    def log(self):
        return self.log_path.read_text(errors="replace")

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


class Cli:
    """The heminode command with a home of its own. With no `server` it starts a private one."""

    def __init__(self, home, server=None, user="ada", env=None):
        self.home = Path(home)
        self.home.mkdir(parents=True, exist_ok=True)
        self.env = clean_environment() | {
            "HOME": str(self.home),
            "XDG_CONFIG_HOME": str(self.home / ".config"),
            "XDG_DATA_HOME": str(self.home / ".local" / "share"),
            "HEMINODE_USER": user,
        }
        if server is not None:
            self.env["HEMINODE_SERVER"] = getattr(server, "address", server)
        self.env |= {name: str(value) for name, value in (env or {}).items()}
        self._children = []

    def start(self, *arguments, env=None, program=BIN / "heminode", **popen):
        """Starts the command with text pipes, in its home, and returns the Popen."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        child = subprocess.Popen(
            [program, *(a if isinstance(a, bytes) else str(a) for a in arguments)],
            env=self.env | {name: str(value) for name, value in (env or {}).items()},
            **{"cwd": self.home, "encoding": "utf-8", **pipes, **popen},
        )
        self._children.append(child)
        return child

    def run(self, *arguments, status=0, input=None, timeout=TIMEOUT_S, **popen):
        """Returns a CompletedProcess, once its exit status is checked. None takes any status."""
        if input is not None:
            popen["stdin"] = subprocess.PIPE
        child = self.start(*arguments, **popen)
        stdout, stderr = child.communicate(input, timeout)
        self._children.remove(child)
        assert status in (None, child.returncode), f"{arguments} gave {child.returncode}: {stderr}"
        return subprocess.CompletedProcess(child.args, child.returncode, stdout, stderr)

    def csv(self, *arguments, **options):
        """The rows, as dictionaries of text."""
        return parse_csv(self.run(*arguments, "--format", "csv", **options).stdout)

    def json(self, *arguments, **options):
        """The document. Its table, if it has one, is under "rows"."""
        return json.loads(self.run(*arguments, "--format", "json", **options).stdout)

    def submit(self, *arguments, **options):
        """Returns the job's id."""
        return self.run("submit", *arguments, **options).stdout.strip()

    def job(self, job_id):
        """The job's row of `heminode jobs`, with "state", "done_units" and the rest."""
        return self.json("jobs", job_id)["rows"][0]

    def private_servers(self):
        """The ids of the live servers that inherited this home."""
        mark = f"XDG_CONFIG_HOME={self.env['XDG_CONFIG_HOME']}".encode()
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if (process / "exe").readlink().name.startswith("heminode-server") and mark in (
                    (process / "environ").read_bytes().split(b"\0")
                ):
                    found.append(int(process.name))
        return found

    def close(self):
        """Ends the commands and the private servers that this object started."""
        for child in self._children:
            with child:
                child.kill()
        self._children.clear()
        for pid in [] if "HEMINODE_SERVER" in self.env else self.private_servers():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
