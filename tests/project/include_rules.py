"""Which folders of the C++ sources may include which others."""

import graphlib
import re
from collections import defaultdict
from pathlib import PurePosixPath

# A folder of server/ may include only those that come before it. A new folder must be added here.
SERVER_ORDER = [
    "crypto",
    "sync",
    "work",
    "store",
    "queue",
    "parameters",
    "planning",
    "tables",
    "kinds",
    "results",
    "access",
    "admin",
    "operations",
    "web",
    "rpc",
    "metrics",
    "process",
    "worker",
]
# The folders of core/, client/ and server/kinds/ may be in any order, but must form no cycle.

# Pairs of regular expressions: files that match the first must not include what matches the second.
# Both are matched against the start of a path. Generated headers are in proto/heminode/v1/.
RPC = r"proto/|google/protobuf/|grpc"
A_KIND = r"server/kinds/[^/]+/"
FORBIDDEN = {
    "the core stands alone": (r"core/", rf"server/|client/|platform/|{RPC}|sqlite3|spdlog/"),
    "the platform layer stands alone": (r"platform/", rf"core/|server/|client/|{RPC}"),
    "the client does not include the server": (r"client/", r"server/"),
    "the client includes only the header-only parts of the core": (
        r"client/",
        r"core/heminode/(?!status_macros\.h|text/)",
    ),
    "only the worker and the web page use the client": (r"server/(?!worker/|web/)", r"client/"),
    "the web page uses no part of the client that opens files": (
        r"server/web/",
        r"client/(cluster/|commands/|tree_files/|flags/files\.h|spec/build_spec\.h)",
    ),
    "the queue and the store do not use protobuf or gRPC": (r"server/(work|store|queue)/", RPC),
    "the queue, the store and the worker do not include a particular kind of job": (
        r"server/(queue|store|worker)/",
        A_KIND,
    ),
    "of the files in server/kinds itself, only the registry includes a particular kind": (
        r"server/kinds/(?!registry\.cc)[^/]+$",
        A_KIND,
    ),
    "a kind does not include the registry": (A_KIND, r"server/kinds/registry\.h"),
    "the programs do not include tests": (r"", r"tests/"),
}

# It includes every kind, and every kind includes job_kind.h from the same folder.
REGISTRY = "server/kinds/registry.cc"

# Headers, calls and files that POSIX.1-2008 does not have. They belong in PLATFORM.
PLATFORM = "platform/linux.cc"
LINUX_ONLY = re.compile(
    r"<(linux/\w+|malloc|mntent|sys/(epoll|eventfd|inotify|prctl|signalfd|syscall|sysinfo|vfs))\.h>"
    r'|"/(proc|sys)/|\b(\w+_np|accept4|pipe2|dup3|ppoll|sched_[gs]etaffinity|gettid|getrandom)\('
    r"|\b(SOCK_CLOEXEC|SOCK_NONBLOCK|CLOCK_BOOTTIME|POSIX_SPAWN_SETSID|O_PATH|O_TMPFILE)\b"
)


def read_sources(root):
    """The text of each C++ file, by its path from the top of the checkout."""
    return {
        file.relative_to(root).as_posix(): file.read_text(encoding="utf-8")
        for top in ("core", "server", "client", "platform")
        for pattern in ("*.h", "*.cc")
        for file in (root / top).rglob(pattern)
    }


def includes_in(text):
    """The included paths. Those of the project's own files start at the top of the checkout."""
    for path in re.findall(r'^\s*#\s*include\s*["<]([^">]+)[">]', text, re.MULTILINE):
        if path.startswith("heminode/"):
            path = ("proto/" if path.startswith("heminode/v1/") else "core/") + path
        yield path


def server_rank(path):
    """Files in server/ itself come after all its folders. None for an unlisted folder."""
    parts = path.split("/")
    if len(parts) == 2:
        return len(SERVER_ORDER)
    return SERVER_ORDER.index(parts[1]) if parts[1] in SERVER_ORDER else None


def broken_rules(file, included):
    if ".." in included.split("/"):
        yield "an include must not be a relative path"
    for rule, (files, headers) in FORBIDDEN.items():
        if re.match(files, file) and re.match(headers, included):
            yield rule
    if file.startswith("server/") and included.startswith("server/"):
        own, other = server_rank(file), server_rank(included)
        if own is not None and other is not None and other > own:
            yield "that folder comes later in SERVER_ORDER"


def violations(sources):
    """One line for each include that breaks a rule, and one for a cycle if there is any."""
    found = []
    uses = defaultdict(set)
    for file, text in sorted(sources.items()):
        if file.startswith("server/") and server_rank(file) is None:
            found.append(f"{file} is in a folder that SERVER_ORDER does not list")
        if file != PLATFORM and (use := LINUX_ONLY.search(text)):
            found.append(f"{file} uses {use[0]}, but only {PLATFORM} may depend on Linux")
        for included in includes_in(text):
            rules = broken_rules(file, included)
            found += [f"{file} includes {included}, but {rule}" for rule in rules]
            folder, other = (str(PurePosixPath(path).parent) for path in (file, included))
            if folder != other and file != REGISTRY:
                uses[folder].add(other)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append("folders include each other in a cycle: " + " -> ".join(error.args[1][::-1]))
    return found
