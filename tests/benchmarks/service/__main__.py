import argparse
import sys
import tempfile
from pathlib import Path

from service import collection, crashes, crowd, memory, throughput

PARTS = {
    "kills": crashes.kills,
    "cached": throughput.cached_sweep,
    "million": throughput.million_units,
    "scaling": throughput.scaling,
    "crowd": crowd.look_ups,
    "response": crowd.response,
    "queued": memory.queued_jobs,
    "searches": memory.queued_searches,
    "collection": collection.many_files,
}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="./dev bench-service",
        description="Measures the server, and fails if a target is missed. Keep the machine idle.",
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is named {', '.join(unknown)}")
    all_met = True
    for part in parts:
        # Beside the build, since /tmp may be in memory, where a sync costs nothing.
        with tempfile.TemporaryDirectory(dir="build") as folder:
            for figure in PARTS[part](Path(folder).resolve()):
                print(figure, flush=True)
                all_met &= figure.met
    return 0 if all_met else 1


sys.exit(main())
