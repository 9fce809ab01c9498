"""heminode-server's flags, its private launcher, and the edges of the job calls."""

import stat
import subprocess
from pathlib import Path

import grpc
import pytest

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import BIN, TIMEOUT_S, wait_until


def start_program(cli, *arguments):
    """Runs heminode-server in the home of `cli`, which ends any private server that it leaves."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([BIN / "heminode-server", *arguments], env=cli.env, **pipes)


def outcome(process):
    stdout, stderr = process.communicate(timeout=TIMEOUT_S)
    return process.returncode, stdout.strip(), stderr


@pytest.mark.parametrize("folder", ["data", "long name?#%" + "x" * 120])
def test_launchers_at_once_share_one_private_server(private_cli, folder):
    flags = ["--private", "--data-dir", private_cli.home / folder]
    launchers = [start_program(private_cli, *flags) for _ in range(4)]
    ((status, address, complaint),) = {outcome(launcher) for launcher in launchers}
    assert (status, complaint) == (0, "")
    assert stat.S_IMODE(Path(address.removeprefix("unix:")).stat().st_mode) & 0o077 == 0
    api = Api(address)
    job = api.submit(spec(single_trial=True, duration_s=ENDLESS_S))
    assert len(private_cli.private_servers()) == 1

    api.call("CancelJob", id=job)
    wait_until(lambda: not private_cli.private_servers(), "the idle server to leave")
    _, address, _ = outcome(start_program(private_cli, *flags))
    assert state_of(Api(address).job(job)) == "cancelled"


def test_the_launcher_finds_a_server_that_holds_the_directory(private_cli, server):
    launcher = start_program(private_cli, "--private", "--data-dir", server.data_dir)
    assert outcome(launcher) == (0, server.address, "")


def test_the_launcher_says_why_no_server_starts(private_cli, tmp_path):
    (tmp_path / "heminode.db").write_text("Dear diary, " * 100)
    status, address, why = outcome(start_program(private_cli, "--private", "--data-dir", tmp_path))
    assert (status, address) == (1, "")
    assert "corrupt" in why


@pytest.mark.parametrize("flags", [["--threads", "0"], ["--listen", "localhost"], ["--nonsense"]])
def test_a_bad_flag_exits_with_2(private_cli, flags):
    assert outcome(start_program(private_cli, *flags))[0] == 2


def test_health_and_reflection_answer(server):
    channel = Api(server).channel
    serving, list_services = b"\x08\x01", b"\x3a\x00"
    assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"") == serving
    reflect = channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
    )
    assert b"heminode.v1.Heminode" in next(reflect(iter([list_services])))


def test_jobs_are_listed_in_pages_and_deleted(server):
    api = Api(server)
    jobs = [api.finish(api.submit(spec(duration_s=1), label=f"é{i}")).id for i in range(5)]
    api.call("DeleteJob", id=jobs[2])
    first = api.call("ListJobs", page_size=2)
    second = api.call("ListJobs", page_size=2, page_token=first.next_page_token)
    assert [job.label for job in [*first.jobs, *second.jobs]] == ["é4", "é3", "é1", "é0"]
    assert second.next_page_token == ""
    for unknown in (jobs[2], "", "é" * 20_000):
        with pytest.raises(grpc.RpcError) as error:
            api.job(unknown)
        assert error.value.code() == grpc.StatusCode.NOT_FOUND
