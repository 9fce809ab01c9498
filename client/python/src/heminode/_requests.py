"""Sends specs that may be too large for one message, or too new for the server."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from heminode._connection import Connection
from heminode._errors import HeminodeError, NotFoundError, is_unimplemented, server_too_old
from heminode.v1 import service_pb2, spec_pb2, tree_pb2

T = TypeVar("T")

_PART_BYTES = 3 << 20
_PART_SAMPLES = _PART_BYTES // 16
_UPLOAD_ATTEMPTS = 3


def require_support(connection: Connection, spec: spec_pb2.JobSpec) -> None:
    """An older server would ignore the fields that it lacks, and so simulate something else."""
    feature = _new_feature(spec)
    if feature is None:
        return
    try:
        request = service_pb2.SelectTreeFilesRequest()
        connection.call("SelectTreeFiles", request, service_pb2.SelectTreeFilesResponse)
    except HeminodeError as error:
        if is_unimplemented(error):
            raise server_too_old(feature) from None
        raise


def _new_feature(spec: spec_pb2.JobSpec) -> str | None:
    if (
        spec.HasField("collection")
        or spec.coupling > spec_pb2.COUPLING_UNIFORM
        or spec.link_kappas_ms_per_cm2
        or spec.remove
        or spec.lesion
        or spec.parameters.resistivity_ohm_cm
        or spec.parameters.node_length_um
    ):
        return "collections, lesions and unequal links"
    if spec.HasField("stimulus") or spec.kind == spec_pb2.JOB_KIND_RESPONSE:
        return "stimuli"
    return None


def send_spec(
    connection: Connection, spec: spec_pb2.JobSpec, send: Callable[[spec_pb2.JobSpec], T]
) -> T:
    """Calls `send` with the spec. Large data are uploaded first, and again if they are lost."""
    if max(spec.collection.ByteSize(), spec.stimulus.waveform.ByteSize()) <= _PART_BYTES:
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

    def upload(**fields: Any) -> None:
        request = service_pb2.UploadSpecPartRequest(part=spec_pb2.JobSpec(**fields))
        reply = connection.call("UploadSpecPart", request, service_pb2.UploadSpecPartResponse)
        rest.uploaded_parts.append(reply.id)

    if spec.collection.ByteSize() > _PART_BYTES:
        rest.ClearField("collection")
        for trees in _parts(spec.collection):
            upload(collection=trees)
    if spec.stimulus.waveform.ByteSize() > _PART_BYTES:
        rest.stimulus.ClearField("waveform")
        for samples in _pieces(spec.stimulus.waveform):
            upload(stimulus=spec_pb2.Stimulus(waveform=samples))
    return rest


def _pieces(waveform: spec_pb2.Waveform) -> Iterator[spec_pb2.Waveform]:
    times, values = waveform.times_ms, waveform.values_ua_per_cm2
    for first in range(0, max(len(times), len(values)), _PART_SAMPLES):
        piece = slice(first, first + _PART_SAMPLES)
        yield spec_pb2.Waveform(times_ms=times[piece], values_ua_per_cm2=values[piece])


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
    """Calls MergeSpec, with a collection's first tree and an empty waveform as stand-ins."""
    small = service_pb2.MergeSpecRequest()
    small.CopyFrom(request)
    for spec in small.saved, small.changes:
        if spec.HasField("collection"):
            del spec.collection.trees[1:]
        if spec.stimulus.HasField("waveform"):
            spec.stimulus.waveform.Clear()
    merged = connection.call("MergeSpec", small, service_pb2.MergeSpecResponse)
    changes_trees = request.changes.WhichOneof("trees") in ("tree", "collection")
    source = request.changes if changes_trees else request.saved
    restore_omitted(source, merged.spec)
    if merged.spec.HasField("collection") and source.HasField("collection"):
        merged.spec.collection.CopyFrom(source.collection)
    for sent in request.saved, request.changes:
        if merged.spec.stimulus.HasField("waveform") and sent.stimulus.HasField("waveform"):
            merged.spec.stimulus.waveform.CopyFrom(sent.stimulus.waveform)
    return merged


def restore_omitted(sent: spec_pb2.JobSpec, reply: spec_pb2.JobSpec) -> None:
    """A reply leaves out data that are too large for it. This puts back those that were sent."""
    if not reply.HasField("omitted") or reply.omitted.job_id:
        return
    reply.ClearField("omitted")
    for field in "tree", "collection", "omitted":
        if sent.HasField(field):
            getattr(reply, field).CopyFrom(getattr(sent, field))
    is_waveform = reply.stimulus.shape == spec_pb2.STIMULUS_SHAPE_WAVEFORM
    if is_waveform and sent.stimulus.HasField("waveform"):
        reply.stimulus.waveform.CopyFrom(sent.stimulus.waveform)
