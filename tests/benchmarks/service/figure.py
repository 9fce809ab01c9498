from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measurement and its target: a bound from above, unless `at_least`."""

    name: str
    value: float
    target: float
    unit: str = ""
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        target = f"{'at least' if self.at_least else 'at most'} {self.target:g}"
        verdict = "met" if self.met else "MISSED"
        return f"{self.name:<66} {self.value:>7.3g} {self.unit:<3} {target:<14} {verdict}"
