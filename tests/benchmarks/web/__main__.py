"""This folder and tests/web are one namespace package, so neither has an __init__.py."""

import argparse
import sys
import tempfile
from pathlib import Path

from web import loading, tabs
from web.timing import chromium

PARTS = {"jobs": loading.many_jobs, "rows": loading.many_rows, "tabs": tabs.open_tabs}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="./dev bench-web",
        description="Measures the page, and fails if a target is missed. Keep the machine idle.",
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is named {', '.join(unknown)}")
    all_met = True
    for part in parts:
        with tempfile.TemporaryDirectory() as folder, chromium() as browser:
            for figure in PARTS[part](Path(folder), browser):
                print(figure, flush=True)
                all_met &= figure.met
    return 0 if all_met else 1


sys.exit(main())
