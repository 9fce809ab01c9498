"""The flags of stimuli and responses, and waveform files, through the command."""

import gzip
import json
import math

import pytest

from e2e.relay import CALLS_SINCE_0_2, relay

NODE = ["--parents=-1", "--current", "20", "--noise", "30"]
TRIANGLE = "time_ms,stimulus\n0,0\n20,0\n60,30\n100,0\n"


def column(rows, name):
    return [float(row[name]) for row in rows]


@pytest.fixture(scope="module", autouse=True)
def files(shared_cli):
    (shared_cli.home / "triangle.csv").write_text(TRIANGLE)


def test_a_trace_shows_the_waveform_times_the_amplitude(shared_cli):
    flags = ["--stimulus-file", "triangle.csv", "--amplitude", 2, "--interval-ms", 20]
    rows = shared_cli.csv("trace", *NODE, *flags)
    assert column(rows, "stimulus")[:5] == [0, 0, 30, 60, 30]
    rows = shared_cli.csv("trace", *NODE, *flags, "--stimulus-interval-ms", 40)
    assert list(rows[0]) == ["trial", "time_ms", "stimulus"]
    assert (column(rows, "time_ms"), column(rows, "stimulus")) == ([0, 40, 80], [0, 30, 30])


def test_a_waveform_is_cached_by_its_samples(cli):
    german = "\ufeffZeit [s];Strom\r\n0;0\r\n0,02;0\r\n0,06;30\r\n0,1;0\r\n"
    (cli.home / "de.txt.gz").write_bytes(gzip.compress(german.encode()))
    flags = ["spikes", *NODE, "--duration", 1, "--table", "trees", "--stimulus-file"]
    (first,) = cli.csv(*flags, "-", input=TRIANGLE)
    (second,) = cli.csv(*flags, "de.txt.gz")
    assert (first.pop("cached"), second.pop("cached")) == ("false", "true")
    assert first == second


def test_standard_error_says_how_a_file_was_read(shared_cli):
    flags = ["spikes", *NODE, "--dry-run", "--stimulus-file", "-"]
    said = shared_cli.run(*flags, input="0,0\n1.5,1\n").stderr
    assert "Read standard input: 2 samples from 0 to 1.5 ms" in said
    assert "Warning: standard input: no header gives the unit of time" in said
    quiet = shared_cli.run(*flags, "--quiet", input="0,0\n1.5,1\n").stderr
    assert quiet.startswith("Warning: standard input: no header")


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ("response --stimulus-file -", "t (min),y\n0,0\n1,1\n", "line 1: the unit of time in"),
        ("response --stimulus-file -", "0,0\n9,1\n8,1\n", "line 3: the time goes backwards"),
        ("response --stimulus-file -", "time_s;y\n0;0\n1;NaN\n", "line 3: the value 'NaN'"),
        ("response --stimulus-file none.csv", "", "cannot read 'none.csv'"),
        ("response --stimulus sine --stimulus-file -", TRIANGLE, "not both"),
        ("response --stimulus sin", "", "did you mean sine?"),
        ("response", "", "needs a stimulus"),
        ("response --stimulus step --leaf-gains 1,x", "", "--leaf-gains"),
        ("response --stimulus step --table spectrum", "", "no spectrum table"),
        ("run --stimulus step", "", "heminode response"),
        ("spikes --stimulus-interval-ms 1", "", "no stimulus table"),
        ("spikes --stimulus step --stimulus-interval-ms 1 --table trees", "", "--table trees"),
        ("submit --kind spikes --bin-width-ms 2", "", "bin_width_ms"),
    ],
)
def test_bad_input_names_its_cause(shared_cli, arguments, text, message):
    done = shared_cli.run(*arguments.split(), *NODE, input=text, status=2)
    assert message in done.stderr


def test_leaf_gains_follow_the_order_of_the_nodes(shared_cli):
    flags = ["--parents=-1,0,0", "--kappa", 1, "--current", 0, "--noise", 0, "--nodes", "1,2"]
    rows = shared_cli.csv(
        "trace", *flags, "--stimulus", "step", "--amplitude", 10, "--leaf-gains=0,1"
    )
    first, second = (max(v) - v[0] for v in (column(rows, f"v_{n}_mv") for n in (1, 2)))
    assert second > 10 * first > 0


def test_the_kind_of_job_decides_what_the_bin_width_means(shared_cli):
    flags = [*NODE, "--stimulus", "step", "--window-ms", 100, "--duration", 2]
    for kind in "response", "spikes":
        spec = shared_cli.run(kind, *flags, "--print-spec").stdout
        (shared_cli.home / f"{kind}.json").write_text(spec)

    def bins(*arguments):
        rows = shared_cli.csv(*arguments, "--bin-width-ms", 4)
        return "histogram" if "count" in rows[0] else len(rows), rows

    psth = bins("response", *flags, "--table", "psth")
    assert psth[0] == 25
    for command in ["run", "--kind", "response", *flags], ["run", "--spec", "response.json"]:
        assert bins(*command, "--table", "psth") == psth
    assert bins("response", "--spec", "spikes.json", "--table", "psth") == psth
    job = shared_cli.submit("--spec", "response.json", "--bin-width-ms", 4)
    assert shared_cli.csv("results", job, "--wait", "--table", "psth") == psth[1]
    assert "--print-spec" in shared_cli.run("results", job, "--bin-width-ms", 4, status=2).stderr

    histogram = bins("spikes", *flags)
    assert histogram[0] == "histogram"
    assert column(histogram[1], "bin_end_ms")[0] - column(histogram[1], "bin_start_ms")[0] == 4
    assert bins("run", "--kind", "spikes", *flags) == histogram
    assert bins("run", "--spec", "spikes.json") == histogram
    assert bins("spikes", "--spec", "response.json") == histogram
    assert bins("results", shared_cli.submit("--spec", "spikes.json"), "--wait") == histogram


def test_a_waveform_that_is_too_long_for_one_message(cli):
    values = [round(10 * math.sin(i / 2000), 6) for i in range(300_000)]
    rows = "".join(f"{i},{value}\n" for i, value in enumerate(values))
    (cli.home / "long.csv").write_text("time_us,stimulus\n" + rows)
    flags = [*NODE, "--stimulus-file", "long.csv", "--duration", 0.6]

    spec = cli.run("spikes", *flags, "--print-spec").stdout
    assert json.loads(spec)["stimulus"]["waveform"]["values_ua_per_cm2"] == values
    results = cli.json("spikes", *flags, "--stimulus-interval-ms", 50)
    assert column(results["rows"], "stimulus")[:6] == values[::50_000]
    # These results refer to their job for the waveform.
    assert "waveform" not in results["spec"]["stimulus"]
    for saved in spec, json.dumps(results):
        again = ["spikes", "--spec", "-", "--amplitude", 2, "--stimulus-interval-ms", 50]
        doubled = column(cli.csv(*again, input=saved), "stimulus")
        assert doubled[:6] == [2 * value for value in values[::50_000]]
    replaced = cli.json("spikes", "--spec", "-", "--stimulus", "step", "--print-spec", input=spec)
    assert replaced["stimulus"] == {"shape": "STIMULUS_SHAPE_STEP"}


def test_an_older_server_is_never_sent_a_stimulus(server, make_cli):
    with relay(server.address, lacks=CALLS_SINCE_0_2) as address:
        cli = make_cli(address)
        for flags in ["--stimulus", "step"], ["--stimulus-file", "-"]:
            done = cli.run("submit", "--kind", "spikes", *NODE, *flags, input=TRIANGLE, status=1)
            assert "too old for stimuli" in done.stderr
        assert cli.csv("jobs") == []
