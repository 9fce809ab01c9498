"""Calls a Server's gRPC API with nothing in between: no retries, no reconnecting."""

from pathlib import Path

import grpc

from e2e.harness import TIMEOUT_S, wait_until
from heminode.v1 import job_pb2, service_pb2, service_pb2_grpc, spec_pb2

SMALL_TREE = {"parents": [-1, 0, 0]}
ENDLESS_S = 1e7


def spec(tree=SMALL_TREE, *, kind="JOB_KIND_FIRING", single_trial=False, **parameters):
    """A JobSpec. A parameter is a number or a sequence."""
    lists = {name: v if hasattr(v, "__iter__") else [v] for name, v in parameters.items()}
    return spec_pb2.JobSpec(kind=kind, tree=tree, single_trial=single_trial, parameters=lists)


def state_of(job):
    return job_pb2.JobState.Name(job.state).removeprefix("JOB_STATE_").lower()


def peak_megabytes(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


class Api:
    """One connection. Make another after a restart."""

    def __init__(self, server, user="ada"):
        self.channel = grpc.insecure_channel(
            getattr(server, "address", server),
            [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)],
        )
        self._stub = service_pb2_grpc.HeminodeStub(self.channel)
        self._metadata = [("heminode-user", user)]

    def call(self, method, **fields):
        request = getattr(service_pb2, f"{method}Request")(**fields)
        return getattr(self._stub, method)(request, timeout=TIMEOUT_S, metadata=self._metadata)

    def submit(self, job_spec, **fields):
        """Returns the job's id."""
        return self.call("SubmitJob", spec=job_spec, **fields).id

    def job(self, job_id):
        return self.call("GetJob", id=job_id)

    def status(self):
        return self.call("GetServerStatus")

    def wait_for(self, job_id, condition):
        """Returns the job's progress once condition(progress) holds."""

        def met():
            progress = self.job(job_id).progress
            return [progress] if condition(progress) else None

        return wait_until(met, f"the progress of job {job_id}")[0]

    def finish(self, job_id):
        """Returns the job once it has ended."""
        *_, job = self.call("WatchJob", id=job_id)
        return job

    def rows(self, job_id):
        rows, token = [], ""
        while True:
            page = self.call("ListResults", job_id=job_id, page_token=token)
            rows += page.results
            if not (token := page.next_page_token):
                return rows

    def bits(self, job_id):
        """Everything that the job computed, once it has succeeded."""
        job = self.finish(job_id)
        assert state_of(job) == "succeeded", job
        outcomes = [getattr(row, row.WhichOneof("outcome")) for row in self.rows(job_id)]
        trains = {}
        if job.kind == spec_pb2.JOB_KIND_SPIKES:
            for chunk in self.call("StreamSpikes", job_id=job_id):
                trains.setdefault((chunk.row, chunk.trial), []).extend(chunk.times_ms)
        return [outcome.SerializeToString() for outcome in outcomes], trains
