"""Generates the package heminode.v1 from the API's .proto files whenever the package is built."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StubsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # A source distribution carries its own copy.
        protos = root / "proto" if (root / "proto").is_dir() else root.parents[1] / "proto"
        if self.target_name == "sdist":
            build_data["force_include"][str(protos / "heminode")] = "proto/heminode"
            return

        stubs = root / "src/heminode/v1"
        generate(protos, stubs)
        build_data["artifacts"].append("src/heminode/v1")
        build_data["dependencies"] += runtime_requirements(stubs)


def generate(protos: Path, stubs: Path) -> None:
    sources = sorted(str(p.relative_to(protos)) for p in protos.glob("heminode/v1/*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "pyi", "grpc_python")]
        command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *sources]
        subprocess.run(command, cwd=protos, check=True)
        shutil.rmtree(stubs, ignore_errors=True)
        shutil.copytree(Path(folder, "heminode/v1"), stubs)
    (stubs / "__init__.py").write_text('"""The gRPC API, generated from proto/."""\n')


def runtime_requirements(stubs: Path) -> list[str]:
    """Generated code refuses to load under libraries older than its generator."""
    header = (stubs / "service_pb2.py").read_text() + (stubs / "service_pb2_grpc.py").read_text()
    patterns = {
        "protobuf": r"Protobuf Python Version: ([\d.]+)",
        "grpcio": r"GRPC_GENERATED_VERSION = '([\d.]+)'",
    }
    return [f"{name}>={re.findall(pattern, header)[0]}" for name, pattern in patterns.items()]
