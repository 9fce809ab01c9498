"""Offloads a job to real Slurm, kills a working task, and compares the bits with a local run's."""

import re
import tempfile
from pathlib import Path

from cluster.slurm import Slurm

from e2e.harness import Cli, wait_until
from e2e.lab import Lab

JOB = ["--ensemble=full-binary", "--kappa=100,1000", "--duration=2400"]
SHARDS = 6
SLOTS = 3
PATIENCE_S = 900


def check_memory_requests(ada: Cli, job: str, slurm: Slurm) -> None:
    def script(*flags: str) -> str:
        command = ["offload", job, "--shards=2", "--dry-run", "--", *flags]
        return ada.run(*command, env=slurm.env).stdout

    assert "--mem=1024M" in script("--partition=short")
    assert "--mem" not in script("--partition=short", "--mem-per-cpu=100")
    assert "--mem" not in script("--partition=preset")
    assert "--mem" not in script("--partition=tiny")
    assert slurm.is_empty()
    print("Tasks ask for memory, unless the user or the partition decides it, or Slurm refuses")


def run_on_slurm(lab: Lab, slurm: Slurm) -> list[dict[str, str]]:
    ada = lab.add("ada")
    lab.add("cluster", "--role", "worker")
    token_file = ada.home / ".config/heminode/worker.token"
    token_file.parent.mkdir(parents=True)
    token_file.touch(0o600)
    token_file.write_text(lab.tokens["cluster"])

    job = ada.submit(*JOB)
    check_memory_requests(ada, job, slurm)
    for_slurm = ["--partition=short", "--parsable", "--export=HOME"]
    flags = [f"--shards={SHARDS}", "--lease=5", "--", *for_slurm]
    array = ada.run("offload", job, *flags, env=slurm.env).stdout.strip()
    print(f"Job {job} is Slurm's array {array}: {SHARDS} shards for {SLOTS} cores")
    kept = b"".join(path.read_bytes() for path in slurm.folder.glob("state/hash.*/*/*"))
    assert b"heminode-worker" in kept and b"HOME=" in kept, "Slurm's copy of the job is missing"
    assert not any(token.encode() in kept for token in lab.tokens.values())
    print("Slurm's copy of the script and the environment holds no token")

    # This Slurm counts memory and has no default, so tasks that asked for none would run singly.
    wait_until(lambda: list(slurm.tasks().values()).count("RUNNING") == SLOTS, "a full node")
    print(f"{SLOTS} tasks run at once")

    # The first three tasks hold half of the job. By now each has begun, and none is near its end.
    wait_until(lambda: ada.job(job)["fraction"] >= 0.25, "a quarter of the job", PATIENCE_S)
    task = min(task for task, state in slurm.tasks().items() if state == "RUNNING")
    slurm.run("scancel", "--batch", "--signal=KILL", task)
    print(f"Killed task {task} at {ada.job(job)['fraction']:.0%} of the job")
    ada.run("watch", job, timeout=PATIENCE_S)
    wait_until(slurm.is_empty, "the tasks to end")

    log = (ada.home / f"heminode-{job}-{array}.log").read_text()
    losses = re.findall(r"shard \d+ of job \d+ has gone silent.*", lab.server.log())
    print(log, *losses, sep="")
    states = slurm.tasks()
    assert states.pop(task) != "COMPLETED" and set(states.values()) == {"COMPLETED"}, states
    assert losses, "the killed task held no work"
    assert sum(map(int, re.findall(r"computed (\d+)", log))) > 0, "the shards computed nothing"
    return ada.csv("results", job, "--table=trees")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="heminode-slurm-") as name:
        folder = Path(name)
        with Lab(folder / "lab") as lab, Slurm(folder / "slurm") as slurm:
            slurm.start(SLOTS)
            print(slurm.run("sinfo", "--version").strip(), "is up on loopback")
            offloaded = run_on_slurm(lab, slurm)
        with Cli(folder / "laptop") as laptop:
            local = laptop.csv("run", *JOB, "--table=trees", timeout=PATIENCE_S)
    assert len(local) == 50 and offloaded == local
    print(f"All {len(local)} rows have the same bits as a local run")


main()
