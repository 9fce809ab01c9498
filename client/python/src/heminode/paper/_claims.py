"""All the claims, and those about thresholds and counts, which involve no noise."""

from collections.abc import Iterator
from math import comb
from typing import Any

import pandas as pd

from heminode.paper import _ensemble_claims, _firing_claims
from heminode.paper._claim import DECISIVE, Claim, exactly, exceeds
from heminode.paper._numbers import percent, tally
from heminode.paper._structure import full_binary_trees
from heminode.paper._study import BINARY, CURRENT, STRONG, Study, at

# The relative accuracy of a threshold search.
_SEARCH_ERROR = 0.002


def check(study: Study) -> list[Claim]:
    firing = [*_firing_claims.check(study), *_ensemble_claims.check(study)]
    return [*thresholds(study), *counts(study), *firing]


def beyond_search_error(margin: Any) -> Any:
    """The score of a relative margin > 0. It is undecided within the accuracy of the search."""
    return exceeds(margin, _SEARCH_ERROR / DECISIVE)


def thresholds(study: Study) -> Iterator[Claim]:
    hopf = study.hopf_current()
    onset = study.trees("node threshold")["onset_current"].iloc[0]
    yield Claim(
        "hopf", 2, "One node starts to fire at J_AH ≈ 29.06 µA/cm².",
        exactly(abs(hopf - 29.06) <= 0.005 and abs(onset / hopf - 1) <= _SEARCH_ERROR),
        f"It loses its rest at {hopf:.4f} µA/cm², and fires from {onset:.3f}.",
        f"The first rounds to 29.06, and the second is within {_SEARCH_ERROR:.1%} of it.",
    )  # fmt: skip

    trees = pd.concat({name: study.trees(f"{name} threshold") for name in ("tree17", *BINARY)})
    trees = trees.reset_index(level=0, names="ensemble").reset_index(drop=True)
    # A root that never fires has an infinite threshold.
    curves = trees["onset_current"].fillna(1e300).groupby([trees["ensemble"], trees["parents"]])
    falls = curves.agg(lambda curve: (1 - curve / curve.cummax()).max())
    rises = curves.last() / curves.first() - 1
    scores = [
        min(beyond_search_error(rise), exactly(fall <= _SEARCH_ERROR))
        for rise, fall in zip(rises, falls, strict=True)
    ]
    fall = f"the largest fall on the way is {percent(falls.max())}"
    yield Claim(
        "threshold-rises", 8, "Every tree's threshold rises with κ.", min(scores),
        f"{tally(scores, 'trees')} (tree17 and all binary ones), from κ = "
        f"{trees['kappa'].min():g} to {STRONG:g}. They rise by {percent(rises.min())} to "
        f"{percent(rises.max())}, and {fall if falls.max() > 0 else 'none falls on the way'}.",
        f"Each ends higher by more than the search's accuracy, {_SEARCH_ERROR:.1%}, and never "
        "falls by as much.",
    )  # fmt: skip

    strong = at(trees, kappa=STRONG)
    gaps = (strong["onset_current"] / strong["limit_current"] - 1).abs()
    example = strong[strong["ensemble"] == "tree17"].iloc[0]
    yield Claim(
        "threshold-limit", 8, "At strong coupling the threshold is (N/H)·J_AH.",
        min(beyond_search_error(0.01 - gaps)),
        f"tree17: {example['onset_current']:.3f} against {example['limit_current']:.3f} µA/cm². "
        f"The largest gap among {len(strong)} trees is {percent(gaps.max())}.",
        "Every tree is within 1% at κ = 1000.",
    )  # fmt: skip

    coupled = trees[(trees["kappa"] > 30) & (trees["ensemble"] != "tree17")]
    lowest = coupled["onset_current"].min()
    yield Claim(
        "excitable", 8, "Above κ = 30, no binary tree fires at J = 38.5 µA/cm² without noise.",
        beyond_search_error(lowest / CURRENT - 1), f"The lowest threshold is {lowest:.2f} µA/cm².",
        "It is above 38.5.",
    )  # fmt: skip


def counts(study: Study) -> Iterator[Claim]:
    stated = [
        ("full-binary", "tuple", 0.5, 25, 4, "full binary trees"),
        ("full-binary", "size", 0.5, 13, 5, "sizes of full binary trees"),
        ("general-binary", "tuple", 0.5, 50, 6, "general binary trees"),
        ("general-binary", "size", 0.5, 28, 6, "sizes of general binary trees"),
        ("general-binary", "size", 0, 17, 11, "sizes of general binary trees at p₀ = 0"),
    ]
    for ensemble, group_by, p0, count, figure, what in stated:
        found = len(study.client.trees(ensemble=ensemble, group_by=group_by, p0=p0))
        yield Claim(
            f"count-{ensemble}-{group_by}-{count}", figure, f"There are {count} {what}.",
            exactly(found == count), f"{found}.", f"Exact enumeration by {group_by}.",
        )  # fmt: skip

    trees = full_binary_trees(study)
    pairs = zip(trees["d3"] // 2, trees["d4"] // 2, strict=True)
    trees["formula"] = [comb(4, n3) * comb(2 * n3, n4) * 0.5 ** (4 + 2 * n3) for n3, n4 in pairs]
    sizes = study.client.trees(ensemble="full-binary", group_by="size").set_index("nodes")
    gap = max(
        (trees["probability"] - trees["formula"]).abs().max(),
        (sizes["probability"] - trees.groupby("nodes")["formula"].sum()).abs().max(skipna=False),
    )
    yield Claim(
        "closed-forms", 5, "Full binary trees follow the closed forms for P(D₃, D₄) and P(N).",
        exactly(gap < 1e-12),
        f"The largest difference from enumeration is {gap:.1g}." if gap else "They are identical.",
        "Equal but for rounding.",
    )  # fmt: skip
