"""The tables of results, kept between runs so that one part or tool can be measured again."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from peers.parts import Row


class Results:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._file = folder / "results.json"
        saved = self._file.read_text() if self._file.exists() else "{}"
        self._tables: dict[str, list[Row]] = json.loads(saved)

    def rows(self, part: str, **wanted: Any) -> list[Row]:
        return [row for row in self._tables.get(part, []) if wanted.items() <= row.items()]

    def store(self, part: str, rows: list[Row]) -> None:
        self._tables[part] = rows
        self._file.write_text(json.dumps(self._tables, indent=1) + "\n")
        with self._file.with_name(f"{part}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, _columns(rows))
            writer.writeheader()
            writer.writerows(rows)

    def replace(self, part: str, tool: str, rows: list[Row]) -> None:
        others = [row for row in self.rows(part) if row["tool"] != tool]
        self.store(part, others + [{"tool": tool, **row} for row in rows])


def _columns(rows: Sequence[Row]) -> list[str]:
    return list({column: None for row in rows for column in row})
