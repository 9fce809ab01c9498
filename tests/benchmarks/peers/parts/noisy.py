"""The rates of noisy trees at long steps, for the comparison at equal error. Nothing here is timed.

A peer is too slow to resolve an error as small as Heminode's, so it is measured at steps where its
error is large. Heminode is measured at its default step. Its rate at a short step stands for the
exact one, because the reference table's errors of 0.2% are too large for that.
"""

from collections.abc import Iterator

from peers import service
from peers.firing import Firing, Reference, our_firing, peer_firing, reference
from peers.parts import Row
from peers.peer import Peer

# Tree, coupling and current, and the seconds that give the rate to 0.05% (the last, to 0.1%).
CASES = {
    ("binary7", 5, 38.5): 1000,
    ("tree17", 10, 50): 600,
    ("binary15", 1000, 70): 600,
    ("binary7", 1000, 38.5): 4000,
}
EXACT_STEP_US = 10
# By order of convergence: the steps, and the share of a case's seconds that resolves their error.
PEER_RUNS = {1: ((10, 20), 1 / 16), 2: ((60, 90), 1)}


def ours() -> Iterator[Row]:
    for key, seconds in CASES.items():
        case = reference(*key)
        for dt_us, share in ((EXACT_STEP_US, 6), (service.default_step_us(), 16)):
            yield _row(case, dt_us, our_firing(case.cell, share * seconds, dt_us))


def theirs(peer: Peer) -> Iterator[Row]:
    # Stability keeps an explicit method's step, and so its error, too small to resolve.
    if peer.explicit or peer.same_method_as:
        return
    steps_us, share = PEER_RUNS[peer.order]
    for key, seconds in CASES.items():
        case = reference(*key)
        for dt_us in steps_us:
            yield _row(case, dt_us, peer_firing(peer, case.cell, share * seconds, dt_us))


def _row(case: Reference, dt_us: float, firing: Firing) -> Row:
    return {
        "tree": case.tree,
        "kappa": case.cell.kappa,
        "dt_us": dt_us,
        "rate_hz": firing.rate_hz,
        "rate_se_hz": firing.rate_se_hz,
    }
