"""Every job that the paper needs, and their results."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

import heminode

# The paper's 17-node tree is known only by its size. This one has that size.
TREE17 = (-1, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 7, 7, 9, 9)
TREE17_CURRENT = 50.0
# The root, and a leaf under each of its children.
TRACED_NODES = (0, 13, 12)
TRACED_KAPPAS = (0.4, 10.0, 1000.0)

CURRENT, HIGH_CURRENT, NOISE = 38.5, 70.0, 500.0
STRONG = 1000.0
BINARY = ("full-binary", "general-binary")
UNIFORM_KAPPAS = (10.0, 100.0, STRONG)
MODELS = ("network", "generations", "effective")


@dataclass(frozen=True)
class Settings:
    quick: bool
    # Seconds for each tree: usually, and where small differences must be visible.
    duration: float
    long_duration: float
    # The size of the plain sample of uniform trees, whose effective nodes are simulated.
    uniform_trees: int
    # The most seconds to simulate at each coupling, over all the uniform trees.
    uniform_total_duration: float
    # How many uniform trees the reduced models are compared on.
    compared_trees: int
    kappas_per_decade: int
    threshold_kappas: Sequence[float]
    p0_step: float
    current_step: float
    map_columns: int
    dpi: int


def decades(start: float, stop: float, per_decade: int) -> list[float]:
    """From 10^start to 10^stop. Grids of equal density share points, and so cached results."""
    steps = range(round(start * per_decade), round(stop * per_decade) + 1)
    return [float(f"{10 ** (step / per_decade):.3g}") for step in steps]


FULL = Settings(
    quick=False, duration=60, long_duration=300, uniform_trees=2000,
    uniform_total_duration=37_500, compared_trees=16,
    kappas_per_decade=4, threshold_kappas=decades(0, 3, 4), p0_step=0.025, current_step=2,
    map_columns=49, dpi=150,
)  # fmt: skip
QUICK = Settings(
    quick=True, duration=5, long_duration=5, uniform_trees=50,
    uniform_total_duration=250, compared_trees=3,
    kappas_per_decade=2, threshold_kappas=(1, 31.6, STRONG), p0_step=0.1, current_step=6,
    map_columns=17, dpi=100,
)  # fmt: skip


def jobs(settings: Settings) -> dict[str, dict[str, Any]]:
    """The keywords of each job, in the order in which the figures need them."""
    density = settings.kappas_per_decade
    # Below κ = 1, spikes go from never reaching the root to always within half a decade.
    weak = decades(-0.5, 0, 4 * density)[:-1]
    kappas = weak + decades(0, 3, density)
    p0s = np.linspace(0, 1, round(1 / settings.p0_step) + 1)
    usual, long = {"duration": settings.duration}, {"duration": settings.long_duration}
    tree17 = {"tree": TREE17, "current": TREE17_CURRENT}
    effective = {"model": "effective"}
    columns = settings.map_columns

    found: dict[str, dict[str, Any]] = {
        "node threshold": {"kind": "threshold", "tree": [-1]},
        "tree17 threshold": {"kind": "threshold", "tree": TREE17, "kappa": decades(0, 3, density)},
        "tree17 traces": {
            "kind": "trace", **tree17, "kappa": TRACED_KAPPAS, "nodes": TRACED_NODES,
            "duration": 0.15,
        },
        "tree17 network": {**tree17, "kappa": weak + decades(0, 3, 2 * density), **usual},
        "tree17 effective": {**tree17, **effective, **long},
        "node map": {
            "tree": [-1], "current": np.linspace(4, 52, columns),
            "noise": np.geomspace(4, 160, columns * 2 // 3), **usual,
        },
    }  # fmt: skip
    for name in BINARY:
        found[f"{name} threshold"] = {
            "kind": "threshold", "ensemble": name, "kappa": settings.threshold_kappas
        }  # fmt: skip
    for name in BINARY:
        ensemble = {"ensemble": name}
        currents = np.arange(26, 75, settings.current_step)
        found |= {
            f"{name} network": {**ensemble, "kappa": kappas, **usual},
            f"{name} effective": {**ensemble, **effective, **long},
            f"{name} network p0": {**ensemble, "kappa": kappas, "p0": p0s, **usual},
            f"{name} effective p0": {**ensemble, **effective, "p0": p0s, **long},
            f"{name} map": {**ensemble, **effective, "current": currents, "p0": p0s, **long},
        }
    # A histogram needs far more trees than a mean does, so the cap is what ends these runs.
    weighted = {"mean_precision": 0.00005, "max_total_duration": settings.uniform_total_duration}
    uniform = {"ensemble": "uniform"}
    found |= {
        "uniform node map": {
            "tree": [-1], "current": np.linspace(6, 30, columns),
            "noise": np.geomspace(1, 40, columns * 2 // 3), **usual,
        },
        "uniform effective": {**uniform, **effective, "samples": settings.uniform_trees, **usual},
        "uniform exact": {**uniform, **effective, **usual},
        "uniform network": {**uniform, "kappa": UNIFORM_KAPPAS, **weighted},
    }  # fmt: skip
    # Weakly coupled trees fire so regularly that they reach this precision early.
    precise = {"precision": 0.005, "max_duration": settings.long_duration}
    compared: dict[str, dict[str, Any]] = {name: {"ensemble": name} for name in BINARY}
    compared["uniform"] = {**uniform, "samples": settings.compared_trees}
    coupling = {"kappa": decades(0, 1.5, 2) + decades(2, 4, min(density, 3))}
    for name, trees in compared.items():
        found[f"{name} compared network"] = {**trees, **coupling, **precise}
        found[f"{name} compared generations"] = {
            **trees, "model": "generations", **coupling, **precise
        }  # fmt: skip
        found[f"{name} compared effective"] = {**trees, **effective, **long}
    return found


class Study:
    """Submits all the jobs on entry, so that the server works while figures are drawn."""

    def __init__(self, client: heminode.Client, settings: Settings, seed: int) -> None:
        self.client = client
        self.settings = settings
        self.seed = seed
        self.jobs: dict[str, heminode.Job] = {}
        self._tables: dict[tuple[str, str], pd.DataFrame] = {}

    def __enter__(self) -> "Study":
        # This call fails if the server is too old to send tables, before any job is queued.
        self.client.parameters()
        try:
            for order, (name, keywords) in enumerate(jobs(self.settings).items()):
                seed = None if keywords.get("kind") == "threshold" else self.seed
                self.jobs[name] = self.client.submit(
                    **keywords, seed=seed, label=f"paper: {name}", priority=-order
                )
        except BaseException:
            self._cancel()
            raise
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is not None and error_type is not heminode.UnavailableError:
            self._cancel()

    def _cancel(self) -> None:
        with contextlib.suppress(heminode.HeminodeError):
            for job in reversed(self.jobs.values()):
                job.cancel()

    def trees(self, name: str) -> pd.DataFrame:
        return self._table(name, "trees")

    def summary(self, name: str) -> pd.DataFrame:
        return self._table(name, "summary")

    def hopf_current(self) -> float:
        """J_AH."""
        return float(self.trees("node threshold")["limit_current"].iloc[0])

    def _table(self, name: str, table: Literal["trees", "summary"]) -> pd.DataFrame:
        if (name, table) not in self._tables:
            # On Ctrl-C, Job.wait would say that the job is still running, but a study cancels it.
            rows = self.jobs[name]._wait(progress=None).results(table)
            # pandas copies attrs in every operation, which is slow.
            rows.attrs.clear()
            # The files must not depend on what the cache held. The figures that compare models or
            # ensembles add those two columns themselves, with their own labels.
            dropped = ["cached", "cached_trees", "error", "row", "model", "ensemble"]
            self._tables[name, table] = rows.drop(columns=dropped, errors="ignore")
        return self._tables[name, table]


def at(table: pd.DataFrame, **point: float) -> pd.DataFrame:
    """The rows at which the named columns have these values."""
    for column, value in point.items():
        table = table[np.isclose(table[column], value)]
    return table
