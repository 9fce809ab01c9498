"""Reads the lists in cases/, which say what to record of a new release."""

import itertools
import re
from pathlib import Path

CASES = Path(__file__).parent / "cases"


def read_cases(name):
    """The file's lines, without comments. A line that ends in a backslash continues.

    A line with <a|b> stands for two cases, one with a and one with b.
    """
    text = re.sub(r"\\\n\s*", "", (CASES / f"{name}.txt").read_text())
    lines = [line for line in text.splitlines() if line and not line.startswith("#")]
    cases = [case for line in lines for case in _expand(line)]
    # A baseline holds each case once, so a repeat could not be replayed.
    if repeated := [case for case in cases if cases.count(case) > 1]:
        raise ValueError(f"cases/{name}.txt has this twice: {repeated[0]}")
    return cases


def _expand(line):
    pieces = re.split(r"<([^<>]*\|[^<>]*)>", line)
    options = [piece.split("|") if i % 2 else [piece] for i, piece in enumerate(pieces)]
    return ["".join(chosen) for chosen in itertools.product(*options)]
