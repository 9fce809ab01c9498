"""Today's programs against the baselines of every release. See docs/compatibility.md."""

import subprocess

import pytest

from compat.database import database_differences, read_database, serve
from compat.engines import differences_across_engines
from compat.flags import observe_flags
from compat.protos import proto_differences
from compat.python_api import connect_as_admin, observe_calls, observe_signatures
from compat.release import all_releases
from compat.shell import observe_lines
from compat.snapshot import differences
from e2e.harness import BIN, ROOT

for_each_release = pytest.mark.parametrize("release", all_releases(), ids=str)


def assert_unbroken(release, found):
    if found:
        pytest.fail("\n".join([f"This breaks release {release}:", *found]), pytrace=False)


def assert_same_outputs(release, lab, released, current):
    same_bits = release.has_bits_of(lab.admin.json("status"))
    compare = differences if same_bits else differences_across_engines
    assert_unbroken(release, compare(released, current))


def test_the_first_release_has_baselines():
    assert "b947647" in map(str, all_releases())


@for_each_release
def test_protos(release):
    assert_unbroken(release, proto_differences(release, ROOT / "proto"))


@for_each_release
def test_flags(release, lab):
    assert_unbroken(release, differences(release.load("flags"), observe_flags(lab.admin)))


@for_each_release
def test_commands_keep_their_statuses_columns_fields_and_results(release, lab):
    released = release.load("commands")
    assert_same_outputs(release, lab, released, observe_lines(lab.admin, released))


@for_each_release
def test_python_signatures(release):
    assert_unbroken(release, differences(release.load("python_signatures"), observe_signatures()))


@for_each_release
def test_python_calls_keep_their_keywords_columns_errors_and_results(release, lab):
    released = release.load("python_calls")
    with connect_as_admin(lab) as client:
        assert_same_outputs(release, lab, released, observe_calls(client, released))


@for_each_release
def test_the_database_opens_whole_and_its_half_run_jobs_finish(release, tmp_path):
    with serve(tmp_path, read_database(release), release.load("database")["admin_token"]) as cli:
        assert_unbroken(release, database_differences(release, cli))


def test_cpp_programs_build_and_run_against_the_installed_library(tmp_path):
    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    project, prefix, build = ROOT / "tests" / "install", tmp_path / "prefix", tmp_path / "build"
    # Programs with the same text are built once.
    folders = [project, *(release.folder for release in all_releases())]
    programs = {(f / "consumer.cc").read_text(): str(f / "consumer.cc") for f in folders}
    run("cmake", "--install", BIN.parent, "--component", "core", "--prefix", prefix)
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DPROGRAMS={';'.join(programs.values())}"]
    run("cmake", "-S", project, "-B", build, "-G", "Ninja", *options)
    run("cmake", "--build", build, "-j", "1")
    run("ctest", "--test-dir", build, "--output-on-failure", "--no-tests=error")
