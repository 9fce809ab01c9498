"""Whether each tool gives the reference rate and CV. Nothing here is timed."""

from collections.abc import Iterator
from dataclasses import asdict

from peers import service
from peers.firing import Firing, Reference, our_firing, peer_firing, reference
from peers.parts import Row
from peers.peer import Peer

# Tree, coupling and current: rows of the reference table that a slow tool can afford.
CASES = [
    ("node", 1000, 25),
    ("binary7", 5, 38.5),
    ("tree17", 10, 50),
    ("binary15", 1000, 70),
    ("tree17", 1000, 50),
]


def ours() -> Iterator[Row]:
    dt_us = service.default_step_us()
    for case in (reference(*key) for key in CASES):
        yield _row(case, dt_us, our_firing(case.cell, 10 * case.seconds, dt_us))


def theirs(peer: Peer) -> Iterator[Row]:
    for case in (reference(*key) for key in CASES):
        dt_us = min(peer.checked_dt_us, peer.longest_step_us([case.cell]))
        if case.cell.nodes * case.seconds * 1e6 / dt_us <= peer.max_node_steps:
            yield _row(case, dt_us, peer_firing(peer, case.cell, case.seconds, dt_us))


def _row(case: Reference, dt_us: float, firing: Firing) -> Row:
    return {
        "tree": case.tree,
        "kappa": case.cell.kappa,
        "dt_us": dt_us,
        **asdict(firing),
        "reference_hz": case.firing.rate_hz,
        "reference_cv": case.firing.cv,
        "agrees": case.agrees(firing),
    }
