"""The report: one HTML file that needs no other."""

import base64
import dataclasses
import importlib.metadata
import json
import string
from collections.abc import Sequence
from html import escape
from importlib import resources
from pathlib import Path

import pandas as pd

from heminode.paper._claim import Claim
from heminode.paper._sheet import Sheet
from heminode.paper._study import Study

_QUICK_NOTICE = (
    '<p class="notice">This is a quick run, with short simulations and coarse grids. A claim '
    "that rests on simulations may pass or fail here by chance.</p>"
)


def write(folder: Path, study: Study, claims: Sequence[Claim], sheets: Sequence[Sheet]) -> Path:
    """Writes report.html, claims.csv and jobs.json, and returns the first."""
    table = pd.DataFrame([dataclasses.asdict(claim) for claim in claims])
    table.to_csv(folder / "claims.csv", index=False)
    engine = study.client.status()["engine_version"]
    jobs = {name: {"engine_version": engine, "spec": job.spec} for name, job in study.jobs.items()}
    (folder / "jobs.json").write_text(json.dumps(jobs, indent=1) + "\n")

    template = (resources.files("heminode.paper") / "report.html").read_text(encoding="utf-8")
    page = string.Template(template).substitute(
        notice=_QUICK_NOTICE if study.settings.quick else "",
        holding=sum(claim.holds for claim in claims),
        total=len(claims),
        duration=f"{study.settings.duration:g}",
        long_duration=f"{study.settings.long_duration:g}",
        seed=study.seed,
        version=importlib.metadata.version("heminode"),
        engine=engine,
        claims="\n".join(map(_claim_row, claims)),
        figures="\n".join(_figure(folder, sheet) for sheet in sheets),
    )
    path = folder / "report.html"
    path.write_text(page, encoding="utf-8")
    return path


def _claim_row(claim: Claim) -> str:
    verdict = '<td class="yes">✓ holds' if claim.holds else '<td class="no">✗ does not hold'
    return (
        f'<tr><td>{escape(claim.statement)} <a href="#fig{claim.figure:02}">Fig.&nbsp;'
        f"{claim.figure}</a></td>{verdict}</td><td>{escape(claim.numbers)}</td>"
        f'<td class="rule">{escape(claim.rule)}</td></tr>'
    )


def _figure(folder: Path, sheet: Sheet) -> str:
    image = base64.b64encode((folder / f"{sheet.name}.png").read_bytes()).decode()
    files = ", ".join(f"{sheet.name}{letter}.csv" for letter in sorted(sheet.tables))
    return (
        f'<figure id="{sheet.name}"><h3>{escape(sheet.title)}</h3>'
        f'<img alt="{escape(sheet.title)}" src="data:image/png;base64,{image}">'
        f'<figcaption>{escape(sheet.caption)} <span class="rule">Data: {files}.</span>'
        "</figcaption></figure>"
    )
