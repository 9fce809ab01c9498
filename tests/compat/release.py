"""The stored baselines: a folder in releases/ for each release."""

import json
from dataclasses import dataclass
from pathlib import Path

RELEASES = Path(__file__).parent / "releases"
# The kernel gives the same bits on all of these. CPUs without FMA round differently.
TARGETS_WITH_FMA = {"AVX2", "AVX-512", "NEON"}


@dataclass(frozen=True)
class Release:
    folder: Path

    def __str__(self):
        return self.folder.name

    def load(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def save(self, name, snapshot, depth=2):
        """Whatever lies deeper than `depth` is written on one line."""
        (self.folder / f"{name}.json").write_text(_layout(snapshot, depth) + "\n")

    def has_engine_of(self, status):
        """`status` is a server's `heminode status`."""
        return status["engine_version"] == self.load("release")["engine_version"]

    def has_bits_of(self, status):
        """Whether that server must compute exactly the numbers that this release did."""
        return self.has_engine_of(status) and status["vector_target"] in TARGETS_WITH_FMA


def all_releases():
    return [Release(path.parent) for path in sorted(RELEASES.glob("*/release.json"))]


def _layout(value, depth, indent=""):
    if depth == 0 or not isinstance(value, dict) or not value:
        return json.dumps(value)
    inner = indent + " "
    lines = [f"{inner}{json.dumps(k)}: {_layout(v, depth - 1, inner)}" for k, v in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
