"""CMakePresets.json, through which an editor opens the project."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_cmake_reads_the_presets_for_configuring_building_and_testing():
    listing = subprocess.check_output(["cmake", "--list-presets=all"], cwd=ROOT, text=True)
    assert re.findall(r'^ +"(\w+)"', listing, re.MULTILINE) == 3 * ["editor", "debug"]
