"""The figures, in the order of the report."""

from collections.abc import Callable

from heminode.paper import _averages, _binary_trees, _one_tree, _reductions, _structure, _uniform
from heminode.paper._report_figure import ReportFigure
from heminode.paper._study import Study

FIGURES: list[Callable[[Study], ReportFigure]] = [
    _one_tree.threshold,
    _one_tree.firing,
    _structure.full_binary_gallery,
    _structure.full_binary_probabilities,
    _structure.general_binary,
    _binary_trees.node_map,
    _binary_trees.thresholds,
    _binary_trees.firing,
    _averages.against_coupling,
    _averages.against_p0,
    _averages.variability_maps,
    _uniform.sampled,
    _one_tree.adjacency,
    _uniform.exact,
    _reductions.errors,
]
