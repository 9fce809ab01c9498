"""The report: one self-contained HTML file."""

import base64
import importlib.metadata
import json
import string
from collections import Counter
from collections.abc import Sequence
from html import escape
from importlib import resources
from pathlib import Path

import pandas as pd

from heminode.paper._claim import DECISIVE, Claim
from heminode.paper._report_figure import ReportFigure
from heminode.paper._study import Study

_QUICK_NOTICE = (
    '<p class="notice">This is a quick run, with short simulations and coarse grids. Its errors '
    "are large, so more claims are undecided than in a full run.</p>"
)
_VERDICT_CELLS = {
    "holds": '<td class="yes">✓ holds',
    "undecided": '<td class="open">? undecided',
    "does not hold": '<td class="no">✗ does not hold',
}


def write(
    folder: Path, study: Study, claims: Sequence[Claim], report_figures: Sequence[ReportFigure]
) -> Path:
    """Writes report.html, claims.csv and jobs.json, and returns the first."""
    table = pd.DataFrame([_claim_record(claim) for claim in claims])
    table.to_csv(folder / "claims.csv", index=False)
    engine = study.client.status()["engine_version"]
    jobs = {name: {"engine_version": engine, "spec": job.spec} for name, job in study.jobs.items()}
    (folder / "jobs.json").write_text(json.dumps(jobs, indent=1) + "\n")

    verdicts = Counter(claim.verdict for claim in claims)
    template = (resources.files("heminode.paper") / "report.html").read_text(encoding="utf-8")
    page = string.Template(template).substitute(
        notice=_QUICK_NOTICE if study.settings.quick else "",
        holding=verdicts["holds"],
        undecided=verdicts["undecided"],
        failing=verdicts["does not hold"],
        decisive=f"{DECISIVE:g}",
        total=len(claims),
        duration=f"{study.settings.duration:g}",
        long_duration=f"{study.settings.long_duration:g}",
        seed=study.seed,
        version=importlib.metadata.version("heminode"),
        engine=engine,
        claims="\n".join(map(_claim_row, claims)),
        figures="\n".join(_figure(folder, report_figure) for report_figure in report_figures),
    )
    path = folder / "report.html"
    path.write_text(page, encoding="utf-8")
    return path


def _claim_record(claim: Claim) -> dict[str, object]:
    return {
        "key": claim.key,
        "figure": claim.figure,
        "statement": claim.statement,
        "holds": claim.verdict == "holds",
        "numbers": claim.numbers,
        "rule": claim.rule,
        "verdict": claim.verdict,
    }


def _claim_row(claim: Claim) -> str:
    verdict = _VERDICT_CELLS[claim.verdict]
    return (
        f'<tr><td>{escape(claim.statement)} <a href="#fig{claim.figure:02}">Fig.&nbsp;'
        f"{claim.figure}</a></td>{verdict}</td><td>{escape(claim.numbers)}</td>"
        f'<td class="rule">{escape(claim.rule)}</td></tr>'
    )


def _figure(folder: Path, report_figure: ReportFigure) -> str:
    image = base64.b64encode((folder / f"{report_figure.name}.png").read_bytes()).decode()
    files = ", ".join(
        f"{report_figure.name}{letter}.csv" for letter in sorted(report_figure.tables)
    )
    return (
        f'<figure id="{report_figure.name}"><h3>{escape(report_figure.title)}</h3>'
        f'<img alt="{escape(report_figure.title)}" src="data:image/png;base64,{image}">'
        f'<figcaption>{escape(report_figure.caption)} <span class="rule">Data: {files}. '
        f"For print: {report_figure.name}.pdf, {report_figure.name}.svg."
        "</span></figcaption></figure>"
    )
