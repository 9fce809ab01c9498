"""Runs a line of shell as a user's script would, and describes what it gives."""

import csv
import io
import json
import os
import sys
from pathlib import Path

from compat.snapshot import describe_document, describe_values
from e2e.harness import BIN


def run_line(cli, line):
    """Runs it in bash, with the programs under test and this Python first on the PATH."""
    path = os.pathsep.join([str(BIN), str(Path(sys.executable).parent), os.environ["PATH"]])
    return cli.run("-o", "pipefail", "-c", line, program="bash", env={"PATH": path}, status=None)


def observe_line(cli, line):
    """The exit status, and the columns, fields and values of standard output.

    Output that is neither JSON nor asked for as CSV is one value.
    """
    done = run_line(cli, line)
    snapshot = {"status": done.returncode}
    if done.stdout.startswith("{"):
        document = json.loads(done.stdout)
        if document.get("rows"):
            snapshot["columns"] = list(document["rows"][0])
        return snapshot | describe_document(document)
    if done.stdout and "--format csv" in line:
        header, *rows = csv.reader(io.StringIO(done.stdout, newline=""))
        values = {name: describe_values([row[i] for row in rows]) for i, name in enumerate(header)}
        return snapshot | {"columns": header, "values": values}
    return snapshot | {"values": {"output": describe_values(done.stdout.split("\n"))}}


def observe_lines(cli, lines):
    return {line: observe_line(cli, line) for line in lines}
