"""The examples in the manual and in the help work as they are written."""

import re
import shlex
import shutil
import subprocess

import pytest

from e2e.harness import BIN, ROOT, TIMEOUT_S

MANUAL = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
MAKE_JOBS = ["run", "submit", "threshold", "trace", "spikes", "response"]
COMMANDS = [*MAKE_JOBS, "trees", "fit", "jobs", "watch", "results", "cancel", "delete", "status"]


@pytest.fixture(scope="module", autouse=True)
def examples(shared_cli):
    shutil.copytree(ROOT / "examples" / "cells", shared_cli.home / "cells")
    shutil.copy(ROOT / "examples" / "stretch.csv", shared_cli.home)


def test_the_manuals_examples_run(shared_cli):
    blocks = re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL)
    assert blocks
    done = subprocess.run(
        ["bash", "-euxc", "".join(blocks)],
        cwd=shared_cli.home,
        env=shared_cli.env | {"PATH": f"{BIN}:{shared_cli.env['PATH']}"},
        capture_output=True,
        text=True,
        timeout=5 * TIMEOUT_S,
    )
    assert done.returncode == 0, done.stderr


def test_the_manual_and_the_help_name_the_same_flags(shared_cli):
    helps = "".join(shared_cli.run(command, "--help").stdout for command in COMMANDS)
    pages = MANUAL + (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    in_help, in_manual = (set(re.findall(r"--[a-z][a-z0-9-]*", text)) for text in (helps, pages))
    assert in_manual == in_help | {"--help"}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_helps_examples_are_accepted(shared_cli, command):
    examples = re.findall(r"^  heminode (.*)", shared_cli.run("help", command).stdout, re.MULTILINE)
    assert examples
    for example in examples:
        words = []
        for word in shlex.split(example):
            words += sorted(shared_cli.home.glob(word)) if "*" in word else [word]
        if "ID" in words:
            job = shared_cli.submit("--parents=-1", "--duration", "1")
            shared_cli.run("watch", job)
            words[words.index("ID")] = job
        shared_cli.run(*words, *(["--dry-run"] if command in MAKE_JOBS else []))
