"""Spike trains and their stimuli as Neo objects."""

import importlib
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from heminode._errors import PartialResultsWarning, warn
from heminode.v1 import result_pb2


class _Trial(NamedTuple):
    number: int
    duration_ms: float
    times_ms: list[float]


def spike_trains(
    chunks: Iterable[result_pb2.SpikeChunk],
    annotations: Mapping[int, Mapping[str, Any]],
    whole_trials: bool,
) -> list[Any]:
    """The trains of the rows that `annotations` describes. See `Job.to_neo`."""
    try:
        neo = importlib.import_module("neo")
    except ModuleNotFoundError:
        raise ImportError('spike trains need Neo: pip install "heminode[neo]"') from None
    trains = []
    simulated: list[_Trial] = []
    kept: list[_Trial] = []
    for row, chunks_of_row in itertools.groupby(chunks, lambda chunk: chunk.row):
        if row not in annotations:
            continue
        trials = list(_trials(chunks_of_row))
        simulated += trials
        if not whole_trials:
            trials = _cut_to_one_length(trials)
        kept += trials
        for trial in trials:
            train = neo.SpikeTrain(trial.times_ms, t_stop=trial.duration_ms, units="ms")
            train.annotate(**{**annotations[row], "row": row, "trial": trial.number})
            trains.append(train)
    if kept != simulated:
        warn(
            f"the trials differ in length, so the trains were cut to one t_stop for each row. They "
            f"hold {_extent(kept)}, out of {_extent(simulated)}. to_neo(whole_trials=True) keeps "
            "every spike, and a duration that is a multiple of 60 s needs no cut",
            PartialResultsWarning,
        )
    return trains


def add_stimuli(trains: Sequence[Any], stimuli: pd.DataFrame, shape: str) -> None:
    """Puts each train in a segment, together with its trial's part of the table "stimulus"."""
    neo, ms = importlib.import_module("neo"), importlib.import_module("quantities").ms
    # The table of a job with one row has no column `row`.
    places = stimuli.assign(row=stimuli.get("row", 0)).groupby(["row", "trial"]).indices
    times_ms, values = stimuli["time_ms"].to_numpy(), stimuli["stimulus"].to_numpy()
    for train in trains:
        train.annotate(stimulus=shape)
        samples = places[train.annotations["row"], train.annotations["trial"]]
        period = times_ms[samples[1]] * ms if len(samples) > 1 else train.t_stop
        signal = neo.AnalogSignal(
            values[samples], "uA/cm**2", t_start=0 * ms, sampling_period=period, name="stimulus"
        )
        segment = neo.Segment(index=train.annotations["trial"])
        for part in signal, segment:
            part.annotate(**train.annotations)
        segment.spiketrains.append(train)
        segment.analogsignals.append(signal)
        train.segment = signal.segment = segment


def _trials(chunks: Iterable[result_pb2.SpikeChunk]) -> Iterator[_Trial]:
    for number, group in itertools.groupby(chunks, lambda chunk: chunk.trial):
        parts = list(group)
        times = [time for part in parts for time in part.times_ms]
        yield _Trial(number, parts[0].trial_duration_ms, times)


def _cut_to_one_length(trials: Sequence[_Trial]) -> list[_Trial]:
    """Cuts to the length that keeps the most time, and leaves out trials shorter than that.

    The choice does not look at the spikes, so it does not bias the rate. Padding a trial would add
    silence that was never simulated, and joining trials would add false intervals.
    """
    counts = Counter(trial.duration_ms for trial in trials)
    length = max(counts, key=lambda cut: cut * sum(n for ms, n in counts.items() if ms >= cut))
    return [
        trial
        if trial.duration_ms == length
        else _Trial(trial.number, length, [time for time in trial.times_ms if time <= length])
        for trial in trials
        if trial.duration_ms >= length
    ]


def _extent(trials: Sequence[_Trial]) -> str:
    spikes = sum(len(trial.times_ms) for trial in trials)
    seconds = sum(trial.duration_ms for trial in trials) / 1000
    return f"{spikes} spikes in {len(trials)} trials ({seconds:g} s)"
