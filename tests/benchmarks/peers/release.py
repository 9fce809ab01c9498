"""The programs of the release that speed is compared with."""

import shutil
import subprocess
import sys
from pathlib import Path

from peers.peer import FOLDER

COMMIT = "b947647"
PROGRAMS = ["heminode", "heminode-server"]


def programs() -> Path:
    """Their folder. They are built from the repository's history the first time."""
    home = FOLDER / COMMIT
    source, build = home / "source", home / "build"
    if not all((build / "bin" / program).exists() for program in PROGRAMS):
        print(f"building {COMMIT} in {home}...", end=" ", file=sys.stderr, flush=True)
        shutil.rmtree(source, ignore_errors=True)
        source.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", COMMIT], stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        options = ["-GNinja", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"]
        with (home / "build.log").open("w") as log:
            for arguments in (
                ["-S", str(source), "-B", str(build), *options],
                ["--build", str(build), "--target", *PROGRAMS],
            ):
                if subprocess.run(["cmake", *arguments], stdout=log, stderr=log).returncode:
                    raise RuntimeError(f"{COMMIT} did not build; see {log.name}")
    return build / "bin"
