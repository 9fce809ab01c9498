"""Sends tree files to the server to be parsed, and tells the user how they were read."""

import os
import sys
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from heminode import _collection, _reading_report, _spec, _tree
from heminode._connection import Connection
from heminode._errors import HeminodeError, InputError, is_unimplemented, server_too_old, warn
from heminode._tree import Tree
from heminode.v1 import service_pb2, spec_pb2, tree_pb2

# A request holds more than this only if it has a single file.
_BYTES_PER_REQUEST = 2 << 20
_REQUESTS_AT_ONCE = 2


@dataclass(frozen=True)
class Options:
    format: str | None = None
    keep_samples: bool = False
    root: str | int | None = None
    node_type: int | None = None
    # If it is unspecified, the trees keep all that their files have.
    coupling: spec_pb2.Coupling = spec_pb2.COUPLING_UNSPECIFIED
    with_tracings: bool = False
    quiet: bool = False


def read(
    connection: Connection, paths: Sequence[str | os.PathLike[str]], options: Options
) -> list[list[Tree]]:
    """The trees of each file or folder."""
    files: list[Path] = []
    owners: list[int] = []
    for place, path in enumerate(Path(path).expanduser() for path in paths):
        found = _files_in(connection, path, options.quiet) if path.is_dir() else [path]
        files += found
        owners += [place] * len(found)
    replies = _read_files(connection, files, options)
    names = [_text(file) for file in files]
    if not options.quiet:
        print(f"Read {_reading_report.describe(names, replies)}", file=sys.stderr)

    trees: list[list[Tree]] = [[] for _ in paths]
    counts = Counter(reply.file for reply in replies)
    for reply in replies:
        tracing = reply.tracing if reply.tracing.parents else None
        source = _text(os.path.abspath(files[reply.file]))
        details = _tree.Details(reply.tree, tracing, source, counts[reply.file] > 1)
        tree = Tree(reply.tree.parents, reply.tree.names)
        trees[owners[reply.file]].append(_tree.with_details(tree, details))
    tree_names = list(_collection.by_name([tree for group in trees for tree in group]))
    for warning in _reading_report.grouped_warnings(names, replies, tree_names):
        warn(warning)
    return trees


def _text(path: str | Path) -> str:
    return os.fsencode(path).decode(errors="replace")


def _files_in(connection: Connection, folder: Path, quiet: bool) -> list[Path]:
    files, skipped = defaultdict(list), defaultdict(list)
    for path in sorted(folder.iterdir()):
        # A broken link counts as a file, so that a missing tree is an error.
        if path.is_file() or not path.exists():
            files[_text(path.name)].append(path)
        else:
            skipped["subfolder" if path.is_dir() else "special file"].append(_text(path.name))
    request = service_pb2.SelectTreeFilesRequest(file_names=files)
    selected = connection.call("SelectTreeFiles", request, service_pb2.SelectTreeFilesResponse)
    notes = [
        f"skipped {_reading_report.counted(len(names), noun)}: {_reading_report.short_list(names)}"
        for noun, names in skipped.items()
    ]
    for note in filter(None, [] if quiet else [*notes, selected.note]):
        print(f"Note: {_text(folder)}: {note}", file=sys.stderr)
    if not selected.file_names:
        raise InputError(f"the directory {_text(folder)!r} holds no tree files")
    return [path for name in selected.file_names for path in files[name]]


def _read_files(
    connection: Connection, files: Sequence[Path], options: Options
) -> list[service_pb2.TreeFromFile]:
    if len(files) == 1:
        return _read_one_file(connection, next(_requests(files, options)))
    trees = []
    pending: deque[Future[list[service_pb2.TreeFromFile]]] = deque()
    first_file = 0
    with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as threads:
        for request in _requests(files, options):
            if len(pending) == _REQUESTS_AT_ONCE:
                trees += pending.popleft().result()
            pending.append(threads.submit(_call, connection, request, first_file))
            first_file += len(request.files)
        return trees + [tree for batch in pending for tree in batch.result()]


def _requests(files: Sequence[Path], options: Options) -> Iterator[service_pb2.ReadTreesRequest]:
    if options.root == "":
        raise InputError("root is empty; give the id of a node")
    format = options.format and _spec.enum_value(tree_pb2.TreeFormat, "format", options.format)

    def start() -> service_pb2.ReadTreesRequest:
        try:
            return service_pb2.ReadTreesRequest(
                root=None if options.root is None else str(options.root),
                node_type=options.node_type,
                coupling=options.coupling,
                with_tracings=options.with_tracings,
            )
        except (TypeError, ValueError):
            raise InputError(f"bad node_type: {options.node_type!r} is not an SWC type") from None

    request, size = start(), 0
    for path in files:
        content = path.read_bytes()
        if request.files and size + len(content) > _BYTES_PER_REQUEST:
            yield request
            request, size = start(), 0
        file = request.files.add(
            content=content,
            file_name=_text(path),
            format=format,
            keep_samples=bool(options.keep_samples),
        )
        size += len(content) + len(file.file_name)
    yield request


def _call(
    connection: Connection, request: service_pb2.ReadTreesRequest, first_file: int
) -> list[service_pb2.TreeFromFile]:
    trees = connection.stream(
        "ReadTrees", request, lambda replies: [tree for reply in replies for tree in reply.trees]
    )
    for tree in trees:
        tree.file += first_file
    return trees


def _read_one_file(
    connection: Connection, request: service_pb2.ReadTreesRequest
) -> list[service_pb2.TreeFromFile]:
    """Falls back to ReadTree, and then to ParseTree, on an older server."""
    try:
        return _call(connection, request, first_file=0)
    except HeminodeError as error:
        if not is_unimplemented(error):
            raise
    if request.HasField("node_type"):
        raise server_too_old("node_type=")
    file = request.files[0]
    try:
        older = service_pb2.ReadTreeRequest(file=file, root=request.root)
        reply = connection.call("ReadTree", older, service_pb2.ReadTreeResponse)
    except HeminodeError as error:
        if not is_unimplemented(error):
            raise
        if request.root:
            raise server_too_old("root=") from None
        tree = connection.call("ParseTree", file, tree_pb2.Tree)
        nodes = _reading_report.counted(len(tree.parents), "node")
        description = f"{file.file_name}: {nodes}; the server is too old to say more"
        return [service_pb2.TreeFromFile(tree=tree, description=description)]
    return [
        service_pb2.TreeFromFile(
            tree=reply.tree, description=reply.description, warnings=reply.warnings
        )
    ]
