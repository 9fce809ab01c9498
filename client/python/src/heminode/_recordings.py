"""Spikes, histograms and traces as DataFrames, with the columns of the command line's CSV."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heminode import _tables
from heminode.v1 import result_pb2, spec_pb2

_Arrays = dict[str, NDArray[Any]]


def spikes(_: spec_pb2.JobSpec, chunks: Iterable[result_pb2.SpikeChunk]) -> pd.DataFrame:
    def arrays(chunk: result_pb2.SpikeChunk) -> _Arrays:
        count = len(chunk.times_ms)
        return {
            "row": np.full(count, chunk.row),
            "trial": np.full(count, chunk.trial),
            "time_ms": np.array(chunk.times_ms, dtype=float),
            "trial_duration_ms": np.full(count, chunk.trial_duration_ms),
        }

    return _joined([arrays(result_pb2.SpikeChunk()), *map(arrays, chunks)])


def histograms(_: spec_pb2.JobSpec, replies: Iterable[result_pb2.Histogram]) -> pd.DataFrame:
    def arrays(histogram: result_pb2.Histogram) -> _Arrays:
        # A last line, with no end, counts the intervals beyond the bins.
        beyond = [histogram.overflow_count] if histogram.overflow_count else []
        gap = [np.nan] * len(beyond)
        counts = np.array([*histogram.counts, *beyond], dtype=np.int64)
        edges = _multiples(0, len(histogram.counts) + 1, histogram.bin_width_ms)
        return {
            "row": np.full(len(counts), histogram.row),
            "bin_start_ms": edges[: len(counts)],
            "bin_end_ms": np.append(edges[1:], gap),
            "count": counts,
            "density_per_ms": np.array([*histogram.density_per_ms, *gap], dtype=float),
        }

    return _joined([arrays(result_pb2.Histogram()), *map(arrays, replies)])


def traces(spec: spec_pb2.JobSpec, chunks: Iterable[result_pb2.TraceChunk]) -> pd.DataFrame:
    names = [f"v_{node}_mv" for node in spec.trace.nodes]

    def arrays(chunk: result_pb2.TraceChunk) -> _Arrays:
        voltages = np.array(chunk.voltages_mv, dtype=np.float32).reshape(-1, max(1, len(names)))
        return {
            "row": np.full(len(voltages), chunk.row),
            "time_ms": _multiples(chunk.first_sample, len(voltages), chunk.interval_ms),
            **dict(zip(names, voltages.T, strict=False)),
        }

    return _joined([arrays(result_pb2.TraceChunk()), *map(arrays, chunks)])


def keyed(spec: spec_pb2.JobSpec, results: pd.DataFrame, recording: pd.DataFrame) -> pd.DataFrame:
    """Puts before each line what tells its row of the job from the others, if there are others."""
    keys = [*(["tuple"] if spec.HasField("ensemble") else []), *_tables.swept(spec)]
    if not keys:
        return recording.drop(columns="row")
    return results[["row", *keys]].merge(recording, on="row")


def _multiples(first: int, count: int, step: float) -> NDArray[np.float64]:
    """3 * 0.05 is 0.15 to a reader, and 0.15000000000000002 to the machine."""
    numerator, denominator = Decimal(repr(step)).as_integer_ratio()
    return np.arange(first, first + count, dtype=float) * float(numerator) / float(denominator)


def _joined(parts: Sequence[_Arrays]) -> pd.DataFrame:
    """The first part is empty, and gives the columns even when there is no other."""
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
