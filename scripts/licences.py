"""Copies the licences of everything that went into the portable programs.

The list comes from the files that the compiler and the linker read, so it follows the code.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

# The compiler adds these to the link itself, and CMake embeds plotly.js.
UNLISTED_PACKAGES = {"libstdc++-12-dev", "libgcc-12-dev", "python3-plotly"}


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def debian_packages(build: Path) -> set[str]:
    ninja: list[str | Path] = ["ninja", "-C", build, "-t"]
    headers = re.findall(r"^ +(/usr/include/\S+)$", output_of(*ninja, "deps"), re.MULTILINE)
    libraries = re.findall(r"/usr/lib/\S+\.(?:a|so[.\d]*)\b", output_of(*ninja, "commands"))
    owners = output_of("dpkg-query", "--search", *sorted({*headers, *libraries}))
    return {line.partition(":")[0] for line in owners.splitlines()} | UNLISTED_PACKAGES


def copy_debian_licence(package: str, destination: Path) -> None:
    text = Path("/usr/share/doc", package, "copyright").read_bytes()
    version = output_of("dpkg-query", "--show", "--showformat=${Version}", package)
    (destination / f"{package}_{version.rpartition(':')[2]}.txt").write_bytes(text)


def copy_conda_licence(environment: Path, package: str, destination: Path) -> None:
    (record_file,) = environment.glob(f"conda-meta/{package}-[0-9]*.json")
    record = json.loads(record_file.read_text())
    (licence,) = Path(record["extracted_package_dir"], "info/licenses").iterdir()
    shutil.copyfile(licence, destination / f"{package}_{record['version']}.txt")


def main() -> None:
    build, environment, destination = map(Path, sys.argv[1:])
    # Debian's files refer to the texts in this folder.
    shutil.copytree("/usr/share/common-licenses", destination / "common-licenses")
    for package in debian_packages(build):
        copy_debian_licence(package, destination)
    copy_conda_licence(environment, "cpp-httplib", destination)


if __name__ == "__main__":
    main()
