"""A job on the server: waiting for it, and fetching its results."""

import contextlib
import functools
import sys
from typing import Any

import pandas as pd

from heminode import _neo, _records, _spec, _tables
from heminode._connection import Connection
from heminode._errors import JobError, PartialResultsWarning, UnavailableError, warn
from heminode._progress import ProgressBar
from heminode.v1 import job_pb2, service_pb2, spec_pb2


class _SharedDict(dict[str, Any]):
    """pandas copies `attrs` deeply in every operation, which would be slow for large specs."""

    def __deepcopy__(self, memo: object) -> "_SharedDict":
        return self


class Job:
    """A job on the server, from `Client.submit` or `Client.job`.

    The job keeps running when this object is deleted. Each table's `attrs` hold "job_id", "spec",
    "engine_version", "partial", and "units", which maps each column that has a unit to that unit.
    Some also have "notes", which say how to read the table.
    Tables can be fetched before the job ends; they then come with a `PartialResultsWarning`.
    """

    def __init__(self, connection: Connection, message: job_pb2.Job) -> None:
        self._connection = connection
        self._id = message.id
        self._spec = message.spec
        self._requested_spec = (
            message.requested_spec if message.HasField("requested_spec") else None
        )
        self._engine_version = message.engine_version
        self._warnings = list(message.warnings)
        self._has_ended = message.HasField("end_time")

    def _update(self, message: job_pb2.Job) -> None:
        """After an upgrade of the server, an unfinished job starts again on the new engine."""
        self._engine_version = message.engine_version
        self._has_ended = message.HasField("end_time")
        for warning in message.warnings[len(self._warnings) :]:
            self._warnings.append(warning)
            warn(f"job {self.id}: {warning}")

    def __repr__(self) -> str:
        return f"<heminode.Job {self.id}>"

    @property
    def id(self) -> str:
        return self._id

    @property
    def spec(self) -> dict[str, Any]:
        """What the job computes, with defaults filled in. `client.run(spec=...)` repeats it."""
        return _spec.to_dict(self._spec)

    @property
    def requested_spec(self) -> dict[str, Any] | None:
        """The spec as it was submitted: no defaults are filled in, and a single tree is left out.

        It is None if a server of version 0.1 stored the job, or if the spec is too large to send.
        """
        return None if self._requested_spec is None else _spec.to_dict(self._requested_spec)

    def status(self) -> dict[str, Any]:
        """The job's row of `Client.jobs`, as it is now."""
        job = self._connection.call("GetJob", service_pb2.GetJobRequest(id=self.id), job_pb2.Job)
        return {
            str(name): value for name, value in _records.jobs([job]).to_dict("records")[0].items()
        }

    def wait(self, *, progress: bool | None = None) -> "Job":
        """Returns this job once it has succeeded, or raises JobError if it fails or is cancelled.

        It keeps waiting if the server restarts. A progress bar is shown in terminals and notebooks,
        unless `progress` says otherwise. An interrupt ends the wait, but not the job.
        """
        try:
            return self._wait(progress)
        except KeyboardInterrupt:
            where = "a private server" if self._connection.private else self._connection.address
            print(
                f"Job {self.id} is still running on {where}. Reattach with "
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
        self._update(job)
        if job.state == job_pb2.JOB_STATE_CANCELLED:
            raise JobError(f"job {self.id} was cancelled", self.id)
        if job.state != job_pb2.JOB_STATE_SUCCEEDED:
            raise JobError(f"job {self.id} failed: {job.error}", self.id)
        return self

    def cancel(self) -> None:
        """Stops the job. The results that are finished can still be fetched."""
        self._connection.call("CancelJob", service_pb2.CancelJobRequest(id=self.id), job_pb2.Job)

    def delete(self) -> None:
        """Deletes a job that has ended. Its results stay in the cache."""
        request = service_pb2.DeleteJobRequest(id=self.id)
        self._connection.call("DeleteJob", request, service_pb2.DeleteJobResponse)

    def results(self, table: str | None = None) -> pd.DataFrame:
        """Fetches any of the job's tables by name.

        "trees" has a row for each tree and point, and "summary" a row for each point. The default
        is the job's main table. If that holds spikes or a trace, which have methods of their own,
        the default is "summary" for an ensemble or a collection, and "trees" for one tree.
        """
        if table is None:
            request = service_pb2.MergeSpecRequest(saved=self._spec)
            merged = self._connection.call("MergeSpec", request, service_pb2.MergeSpecResponse)
            omits_one_tree = self._spec.omitted.description.startswith("a tree")
            statistics = "trees" if self._spec.HasField("tree") or omits_one_tree else "summary"
            table = merged.tables[0]
            if table in ("spikes", "trace") and statistics in merged.tables:
                table = statistics
        return self._read_table(str(table))

    def distribution(self, *, bin_width_hz: float | None = None) -> pd.DataFrame:
        """For a job with a `mean_precision`: the histogram of the trees' rates, with errors."""
        return self._read_table("distribution", bin_width_hz=bin_width_hz)

    def spikes(self) -> pd.DataFrame:
        """For a spikes job: a row for each spike of the root, timed from the start of its trial."""
        return self._read_table("spikes")

    def histogram(
        self, *, bin_width_ms: float | None = None, max_interval_ms: float | None = None
    ) -> pd.DataFrame:
        """For a spikes job: the intervals between spikes, in bins of 1 ms by default."""
        return self._read_table(
            "histogram", bin_width_ms=bin_width_ms, max_interval_ms=max_interval_ms
        )

    def trace(self) -> pd.DataFrame:
        """For a trace job: a row for each sample, with a column of voltages for each node."""
        return self._read_table("trace")

    def psth(self) -> pd.DataFrame:
        """For a response job: the rate in each bin of the window, averaged over the trials."""
        return self._read_table("psth")

    def spectrum(self) -> pd.DataFrame:
        """For a response to noise: gain, phase and coherence against frequency."""
        return self._read_table("spectrum")

    def stimulus(self, *, interval_ms: float | None = None) -> pd.DataFrame:
        """For a spikes or trace job: the stimulus of each trial, before the leaves' gains.

        The default time between its samples suits the stimulus.
        """
        return self._read_table("stimulus", stimulus_interval_ms=interval_ms)

    def to_neo(
        self,
        *,
        whole_trials: bool = False,
        with_stimulus: bool = True,
        stimulus_interval_ms: float | None = None,
    ) -> list[Any]:
        """For a spikes job: a `neo.SpikeTrain` for each trial, even if it has no spike.

        Each is annotated with its "row" of `results("trees")`, its "trial", and that row's tree and
        parameters. Needs the extra `heminode[neo]`.

        The trains of a row have one `t_stop`, as Elephant needs. If its trials differ in length,
        they are cut to the length that keeps the most time, any shorter ones are left out, and a
        `PartialResultsWarning` says how much is kept. With `whole_trials`, nothing is cut.

        If the job has a stimulus, each train is in a `neo.Segment` with that of its trial:
        `train.segment.analogsignals[0]`. `with_stimulus=False` saves the memory that this takes.
        """
        rows = self.results("trees")
        # Neo has its own attribute `name`, which an annotation would be confused with.
        rows = rows.rename(columns={"name": "tree"})
        wanted = ("row", "parents", "tree", "removed", *_spec.PARAMETERS)
        known = [name for name in wanted if name in rows]
        annotations: Any = rows[known].set_index("row").to_dict("index")
        read = functools.partial(
            _neo.spike_trains, annotations=annotations, whole_trials=whole_trials
        )
        request = service_pb2.StreamSpikesRequest(job_id=self.id)
        trains = self._connection.stream("StreamSpikes", request, read)
        if with_stimulus and self._spec.HasField("stimulus"):
            shape = _spec.enum_name(spec_pb2.StimulusShape, self._spec.stimulus.shape)
            _neo.add_stimuli(trains, self.stimulus(interval_ms=stimulus_interval_ms), shape)
        return trains

    def _read_table(self, table: str, **options: Any) -> pd.DataFrame:
        request = service_pb2.ReadTableRequest(job_id=self.id, table=table, **options)
        frame, partial = _tables.read(self._connection, request)
        if not self._has_ended:
            get = service_pb2.GetJobRequest(id=self.id)
            self._update(self._connection.call("GetJob", get, job_pb2.Job))
        if partial:
            message = f"job {self.id} is unfinished, cancelled or failed, so results are missing"
            warn(message, PartialResultsWarning)
        spec = self.spec
        for large in spec.keys() & {"collection", "stimulus"}:
            spec[large] = _SharedDict(spec[large])
        frame.attrs.update(
            job_id=self.id, spec=spec, engine_version=self._engine_version, partial=partial
        )
        return frame
