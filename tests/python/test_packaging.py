"""What a built package holds. `./dev wheel` installs it in clean environments."""

import email
import re
import shutil
import subprocess
import sys
import zipfile

import heminode
from e2e.harness import ROOT


def build(folder, target):
    command = [sys.executable, "-m", "hatchling", "build", "-t", target]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (built,) = (folder / "dist").iterdir()
    return built


def test_a_source_archive_builds_a_pure_wheel_with_stubs(tmp_path, client):
    package = tmp_path / "checkout/client/python"
    shutil.copytree(ROOT / "client/python", package, ignore=shutil.ignore_patterns("v1"))
    shutil.copytree(ROOT / "proto", tmp_path / "checkout/proto")
    shutil.copy(ROOT / ".gitignore", tmp_path / "checkout")
    shutil.unpack_archive(build(package, "sdist"), tmp_path / "unpacked")
    shutil.rmtree(tmp_path / "checkout")
    wheel = build(next((tmp_path / "unpacked").iterdir()), "wheel")

    version = client.status()["version"]
    assert wheel.name == f"heminode-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        wanted = ["py.typed", "v1/service_pb2_grpc.py", "v1/spec_pb2.pyi", "paper/report.html"]
        assert {f"heminode/{name}" for name in wanted} <= set(archive.namelist())
        metadata = email.message_from_bytes(archive.read(f"heminode-{version}.dist-info/METADATA"))
    required = {re.match(r"\w+", r)[0] for r in metadata.get_all("Requires-Dist") if ";" not in r}
    assert required == {"grpcio", "numpy", "pandas", "protobuf", "tqdm"}


def test_the_extras_are_not_imported_until_used():
    script = "import heminode, sys; print({'matplotlib', 'neo', 'networkx'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_manual_names_everything_public():
    from heminode import plot

    manual = (ROOT / "docs/python.md").read_text()
    methods = [*vars(heminode.Client), *vars(heminode.Job), *vars(heminode.Tree)]
    public = [name for name in [*heminode.__all__, *plot.__all__, *methods] if name[0] != "_"]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", manual)] == []
