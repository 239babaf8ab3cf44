"""The report's files, from an experiment."""

import re
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from lcplab.experiments.report import figures, formats, labels, tables
from lcplab.experiments.report.cautions import cautions, counted
from lcplab.experiments.report.comparison import COSTS, Comparison, comparisons
from lcplab.experiments.report.runs import Experiment
from lcplab.experiments.report.statistics import RESAMPLES

PAGE = "index.html"
MOST_COMPARISONS = 4


@dataclass(frozen=True)
class Report:
    summary: str
    warnings: list[str]
    files: dict[str, bytes]


def build(experiment: Experiment) -> Report:
    runs = experiment.runs[~experiment.runs.superseded].assign(
        unseeded=lambda runs: labels.instances(runs, without=["seed"]),
        family=lambda runs: labels.instances(runs, without=["seed", "n", "problem.n"]),
        kernel_part=labels.methods(
            experiment.runs, without=["stepper", "theta", "tau", *labels.CONDITIONS]
        ),
        stepper_part=labels.methods(experiment.runs, without=["kernel", "q", "theta"]),
        n=lambda runs: pd.to_numeric(runs.n, errors="coerce").astype(float).where(lambda n: n > 0),
    )
    ranked = (found for found in comparisons(runs) if found.solved.any(axis=None))
    compared = {
        "" if number == 1 else f"-{number}": comparison
        for number, comparison in enumerate(islice(ranked, MOST_COMPARISONS), 1)
    }
    counts = tables.status_counts(runs)
    by_problem = dict(list(runs.groupby(labels.setting(runs, "problem"))))
    stems = {problem: _stem(problem, number) for number, problem in enumerate(by_problem, 1)}

    sheets = {
        f"means{suffix}": (f"Means: {_extent(comparison.runs)}", [tables.means(comparison)])
        for suffix, comparison in compared.items()
    }
    sheets["outcomes"] = ("Outcomes", [tables.outcomes(counts)])
    for problem, stem in stems.items():
        sheets[stem] = (problem, list(tables.results(by_problem[problem])))

    files = {f"{stem}.tex": formats.latex(parts) for stem, (_, parts) in sheets.items()}
    files["tables.tex"] = formats.latex_document(
        experiment.name, {f"{stem}.tex": title for stem, (title, _) in sheets.items()}
    )
    files["runs.csv"] = formats.csv(experiment.runs)
    files["outcomes.csv"] = formats.csv(counts.reset_index())
    for problem, stem in stems.items():
        columns = ["instance", "method", "status", "iterations", "gap", "n_mu", "cpu_time"]
        files[f"{stem}.csv"] = formats.csv(by_problem[problem][columns])
    for suffix, comparison in compared.items():
        files |= _comparison_files(comparison, suffix, experiment)

    solved = (runs.status == "solved").sum()
    summary = f"{counted(len(runs), 'run')} of {_extent(runs)}, {solved:,} solved"
    warnings = [*cautions(runs), *_omissions(experiment, runs, list(compared.values()))]
    files[PAGE] = _page(
        name=experiment.name,
        summary=summary,
        warnings=warnings,
        runs=runs,
        compared=compared,
        problems={stems[problem]: group for problem, group in by_problem.items()},
        sheets=sheets,
        files=files,
    )
    return Report(summary, warnings, files)


def _comparison_files(
    comparison: Comparison, suffix: str, experiment: Experiment
) -> dict[str, bytes]:
    ratios = pd.DataFrame(
        {f"{cost.key}_ratio": comparison.ratios(cost).unstack() for cost in COSTS}
    )
    files = {
        f"means{suffix}.csv": formats.csv(comparison.means.reset_index()),
        f"profiles{suffix}.csv": formats.csv(ratios.reset_index()),
    }
    drawings: dict[str, Callable[[Comparison], Figure | None]] = {
        "profiles": figures.profiles,
        "heat-map": figures.heat_map,
        "growth": figures.growth,
        "convergence": partial(figures.convergence, gaps=experiment.gaps),
    }
    with figures.style():
        for stem, draw in drawings.items():
            if (figure := draw(comparison)) is not None:
                for kind, content in figures.encoded(figure).items():
                    files[f"{stem}{suffix}.{kind}"] = content
    return files


def _omissions(experiment: Experiment, runs: pd.DataFrame, compared: list[Comparison]) -> list[str]:
    """Say which runs some part of the report does not count."""
    covered = {run for comparison in compared for run in comparison.runs.index}
    counts = {
        "Without a status, so not counted: {} (unfinished, or not lcplab's).": experiment.ignored,
        "Superseded, so only in runs.csv: {}. Where a method met an instance twice, as after an "
        "edit to a plugin, the newer run counts.": len(experiment.runs) - len(runs),
        "Not every method was run on every instance, so each comparison is of a part. "
        "Never made: {}.": runs.method.nunique() * runs.instance.nunique() - len(runs),
        "In no comparison, but in the tables of outcomes and results: {}.": (
            len(runs) - len(covered) if compared else 0
        ),
    }
    return [text.format(counted(count, "run")) for text, count in counts.items() if count]


def _page(runs: pd.DataFrame, **context: object) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__.rpartition(".")[0], "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda content: b64encode(content).decode(),
        "counted": counted,
        "extent": _extent,
    }
    keys = ["stepper", "theta", "tau", *labels.CONDITIONS, "cpu", "blas", "blas_threads"]
    keys += [key for key in runs if "." in key]
    settings = {key: labels.in_order(filter(None, labels.setting(runs, key))) for key in keys}
    failures = runs[runs.status != "solved"].sort_values(["status", "method", "instance"])
    page = environment.get_template("page.html.jinja").render(
        context,
        settings={key: values for key, values in settings.items() if values},
        failures=failures[["status", "method", "instance", "message"]]
        .astype("string")
        .fillna("")
        .values,
        costs=COSTS,
        resamples=RESAMPLES,
        figures=figures,
    )
    return page.encode()


def _extent(runs: pd.DataFrame) -> str:
    methods, instances = runs.method.nunique(), runs.instance.nunique()
    return f"{counted(methods, 'method')} on {counted(instances, 'instance')}"


def _stem(problem: str, number: int) -> str:
    """A file name that is safe on any system and in \\input."""
    return f"results-{problem if re.fullmatch('[a-z][a-z0-9_]{0,60}', problem) else number}"
