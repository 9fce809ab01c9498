"""A job on the server: waiting for it, and fetching its results."""

import contextlib
import functools
import sys
from typing import Any, Literal

import pandas as pd

from heminode import _neo, _recordings, _spec, _tables
from heminode._connection import Connection
from heminode._errors import JobError, PartialResultsWarning, UnavailableError, unknown, warn
from heminode._progress import ProgressBar
from heminode.v1 import job_pb2, service_pb2, spec_pb2

Table = Literal["summary", "trees"]


class Job:
    """A handle on a job, from `Client.submit` or `Client.job`. The job outlives it.

    Each table's `attrs` hold "job_id", "spec", "engine_version" and "partial". Tables can be
    fetched before the job ends; they then come with a `PartialResultsWarning`.
    """

    def __init__(self, connection: Connection, message: job_pb2.Job) -> None:
        self._connection = connection
        self._id = message.id
        self._spec = message.spec
        self._engine_version = message.engine_version

    def __repr__(self) -> str:
        return f"<heminode.Job {self.id}>"

    @property
    def id(self) -> str:
        return self._id

    @property
    def spec(self) -> dict[str, Any]:
        """What the job computes, with defaults filled in. `client.run(spec=...)` repeats it."""
        return _spec.to_dict(self._spec)

    def status(self) -> dict[str, Any]:
        """The job's row of `Client.jobs`, as it is now."""
        job = self._connection.call("GetJob", service_pb2.GetJobRequest(id=self.id), job_pb2.Job)
        return {
            str(name): value for name, value in _tables.jobs([job]).to_dict("records")[0].items()
        }

    def wait(self, *, progress: bool | None = None) -> "Job":
        """Returns this job once it has succeeded, or raises JobError if it fails or is cancelled.

        It waits through restarts of the server. A progress bar shows in terminals and notebooks,
        unless `progress` says otherwise. An interrupt ends the wait, and not the job.
        """
        try:
            return self._wait(progress)
        except KeyboardInterrupt:
            where = "a private server" if self._connection.private else self._connection.address
            print(
                f"Job {self.id} goes on running on {where}. Reattach with "
                f"client.job({self.id!r}).wait(), or stop it with "
                f"client.job({self.id!r}).cancel().",
                file=sys.stderr,
            )
            raise

    def _wait(self, progress: bool | None) -> "Job":
        request = service_pb2.WatchJobRequest(id=self.id)
        job = job_pb2.Job()

        def show(update: job_pb2.Job) -> None:
            job.CopyFrom(update)
            bar.update(job)

        try:
            with contextlib.closing(ProgressBar(self.id, progress)) as bar:
                self._connection.watch("WatchJob", request, show, bar.reconnecting)
        except UnavailableError as error:
            raise UnavailableError(f"{error}; reattach with client.job({self.id!r})") from None
        if job.state == job_pb2.JOB_STATE_CANCELLED:
            raise JobError(f"job {self.id} was cancelled", self.id)
        if job.state != job_pb2.JOB_STATE_SUCCEEDED:
            raise JobError(f"job {self.id} failed: {job.error}", self.id)
        return self

    def cancel(self) -> None:
        """Stops the job. What it finished can still be fetched."""
        self._connection.call("CancelJob", service_pb2.CancelJobRequest(id=self.id), job_pb2.Job)

    def delete(self) -> None:
        """Deletes a job that has ended. Its results stay in the cache."""
        request = service_pb2.DeleteJobRequest(id=self.id)
        self._connection.call("DeleteJob", request, service_pb2.DeleteJobResponse)

    def results(self, table: Table | None = None) -> pd.DataFrame:
        """A row for each tree and point ("trees"), or for each point ("summary").

        The default is "summary" for an ensemble's firing, and "trees" otherwise.
        """
        check_table(table)
        thresholds = self._spec.kind == spec_pb2.JOB_KIND_THRESHOLD
        if table == "summary" or (not table and self._spec.HasField("ensemble") and not thresholds):
            pages = self._pages("ListSummaries", service_pb2.ListSummariesRequest(job_id=self.id))
            frame = _tables.summaries(self._spec, [row for p in pages for row in p.summaries])
        else:
            pages = self._pages("ListResults", service_pb2.ListResultsRequest(job_id=self.id))
            frame = _tables.results(self._spec, [row for p in pages for row in p.results])
        return self._described(frame, any(page.partial for page in pages))

    def spikes(self) -> pd.DataFrame:
        """For a spikes job: a row for each spike of the root, timed from the start of its trial."""
        request = service_pb2.StreamSpikesRequest(job_id=self.id)
        return self._streamed("StreamSpikes", request, _recordings.spikes)

    def histogram(
        self, *, bin_width_ms: float | None = None, max_interval_ms: float | None = None
    ) -> pd.DataFrame:
        """For a spikes job: the intervals between spikes, in bins of 1 ms by default."""
        request = service_pb2.StreamHistogramsRequest(
            job_id=self.id, bin_width_ms=bin_width_ms, max_interval_ms=max_interval_ms
        )
        return self._streamed("StreamHistograms", request, _recordings.histograms)

    def trace(self) -> pd.DataFrame:
        """For a trace job: a row for each sample, with a column of voltages for each node."""
        request = service_pb2.StreamTraceRequest(job_id=self.id)
        return self._streamed("StreamTrace", request, _recordings.traces)

    def to_neo(self, *, whole_trials: bool = False) -> list[Any]:
        """For a spikes job: a `neo.SpikeTrain` for each trial, silent ones too.

        Each is annotated with its "row" of `results("trees")`, its "trial", and that row's tree and
        parameters. Needs the extra `heminode[neo]`.

        The trains of a row have one `t_stop`, as Elephant needs. If its trials differ in length,
        they are cut to the length that keeps the most time, any shorter ones are left out, and a
        `PartialResultsWarning` says how much is kept. With `whole_trials`, nothing is cut.
        """
        rows = self.results("trees")
        known = [name for name in ("row", "parents", *_spec.PARAMETERS) if name in rows]
        annotations: Any = rows[known].set_index("row").to_dict("index")
        read = functools.partial(
            _neo.spike_trains, annotations=annotations, whole_trials=whole_trials
        )
        request = service_pb2.StreamSpikesRequest(job_id=self.id)
        return self._connection.stream("StreamSpikes", request, read)

    def _pages(self, method: str, request: Any) -> list[Any]:
        return list(self._connection.pages(method, request))

    def _streamed(self, method: str, request: Any, tabulate: Any) -> pd.DataFrame:
        # Rows are listed first, so that a running job streams at least those.
        pages = self._pages("ListResults", service_pb2.ListResultsRequest(job_id=self.id))
        results = _tables.results(self._spec, [row for page in pages for row in page.results])
        recording = self._connection.stream(
            method, request, functools.partial(tabulate, self._spec)
        )
        frame = _recordings.keyed(self._spec, results, recording)
        return self._described(frame, any(page.partial for page in pages))

    def _described(self, frame: pd.DataFrame, partial: bool) -> pd.DataFrame:
        if partial:
            message = f"job {self.id} is unfinished, cancelled or failed, so results are missing"
            warn(message, PartialResultsWarning)
            missing = frame.get("missing_probability")
            place = _tables.place_of_partial(frame)
            frame.insert(place, "partial", True if missing is None else missing > 0)
        frame.attrs.update(
            job_id=self.id, spec=self.spec, engine_version=self._engine_version, partial=partial
        )
        return frame


def check_table(table: str | None) -> None:
    if table not in (None, "summary", "trees"):
        raise unknown("table", table, ["summary", "trees"])
