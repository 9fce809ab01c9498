"""The command line of `python -m heminode.paper`."""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

import heminode
from heminode.paper import _study


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m heminode.paper",
        description="Remakes figures 2 to 14 of the paper as PNG, PDF and SVG, each panel with "
        "its CSV, and writes report.html, which checks the paper's claims.",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument("--quick", action="store_true", help="short runs and coarse grids")
    parser.add_argument("--seed", type=int, default=1, help="seed of the noise and sampled trees")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--server", metavar="HOST:PORT", help="default: as the heminode command")
    where.add_argument("--data-dir", metavar="DIR", help="use a private server with this cache")
    return parser.parse_args()


def remake(arguments: argparse.Namespace) -> None:
    # Imported late, so that --help is quick and a missing matplotlib is reported plainly.
    from heminode.paper import _claims, _contents, _report, _report_figure

    started = time.monotonic()
    arguments.out.mkdir(parents=True, exist_ok=True)
    settings = _study.QUICK if arguments.quick else _study.FULL
    with (
        heminode.connect(arguments.server, data_dir=arguments.data_dir) as client,
        _study.Study(client, settings, arguments.seed) as study,
    ):
        report_figures = []
        for draw in _contents.FIGURES:
            with _report_figure.style(settings.dpi):
                report_figures.append(report_figure := draw(study))
                if settings.quick:
                    report_figure.mark_as_quick()
                report_figure.save(arguments.out)
            print(f"{time.monotonic() - started:5.0f} s  {report_figure.name}.png", file=sys.stderr)
        claims = _claims.check(study)
        report = _report.write(arguments.out, study, claims, report_figures)
    verdicts = Counter(claim.verdict for claim in claims)
    print(
        f"Undecided claims: {verdicts['undecided']}. "
        f"Claims that do not hold: {verdicts['does not hold']}.",
        file=sys.stderr,
    )
    print(f"{verdicts['holds']} of {len(claims)} claims hold: {report}")


def main() -> int:
    arguments = parse_arguments()
    try:
        remake(arguments)
    except KeyboardInterrupt:
        print(
            "Stopped. What was finished is cached, so a new run goes on from it.", file=sys.stderr
        )
        return 130
    except (heminode.HeminodeError, ImportError, OSError) as error:
        print(f"heminode.paper: {error}", file=sys.stderr)
        return 2 if isinstance(error, heminode.InputError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
