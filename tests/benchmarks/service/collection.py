"""The time and memory that the command and the server take to read and queue many tracings."""

import contextlib
import os
import random
import time
from collections.abc import Iterator
from pathlib import Path

from e2e.api import peak_megabytes
from e2e.harness import Cli, Server
from service.figure import Figure

SAMPLES = 5000
TARGET_S = 10
TARGET_MB = 400
# The larger collection has ten times the files. The margin is for timing noise.
TARGET_RATIO = 12


def tracing(draw: random.Random) -> str:
    """An SWC file that starts a new branch at about one sample in fifty."""
    points = [(0.0, 0.0, 0.0)]
    lines = ["1 2 0 0 0 2 -1"]
    for sample in range(2, SAMPLES + 1):
        parent = draw.randrange(1, sample) if draw.random() < 0.02 else sample - 1
        x, y, z = point = tuple(value + draw.uniform(1, 4) for value in points[parent - 1])
        points.append(point)
        lines.append(f"{sample} 2 {x:.3f} {y:.3f} {z:.3f} {draw.uniform(0.5, 2):.3f} {parent}")
    return "\n".join(lines) + "\n"


def submit(folder: Path, cells: Path, coupling: str) -> dict[str, float]:
    with Server(folder, "--threads", "2") as server, Cli(folder / "home", server) as cli:
        start = time.perf_counter()
        child = cli.start("submit", "--tree-file", cells, "--coupling", coupling)
        # The peak that `wait` reports would include the memory of this process, from before `exec`.
        peak = 0.0
        while child.poll() is None:
            with contextlib.suppress(IndexError):  # A process that has just ended has no memory.
                peak = peak_megabytes(child.pid)
            time.sleep(0.005)
        seconds = time.perf_counter() - start
        assert child.returncode == 0, child.stderr.read()
        return {
            "time to read and queue": seconds,
            "peak memory of the command": peak,
            "peak memory of the server": peak_megabytes(server.process.pid),
        }


def many_files(folder: Path) -> Iterator[Figure]:
    draw = random.Random(1)
    for count in 100, 1000:
        (folder / str(count)).mkdir()
    for number in range(1000):
        file = folder / "1000" / f"cell{number}.swc"
        file.write_text(tracing(draw))
        if number < 100:
            os.link(file, folder / "100" / file.name)
    os.sync()  # Otherwise the server's first commit would wait for these files.
    for coupling in "uniform", "geometry":
        few, many = (
            submit(folder / f"{coupling}-{count}", folder / str(count), coupling)
            for count in (100, 1000)
        )
        for name in few:
            target, unit = (TARGET_S, "s") if name.startswith("time") else (TARGET_MB, "MB")
            yield Figure(f"{coupling}, {name}: 100 files", few[name], target, unit)
            yield Figure(f"{coupling}, {name}: 1,000 files", many[name], target, unit)
            yield Figure(f"{coupling}, {name}: their ratio", many[name] / few[name], TARGET_RATIO)
