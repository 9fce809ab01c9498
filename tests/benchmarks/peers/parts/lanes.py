"""Sweeps of short runs of tree17 against one long run at the same step, on one core."""

from collections.abc import Iterator
from dataclasses import replace

from peers import service
from peers.parts import Row
from peers.parts.workloads import LONG_RUN

# The flags of each, and the seconds of one of its runs.
SWEEPS = {
    "--duration 1 --current 40:59.98:0.02": 1,
    "--duration 20 --current 40:46.3:0.1 --single-trial": 20,
}


def ours() -> Iterator[Row]:
    for flags, seconds in SWEEPS.items():
        command = ["run", *LONG_RUN.trees, *flags.split(), "--table=trees"]
        (dt_us,) = {float(row["dt_us"]) for row in service.ask(command).rows}
        # As many steps as the workload takes at the default step.
        long_s = LONG_RUN.duration_s * dt_us / service.default_step_us()
        long_command = [*replace(LONG_RUN, duration_s=long_s).command(), f"--dt-us={dt_us}"]
        sweep, long = service.ask_in_turn([(command, 1), (long_command, 1)], rounds=5)
        speed, long_speed = len(sweep.rows) * seconds / sweep.wall_s, long_s / long.wall_s
        yield {
            "sweep": flags,
            "dt_us": dt_us,
            "wall_s": sweep.wall_s,
            "speed": speed,
            "long_run_speed": long_speed,
            "share": speed / long_speed,
        }
