"""Sends a tree file to the server to be parsed, and tells the user how it was read."""

import os
import sys
from pathlib import Path

from heminode import _spec
from heminode._connection import Connection
from heminode._errors import HeminodeError, InputError, is_unimplemented, server_too_old, warn
from heminode._tree import Tree
from heminode.v1 import service_pb2, tree_pb2


def read(
    connection: Connection,
    path: str | os.PathLike[str],
    format: str | None,
    *,
    keep_samples: bool,
    root: str | int | None,
    quiet: bool,
) -> Tree:
    if root == "":
        raise InputError("root is empty; give the id of a node")
    file = Path(path).expanduser()
    request = service_pb2.ReadTreeRequest(
        file=service_pb2.ParseTreeRequest(
            content=file.read_bytes(),
            file_name=os.fsencode(file).decode(errors="replace"),
            format=format and _spec.enum_value(tree_pb2.TreeFormat, "format", format),
            keep_samples=keep_samples,
        ),
        root=None if root is None else str(root),
    )
    reply = _call(connection, request)
    if not quiet:
        print(f"Read {reply.description}", file=sys.stderr)
    for warning in reply.warnings:
        warn(warning)
    return Tree(reply.tree.parents, reply.tree.names)


def _call(
    connection: Connection, request: service_pb2.ReadTreeRequest
) -> service_pb2.ReadTreeResponse:
    try:
        return connection.call("ReadTree", request, service_pb2.ReadTreeResponse)
    except HeminodeError as error:
        if not is_unimplemented(error):
            raise
    if request.root:
        raise server_too_old("root=")
    tree = connection.call("ParseTree", request.file, tree_pb2.Tree)
    nodes = "1 node" if len(tree.parents) == 1 else f"{len(tree.parents)} nodes"
    return service_pb2.ReadTreeResponse(
        tree=tree,
        description=f"{request.file.file_name}: {nodes}; the server is too old to say more",
    )
