"""What a built package holds. `./dev wheel` installs it in clean environments."""

import email
import re
import shutil
import subprocess
import sys
import zipfile

import heminode
from e2e.harness import BIN, ROOT, Cli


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


def test_the_stubs_come_from_the_oldest_supported_generator():
    oldest = dict(re.findall(r"(.+)==(.+)", (ROOT / "scripts/requirements-oldest.txt").read_text()))
    stubs = ROOT / "client/python/src/heminode/v1"
    assert f"Python Version: {oldest['protobuf']}\n" in (stubs / "service_pb2.py").read_text()
    assert f"VERSION = '{oldest['grpcio']}'" in (stubs / "service_pb2_grpc.py").read_text()


def test_an_installed_server_is_found_though_it_is_not_on_the_path(tmp_path):
    """As after `pip install --user`, when it is not beside Python either."""
    information = tmp_path / "lib/site-packages/heminode_programs-0.2.0.dist-info"
    information.mkdir(parents=True)
    (information / "METADATA").write_text("Name: heminode-programs\nVersion: 0.2.0\n")
    (information / "RECORD").write_text("../../bin/heminode-server,,\n")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/heminode-server").symlink_to(BIN / "heminode-server")
    script = f"""
import sys; sys.path.append({str(information.parent)!r})
import heminode; print(heminode.connect().status()["server"])"""
    with Cli(tmp_path / "home", env={"PATH": ""}) as cli:
        assert cli.run("-c", script, program=sys.executable).stdout == "private\n"
        (information / "RECORD").write_text("")
        said = cli.run("-c", script, program=sys.executable, status=1).stderr
        assert "the package heminode-programs" in said


def test_the_extras_are_not_imported_until_used():
    script = "import heminode, sys; print({'matplotlib', 'neo', 'networkx'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_manual_names_everything_public():
    from heminode import plot

    manual = (ROOT / "docs/python.md").read_text()
    methods = [*vars(heminode.Client), *vars(heminode.Job), *vars(heminode.Tree)]
    public = [name for name in [*heminode.__all__, *plot.__all__, *methods] if name[0] != "_"]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", manual)] == []
