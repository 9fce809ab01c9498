"""Fixtures for the Python package. Those that start servers are the end-to-end tests' own."""

import os

import pytest

import heminode
from e2e.conftest import make_cli, server, start_server  # noqa: F401
from e2e.harness import BIN, Cli, Server


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Gives this process an empty home, and ends the private servers that are started in it."""
    with Cli(tmp_path / "home") as cli:
        for name in os.environ.keys() - cli.env.keys():
            monkeypatch.delenv(name)
        for name, value in cli.env.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
        monkeypatch.setenv("MPLBACKEND", "agg")
        # Or else each test would list the system's fonts anew.
        monkeypatch.setenv("MPLCONFIGDIR", str(BIN.parent / "matplotlib"))
        monkeypatch.chdir(tmp_path)
        yield cli


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """A server for all tests that ignore its queue and cache."""
    with Server(tmp_path_factory.mktemp("lab"), "--threads", "2") as running:
        yield running


@pytest.fixture
def client(lab):
    with heminode.connect(lab.address) as connected:
        yield connected
