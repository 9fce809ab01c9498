"""Includes between folders go in one direction. The rules are in include_rules.py."""

from pathlib import Path

import pytest

from project.include_rules import read_sources, violations

SOURCES = read_sources(Path(__file__).parents[2])


def with_includes(*pairs):
    """The real sources, with one more include for each pair of a file and a header."""
    sources = dict(SOURCES)
    for file, header in pairs:
        sources[file] = sources.get(file, "") + f'\n#include "{header}"\n'
    return sources


def test_the_sources_follow_the_rules():
    found = violations(SOURCES)
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("file", "header", "complaint"),
    [
        ("server/store/new.cc", "server/queue/queue.h", "cycle"),
        ("server/access/new.cc", "server/rpc/status.h", "cycle"),
        ("client/output/new.cc", "client/interface/command.h", "cycle"),
        ("core/heminode/tree/new.cc", "heminode/run/unit.h", "cycle"),
        ("server/kinds/firing/new.cc", "server/kinds/spikes/histogram.h", "cycle"),
        ("server/queue/new.cc", "server/planning/plan.h", "later in SERVER_ORDER"),
        ("server/new/new.cc", "server/work/work.h", "does not list"),
        ("server/queue/new.cc", "server/kinds/firing/firing_work.h", "a particular kind"),
        ("server/store/new.cc", "server/kinds/new/new.h", "a particular kind"),
        ("server/worker/new.cc", "server/kinds/trace/trace_kind.h", "a particular kind"),
        ("server/kinds/job_kind.h", "server/kinds/new/new.h", "only the registry"),
        ("server/kinds/new/new.cc", "server/kinds/registry.h", "not include the registry"),
        ("server/store/new.cc", "heminode/v1/spec.pb.h", "protobuf"),
        ("server/admin/new.cc", "client/output/text.h", "only the worker"),
        ("server/web/new.cc", "client/flags/files.h", "opens files"),
        ("core/heminode/new/new.cc", "server/work/work.h", "stands alone"),
        ("core/heminode/new/new.cc", "client/output/text.h", "stands alone"),
        ("core/heminode/new/new.cc", "heminode/v1/spec.pb.h", "stands alone"),
        ("core/heminode/new/new.cc", "../../../server/work/work.h", "relative path"),
        ("core/heminode/new/new.cc", "tests/core/examples.h", "tests"),
        ("client/jobs/new.cc", "server/work/work.h", "not include the server"),
        ("client/jobs/new.cc", "heminode/kernel/step_plan.h", "header-only"),
    ],
)
def test_a_wrong_include_is_found(file, header, complaint):
    assert any(complaint in line for line in violations(with_includes((file, header))))


@pytest.mark.parametrize(
    "code", ["#include <sys/epoll.h>", 'open("/proc/self/exe")', "pipe2(ends, 0)", "SOCK_CLOEXEC"]
)
def test_only_the_platform_file_may_depend_on_linux(code):
    assert "may depend on Linux" in violations(SOURCES | {"client/jobs/new.cc": code})[0]


def test_a_new_kind_or_a_new_folder_of_the_core_needs_no_new_rule():
    sources = with_includes(
        ("core/heminode/new/new.h", "heminode/run/unit.h"),
        ("server/kinds/new/new.h", "heminode/new/new.h"),
        ("server/kinds/new/new.h", "server/kinds/job_kind.h"),
        ("server/kinds/new/new.h", "server/kinds/firing/firing_kind.h"),
        ("server/kinds/registry.cc", "server/kinds/new/new.h"),
    )
    assert violations(sources) == []
