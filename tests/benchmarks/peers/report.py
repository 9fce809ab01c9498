"""The results as Markdown tables, in the form that docs/performance.md uses."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from peers.equal_error import noisy_errors
from peers.parts import Row, cores, lanes, nodes, question, samples, thresholds
from peers.peer import PEERS
from peers.results import Results
from peers.service import NAME

TOOLS = [NAME, *(peer.name for peer in reversed(PEERS))]


def markdown(results: Results) -> str:
    return "\n".join(f"{title}\n\n{table(rows)}\n" for title, rows in _tables(results) if rows)


def table(rows: list[Row]) -> str:
    columns = list({column: None for row in rows for column in row})
    lines = [columns, *([_text(row.get(column)) for column in columns] for row in rows)]
    header, *body = ("| " + " | ".join(line) + " |" for line in lines)
    return "\n".join([header, "|---" * len(columns) + "|", *body])


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{float(f'{value:.3g}'):,.12g}"
    return "" if value is None else str(value)


def _pivot(
    rows: Iterable[Row], label: Callable[[Row], Row], cell: Callable[[Row], Row]
) -> list[Row]:
    """Merges the cells of the rows that have the same label."""
    merged: dict[str, Row] = {}
    for row in rows:
        merged.setdefault(str(label(row)), label(row)).update(cell(row))
    return list(merged.values())


def _by_workload(rows: Iterable[Row], column: str, form: str, *values: str) -> list[Row]:
    return _pivot(
        sorted(rows, key=lambda row: TOOLS.index(row[column])),
        lambda row: {"Workload": row["workload"]},
        lambda row: {row[column]: form.format(*(_text(row.get(value)) for value in values))},
    )


def _by_case(rows: Iterable[Row], cell: Callable[[Row], str], by_step: bool) -> list[Row]:
    return _pivot(
        sorted(rows, key=lambda row: TOOLS.index(row["tool"])),
        lambda row: {"Simulator": row["tool"]} | ({"Step (µs)": row["dt_us"]} if by_step else {}),
        lambda row: {f"{row['tree']}, κ = {row['kappa']:g}": cell(row)},
    )


def _rate(row: Row) -> str:
    miss = "" if row["agrees"] else ", off the reference"
    return f"{row['rate_hz']:.2f} ± {row['rate_se_hz']:.2f} at {row['dt_us']:.3g} µs{miss}"


def _percent(error: float | None, se: float | None) -> str:
    if error is None or se is None:
        return ""
    return f"{100 * error:+.2f} ± {100 * se:.2f}".replace("-", "−")


def _node_errors(results: Results) -> Iterator[Row]:
    for row in (row for tool in TOOLS for row in results.rows("accuracy", tool=tool)):
        yield {
            "Simulator": row["tool"],
            "Step (µs)": row["dt_us"],
            "Without noise (%)": 100 * row["noiseless_error"],
            "With noise (%)": _percent(row["noisy_error"], row["noisy_error_se"]),
        }


def _whole_question(results: Results) -> Iterator[Row]:
    for row in sorted(results.rows("whole-question"), key=lambda row: row["best_ratio"]):
        yield {
            "Simulator": row["peer"],
            "Best duration (core-s, scaled)": row["scaled_best_s"],
            "Times Heminode's": row["best_ratio"],
            "60 s a tree (core-s, scaled)": row["scaled_usual_s"],
            "Times Heminode's, at 60 s": row["usual_ratio"],
        }


def _tables(results: Results) -> Iterator[tuple[str, list[Row]]]:
    yield "The root's rate in Hz.", _by_case(results.rows("agreement"), _rate, by_step=False)
    yield "The error in one node's rate.", list(_node_errors(results))
    errors = [row for tool in TOOLS for row in noisy_errors(results, tool)]
    yield (
        "The error in the rates of noisy trees, in percent.",
        _by_case(errors, lambda row: _percent(row["error"], row["error_se"]), by_step=True),
    )
    ratios = results.rows("ratios")
    for title, rows, column, form, values in (
        ("Simulated seconds per core-second, as timed.", results.rows("workloads"), "tool", "{}",
         ["speed"]),
        ("The step in µs for equal error: without noise / on noisy trees.", ratios, "peer",
         "{} / {}", ["noiseless_dt_us", "noisy_dt_us"]),
        ("How many times as fast Heminode is at equal error: without noise / on noisy trees.",
         ratios, "peer", "{} / {}", ["noiseless", "noisy"]),
        ("How many times as fast Heminode is: at equal error / at equal step / as timed.", ratios,
         "peer", "**{}** / {} / {}", ["equal_error", "equal_step", "as_timed"]),
    ):  # fmt: skip
        yield title, _by_workload(rows, column, form, *values)
    for part in (question, lanes, thresholds, cores, nodes, samples):
        rows = results.rows(part.__name__.rpartition(".")[2])
        plain = [{name: value for name, value in row.items() if name != "tool"} for row in rows]
        yield str(part.__doc__).splitlines()[0], plain
    yield (
        "The whole question by plain sampling at equal error, scaled from a measured share.",
        list(_whole_question(results)),
    )
    yield "Targets.", results.rows("targets")
