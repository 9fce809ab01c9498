"""One node's error over a range of steps. Nothing here is timed.

Without noise a short run resolves the error exactly, so that is one measure of equal error. The
noisy node beside it is only plotted.
"""

import math
from collections.abc import Iterator

from peers import service
from peers.firing import DISCARD_MS, Firing, our_firing, peer_firing, reference, spikes_of
from peers.model import Cell, Run
from peers.parts import Row
from peers.peer import Peer

# By current, from LSODA at a relative tolerance of 1e-11.
NOISELESS_HZ = {30: 44.0513, 40: 61.6596, 100: 118.5031}
CELLS = [Cell((-1,), current=current, noise=0) for current in NOISELESS_HZ]
NOISY_CASE = ("node", 1000, 25)
STEPS_US = [2.5, 5, 10, 20, 40, 80]
MIN_NOISY_STEP_US = 5


def ours() -> Iterator[Row]:
    case = reference(*NOISY_CASE)
    for dt_us in sorted({*STEPS_US, service.default_step_us()}):
        flags = [
            "--single-trial",
            f"--dt-us={dt_us}",
            f"--duration={_window_ms(dt_us, order=2) / 1000}",
        ]
        answers = [service.ask(["spikes", *service.flags_of(cell), *flags]) for cell in CELLS]
        trains = [[float(row["time_ms"]) for row in answer.rows] for answer in answers]
        yield _row(dt_us, trains, our_firing(case.cell, 10 * case.seconds, dt_us))


def theirs(peer: Peer) -> Iterator[Row]:
    case = reference(*NOISY_CASE)
    for dt_us in (step for step in STEPS_US if step >= peer.min_error_step_us):
        if dt_us > peer.longest_step_us(CELLS):
            break
        outcome = peer.simulate(Run(CELLS, dt_us, DISCARD_MS + _window_ms(dt_us, peer.order)))
        affordable = dt_us >= MIN_NOISY_STEP_US
        noisy = peer_firing(peer, case.cell, case.seconds, dt_us) if affordable else None
        yield _row(dt_us, list(map(spikes_of, outcome.crossings_ms)), noisy)


def _window_ms(dt_us: float, order: int) -> float:
    """Long enough that rounding spike times to the step moves a rate by under 1e-5.

    A method of first order has larger errors, so 1e-4 is enough for it.
    """
    return max(200, (100 if order == 2 else 10) * dt_us)


def _noiseless_error(spikes_ms: list[float], exact_hz: float) -> float:
    if len(spikes_ms) < 2:
        return 1
    return abs((len(spikes_ms) - 1) / (spikes_ms[-1] - spikes_ms[0]) * 1000 / exact_hz - 1)


def _row(dt_us: float, trains: list[list[float]], noisy: Firing | None) -> Row:
    row: Row = {
        "dt_us": dt_us,
        "noiseless_error": max(map(_noiseless_error, trains, NOISELESS_HZ.values())),
        "noisy_error": None,
        "noisy_error_se": None,
    }
    if noisy:
        exact = reference(*NOISY_CASE).firing
        row["noisy_error"] = noisy.rate_hz / exact.rate_hz - 1
        row["noisy_error_se"] = math.hypot(noisy.rate_se_hz, exact.rate_se_hz) / exact.rate_hz
    return row
