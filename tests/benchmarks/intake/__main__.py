"""How fast a secured server takes in results from many shards, with every one stored.

The shards here compute nothing, so that two cores can stand in for thousands: each uploads one real
batch's tally for whatever it is lent. The server's one thread simulates meanwhile, as it would.
"""

import contextlib
import os
import sqlite3
import tempfile
import time
from pathlib import Path

import grpc

from e2e.harness import TREE17
from e2e.lab import Lab
from e2e.shards import HandShard

SHARDS = 200
RESULTS = 150_000
JOBS = {
    "short units": ["--kappa=1:1000:1", f"--seed=1:{RESULTS // 1000}:1"],
    "one long unit": [f"--duration={RESULTS * 60}"],
}


def core_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:13])) / os.sysconf("SC_CLK_TCK")


def measure(lab: Lab, name: str, flags: list[str], tally: bytes, batch_core_s: float) -> None:
    credentials = grpc.ssl_channel_credentials(lab.certificate.read_bytes())
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    metadata = [("authorization", f"Bearer {lab.tokens['cluster']}")]
    before = lab.admin.json("status")
    job = lab.admin.submit(f"--parents={TREE17}", *flags)
    held = {}
    for index in range(SHARDS):
        channel = lab.enter_context(grpc.secure_channel(lab.server.address, credentials, options))
        fields = {"shard": index, "shard_count": SHARDS}
        held[HandShard(channel, before["engine_version"], job, metadata, **fields)] = []

    start_s, start_core_s = time.perf_counter(), core_seconds(lab.server.process.pid)
    simulated_s = lab.admin.job(job)["core_s"]
    uploads = 0
    while held:
        for shard, batches in list(held.items()):
            reply = shard.exchange(results=[{"batch": it, "tally": tally} for it in batches])
            uploads += len(batches)
            held[shard] = reply.batches
            if reply.done:
                del held[shard]
    lab.admin.run("watch", job)
    wall_s = time.perf_counter() - start_s
    # The uploads claim no core time, so the job's is what the server itself simulated.
    simulated_s = lab.admin.job(job)["core_s"] - simulated_s
    intake_s = core_seconds(lab.server.process.pid) - start_core_s - simulated_s
    assert lab.admin.json("status")["cache_entries"] - before["cache_entries"] >= uploads

    rate = uploads / wall_s
    print(
        f"{name}: {uploads:,} results at {rate:,.0f} a second, for {intake_s / uploads * 1e6:.0f}"
        f" us of the server's core time each. That feeds {rate * batch_core_s:,.0f} cores."
    )


def main() -> None:
    # Beside the build, since /tmp may be in memory.
    with tempfile.TemporaryDirectory(dir="build") as folder, Lab(Path(folder).resolve()) as lab:
        lab.add("cluster", "--role", "worker")
        lab.admin.run("run", f"--parents={TREE17}", "--seed=1001:1050:1")
        with contextlib.closing(sqlite3.connect(lab.server.data_dir / "heminode.db")) as database:
            query = "SELECT result, avg(core_s) FROM entries"
            tally, batch_core_s = database.execute(query).fetchone()
        print(f"A result, 60 s of a 17-node tree, takes a core {batch_core_s * 1e3:.1f} ms.")
        for name, flags in JOBS.items():
            measure(lab, name, flags, tally, batch_core_s)
            lab.admin.run("admin", "prune", "--max-mb=0")


main()
