"""Each guard fails on a deliberate break, and lets an addition pass."""

import contextlib
import dataclasses
import math
import os
import shutil
import sqlite3
import subprocess

import pytest

import heminode
from compat.database import read_database, serve
from compat.engines import differences_across_engines
from compat.flags import parse_flags, read_help
from compat.protos import proto_differences
from compat.python_api import observe_signatures
from compat.release import RELEASES, Release
from compat.shell import observe_line, observe_lines
from compat.snapshot import differences
from e2e.harness import ROOT

FIRST = Release(RELEASES / "b947647")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("string user = 16;", "string user = 16; string motto = 999;", None),
        ("string user = 16;", "", '"16" with name "user" on message "ServerStatus" was deleted'),
        ("string user = 16;", "string caller = 16;", 'changed name from "user" to "caller"'),
        ("returns (stream Job)", "returns (Job)", "changed from server streaming to server unary"),
    ],
)
def test_a_changed_proto(tmp_path, old, new, complaint):
    protos = shutil.copytree(ROOT / "proto", tmp_path / "proto")
    service = protos / "heminode" / "v1" / "service.proto"
    assert old in service.read_text()
    service.write_text(service.read_text().replace(old, new))
    found = proto_differences(FIRST, protos)
    assert complaint in "\n".join(found) if complaint else found == []


def test_a_changed_flag(lab):
    released = FIRST.load("flags")["heminode-server"]
    text = read_help(lab.admin, "heminode-server")

    def after(old, new):
        return differences(released, parse_flags(text.replace(old, new)))

    assert after("  --secure", "  --new\n  --secure") == []
    assert after("  --threads", "  --cores") == ["--threads: is missing"]
    assert after("-h,--help", "--help") == ["-h: is missing"]
    assert after("{debug,", "{") == ["--log-level > choices: 'debug' is missing"]
    assert after("  --secure", "  --secure MODE") == [
        "--secure > takes_value: was False, and is True"
    ]


def test_changed_output(lab):
    def after(line, edit):
        return differences(observe_line(lab.admin, line), observe_line(lab.admin, line + edit))

    csv = "heminode trees --parents=-1,0 --format csv"
    assert after(csv, " | sed 's/$/,new/'") == []
    assert after(csv, " | sed 's/^/new,/'") == ["columns: number 1 was 'parents', and is 'new'"]
    assert "columns: 'nodes' is missing" in after(csv, " | sed s/nodes/size/")
    assert after(csv, "; exit 3") == ["status: was 0, and is 3"]
    assert after(csv, " | sed 's/,1$/,1.0000000000000002/'") == [
        "values > probability: was '1', and is '1.0000000000000002'"
    ]

    json = "heminode trees --parents=-1,0 --format json"
    assert after(json, """ | sed 's/"spec"/"new": 1, &/'""") == []
    assert "fields > spec.tree: is missing" in after(json, """ | sed 's/"tree"/"shape"/'""")
    assert "fields > rows[].nodes: was 'number', and is 'string'" in after(
        json, """ | sed 's/"nodes": 2/"nodes": "2"/'"""
    )


RATES = "heminode run --parents=-1,0,0,1,1 --model network --current 50,70 --duration 130"
THRESHOLDS = "heminode threshold --parents=-1,0,0,1,1 --model network --kappa 10,1000"


@pytest.mark.parametrize(
    ("line", "column", "factor", "complains"),
    [
        (RATES, "rate_hz", 1.005, False),
        (RATES, "rate_hz", 1.03, True),
        (RATES, "cv", 1.1, True),
        (RATES, "trials", 2, False),
        (RATES, "dt_us", 2, False),
        (RATES, "kappa", 2, True),
        (THRESHOLDS, "offset_current", 1.0003, False),
        (THRESHOLDS, "offset_current", 1.002, True),
        (THRESHOLDS, "onset_current", math.nan, True),
    ],
)
def test_changed_numbers_of_another_engine(line, column, factor, complains):
    released = FIRST.load("commands")[f"{line} --format csv"]
    text = " ".join(str(factor * float(cell)) for cell in released["values"][column].split())
    changed = released | {"values": released["values"] | {column: text}}
    found = differences_across_engines({line: released}, {line: changed})
    assert f"> {column}: was" in "\n".join(found) if complains else found == []


@pytest.mark.parametrize(
    ("method", "complaint"),
    [
        (lambda self, table=None, more=1, *, new=2: 0, None),
        (lambda self, new=1, table=None: 0, "positional: number 2 was 'table', and is 'new'"),
        (lambda self, *, table=None: 0, "positional: 'table' is missing"),
        (lambda self, table=None, /: 0, "defaults > table: is missing"),
        (lambda self, table="trees": 0, "defaults > table: was 'None', and is \"'trees'\""),
        (lambda self, table=None, *, new: 0, "required: was 'self', and is 'self new'"),
        (property(), "kind: was 'function', and is 'attribute'"),
    ],
)
def test_a_changed_python_method(monkeypatch, method, complaint):
    monkeypatch.setattr(heminode.Job, "results", method)
    found = differences(FIRST.load("python_signatures"), observe_signatures())
    assert f"heminode.Job.results > {complaint}" in found if complaint else found == []


def test_a_changed_python_class(monkeypatch):
    monkeypatch.setattr(heminode, "InputError", type("InputError", (heminode.HeminodeError,), {}))
    monkeypatch.setattr(heminode, "Tree", dataclasses.make_dataclass("Tree", ["parents"]))
    found = differences(FIRST.load("python_signatures"), observe_signatures())
    assert "heminode.InputError > bases: 'ValueError' is missing" in found
    assert "heminode.Tree.names: is missing" in found


def test_a_database_that_lost_something(tmp_path):
    path = tmp_path / "damaged.db"
    path.write_bytes(read_database(FIRST))
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript("""
            UPDATE outcomes SET rate_hz = rate_hz * (1 + 2e-16) WHERE job = 1;
            DELETE FROM members WHERE name = 'grace';
        """)
    released = FIRST.load("database")
    results, members = "results 1 --table trees", "admin members"
    expected = {
        line: released["stored"][line]
        for line in (f"heminode {command} --format csv" for command in (results, members))
    }
    with serve(tmp_path, path.read_bytes(), released["admin_token"]) as cli:
        found = "\n".join(differences(expected, observe_lines(cli, expected)))
    assert f"{results} --format csv > values > rate_hz: was" in found
    assert f"{members} --format csv > values > name: was 'ada admin cluster grace'" in found


@pytest.mark.skipif(os.environ.get("HEMINODE_LIBRARIES") == "conda", reason="needs Debian's Abseil")
def test_clang_tidy_checks_the_lock_annotations(tmp_path):
    source = tmp_path / "counter.cc"
    source.write_text("""
        #include "server/sync/locks.h"
        struct Counter {
          absl::Mutex mutex;
          int count ABSL_GUARDED_BY(mutex) = 0;
          void Add() { heminode::server::MutexLock lock(mutex); ++count; }
          void Race() { ++count; }
        };
    """)
    config = f"--config-file={ROOT / '.clang-tidy'}"
    done = subprocess.run(
        ["clang-tidy", "--quiet", config, source, "--", "-std=c++20", f"-I{ROOT}"],
        capture_output=True,
        text=True,
    )
    errors = [line for line in done.stdout.splitlines() if ": error: " in line]
    assert done.returncode != 0 and len(errors) == 1, done.stdout + done.stderr
    assert "counter.cc:7:" in errors[0] and "requires holding mutex 'mutex'" in errors[0]
