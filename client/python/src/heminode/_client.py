"""The client: a method for each command of the `heminode` program."""

import itertools
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

import pandas as pd

from heminode import (
    _collection,
    _fit,
    _login,
    _records,
    _requests,
    _spec,
    _spec_file,
    _stimulus,
    _tables,
    _tree,
    _tree_argument,
    _tree_file,
)
from heminode._collection import TreesLike
from heminode._connection import Connection
from heminode._errors import InputError, unknown, warn
from heminode._fit import Fit
from heminode._job import Job
from heminode._tree import Tree, TreeLike
from heminode.v1 import job_pb2, service_pb2, spec_pb2, tree_pb2

T = TypeVar("T")

# The keywords of `Client.submit` that are not part of the spec.
_QUEUE_KEYWORDS = ("label", "priority", "recompute", "request_id")
_FileFormat = Literal["swc", "asc", "edges", "adjacency", "newick"]


def connect(
    server: str | None = None,
    *,
    token: str | None = None,
    certificate: str | os.PathLike[str] | None = None,
    tls: bool = True,
    data_dir: str | os.PathLike[str] | None = None,
) -> "Client":
    """Connects to a server, and checks that it answers.

    `server` ("HOST:PORT"), `token` and `certificate` (a PEM file) default to HEMINODE_SERVER,
    HEMINODE_TOKEN and HEMINODE_CERTIFICATE, and then to what `heminode login` saved. With no server
    named, a private one is started; `data_dir` asks for a private one that keeps its cache there.
    `tls=False` allows sending a token to another machine unencrypted.
    """
    if data_dir is None:
        connection = Connection(_login.resolve(server, token, certificate, tls), None)
    elif server:
        raise InputError("data_dir is for a private server, so it cannot be given with a server")
    else:
        connection = Connection(_login.Login(), Path(data_dir).expanduser().absolute())
    client = Client(connection)
    client.status()
    return client


class Client:
    """A connection to a server, from `connect`. See `submit` for how to describe a job."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def __repr__(self) -> str:
        where = "a private server" if self._connection.private else self._connection.address
        return f"<heminode.Client of {where}>"

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection. Jobs keep running."""
        self._connection.close()

    def run(
        self,
        tree: TreesLike | None = None,
        *,
        table: str | None = None,
        stimulus_interval_ms: float | None = None,
        progress: bool | None = None,
        **keywords: Any,
    ) -> pd.DataFrame:
        """Runs a job, by default for rates and CVs: it submits, waits and fetches a table.

        `kind` or `spec` can choose another kind of job. The result is the job's main table, such as
        the trace of a trace job, unless `table` names another. `stimulus_interval_ms` asks for the
        table "stimulus", with that time between its samples.
        """
        if stimulus_interval_ms is None:
            job, table = self._submit_for_table(tree, table, keywords)
            return job.wait(progress=progress).results(table)
        if table not in (None, "stimulus"):
            raise InputError(f"stimulus_interval_ms cannot be used with the table {table!r}")
        job, _ = self._submit_for_table(tree, "stimulus", keywords)
        return job.wait(progress=progress).stimulus(interval_ms=stimulus_interval_ms)

    def threshold(
        self, tree: TreesLike | None = None, *, progress: bool | None = None, **keywords: Any
    ) -> pd.DataFrame:
        """Finds each tree's onset and offset currents, without noise."""
        return self.run(tree, kind="threshold", progress=progress, **keywords)

    def trace(
        self, tree: TreesLike | None = None, *, progress: bool | None = None, **keywords: Any
    ) -> pd.DataFrame:
        """Records the voltages of `nodes` (default: the root) every `interval_ms`."""
        return self.run(tree, kind="trace", progress=progress, **keywords)

    def spikes(
        self, tree: TreesLike | None = None, *, progress: bool | None = None, **keywords: Any
    ) -> pd.DataFrame:
        """Gives the spike times that `run`, or with a stimulus `response`, analyses."""
        return self.run(tree, kind="spikes", progress=progress, **keywords)

    def response(
        self,
        tree: TreesLike | None = None,
        *,
        table: Literal["trees", "summary", "psth", "spectrum"] | None = None,
        progress: bool | None = None,
        **keywords: Any,
    ) -> pd.DataFrame:
        """Measures how the root's spikes follow a `stimulus`, with standard errors.

        A "step" or "ramp" gives rates and a latency, a "sine" gives gain, phase and vector
        strength, and "noise" or "static" gives information. The table "psth" has the rate against
        time, and for noise "spectrum" has gain, phase and coherence. See `submit` for the keywords.
        """
        return self.run(tree, kind="response", table=table, progress=progress, **keywords)

    def histogram(
        self,
        tree: TreesLike | None = None,
        *,
        bin_width_ms: float | None = None,
        max_interval_ms: float | None = None,
        progress: bool | None = None,
        **keywords: Any,
    ) -> pd.DataFrame:
        """Gives the distribution of the intervals between spikes."""
        job, _ = self._submit_for_table(tree, "histogram", dict(kind="spikes", **keywords))
        job.wait(progress=progress)
        return job.histogram(bin_width_ms=bin_width_ms, max_interval_ms=max_interval_ms)

    def submit(
        self,
        tree: TreesLike | None = None,
        *,
        label: str = "",
        priority: int = 0,
        recompute: bool = False,
        request_id: str | None = None,
        **keywords: Any,
    ) -> Job:
        """Queues a job, and returns at once.

        The trees are one `tree` (a parent list, adjacency matrix, NetworkX graph, Tree, or the path
        of a tree file), a named `ensemble`, or a `branching` with a PMF for each generation. `tree`
        may also be a collection: a list or dict of those, a folder, or a file with many trees. A
        list of lists is a collection if each holds a -1, and otherwise an adjacency matrix. `root`
        names the root of a file, graph or matrix. For tree_format, keep_samples and node_type, see
        `read_tree`.

        Links and lesions: coupling ("uniform", "file", "geometry"), link_kappas (for each node but
        the root), remove (names of leaves), lesion ("each-leaf").

        Stimuli: `stimulus` is "step", "ramp", "sine", "noise" or "static", or a waveform. That is a
        file (also as stimulus_file), a tuple (times_ms, values), an array with those two columns,
        values with waveform_interval_ms, a DataFrame or Series whose times are named as in a file,
        or a Neo signal. leaf_gains has one factor for all leaves, or one for each.

        Options: kind (see below), model ("network", "generations", "effective"), method ("fast",
        "euler"), group_by ("shape", "tuple", "size"), samples, sample_seed, single_trial,
        leaf_currents, leaf_noises, current_distribution, noise_distribution, and for a trace nodes
        and interval_ms. `spec`, a dictionary or a JSON file, gives a whole job, which the other
        keywords then change.

        Each parameter takes a number or a sequence of them; several sequences make a grid.
        """
        spec = self._spec(tree, keywords)
        return self._queue(spec, label, priority, recompute, request_id)

    submit.__doc__ = (
        f"{submit.__doc__}\n"
        + "".join(f"        {name}: {_spec.parameter_help(name)}\n" for name in _spec.PARAMETERS)
        + f"\n        The kinds of job are {', '.join(_spec.enum_names(spec_pb2.JobKind))}.\n"
    )

    def estimate(
        self, tree: TreesLike | None = None, *, recompute: bool = False, **keywords: Any
    ) -> dict[str, Any]:
        """Checks a job without queueing it, and gives its units, cached units and expected time."""
        spec = self._spec(tree, keywords)
        request = service_pb2.EstimateJobRequest(recompute=recompute)
        estimate = self._call_with_spec("EstimateJob", request, spec, job_pb2.Estimate)
        _requests.restore_omitted(spec, estimate.spec)
        return _records.record(estimate) | {
            "warnings": list(estimate.warnings),
            "spec": _spec.to_dict(estimate.spec),
        }

    def job(self, job_id: str) -> Job:
        """Reattaches to a job, whichever client submitted it."""
        request = service_pb2.GetJobRequest(id=str(job_id))
        return Job(self._connection, self._connection.call("GetJob", request, job_pb2.Job))

    def jobs(
        self, *, owner: str | None = None, active: bool = False, limit: int | None = None
    ) -> pd.DataFrame:
        """Lists jobs, newest first; with `active`, only the queued and running ones."""
        request = service_pb2.ListJobsRequest(owner=owner, active_only=active)
        jobs = (job for page in self._connection.pages("ListJobs", request) for job in page.jobs)
        return _records.jobs(list(itertools.islice(jobs, limit)))

    def trees(
        self,
        tree: TreesLike | None = None,
        *,
        table: Literal["trees", "nodes"] | None = None,
        **keywords: Any,
    ) -> pd.DataFrame:
        """Lists trees with their sizes and probabilities, without simulating.

        The table "nodes" has a row for each node of your own trees, with its area and the kappa of
        its link. It is the default if the links are unequal.
        """
        spec = self._spec(tree, keywords)
        if table is None and (
            spec.coupling > spec_pb2.COUPLING_UNIFORM or spec.link_kappas_ms_per_cm2
        ):
            table = "nodes"

        def read(sent: spec_pb2.JobSpec) -> pd.DataFrame:
            request = service_pb2.ReadTableRequest(trees_of=sent, table=table)
            return _tables.read(self._connection, request)[0]

        return _requests.send_spec(self._connection, spec, read)

    def fit(self, tree: TreesLike | None = None, **keywords: Any) -> Fit:
        """Fits a random ensemble to a collection, and says how well it describes the trees."""
        spec, request = self._spec(tree, keywords), service_pb2.FitEnsembleRequest()
        return _fit.from_reply(
            self._call_with_spec("FitEnsemble", request, spec, service_pb2.FitEnsembleResponse)
        )

    def parameters(self) -> pd.DataFrame:
        """Lists the server's parameters: units, defaults, ranges, and the kinds that use them.

        `name` is the keyword, and `field` the name in a spec. `default` is NaN where there is no
        default, or where it depends on the rest of the job.
        """
        request = service_pb2.ListParametersRequest()
        reply = self._connection.call("ListParameters", request, service_pb2.ListParametersResponse)
        return _records.parameters(reply.parameters)

    def read_tree(
        self,
        path: str | os.PathLike[str],
        format: _FileFormat | None = None,
        *,
        keep_samples: bool = False,
        root: str | int | None = None,
        node_type: int | None = None,
        quiet: bool = False,
    ) -> Tree:
        """Reads a tree file. Unless `format` is given, it is detected from the name and content.

        In a tracing, an unbranched run of samples is one link, but samples stay nodes if
        `keep_samples` is set or if their SWC type is `node_type`. `root` is the id of the node to
        take as the root, and also selects its piece. One line on standard error says how the file
        was read, unless `quiet` is set. Any assumption gives a warning.
        """
        options = _tree_file.Options(
            format, keep_samples, root, node_type, with_tracings=True, quiet=quiet
        )
        return _tree_argument.only(_tree_file.read(self._connection, [path], options)[0], path)

    def read_trees(
        self,
        paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
        format: _FileFormat | None = None,
        *,
        keep_samples: bool = False,
        root: str | int | None = None,
        node_type: int | None = None,
        quiet: bool = False,
    ) -> dict[str, Tree]:
        """Reads a folder, several files, or a Newick file with many trees. See `read_tree`.

        The trees are named after their files. In a folder, subfolders and files that are not trees
        are skipped with a note on standard error.
        """
        listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        if not listed:
            raise InputError("the list of files is empty")
        options = _tree_file.Options(
            format, keep_samples, root, node_type, with_tracings=True, quiet=quiet
        )
        groups = _tree_file.read(self._connection, listed, options)
        return _collection.by_name([tree for group in groups for tree in group])

    def format_tree(
        self, tree: TreeLike, format: Literal["edges", "adjacency", "newick", "drawing"] = "drawing"
    ) -> str:
        """Writes a tree as the text of a file, or as a drawing to print."""
        request = service_pb2.FormatTreeRequest(
            tree=_spec.tree_message(self._one_tree(tree)),
            format=_spec.enum_value(tree_pb2.TreeFormat, "format", format),
        )
        return self._connection.stream(
            "FormatTree", request, lambda pieces: b"".join(p.text for p in pieces).decode()
        )

    def status(self) -> dict[str, Any]:
        """The server's version, queue, cores and cache."""
        request = service_pb2.GetServerStatusRequest()
        status = self._connection.call("GetServerStatus", request, service_pb2.ServerStatus)
        look_ups = status.cache_hits + status.cache_misses
        return _records.record(status) | {
            "server": "private" if self._connection.private else self._connection.address,
            "hit_rate": status.cache_hits / look_ups if look_ups else None,
            "warnings": list(status.warnings),
        }

    def _one_tree(self, tree: Any) -> Tree:
        return self.read_tree(tree) if _tree.is_path(tree) else _tree.as_tree(tree)

    def _call_with_spec(
        self, method: str, request: Any, spec: spec_pb2.JobSpec, reply: type[T]
    ) -> T:
        def send(sent: spec_pb2.JobSpec) -> T:
            request.spec.CopyFrom(sent)
            return self._connection.call(method, request, reply)

        return _requests.send_spec(self._connection, spec, send)

    def _queue(
        self,
        spec: spec_pb2.JobSpec,
        label: str = "",
        priority: int = 0,
        recompute: bool = False,
        request_id: str | None = None,
    ) -> Job:
        request = service_pb2.SubmitJobRequest(
            request_id=request_id or str(uuid.uuid4()),
            label=label,
            priority=priority,
            recompute=recompute,
        )
        job = self._call_with_spec("SubmitJob", request, spec, job_pb2.Job)
        for warning in job.warnings:
            warn(f"job {job.id}: {warning}")
        return Job(self._connection, job)

    def _submit_for_table(
        self, tree: TreesLike | None, table: str | None, keywords: Mapping[str, Any]
    ) -> tuple[Job, str]:
        """Queues a job only if the server can send its table. Returns the table's name too."""
        options = dict(keywords)
        queue_options = {name: options.pop(name) for name in _QUEUE_KEYWORDS if name in options}
        request = self._merge_request(tree, options)
        merged = _requests.merge(self._connection, request)
        if table is not None and table not in list(merged.tables):
            raise unknown("table", table, merged.tables)
        return self._queue(merged.spec, **queue_options), table or merged.tables[0]

    def _spec(self, tree: TreesLike | None, keywords: Mapping[str, Any]) -> spec_pb2.JobSpec:
        """Without a saved spec, this also works with a server of version 0.1."""
        request = self._merge_request(tree, keywords)
        if not request.HasField("saved"):
            return request.changes
        return _requests.merge(self._connection, request).spec

    def _merge_request(
        self, tree: TreesLike | None, keywords: Mapping[str, Any]
    ) -> service_pb2.MergeSpecRequest:
        options = dict(keywords)
        source = options.pop("spec", None)
        of_trees = {name: options.pop(name, None) for name in _spec.TREE_KEYWORDS}
        of_stimulus = {name: options.pop(name, None) for name in _spec.STIMULUS_KEYWORDS}
        tree = _tree_argument.choose(tree, of_trees)
        saved, engine = (None, None) if source is None else _spec_file.load(source)
        if engine is not None and engine != (current := self.status()["engine_version"]):
            warn(
                f"the spec was run by engine version {engine}, and the server has {current}, so "
                "the numbers may differ"
            )
        changes = _spec.from_keywords(options, has_own_trees=tree is not None)
        if tree is not None:
            coupling = _spec.needed_coupling(saved or spec_pb2.JobSpec(), changes)
            _tree_argument.set_trees(self._connection, tree, of_trees, coupling, changes)
        _stimulus.set_stimulus(self._connection, of_stimulus, changes)
        request = service_pb2.MergeSpecRequest(
            saved=saved,
            changes=changes,
            clear_single_trial=options.get("single_trial") is not None and not changes.single_trial,
        )
        has_saved_trees = request.saved.WhichOneof("trees") or request.saved.HasField("omitted")
        if not (has_saved_trees or changes.WhichOneof("trees")):
            raise InputError("give a tree, an ensemble or a branching")
        _requests.require_support(self._connection, changes)
        _requests.require_support(self._connection, request.saved)
        return request
