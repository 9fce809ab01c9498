"""A job's progress bar, for terminals and notebooks."""

import importlib.util
import sys
from typing import Any

import tqdm

from heminode.v1 import job_pb2

# A job that ends sooner shows no bar.
_DELAY_S = 0.5


class ProgressBar:
    """Shows the server's own measure of the work done and the time left."""

    def __init__(self, job_id: str, show: bool | None) -> None:
        # A notebook's stderr is not a terminal, but it can redraw a line.
        notebook = "ipykernel" in sys.modules
        bar_type: Any = tqdm.tqdm
        if notebook and importlib.util.find_spec("ipywidgets"):
            bar_type = importlib.import_module("tqdm.auto").tqdm
        self._bar = bar_type(
            desc=f"Job {job_id}",
            total=1.0,
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
            disable=not ((notebook or sys.stderr.isatty()) if show is None else show),
            delay=0 if show else _DELAY_S,
            miniters=0,
            mininterval=0,
            leave=False,
        )

    def update(self, job: job_pb2.Job) -> None:
        progress = job.progress
        words = [f"{progress.done_units:,}/{progress.total_units:,} units"]
        if job.error:
            words.append(job.error)
        elif job.state == job_pb2.JOB_STATE_QUEUED:
            words.append("queued")
        elif progress.HasField("remaining_s"):
            words.append(f"{tqdm.tqdm.format_interval(progress.remaining_s)} left")
        self._show(", ".join(words), progress.fraction)

    def reconnecting(self) -> None:
        self._show("reconnecting", self._bar.n)

    def close(self) -> None:
        self._bar.close()

    def _show(self, text: str, fraction: float) -> None:
        if not self._bar.disable:
            self._bar.set_postfix_str(text, refresh=False)
            self._bar.update(fraction - self._bar.n)
