"""The random ensemble that was fitted to a collection."""

from dataclasses import dataclass

import pandas as pd

from heminode import _tables
from heminode.v1 import service_pb2


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A Galton-Watson ensemble from `Client.fit`.

    `client.run(branching=fit.branching, samples=fit.samples)` simulates it.
    """

    probabilities: pd.DataFrame
    """For each generation and number of children: the count, probability and its interval."""
    comparison: pd.DataFrame
    """The trees' leaves and nodes against those of the ensemble."""
    branching: list[list[float]]
    """The probabilities of 0, 1, 2, ... children in each generation. Empty if it cannot be run."""
    samples: int | None
    """How many trees to draw, or None if the ensemble is small enough to enumerate."""
    verdict: str
    """How well the ensemble describes the trees."""

    def __repr__(self) -> str:
        return f"<heminode.Fit of {len(self.branching)} generations. {self.verdict}>"


def from_reply(reply: service_pb2.FitEnsembleResponse) -> Fit:
    return Fit(
        probabilities=_tables.from_chunks(iter([reply.branching]))[0],
        comparison=_tables.from_chunks(iter([reply.comparison]))[0],
        branching=[list(pmf.probabilities) for pmf in reply.ensemble.branching],
        samples=reply.ensemble.samples or None,
        verdict=" ".join(reply.verdict),
    )
