"""The tables, as text that the page and the LaTeX both lay out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lcplab.experiments.report import labels
from lcplab.experiments.report.comparison import COSTS, TIME, Comparison

GROUPS_PER_TABLE = 4
"""As many as fit across a landscape page."""


@dataclass(frozen=True)
class Table:
    """Named rows under groups of like columns. A lone string in place of cells spans its group."""

    corner: str
    groups: dict[str, tuple[str, ...]]
    rows: dict[str, list[tuple[str, ...] | str]]


def means(comparison: Comparison) -> Table:
    def cells(row: pd.Series, key: str, scale: float) -> tuple[str, ...]:
        ratio = f"{key}_ratio"
        ends = [
            f"{_figure(row[f'{name}_low'] * by)}–{_figure(row[f'{name}_high'] * by)}"
            if row.instances > 1
            else "–"
            for name, by in ((key, scale), (ratio, 1))
        ]
        return _figure(row[key] * scale), ends[0], _figure(row[ratio]), ends[1]

    columns = ("Mean", "95% CI", "Ratio", "95% CI")
    return Table(
        "Method",
        {"Solved": ("Runs", "Rate"), **{cost.title: columns for cost in COSTS}},
        {
            method: [
                (f"{row.solved:.0f}/{row.instances:.0f}", _percent(row.success_rate)),
                *(cells(row, cost.key, cost.scale) if row.solved else "none" for cost in COSTS),
            ]
            for method, row in comparison.means.iterrows()
        },
    )


def status_counts(runs: pd.DataFrame) -> pd.DataFrame:
    """How each method's runs ended, and on how many instances it was not run."""
    counts = pd.crosstab(runs.method, runs.status)
    statuses = ["solved", *counts.columns.drop("solved", errors="ignore")]
    counts = counts.reindex(index=labels.in_order(counts.index), columns=statuses, fill_value=0)
    return counts.assign(not_run=runs.instance.nunique() - counts.sum(axis=1))


def outcomes(counts: pd.DataFrame) -> Table:
    rows: dict[str, list[tuple[str, ...] | str]] = {
        method: [tuple(map(str, row))] for method, row in counts.iterrows()
    }
    return Table("Method", {"Instances": tuple(counts.columns)}, rows)


def results(runs: pd.DataFrame) -> Iterator[Table]:
    """Every run, as in the paper's tables. The longer of methods and instances goes down."""
    down, across = sorted(("instance", "method"), key=lambda key: -runs[key].nunique())
    cells = {(getattr(run, down), getattr(run, across)): _result(run) for run in runs.itertuples()}
    names, groups = labels.in_order(runs[down]), labels.in_order(runs[across])
    for start in range(0, len(groups), GROUPS_PER_TABLE):
        chunk = groups[start : start + GROUPS_PER_TABLE]
        yield Table(
            down.capitalize(),
            dict.fromkeys(chunk, ("Steps", "Gap", "CPU ms")),
            {
                name: [cells.get((name, group), ("–",) * 3) for group in chunk]
                for name in names
                if any((name, group) in cells for group in chunk)
            },
        )


def _result(run: Any) -> tuple[str, ...] | str:
    if run.status != "solved":
        return run.status if pd.isna(run.iterations) else f"{run.status} ({run.iterations})"
    steps = "–" if pd.isna(run.iterations) else str(run.iterations)
    gap = "–" if pd.isna(run.gap) else f"{run.gap:.1e}"
    return steps, gap, _figure(run.cpu_time * TIME.scale)


def _figure(value: float) -> str:
    """Three digits or the whole part, without an exponent."""
    if math.isnan(value):
        return "–"
    return f"{value:.{0 if value >= 99.95 else 1 if value >= 9.995 else 2}f}"


def _percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(round(100 * share, 9))}%"
