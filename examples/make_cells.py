"""Writes the synthetic tracings in the folder `cells` beside this script. They are not real cells.

Each is drawn from the ensemble `BRANCHING`, and given winding branches that taper.
"""

import math
import random
from pathlib import Path

# The probabilities of 0, 1, 2 and 3 children, for each generation.
BRANCHING = [[0, 0, 0.7, 0.3], [0.25, 0, 0.75], [0.55, 0, 0.45], [0.75, 0, 0.25], [1]]
CELLS = 24
SAMPLES_PER_LINK = 6
AXON = 2


def cell(draw: random.Random) -> str:
    lines = ["# A synthetic tracing, not a real cell.", "# id type x y z radius parent, in um"]

    def add_sample(x: float, y: float, radius: float, parent: int) -> int:
        sample = len(lines) - 1
        lines.append(f"{sample} {AXON} {x:.1f} {y:.1f} 0 {radius:.2f} {parent}")
        return sample

    def branch(node: int, x: float, y: float, heading: float, radius: float, depth: int) -> None:
        pmf = BRANCHING[depth]
        (children,) = draw.choices(range(len(pmf)), pmf)
        for child in range(children):
            angle = heading + (child / (children - 1) - 0.5) * (1.3 - 0.15 * depth)
            step = draw.uniform(110, 220) * 0.8**depth / SAMPLES_PER_LINK
            tip, tip_x, tip_y, tip_radius = node, x, y, radius
            for _ in range(SAMPLES_PER_LINK):
                angle += draw.gauss(0, 0.09)
                tip_x, tip_y = tip_x + step * math.cos(angle), tip_y + step * math.sin(angle)
                tip_radius *= draw.uniform(0.96, 1)
                tip = add_sample(tip_x, tip_y, tip_radius, tip)
            branch(tip, tip_x, tip_y, angle, tip_radius, depth + 1)

    radius = draw.uniform(2.5, 3.5)
    branch(add_sample(0, 0, radius, -1), 0, 0, math.pi / 2, radius, 0)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    draw = random.Random(1)
    for number in range(1, CELLS + 1):
        (Path(__file__).parent / "cells" / f"cell{number}.swc").write_text(cell(draw))
