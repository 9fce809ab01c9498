"""Sends specs that may be too large for one message, or too new for the server."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from heminode._connection import Connection
from heminode._errors import HeminodeError, NotFoundError, is_unimplemented, server_too_old
from heminode.v1 import service_pb2, spec_pb2, tree_pb2

T = TypeVar("T")

_PART_BYTES = 3 << 20
_UPLOAD_ATTEMPTS = 3


def require_support(connection: Connection, spec: spec_pb2.JobSpec) -> None:
    """An older server would ignore the fields that it lacks, and so simulate something else."""
    if not (
        spec.HasField("collection")
        or spec.coupling > spec_pb2.COUPLING_UNIFORM
        or spec.link_kappas_ms_per_cm2
        or spec.remove
        or spec.lesion
        or spec.parameters.resistivity_ohm_cm
        or spec.parameters.node_length_um
    ):
        return
    try:
        request = service_pb2.SelectTreeFilesRequest()
        connection.call("SelectTreeFiles", request, service_pb2.SelectTreeFilesResponse)
    except HeminodeError as error:
        if is_unimplemented(error):
            raise server_too_old("collections, lesions and unequal links") from None
        raise


def send_spec(
    connection: Connection, spec: spec_pb2.JobSpec, send: Callable[[spec_pb2.JobSpec], T]
) -> T:
    """Calls `send` with the spec. A large collection is uploaded first, and again if it is lost."""
    if spec.collection.ByteSize() <= _PART_BYTES:
        return send(spec)
    for _ in range(_UPLOAD_ATTEMPTS - 1):
        try:
            return send(_upload(connection, spec))
        except NotFoundError:
            continue
    return send(_upload(connection, spec))


def _upload(connection: Connection, spec: spec_pb2.JobSpec) -> spec_pb2.JobSpec:
    rest = spec_pb2.JobSpec()
    rest.CopyFrom(spec)
    rest.ClearField("collection")
    for part in _parts(spec.collection):
        request = service_pb2.UploadSpecPartRequest(part=spec_pb2.JobSpec(collection=part))
        reply = connection.call("UploadSpecPart", request, service_pb2.UploadSpecPartResponse)
        rest.uploaded_parts.append(reply.id)
    return rest


def _parts(collection: tree_pb2.Collection) -> Iterator[tree_pb2.Collection]:
    part, size = tree_pb2.Collection(), 0
    for tree in collection.trees:
        if size >= _PART_BYTES:
            yield part
            part, size = tree_pb2.Collection(), 0
        part.trees.append(tree)
        size += tree.ByteSize()
    yield part


def merge(
    connection: Connection, request: service_pb2.MergeSpecRequest
) -> service_pb2.MergeSpecResponse:
    """Calls MergeSpec. A collection may be too large for it, so its first tree stands in."""
    small = service_pb2.MergeSpecRequest()
    small.CopyFrom(request)
    for spec in small.saved, small.changes:
        if spec.HasField("collection"):
            del spec.collection.trees[1:]
    merged = connection.call("MergeSpec", small, service_pb2.MergeSpecResponse)
    changes_trees = request.changes.WhichOneof("trees") in ("tree", "collection")
    source = request.changes if changes_trees else request.saved
    restore_trees(source, merged.spec)
    if merged.spec.HasField("collection") and source.HasField("collection"):
        merged.spec.collection.CopyFrom(source.collection)
    return merged


def restore_trees(sent: spec_pb2.JobSpec, reply: spec_pb2.JobSpec) -> None:
    """A reply leaves out trees that are too large for it. This puts back those that were sent."""
    if not reply.HasField("omitted") or reply.omitted.job_id:
        return
    reply.ClearField("omitted")
    for field in "tree", "collection", "omitted":
        if sent.HasField(field):
            getattr(reply, field).CopyFrom(getattr(sent, field))
