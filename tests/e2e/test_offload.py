"""`heminode offload`, with a stand-in for sbatch that keeps what it is given."""

import json
import subprocess
import sys

import grpc
import pytest

from e2e.harness import BIN, TIMEOUT_S
from e2e.lab import ENDLESS_JOB, SHORT_JOB, Lab
from e2e.shards import HandShard

RECORDER = f"""#!{sys.executable} -I
import json, os, sys
script = sys.stdin.read()
with open(sys.argv[0] + ".json", "w") as record:
    json.dump(dict(words=sys.argv[1:], env=dict(os.environ), input=script), record)
sys.exit("--fail" in sys.argv or ("REFUSE_MEMORY" in os.environ and "--mem" in script))
"""
AWKWARD = "a b'\"$(touch x)`touch x`;\\\n#SBATCH --x"


def make_recorder(path):
    """Returns a function that gives the program's last call."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(RECORDER)
    path.chmod(0o755)
    return lambda: json.loads(path.with_name(path.name + ".json").read_text())


def write_token(path, token, mode=0o600):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(token + "\n")
    path.chmod(mode)
    return path


def run_task(cli, script, shard):
    """As Slurm would with --export=NONE."""
    return subprocess.run(
        ["/bin/bash", "-c", script],
        env={"SLURM_ARRAY_TASK_ID": str(shard)},
        cwd=cli.home,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path) as lab:
        lab.add("cluster", "--role", "worker")
        lab.ada = lab.add("ada")
        lab.sbatch = make_recorder(tmp_path / "bin" / "sbatch")
        lab.ada.env["PATH"] = str(tmp_path / "bin")
        lab.token_file = lab.ada.home / ".config/heminode/worker.token"
        write_token(lab.token_file, lab.tokens["cluster"])
        lab.job = lab.ada.submit(*ENDLESS_JOB, "--priority=1")
        yield lab


def test_the_array_computes_the_job_and_slurm_sees_no_token(lab):
    job = lab.ada.submit(*SHORT_JOB)  # The server's thread is busy with the other.
    lab.ada.run("offload", job, "--shards=2", "--", "--partition=short", "-t", "5")
    call = lab.sbatch()
    assert call["words"] == ["--partition=short", "-t", "5"]
    assert "#SBATCH --array=0-1\n" in call["input"] and "HOME" in call["env"]
    assert not any(token in json.dumps(call) for token in lab.tokens.values())
    assert lab.ada.run("offload", job, "--shards=2", "--dry-run").stdout == call["input"]

    for shard in range(2):
        task = run_task(lab.ada, call["input"], shard)
        assert task.returncode == 0, task.stderr
    lab.ada.run("watch", job)
    lab.ada.run("cancel", lab.job)
    assert lab.ada.csv("results", job) == lab.ada.csv("run", *SHORT_JOB, "--recompute")
    assert "has ended" in lab.ada.run("offload", job, "--shards=2", "--", "--fail").stderr


def test_users_text_stays_text_in_the_script(lab):
    folder = lab.ada.home / AWKWARD
    worker = make_recorder(folder / "worker")
    token_file = write_token(folder / AWKWARD, lab.tokens["cluster"])
    certificate = folder / "server.crt"
    certificate.write_text(f"{AWKWARD}\n{lab.certificate.read_text()}")
    flags = [
        "--worker",
        folder / "worker",
        "--token-file",
        token_file,
        "--certificate",
        certificate,
    ]
    lab.ada.run("offload", lab.job, "--shards=9", *flags, "--", "--comment", AWKWARD)
    assert lab.sbatch()["words"] == ["--comment", AWKWARD]
    assert run_task(lab.ada, lab.sbatch()["input"], 4).returncode == 0
    assert worker()["words"] == [
        *[lab.job, f"--server={lab.server.address}", f"--token-file={token_file}"],
        *["--shard", "4", "--shards", "9", "--certificate", "-"],
    ]
    assert worker()["input"] == certificate.read_text() + "\n"
    assert not (lab.ada.home / "x").exists()


SCONTROL = """#!/bin/sh
case "$*" in
  *config) printf '%s\\n' 'Configuration data as of now' "$SITE" 'SelectType   = select/cons_tres';;
  *partition) printf '%s\\n' \\
    'PartitionName=short Default=YES SelectTypeParameters=NONE DefMemPerNode=UNLIMITED' \\
    'PartitionName=small Default=NO SelectTypeParameters=NONE DefMemPerCPU=2000' \\
    'PartitionName=own Default=NO SelectTypeParameters=CR_CORE_MEMORY DefMemPerNode=UNLIMITED';;
esac
"""
COUNTED = "DefMemPerNode           = UNLIMITED\nSelectTypeParameters    = CR_CORE_MEMORY"


def test_tasks_ask_for_memory_only_where_they_would_reserve_a_whole_nodes(lab):
    scontrol = lab.folder / "bin/scontrol"
    scontrol.write_text(SCONTROL)
    scontrol.chmod(0o755)

    def asks(site, *flags, **env):
        done = lab.ada.run("offload", lab.job, "--shards=2", "--", *flags, env={"SITE": site} | env)
        call = lab.sbatch()
        assert call["words"] == list(flags)
        asked = "#SBATCH --mem=1024M\n" in call["input"]
        assert asked == ("--mem" in call["input"]) == ("each task asks for 1024 MiB" in done.stderr)
        return asked

    uncounted = COUNTED.replace("_MEMORY", "")
    assert asks(COUNTED) and asks(COUNTED, "--mem-bind=local") and asks(COUNTED, "-psmall,short")
    assert asks(uncounted, "-p", "own") and not asks(uncounted) and not asks("")
    assert not asks(COUNTED.replace("Node           = UNLIMITED", "CPU = 4000"))
    for flags in (["--partition=small"], ["--partition", "small"], ["-p", "short", "-psmall"]):
        assert not asks(COUNTED, *flags)
    assert not asks(COUNTED, SBATCH_PARTITION="small")
    for flags in (["--mem=2G"], ["--mem", "0"], ["--mem-per-cpu=2G"], ["--exclusive"]):
        assert not asks(COUNTED, *flags)
    assert not asks(COUNTED, SBATCH_MEM_PER_CPU="2G")

    refusing = {"SITE": COUNTED, "REFUSE_MEMORY": "1"}
    assert "Slurm refuses" in lab.ada.run("offload", lab.job, "--shards=2", env=refusing).stderr
    assert lab.sbatch()["words"] == [] and "--mem" not in lab.sbatch()["input"]


def test_a_members_token_uploads_nothing(lab):
    worker = lab.ada.run(lab.job, program=BIN / "heminode-worker", status=1)
    assert "needs a worker's" in worker.stderr
    write_token(lab.token_file, lab.tokens["ada"])
    assert "needs a worker's" in lab.ada.run("offload", lab.job, "--shards=2", status=1).stderr
    credentials = grpc.ssl_channel_credentials(lab.certificate.read_bytes())
    with grpc.secure_channel(
        lab.server.address, credentials, [("grpc.enable_http_proxy", 0)]
    ) as it:
        shard = HandShard(it, 1, lab.job, [("authorization", f"Bearer {lab.tokens['ada']}")])
        with pytest.raises(grpc.RpcError, match="PERMISSION_DENIED"):
            shard.exchange()


def test_what_cannot_be_offloaded_is_refused_plainly(lab, private_cli):
    def error(*arguments, status=2, cli=lab.ada, **options):
        return cli.run("offload", *arguments, status=status, **options).stderr

    spikes = lab.ada.submit(*SHORT_JOB, "--kind=spikes")
    assert "firing and threshold jobs can be offloaded" in error(spikes, "--shards=2")
    assert "99" in error(99, "--shards=2")
    assert "needs --shards" in error(lab.job)
    assert "from 1 to" in error(lab.job, "--shards=0")
    assert "only sbatch's flags" in error(lab.job, "--shards=2", "--", "mine.sh")
    assert "unknown flag" in error(lab.job, "--shards=2", "--token=secret")
    assert "private server" in error(1, "--shards=2", cli=private_cli)
    assert "login node" in error(lab.job, "--shards=2", status=1, env={"PATH": lab.ada.home})
    assert "sbatch failed" in error(lab.job, "--shards=2", "--", "--fail", status=1)
    both = lab.ada.home / "both.pem"
    both.write_text(lab.certificate.read_text() + lab.certificate.with_suffix(".key").read_text())
    assert "private key" in error(lab.job, "--shards=2", "--certificate", both)
    lab.token_file.chmod(0o644)
    assert "chmod 600" in error(lab.job, "--shards=2")
    lab.token_file.unlink()
    assert "--role worker" in error(lab.job, "--shards=2")
