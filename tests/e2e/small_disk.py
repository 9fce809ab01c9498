"""A real file system of a few megabytes, in a mount namespace of its own."""

import contextlib
import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from e2e.harness import Server

# Root needs only a mount namespace. Anyone else needs a user namespace too.
WAYS = [(["-m"], ["-m"]), (["-rm"], ["-U", "-m", "--preserve-credentials"])]
HOLD = 'mount -t tmpfs -o "size=$1" tmpfs "$2" && echo mounted && exec cat'


class SmallDisk:
    """`server` keeps its data on it, and `path` is where this process sees that data directory."""

    def __init__(self, folder, megabytes, *server_flags):
        if not (shutil.which("unshare") and shutil.which("nsenter")):
            pytest.skip("a small file system needs unshare and nsenter, from util-linux")
        self.server = Server(folder, *server_flags)
        mount_point = self.server.data_dir
        mount_point.mkdir()
        for unshare_flags, nsenter_flags in WAYS:
            self._holder = subprocess.Popen(
                ["unshare", *unshare_flags, "sh", "-c", HOLD, "sh", f"{megabytes}m", mount_point],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            if (answer := self._holder.stdout.readline().strip()) == "mounted":
                self.server.wrapper = ["nsenter", "-t", self._holder.pid, *nsenter_flags]
                self.path = Path(f"/proc/{self._holder.pid}/root{mount_point}")
                return
            self._holder.communicate()
        pytest.skip(f"this machine does not allow a tmpfs in a private mount namespace: {answer}")

    def fill(self, leave_bytes=0):
        """Takes all the free space, as another program might."""
        with (self.path / "filler").open("ab", buffering=0) as filler:
            try:
                while True:
                    filler.write(bytes(1 << 16))
            except OSError as error:
                assert error.errno == errno.ENOSPC
            filler.truncate(os.fstat(filler.fileno()).st_size - leave_bytes)

    def database_megabytes(self):
        return sum(file.stat().st_size for file in self.path.glob("heminode.db*")) / 2**20

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with contextlib.closing(self._holder.stdout), self._holder:
            self.server.kill()
