"""Tables fit a real terminal, and lose nothing."""

import contextlib
import os
import pty
import re
import termios
from collections import Counter

import pytest

from e2e.harness import TIMEOUT_S, TREE17

SUMMARY = "run --ensemble full-binary --generations 3 --kappa 10,1000 --duration 1"
TABLES = [
    SUMMARY,
    f"{SUMMARY} --table trees",
    f"run --parents={TREE17} --duration 1",
    f"trace --parents={TREE17} --nodes 0,1,2,3,4,5,6,7,8,9,10,11 --duration 0.06",
    "trees --ensemble full-binary",
    "jobs",
]


def on_terminal(cli, words, width, env=None):
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, width))
    child = cli.start(*words, stdout=terminal, env={"COLUMNS": ""} | (env or {}))
    os.close(terminal)
    output = b""
    with contextlib.suppress(OSError):  # Linux reports the end as an error.
        while block := os.read(reader, 1 << 16):
            output += block
    os.close(reader)
    assert child.wait(TIMEOUT_S) == 0
    return output.decode().replace("\r\n", "\n")


def widest(text):
    return max(map(len, text.splitlines()))


def words_and_numbers(text):
    return Counter(re.findall(r"[\w.]+", text))


@pytest.mark.parametrize("command", TABLES)
def test_a_table_fits_and_keeps_everything(shared_cli, command):
    shared_cli.run(*SUMMARY.split(), "--label", "a label that is long enough to be wrapped, twice")
    whole = shared_cli.run(*command.split(), env={"COLUMNS": ""}).stdout
    for width in 80, 60, 40:
        fitted = on_terminal(shared_cli, command.split(), width)
        assert widest(fitted) <= width
        assert not words_and_numbers(whole) - words_and_numbers(fitted)
    assert on_terminal(shared_cli, command.split(), 500) == whole


def test_status_fits(shared_cli):
    assert widest(on_terminal(shared_cli, ["status"], 40)) <= 40


def test_columns_overrides_the_terminal_but_not_csv_or_json(shared_cli):
    words, narrow = SUMMARY.split(), {"COLUMNS": 50}
    assert widest(on_terminal(shared_cli, words, 200, narrow)) <= 50
    assert widest(shared_cli.run(*words, env=narrow).stdout) <= 50
    job = shared_cli.submit(*words[1:])
    for form in "csv", "json":
        results = ["results", job, "--wait", "--format", form]
        assert on_terminal(shared_cli, results, 40, narrow) == shared_cli.run(*results).stdout
