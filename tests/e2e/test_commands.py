"""What a member types, against a real server."""

import fcntl
import json
import os
import pty
import re
import signal
import struct
import termios
from itertools import pairwise

import pytest

from e2e.harness import TIMEOUT_S, parse_csv, read_until, wait_until

TREE = "--parents=-1,0,0"
SHORT = ("--duration", "2")
ENDLESS = ("--duration", "1e7")


def without(rows, *columns):
    return [{name: cell for name, cell in row.items() if name not in columns} for row in rows]


def test_an_ensemble_is_simulated_once(cli):
    first, second = (cli.run("run", "--ensemble", "full-binary", *SHORT) for _ in range(2))
    assert "25 units, 25 simulated, 0 cached" in first.stderr
    assert "25 units, 0 simulated, 25 cached" in second.stderr
    assert first.stdout == second.stdout
    heading, _, header, row = first.stdout.splitlines()
    assert heading.startswith("kappa=1000  current=38.5  noise=500  p0=0.5  duration=2")
    assert header.split()[:2] == ["trees", "mean_rate_hz"]
    assert row.split()[0] == "25"


@pytest.mark.parametrize(
    ("arguments", "columns"),
    [
        (["trees", TREE], "parents tuple leaves nodes probability"),
        (
            ["run", TREE, *SHORT],
            "parents tuple leaves nodes probability kappa current noise "
            "rate_hz rate_se_hz cv cv_se spikes cached",
        ),
        (
            ["run", "--branching", "0,1/2,1/2", *SHORT],
            "kappa current noise p0 trees mean_rate_hz mean_rate_se_hz rate_sd_hz "
            "rate_variability min_rate_hz max_rate_hz mean_cv",
        ),
        (["threshold", TREE], "kappa leaves nodes onset_current offset_current limit_current"),
    ],
)
def test_csv_and_json_have_the_same_promised_columns(shared_cli, arguments, columns):
    shared_cli.run(*arguments)
    (text,), (data,) = shared_cli.csv(*arguments), shared_cli.json(*arguments)["rows"]
    assert set(columns.split()) <= text.keys()
    assert list(text) == list(data)
    for name, value in data.items():
        assert value == (text[name] if isinstance(value, str) else json.loads(text[name] or "null"))


def test_swept_and_changed_parameters_get_columns(shared_cli):
    swept = ("--current", "30,40", "--v-leak", "-81:-80:1")
    rows = shared_cli.csv("run", TREE, *SHORT, *swept, "--seed", 2**64 - 1, "--g-na", "1100")
    assert [(row["current"], row["v_leak"]) for row in rows] == [
        ("30", "-81"),
        ("30", "-80"),
        ("40", "-81"),
        ("40", "-80"),
    ]
    assert (rows[0]["seed"], rows[0]["duration"]) == (str(2**64 - 1), "2")
    assert "g_na" not in rows[0]


def test_defaults_get_no_columns(shared_cli):
    """A parameter at its default gets no column, even if that default depends on the job."""
    for arguments in (
        ["run", "--ensemble", "general-binary", "--samples", "1", "--current-sd", "1"],
        ["run", "--parents=-1", "--precision", "20%"],
        ["trace", "--parents=-1"],
    ):
        (row,) = shared_cli.csv(*arguments, "--table", "trees")
        names = list(row)
        extra = set(names[names.index("noise") + 1 : names.index("rate_hz")])
        assert extra <= {"dt_us", "current_sd", "precision"}


def test_silence_is_rate_zero_and_no_cv(shared_cli):
    silent = ("run", TREE, *SHORT, "--current", "0", "--noise", "0")
    (row,) = shared_cli.csv(*silent)
    assert (row["rate_hz"], row["cv"], row["spikes"]) == ("0", "", "0")
    assert shared_cli.json(*silent)["rows"][0]["cv"] is None


def test_tables_mark_what_is_special(shared_cli):
    assert "never fires" in shared_cli.run("threshold", TREE, "--kappa", "0.001").stdout
    capped = shared_cli.run("run", TREE, "--precision", "0.01%", "--max-duration", "5")
    assert capped.stdout.rstrip().endswith("capped")


def test_spikes_and_histogram_are_those_of_the_statistics(shared_cli):
    job = (TREE, "--duration", "10", "--current", "50,60")
    statistics = shared_cli.csv("run", *job)
    spikes = shared_cli.csv("spikes", *job)
    bins = shared_cli.csv("spikes", *job, "--bin-width-ms", "0.1", "--max-interval-ms", "20")
    for row in statistics:
        own = [spike for spike in spikes if spike["current"] == row["current"]]
        assert len(own) == int(row["spikes"]) > 0
        intervals = sum(a["trial"] == b["trial"] for a, b in pairwise(own))
        assert sum(int(b["count"]) for b in bins if b["current"] == row["current"]) == intervals
    assert bins[3]["bin_start_ms"] == "0.3"


def test_trace_names_nodes_as_the_file_does(shared_cli):
    edges = "parent,child\nsoma,left\nsoma,right\n"
    trace = ("trace", "--tree-file", "-", "--nodes", "right,soma", "--current", "60")
    rows = shared_cli.csv(*trace, input=edges)
    assert list(rows[0]) == ["time_ms", "v_right_mv", "v_soma_mv"]
    assert [row["time_ms"] for row in rows[:4]] == ["0", "0.05", "0.1", "0.15"]
    voltages = [float(row["v_soma_mv"]) for row in rows]
    (statistics,) = shared_cli.csv(*trace, "--table", "trees", input=edges)
    assert sum(a < 0 <= b for a, b in pairwise(voltages)) == int(statistics["spikes"]) > 0


@pytest.mark.parametrize("form", ["adjacency", "edges", "newick"])
def test_a_written_tree_reads_back(shared_cli, form):
    tree = "--parents=-1,0,0,1,1,3"
    text = shared_cli.run("trees", tree, "--write", form).stdout
    (back,) = shared_cli.csv("trees", "--tree-file", "-", "--tree-format", form, input=text)
    assert back["tuple"] == shared_cli.csv("trees", tree)[0]["tuple"] == "1-2-2-1/0-1-1-1"


def test_trees_are_listed_for_each_p0_and_drawn(shared_cli):
    rows = shared_cli.csv("trees", "--ensemble", "full-binary", "--p0", "0.3,0.6")
    for p0 in ("0.3", "0.6"):
        probabilities = [float(row["probability"]) for row in rows if row["p0"] == p0]
        assert (len(probabilities), sum(probabilities)) == (25, pytest.approx(1))
    drawn = shared_cli.run("trees", "--branching", "0,0.25,0.75", "--draw").stdout
    assert sorted(re.findall(r"probability=(\S+)", drawn)) == ["0.25", "0.75"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "--ensemble", "uniform", "--generations", "2", "--samples", "3", *SHORT],
        ["run", TREE, "--leaf-currents", "30,60", "--leaf-noises", "0,900", *SHORT],
        ["run", TREE, "--noise-sd", "50", "--noise-distribution", "uniform", "--precision", "5%"],
        ["threshold", TREE, "--kappa", "log:10:1000:2"],
        ["spikes", TREE, "--duration", "0.5", "--single-trial", "--seed", 2**63 + 1],
        ["trace", TREE, "--nodes", "2", "--interval-ms", "10"],
    ],
)
def test_results_are_made_again_from_their_file(shared_cli, arguments):
    text = shared_cli.run(*arguments, "--format", "json", "--recompute").stdout
    first = json.loads(text)
    again = shared_cli.json("run", "--spec", "-", "--recompute", input=text)
    assert first["rows"] and first["partial"] is False
    assert first["spec"] == json.loads(shared_cli.run(*arguments, "--print-spec").stdout)
    assert without([again], "job_id", "requested_spec") == without(
        [first], "job_id", "requested_spec"
    )
    assert shared_cli.json("results", first["job_id"]) == first


def test_flags_override_a_spec_and_an_old_engine_is_noticed(shared_cli):
    old = shared_cli.json("run", TREE, *SHORT) | {"engine_version": -1}
    done = shared_cli.run(
        "run", "--spec", "-", "--kappa", "5", "--precision", "9%", input=json.dumps(old)
    )
    assert "engine version -1" in done.stderr
    assert "kappa=5" in done.stdout and "precision=0.09" in done.stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"tree": {"parents": [-1]}, "modle": 1}', "'modle'; did you mean model?"),
        ('{"parameters": {"kappa": [1]}}', "'parameters.kappa'; did you mean kappa_ms_per_cm2?"),
        ('{"tree": {"parents": [-1]}, "model": "MODEL_CABLE"}', "MODEL_CABLE"),
        ('{"tree": {"parents": [-1], "parents": [0]}}', "given twice"),
        ('{"tree":\n', "line 2"),
        ("[]", "a JSON object"),
        pytest.param("[" * 100_000, "nested", id="deep"),
    ],
)
def test_a_bad_spec_is_refused(shared_cli, text, cause):
    assert cause in shared_cli.run("run", "--spec", "-", input=text, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a command"),
        (["rnu"], "did you mean run?"),
        (["run"], "--parents"),
        (["run", TREE, "--kapa", "1"], "did you mean --kappa?"),
        (["run", TREE, "--model", "netwrok"], "did you mean network?"),
        (["run", TREE, "--kappa", "--noise", "1"], "--kappa needs a value"),
        (["run", TREE, "--kappa", "1", "--kappa", "2"], "--kappa is given twice"),
        (["run", TREE, "--kappa", "1", "2"], "unexpected '2'"),
        (["run", TREE, "--kappa", "nan"], "--kappa: 'nan'"),
        (["run", TREE, "--kappa", "-1"], "kappa"),
        (["run", TREE, "--recompute=false"], "takes no value"),
        (["run", TREE, "--ensemble", "uniform"], "only one of"),
        (["run", TREE, "--samples", "3"], "applies to an ensemble"),
        (["run", TREE, "--table", "spikes"], "has no spikes table"),
        (["run", TREE, "--label", b"caf\xe9"], "not UTF-8"),
        (["run", "--parents=-1,-1"], "root"),
        (["run", "--tree-file", "absent.swc"], "absent.swc"),
        (["run", "--tree-file", "."], "directory"),
        (["trees", "--branching", "0.5,0.4", "--format", "json"], "sum"),
        (["watch"], "needs ID"),
        (["results", "nonesuch"], "nonesuch"),
        (["jobs", "--server", "http://127.0.0.1"], "HOST:PORT"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(shared_cli, arguments, cause):
    done = shared_cli.run(*arguments, status=2)
    assert cause in done.stderr
    assert done.stdout == ""


def test_a_jobs_life(cli):
    label = '=1+1,"κ"\x1b[2J'
    job = cli.submit(TREE, "--duration", "1,1e7", "--label", label, "--priority", "-3")
    wait_until(lambda: cli.job(job)["done_units"] == 1, "the short unit")
    assert (cli.job(job)["label"], cli.job(job)["priority"]) == (label, -3)
    assert cli.csv("jobs", "--active", "--owner", "ada")[0]["label"] == "'" + label
    assert "\x1b" not in cli.run("jobs").stdout
    assert cli.json("status")["running_jobs"] == 1

    watcher = cli.start("watch", job)
    cli.run("cancel", job)
    assert "cancelled" in watcher.communicate(timeout=TIMEOUT_S)[1]
    assert watcher.returncode == 1
    done = cli.run("results", job, "--format", "csv")
    assert [(row["duration"], row["partial"]) for row in parse_csv(done.stdout)] == [("1", "true")]
    assert "partial: 1 of 2 units" in done.stderr
    assert cli.json("results", job, "--table", "summary")["partial"] is True

    cli.run("delete", job)
    assert cli.csv("jobs") == []


def test_dry_run_counts_and_queues_nothing(cli):
    job = cli.submit(TREE, *SHORT, "--request-id", "once")
    assert cli.submit(TREE, *SHORT, "--request-id", "once") == job
    cli.run("watch", job)
    estimate = cli.json("run", TREE, *SHORT, "--current", "38.5,50,60", "--dry-run")
    assert (estimate["total_units"], estimate["cached_units"]) == (3, 1)
    assert [row["id"] for row in cli.csv("jobs")] == [job]


def test_a_terminal_gets_a_bar_with_the_time_left(cli):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    child = cli.start("run", TREE, *ENDLESS, stderr=terminal, env={"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as output:
        while b" left" not in shown:
            shown += output.read(4096)
        child.kill()
    assert re.search(rb"\r\[[#-]+\] \d+%, 0 of 1 unit, .* left", shown)


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(shared_cli):
    trace = ("trace", TREE, "--interval-ms", "0.005", "--format", "csv", "--quiet")
    child = shared_cli.start(*trace)
    read_until(child.stdout, "time_ms")
    child.stdout.close()
    assert (child.wait(TIMEOUT_S), child.stderr.read()) == (-signal.SIGPIPE, "")
    with open("/dev/full", "w") as full:
        for arguments in (trace, ["submit", TREE, *SHORT], ["status"]):
            assert "No space left" in shared_cli.run(*arguments, stdout=full, status=1).stderr
