"""With a server of version 0.1, both clients work, or name the version that they need."""

import json

import pytest

import heminode
from e2e.relay import CALLS_SINCE_0_2, relay

TREE = "--parents=-1,0"
SAVED = {"tree": {"parents": [-1]}}


@pytest.fixture
def old_address(server):
    with relay(server.address, lacks=CALLS_SINCE_0_2) as address:
        yield address


def test_commands_that_need_a_newer_server_queue_nothing(old_address, make_cli):
    cli = make_cli(old_address)
    needs_tables = [[name, TREE] for name in ("run", "threshold", "trace", "spikes", "trees")]
    for arguments in [*needs_tables, ["submit", "--spec", "-"]]:
        done = cli.run(*arguments, input=json.dumps(SAVED), status=1)
        assert ("version 0.2.0" in done.stderr, done.stdout) == (True, "")
    assert cli.csv("jobs") == []


def test_the_other_commands_work(old_address, make_cli):
    cli = make_cli(old_address)
    short, endless = (cli.submit(TREE, "--duration", seconds) for seconds in (1, 1e7))
    for arguments in ([short], [endless, "--wait"]):
        assert "version 0.2.0" in cli.run("results", *arguments, status=1).stderr
    cli.run("cancel", endless)
    cli.run("watch", short)
    assert [job["state"] for job in cli.csv("jobs")] == ["cancelled", "succeeded"]
    assert cli.json("status")["queued_jobs"] == 0
    assert cli.json("submit", TREE, "--dry-run")["total_units"] == 1
    assert cli.run("trees", TREE, "--write", "newick").stdout.strip().endswith(";")
    cli.run("delete", short)


def test_python(old_address):
    with heminode.connect(old_address) as client:
        for name in ("run", "threshold", "trace", "spikes", "histogram", "trees"):
            with pytest.raises(heminode.HeminodeError, match=r"version 0\.2\.0"):
                getattr(client, name)([-1])
        for call in (client.parameters, lambda: client.submit(spec=SAVED)):
            with pytest.raises(heminode.HeminodeError, match=r"version 0\.2\.0"):
                call()
        assert client.jobs().empty

        job = client.submit([-1], duration=1).wait()
        assert job.status()["state"] == "succeeded"
        assert client.estimate([-1], duration=1)["cached_units"] == 1
        with pytest.raises(heminode.HeminodeError, match=r"version 0\.2\.0"):
            job.results()
