"""The manual's install from a git URL, with pip 23.2. `./dev check-wheel` runs this."""

import os
import re
import subprocess
import sys

import pytest

from e2e.harness import ROOT, Cli

MAIN_JOB = "import heminode; print(heminode.connect().run(ensemble='full-binary').mean_rate_hz[0])"


@pytest.mark.parametrize("libraries", ["apt", "conda"])
def test_the_last_commit_installs_and_runs_the_main_job(tmp_path, libraries):
    manual = (ROOT / "docs/install.md").read_text()
    (command,) = re.findall(r"```sh\n(url=git\+.*?)```", manual, re.DOTALL)
    programs = tmp_path / "venv/bin"
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    subprocess.run([programs / "pip", "install", "-q", "pip==23.2.1"], check=True)
    settings = {"PATH": f"{programs}:{os.environ['PATH']}", "PYTHONPATH": ""}
    subprocess.run(
        ["bash", "-ec", command.replace("/path/to/heminode", str(ROOT))],
        env=os.environ | settings | {"HEMINODE_LIBRARIES": libraries},
        cwd=tmp_path,
        check=True,
    )

    with Cli(tmp_path / "debian") as debian:
        (expected,) = debian.csv("run", "--ensemble=full-binary")
    # Each has its own home, so that neither reads the other's cache.
    not_activated = {"PATH": "", "PYTHONPATH": ""}
    with Cli(tmp_path / "python", env=not_activated) as user:
        rate = user.run("-c", MAIN_JOB, program=programs / "python").stdout
    with Cli(tmp_path / "command", env=not_activated) as user:
        rows = user.csv("run", "--ensemble=full-binary", program=programs / "heminode")
    assert float(rate) == float(expected["mean_rate_hz"])
    assert rows == [expected]
