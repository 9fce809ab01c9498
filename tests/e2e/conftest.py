"""Fixtures that end every process they start."""

import contextlib

import pytest

from e2e.harness import Cli, Server


@pytest.fixture
def start_server(tmp_path_factory):
    """start_server(*flags, **options) gives a running Server with an empty cache."""
    with contextlib.ExitStack() as stack:
        yield lambda *flags, **options: stack.enter_context(
            Server(tmp_path_factory.mktemp("server"), *flags, **options)
        )


@pytest.fixture
def make_cli(tmp_path_factory):
    """make_cli(server=None, user="ada", env=None) gives a Cli with an empty home."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            Cli(tmp_path_factory.mktemp("home"), *arguments, **options)
        )


@pytest.fixture
def server(start_server):
    return start_server("--threads", "2")


@pytest.fixture
def cli(make_cli, server):
    """A client of `server`."""
    return make_cli(server)


@pytest.fixture
def private_cli(make_cli):
    """A client that names no server, and so starts a private one."""
    return make_cli()


@pytest.fixture(scope="module")
def shared_cli(tmp_path_factory):
    """A client of a server that a whole file shares, for tests that ignore its queue and cache."""
    with (
        Server(tmp_path_factory.mktemp("server"), "--threads", "2") as server,
        Cli(tmp_path_factory.mktemp("home"), server) as client,
    ):
        yield client
