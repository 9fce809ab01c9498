"""The parts of the benchmark. Each gives rows of a table: `ours()`, and for some `theirs(peer)`.

A part that times the tools against each other has `in_turn(tools)` instead.
"""

from typing import Any

Row = dict[str, Any]
