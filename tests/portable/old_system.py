"""A system whose only C library is glibc 2.28, with Python and pip, and no compiler or network."""

import os
import subprocess
from pathlib import Path

from e2e.harness import ROOT, TIMEOUT_S

DIST = ROOT / "build/dist"


class OldSystem:
    """Its user is not root, and can write only in /tmp and in /home/ada, which is `home`."""

    def __init__(self, home):
        self.home = home
        self.environment = Path(os.environ["HEMINODE_PORTABLE_ENV"])

    def run(self, *command):
        """Returns standard output. Whatever the command leaves running is ended with it."""
        sysroot = self.environment / "x86_64-conda-linux-gnu/sysroot"
        files = {f"/lib64/{file.name}": file for file in (sysroot / "lib64").glob("*.so.*")}
        files |= {
            f"/lib64/{name}": self.environment / "lib" / name
            for name in ("libgcc_s.so.1", "libstdc++.so.6")
        }
        files |= {"/opt/python": self.environment, "/dist": DIST}
        sandbox = [
            *[self.environment / "bin/bwrap", "--unshare-all", "--die-with-parent"],
            *["--uid", "1000", "--gid", "1000"],
            *[word for inside, file in files.items() for word in ("--ro-bind", file, inside)],
            *["--proc", "/proc", "--dev", "/dev", "--tmpfs", "/tmp"],
            *["--bind", self.home, "/home/ada", "--remount-ro", "/", "--chdir", "/home/ada"],
        ]
        done = subprocess.run(
            [*sandbox, *command],
            env={"HOME": "/home/ada", "PATH": "/nowhere", "USER": "ada"},
            capture_output=True,
            text=True,
            timeout=5 * TIMEOUT_S,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def download(self, *requirements):
        """Fetches wheels into the folder `wheels` of the home."""
        platforms = [f"--platform=manylinux{tag}_x86_64" for tag in ("_2_28", "_2_27", "2014")]
        pip = [self.environment / "bin/python", "-m", "pip", "download", "-q"]
        options = ["--only-binary=:all:", *platforms, "--dest", self.home / "wheels"]
        subprocess.run([*pip, *options, *requirements], check=True)
