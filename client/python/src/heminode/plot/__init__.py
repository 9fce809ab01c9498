"""Plots of trees and results. They need matplotlib: `pip install "heminode[plot]"`.

Each function draws on `ax`, or on a new figure if none is given, and returns the axes. `psth`
and `bode` have several panels, so they take `axes` and return a list.
"""

import importlib.util

if importlib.util.find_spec("matplotlib") is None:
    raise ImportError('heminode.plot needs matplotlib: pip install "heminode[plot]"')

from heminode.plot._coding import bode, coherence, information
from heminode.plot._collections import collection, ensemble_fit
from heminode.plot._curves import sweep, thresholds
from heminode.plot._distributions import isi_histogram, rate_distribution, sizes
from heminode.plot._heat_map import heat_map, mark_trees
from heminode.plot._lesions import lesions
from heminode.plot._psth import psth
from heminode.plot._trace import trace
from heminode.plot._tracings import tracing
from heminode.plot._trees import gallery, tree

__all__ = [
    "bode",
    "coherence",
    "collection",
    "ensemble_fit",
    "gallery",
    "heat_map",
    "information",
    "isi_histogram",
    "lesions",
    "mark_trees",
    "psth",
    "rate_distribution",
    "sizes",
    "sweep",
    "thresholds",
    "trace",
    "tracing",
    "tree",
]
