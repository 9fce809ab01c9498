"""What both clients must make of the files in tests/data/inputs."""

from e2e.harness import ROOT

INPUTS = ROOT / "tests" / "data" / "inputs"
# Each file's leaves and nodes, and a part of its warning.
TREES = [
    ("all-type-1.swc", 3, 5, "type 1"),
    ("detached-axon.swc", 2, 3, "left out 2 samples"),
    ("edges-child-to-parent.csv", 2, 3, None),
    ("matrix-directed.csv", 2, 3, None),
    ("matrix-named-index.csv", 2, 3, None),
    ("matrix-unsorted-labels.csv", 2, 3, None),
    ("networkx-default.edgelist", 3, 5, None),
    ("neuprint.csv", 2, 3, None),
    ("r-write-table.txt", 2, 3, None),
    ("radius-minus-1.csv", 2, 3, None),
    ("repeated-tip-names.nwk", 3, 5, None),
    ("samples-root-0.csv", 2, 4, None),
    ("samples-with-index.csv", 2, 4, None),
    ("support-pairs.nwk", 4, 7, None),
    ("windows-1252.csv", 2, 3, "encoding"),
]
NULLS = [
    ("null-in-parents.json", "tree.parents[2]"),
    ("null-in-sweep.json", "parameters.current_ua_per_cm2[1]"),
]
