"""The files in build/dist, on glibc 2.28. `./dev check-wheel` runs this."""

import re
import shutil
import tarfile
import zipfile

import pytest

from e2e.harness import ROOT, TREE17, Cli
from portable.old_system import DIST, OldSystem

(CLIENT,) = DIST.glob("heminode-*-py3-none-any.whl")
(PROGRAMS,) = DIST.glob("heminode_programs-*-py3-none-manylinux_2_28_x86_64.whl")
(TARBALL,) = DIST.glob("heminode-*.tar.gz")
TREE = f"--parents={TREE17}"
JOBS = [
    ["run", "--ensemble=full-binary", "--kappa=log:1:1000:7", "--duration=5", "--table=trees"],
    ["run", "--ensemble=general-binary", "--p0=0:1:0.25", "--duration=1"],
    ["run", "--ensemble=uniform", "--mean-precision=2%"],
    ["run", TREE, "--method=euler", "--duration=0.2"],
    ["run", "--tree-file=cells", "--coupling=geometry", "--duration=1", "--table=trees"],
    ["threshold", "--ensemble=full-binary", "--kappa=100"],
    ["spikes", TREE, "--duration=2"],
    ["trace", TREE],
    ["response", TREE, "--stimulus=noise", "--duration=50"],
    ["response", TREE, "--stimulus=sine", "--frequency-hz=log:1:300:5", "--duration=20"],
    ["fit", "--tree-file=cells"],
]


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    system = OldSystem(tmp_path_factory.mktemp("home"))
    shutil.copytree(ROOT / "examples/cells", system.home / "cells")
    shutil.unpack_archive(TARBALL, system.home)
    system.download(f"{CLIENT}[plot]")
    system.download("-r", ROOT / "scripts/requirements-oldest.txt")
    system.run("/opt/python/bin/python", "-m", "venv", "venv")
    install(system, f"/dist/{CLIENT.name}[plot]", f"/dist/{PROGRAMS.name}")
    return system


def install(system, *requirements):
    system.run(
        "venv/bin/python", "-m", "pip", "install", "--no-index", "-f", "wheels", *requirements
    )


def test_the_system_is_old_and_its_user_is_not_root(system):
    script = "import os; print(os.confstr('CS_GNU_LIBC_VERSION'), os.getuid())"
    assert system.run("venv/bin/python", "-c", script) == "glibc 2.28 1000\n"


@pytest.mark.parametrize("runtime", ["newest", "oldest"])
def test_the_readme_gives_a_plot_without_activating_the_environment(system, runtime):
    if runtime == "oldest":
        install(system, *(ROOT / "scripts/requirements-oldest.txt").read_text().split())
    script = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    picture = system.home / re.search(r'"(\S+\.png)"', script)[1]
    picture.unlink(missing_ok=True)
    system.run("venv/bin/python", "-W", "error::UserWarning", "-c", script)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("folder", ["venv", TARBALL.name.removesuffix(".tar.gz")])
@pytest.mark.parametrize("job", JOBS, ids=" ".join)
def test_the_results_have_the_bits_of_the_debian_build(system, folder, job, tmp_path):
    with Cli(tmp_path) as debian:
        expected = debian.run(*job, "--format=csv", cwd=system.home).stdout
    assert expected.count("\n") > 1
    new_cache = "--data-dir=/tmp/data"
    assert system.run(f"{folder}/bin/heminode", *job, "--format=csv", new_cache) == expected


def test_the_web_page_and_the_worker_are_there(system):
    script = """
import subprocess, urllib.request
link = subprocess.check_output(["venv/bin/heminode", "web", "--print-link"], text=True)
print(len(urllib.request.urlopen(link.partition("#")[0] + "vendor/plotly.min.js").read()))"""
    assert int(system.run("venv/bin/python", "-c", script)) > 1_000_000
    assert system.run("venv/bin/heminode-worker", "--version").startswith("heminode-worker")


def test_both_archives_carry_the_licences():
    with zipfile.ZipFile(PROGRAMS) as wheel, tarfile.open(TARBALL) as tarball:
        listings = [" ".join(wheel.namelist()), " ".join(tarball.getnames())]
    libraries = "absl c-ares cli11 fmt grpc httplib hwy json plotly protobuf re2 spdlog sqlite ssl"
    for listing in listings:
        for library in [*libraries.split(), "stdc", "zlib", "Apache"]:
            assert re.search(rf"licenses/\S*{library}", listing), library
