"""What shares a cached result, what does not, and that neither changes a bit."""

import json

import pytest

FORK = "--parents=-1,0,0"
BITS = ["rate_hz", "rate_se_hz", "cv", "cv_se", "spikes", "measured_s", "trials"]


def bits(row):
    return [row[name] for name in BITS]


def trees(cli, *flags):
    return cli.json("run", *flags, "--table", "trees")["rows"]


def cache_entries(cli):
    return cli.json("status")["cache_entries"]


def test_a_longer_run_builds_on_a_shorter_one_and_gives_the_same_bits(cli, shared_cli):
    def expected_cost():
        return cli.json("run", FORK, "--duration", 600, "--dry-run")["core_s"]

    whole_cost = expected_cost()
    shorter = cli.json("run", FORK, "--duration", 300)
    assert expected_cost() == pytest.approx(whole_cost / 2)
    (resumed,) = trees(cli, FORK, "--duration", 600)
    (fresh,) = trees(shared_cli, FORK, "--duration", 600)
    assert bits(resumed) == bits(fresh)
    assert expected_cost() == 0
    assert cli.json("results", shorter["job_id"])["rows"] == shorter["rows"]


def test_a_value_typed_and_one_reached_by_a_range_share_an_entry(shared_cli):
    sweep = trees(shared_cli, FORK, "--duration", 1, "--kappa", "0.1:0.5:0.1")
    (typed,) = trees(shared_cli, FORK, "--duration", 1, "--kappa", "0.3")
    assert typed["cached"] and not sweep[2]["cached"]


def test_renumbered_trees_share_an_entry_but_shapes_of_one_tuple_do_not(shared_cli):
    flags = ["--duration", 2, "--kappa", 20]
    (first,) = trees(shared_cli, "--parents=-1,0,0,1,2,2,5", *flags)
    (renumbered,) = trees(shared_cli, "--parents=1,4,4,5,6,6,-1", *flags)
    (other,) = trees(shared_cli, "--parents=-1,0,0,1,1,2,5", *flags)
    assert renumbered["cached"] and bits(renumbered) == bits(first)
    assert renumbered["parents"] == "1,4,4,5,6,6,-1"
    assert other["tuple"] == first["tuple"] and not other["cached"]


def test_every_parameter_is_in_the_key(shared_cli):
    base = ["--parents=-1,0,0,1", "--duration", 0.01, "--current-sd", 1, "--noise-sd", 1]
    spec = shared_cli.json("run", *base)["spec"]
    assert len(spec["parameters"]) == 18
    for name, (value,) in spec["parameters"].items():
        changed = str(int(value) + 1) if isinstance(value, str) else value * 1.01
        variant = spec | {"parameters": spec["parameters"] | {name: [changed]}}
        (row,) = shared_cli.json("run", "--spec", "-", input=json.dumps(variant))["rows"]
        assert not row["cached"], name
    for flags in [
        ["--model", "generations"],
        ["--model", "effective"],
        ["--method", "euler", "--discard-ms", 1],
        ["--dt-us", 0.1, "--discard-ms", 1],
        ["--single-trial"],
        ["--current-distribution", "uniform"],
        ["--noise-distribution", "uniform"],
    ]:
        assert not trees(shared_cli, *base, *flags)[0]["cached"], flags
    assert trees(shared_cli, *base)[0]["cached"]


def test_a_sweep_over_p0_simulates_nothing_twice(cli):
    job = ["run", "--ensemble", "general-binary", "--duration", 0.1, "--discard-ms", 0]
    assert cli.json(*job, "--p0", "0.1:0.9:0.1", "--dry-run")["total_units"] == 51
    cli.run(*job)
    rows = cli.json(*job, "--p0", "0:1:0.1")["rows"]
    assert [row["cached_trees"] for row in rows] == [17] + 9 * [51] + [2]
    assert cache_entries(cli) == 51


def test_effective_entries_serve_every_tree_of_a_size_at_every_kappa(cli):
    effective = ["--model", "effective", "--duration", 1]
    trees(cli, "--ensemble", "full-binary", *effective)
    rows = trees(
        cli, "--ensemble", "full-binary", "--group-by", "shape", "--kappa", "1,7", *effective
    )
    assert len(rows) == 2 * 55 and all(row["cached"] for row in rows)
    assert cache_entries(cli) == 13


def test_bits_depend_on_neither_threads_nor_company(start_server, make_cli, cli):
    flags = ["--ensemble", "general-binary", "--generations", 2, "--duration", 130]
    sweep = trees(cli, *flags, "--kappa", "20,300")
    one_thread = make_cli(start_server("--threads", "1"))
    last = sweep[-1]
    (alone,) = trees(one_thread, f"--parents={last['parents']}", "--kappa", 300, "--duration", 130)
    assert bits(alone) == bits(last)
    again = trees(one_thread, *flags, "--kappa", "20,300")
    assert [bits(row) for row in again] == [bits(row) for row in sweep]


def test_json_results_make_themselves_again_from_an_empty_cache(cli, shared_cli):
    flags = ["--ensemble", "general-binary", "--samples", 5, "--current-sd", 3, "--duration", 2]
    first = shared_cli.json("run", *flags, "--kappa", "log:1:1000:3", "--seed", 9)
    again = cli.json("run", "--spec", "-", input=json.dumps(first))
    assert (again["spec"], again["rows"]) == (first["spec"], first["rows"])
