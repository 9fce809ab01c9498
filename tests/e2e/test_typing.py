"""Common slips on the command line get a warning, or an error that shows what to type."""

import shlex

import pytest


@pytest.mark.parametrize(
    ("flag", "text", "units", "advice"),
    [
        ("--kappa", "0:0.1:1", 1, "write 0:1:0.1"),
        ("--seed", "1:1:10", 1, "write 1:10:1"),
        ("--current", "-10:5:10", 2, "write -10:10:5"),
        ("--kappa", "1,000", 2, "write '1000'"),
        ("--noise", "0,05", 2, "write '0.05'"),
        ("--leaf-currents", "1,050", 1, "write '1050'"),
        ("--kappa", "0:1:0.1", 11, None),
        ("--kappa", "0:10:3", 4, None),
        ("--kappa", "5:5:1", 1, None),
        ("--kappa", "0,0.5,10,100", 4, None),
        ("--kappa", "log:1:10:20", 20, None),
    ],
)
def test_a_doubtful_grid_is_warned_of_and_keeps_its_meaning(shared_cli, flag, text, units, advice):
    words = ["run", "--parents=-1,0,0", f"{flag}={text}", "--dry-run", "--quiet"]
    assert shared_cli.json(*words)["total_units"] == units
    lines = shared_cli.run(*words).stderr.splitlines()
    warnings = [line for line in lines if line.startswith(f"Warning: {flag}: ")]
    assert [line.endswith(advice) for line in warnings] == ([True] if advice else [])


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("run --parents=-1 --kappa 10 100", "--kappa 10,100"),
        ("run --kappa=10, 100, 1000 --parents=-1", "--kappa 10,100,1000"),
        ("run --parents -1 0 0", "--parents=-1,0,0"),
        ("trace --parents=-1,0 --nodes a b", "--nodes a,b"),
        ("run cell.swc", "heminode run --tree-file cell.swc"),
        ("threshold --kappa 10 'my cell.swc'", "heminode threshold --tree-file 'my cell.swc'"),
        ("run --tree-file my cell.swc", "--tree-file 'my cell.swc'"),
        ("run --spec a.json b.json", "--spec takes one file"),
        ("run --tree-file a.swc b.swc kappa=10", "--kappa 10"),
        ("run --tree-file a.swc full-binary", "--ensemble full-binary"),
        ("run --parents=-1,0,0 --remove a b", "--remove a,b"),
        ("run job.json", "heminode run --spec job.json"),
        ("run full-binary", "heminode run --ensemble full-binary"),
        ("run -1,0,0", "heminode run --parents=-1,0,0"),
        ("run --parents=-1 kappa=10", "--kappa 10"),
        ("submit --parents=-1 --label figure 9", "--label 'figure 9'"),
        ("run --parents=-1 --current 30:5:70", "write 30:70:5"),
    ],
)
def test_an_error_shows_what_to_type(shared_cli, typed, advice):
    assert advice in shared_cli.run(*shlex.split(typed), status=2).stderr
