"""Puts the three programs into the wheel of heminode-programs.

`./dev wheel` builds portable ones first, and names their folder in HEMINODE_PORTABLE_PROGRAMS.
Otherwise, as when pip installs from a git URL, they are compiled now, for this machine only.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProgramsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.platform != "linux":
            raise SystemExit(
                "Heminode's programs run only on Linux. On this system, install the client in "
                "client/python, and use a lab's server."
            )
        if portable := os.environ.get("HEMINODE_PORTABLE_PROGRAMS"):
            programs, system = Path(portable), "manylinux_2_28"
            information = f"heminode_programs-{self.metadata.version}.dist-info"
            build_data["force_include"][str(programs / "licenses")] = f"{information}/licenses"
        else:
            programs, system = compile_programs(Path(self.root)), "linux"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{system}_{platform.machine()}"
        # Not as scripts, whose folder may be anywhere: bin/ must be beside libexec/.
        for file in sorted(programs.rglob("*")):
            place = file.relative_to(programs)
            if file.is_file() and place.parts[0] != "licenses":
                build_data["shared_data"][str(file)] = str(place)


def compile_programs(checkout: Path) -> Path:
    programs = checkout / "build/native/programs"
    # pip's variables would hide plotly from the Python that CMake runs.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    script = 'source scripts/programs.sh; stage_native_programs "$0"'
    done = subprocess.run(
        ["bash", "-c", script, programs], cwd=checkout, env=environment | {"HEMINODE_APT": "off"}
    )
    if done.returncode != 0:
        raise SystemExit("Heminode's programs could not be built; the reason is above.")
    return programs
