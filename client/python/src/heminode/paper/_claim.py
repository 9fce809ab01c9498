"""A statement of the paper, with the evidence for or against it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    # Names the row in claims.csv.
    key: str
    figure: int
    statement: str
    holds: bool
    numbers: str
    # What it takes to hold.
    rule: str
