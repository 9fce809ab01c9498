"""The parts of the benchmark. Each gives rows of a table: `ours()`, and for some `theirs(peer)`."""

from typing import Any

Row = dict[str, Any]
