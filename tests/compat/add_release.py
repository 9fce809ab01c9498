"""Records a release's baselines. `./dev add-release` runs this with the release's own code."""

import argparse
import shutil
import tempfile
from pathlib import Path

from compat.case_files import read_cases
from compat.database import record_database
from compat.flags import observe_flags
from compat.protos import record_protos
from compat.python_api import connect_as_admin, observe_calls, observe_signatures
from compat.release import RELEASES, TARGETS_WITH_FMA, Release
from compat.shell import observe_lines
from compat.snapshot import without_values
from e2e.harness import ROOT
from e2e.lab import Lab

# These tell how a result was obtained, and are no part of it.
INCIDENTAL_FIELDS = {"job_id", "cached", "cached_trees"}


def observe_cases(observe, interface, results):
    """Only the second list of cases has its values pinned."""
    snapshot = {case: without_values(seen) for case, seen in observe(read_cases(interface)).items()}
    for case, seen in observe(read_cases(results)).items():
        if seen.get("status") or seen.get("raises"):
            raise RuntimeError(f"this case gave no result: {case}")
        snapshot[case] = without_values(seen, INCIDENTAL_FIELDS)
    return snapshot


def record(release, commit, source, scratch):
    record_protos(release, source / "proto")
    shutil.copy(ROOT / "tests" / "install" / "consumer.cc", release.folder)
    release.save("python_signatures", observe_signatures(), depth=1)
    with Lab(scratch / "commands") as lab:
        status = lab.admin.json("status")
        if status["vector_target"] not in TARGETS_WITH_FMA:
            raise RuntimeError("results must be recorded on a CPU with FMA")
        release.save("flags", observe_flags(lab.admin))
        commands = observe_cases(lambda c: observe_lines(lab.admin, c), "commands", "results")
        release.save("commands", commands)
    with Lab(scratch / "python") as lab, connect_as_admin(lab) as client:
        calls = observe_cases(lambda c: observe_calls(client, c), "python_calls", "python_results")
        release.save("python_calls", calls)
    record_database(release, scratch)
    versions = {name: status[name] for name in ("version", "engine_version")}
    release.save("release", {"commit": commit} | versions)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the release's full commit id")
    parser.add_argument("source", type=Path, help="a folder with that commit's files")
    arguments = parser.parse_args()
    folder = RELEASES / arguments.commit[:7]
    if folder.exists():
        parser.exit(1, f"{folder} exists, and a release's baselines are never replaced.\n")
    with tempfile.TemporaryDirectory() as scratch:
        # A failure leaves no incomplete folder behind.
        draft = Release(Path(scratch, "draft"))
        draft.folder.mkdir()
        record(draft, arguments.commit, arguments.source, Path(scratch))
        shutil.copytree(draft.folder, folder)
    print(f"Wrote {folder.relative_to(ROOT)}. Run ./dev test, and then commit it.")


if __name__ == "__main__":
    main()
