"""Heminode as a user meets it: the command, a real server, and an empty cache."""

import csv
import functools
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from peers.model import Cell

NAME = "Heminode"
PROGRAMS = Path("build/bin").resolve()
TIMEOUT_S = 600  # For one command.


# The arguments of `ask`.
Question = tuple[Sequence[str], int] | tuple[Sequence[str], int, Path]


@dataclass(frozen=True)
class Answer:
    rows: list[dict[str, str]]
    wall_s: float  # From the command's start to its exit.
    client_s: float  # The command's CPU time.
    kernel_s: float  # What the server's workers spent simulating.
    server_peak_mb: float


def flags_of(cell: Cell) -> list[str]:
    return [
        f"--parents={','.join(map(str, cell.parents))}",
        f"--kappa={cell.kappa}",
        f"--current={cell.current}",
        f"--noise={cell.noise}",
    ]


def all_cores() -> int:
    return len(os.sched_getaffinity(0))


def ask(arguments: Sequence[str], cores: int = 1, programs: Path = PROGRAMS) -> Answer:
    """Runs a `heminode` command against a new server.

    The client and the server share the same `cores`, so on one core wall time is all the cost.
    """
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-cores:])
    try:
        return _ask_new_server(arguments, cores, programs)
    finally:
        os.sched_setaffinity(0, allowed)


def ask_in_turn(questions: Sequence[Question], rounds: int = 3) -> list[Answer]:
    """The median answer to each of several questions.

    They take turns, so that a machine whose speed drifts treats them alike.
    """
    turns = [[ask(*question) for question in questions] for _ in range(rounds)]
    return [
        sorted(answers, key=lambda answer: answer.wall_s)[rounds // 2]
        for answers in zip(*turns, strict=True)
    ]


def _ask_new_server(arguments: Sequence[str], threads: int, programs: Path) -> Answer:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        flags = ["--listen=127.0.0.1:0", f"--data-dir={folder}", f"--threads={threads}"]
        with subprocess.Popen(
            [programs / "heminode-server", *flags], stdout=subprocess.PIPE, stderr=log, text=True
        ) as server:
            try:
                assert server.stdout is not None
                address = server.stdout.readline().removeprefix("listening on ").strip()
                if not address:
                    log.seek(0)
                    raise RuntimeError(f"heminode-server did not start: {log.read()}")
                return _time_command(arguments, address, server.pid, programs)
            finally:
                server.terminate()


def _time_command(
    arguments: Sequence[str], address: str, server_pid: int, programs: Path
) -> Answer:
    before, start = os.times(), time.perf_counter()
    output = _heminode(arguments, address, programs)
    wall_s, after = time.perf_counter() - start, os.times()
    peak = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{server_pid}/status").read_text())
    assert peak is not None
    jobs = csv.DictReader(_heminode(["jobs"], address, programs).splitlines())
    return Answer(
        rows=list(csv.DictReader(output.splitlines())),
        wall_s=wall_s,
        client_s=sum(after[2:4]) - sum(before[2:4]),
        kernel_s=sum(float(job["core_s"]) for job in jobs),
        server_peak_mb=int(peak[1]) / 1000,
    )


def _heminode(arguments: Sequence[str], address: str, programs: Path) -> str:
    # The user's own token and certificate are for another server.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("HEMINODE_")}
    command = [str(programs / "heminode"), *arguments, f"--server={address}", "--format=csv"]
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=TIMEOUT_S
    )
    if done.returncode != 0:
        raise RuntimeError(f"heminode {arguments[0]} failed: {done.stderr}")
    return done.stdout


@functools.cache
def default_step_us() -> float:
    return float(ask(["run", "--parents=-1", "--duration=1"]).rows[0]["dt_us"])
