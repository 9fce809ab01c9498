"""A Slurm cluster of one node, on loopback, with all its files in one folder."""

import contextlib
import ipaddress
import os
import socket
import subprocess
from pathlib import Path

from e2e.harness import TIMEOUT_S, wait_until

CONFIGURATION = """\
ClusterName=heminode
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
EnforcePartLimits=ALL
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr={address} CPUs={cores} RealMemory=8000
PartitionName=short Nodes=ALL State=UP
PartitionName=preset Nodes=ALL State=UP DefMemPerCPU=500
PartitionName=tiny Nodes=ALL State=UP MaxMemPerNode=600
"""


def is_loopback(address: str) -> bool:
    return ipaddress.ip_address(address.strip("[]")).is_loopback


def free_ports(address: str) -> list[int]:
    with socket.create_server((address, 0)) as one, socket.create_server((address, 0)) as two:
        return [one.getsockname()[1], two.getsockname()[1]]


class Slurm(contextlib.ExitStack):
    """Enter it, then start it. `env` leads Slurm's commands to this cluster and no other."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.env = {"SLURM_CONF": str(folder / "slurm.conf")}

    def start(self, cores: int) -> None:
        # Slurm listens either everywhere, or on the address of the machine's name.
        host = socket.gethostname()
        address = socket.gethostbyname(host)
        if not is_loopback(address):
            raise SystemExit(f"Slurm would listen on {address}; map {host} to 127.0.1.1 in hosts")
        folder = self.folder
        for name in ["state", "spool"]:
            (folder / name).mkdir(parents=True)
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=host.partition(".")[0],
                address=address,
                ports=free_ports(address),
                folder=folder,
                cores=cores,
            )
        )
        self.run("/usr/sbin/mungekey", "--create", f"--keyfile={folder}/munge.key")
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ["key", "pid", "seed"]]
        # --force lets the socket lie in a folder that only root can enter.
        self._serve("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munged")
        daemons = [self._serve("slurmctld", "-D", "-i"), self._serve("slurmd", "-D")]
        wait_until(lambda: self._node_is_idle(daemons), "the node")
        self.callback(self._drain)
        marks = [f"pid={daemon.pid}," for daemon in daemons]
        listeners = self.run("ss", "-Hltnp").splitlines()
        ours = [line.split()[3] for line in listeners if any(mark in line for mark in marks)]
        assert len(ours) == 2 and all(is_loopback(it.rpartition(":")[0]) for it in ours), ours

    def run(self, *command: str, check: bool = True) -> str:
        return subprocess.run(
            command,
            env=os.environ | self.env,
            stdout=subprocess.PIPE,
            stderr=None if check else subprocess.DEVNULL,
            text=True,
            timeout=TIMEOUT_S,
            check=check,
        ).stdout

    def tasks(self) -> dict[str, str]:
        """The state of each task, by an id such as "1_0"."""
        lines = self.run("squeue", "--noheader", "--array", "--states=all", "--format=%i %T")
        return dict(line.split() for line in lines.splitlines())

    def is_empty(self) -> bool:
        return not self.run("squeue", "--noheader")

    def _serve(self, name: str, *flags: str) -> subprocess.Popen[bytes]:
        with (self.folder / f"{name}.log").open("wb") as log:
            daemon = subprocess.Popen(
                [f"/usr/sbin/{name}", *flags], env=os.environ | self.env, stdout=log, stderr=log
            )
        self.callback(daemon.wait, TIMEOUT_S)
        self.callback(daemon.terminate)
        return daemon

    def _node_is_idle(self, daemons: list[subprocess.Popen[bytes]]) -> bool:
        if any(daemon.poll() is not None for daemon in daemons):
            raise SystemExit("".join(log.read_text() for log in self.folder.glob("*.log")))
        return (
            self.run("sinfo", "--noheader", "--partition=short", "--format=%t", check=False).strip()
            == "idle"
        )

    def _drain(self) -> None:
        self.run("scancel", "--me")
        wait_until(self.is_empty, "the tasks to end")
