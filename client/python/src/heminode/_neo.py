"""Spike trains as Neo objects."""

import importlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from heminode.v1 import result_pb2


def spike_trains(
    chunks: Iterable[result_pb2.SpikeChunk], annotations: Mapping[int, Mapping[str, Any]]
) -> list[Any]:
    """A train for each trial of the rows that `annotations` describes."""
    try:
        neo = importlib.import_module("neo")
    except ModuleNotFoundError:
        raise ImportError('spike trains need Neo: pip install "heminode[neo]"') from None
    trains = []
    for (row, trial), group in itertools.groupby(chunks, lambda chunk: (chunk.row, chunk.trial)):
        if row in annotations:
            parts = list(group)
            times = [time for part in parts for time in part.times_ms]
            train = neo.SpikeTrain(times, t_stop=parts[0].trial_duration_ms, units="ms")
            train.annotate(**{**annotations[row], "row": row, "trial": trial})
            trains.append(train)
    return trains
