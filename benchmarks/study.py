"""The tables and images of docs/study.md, from the experiments `benchmark`, `theory` and `public`.

It adds what `lcplab report` does not give: ratios between chosen methods, rates of growth, and the
distance to Theorem 4.14. Means, intervals and the charge for a failure are the report's own.

    python benchmarks/study.py REPORT IMAGES

REPORT is the folder with the report on `benchmark`, and the images go to IMAGES.
"""

import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from lcplab.experiments import load_runs
from lcplab.experiments.report import figures, labels, statistics
from lcplab.experiments.report.comparison import STEPS, Comparison

Estimate = tuple[float, float, float]
"""A value and the ends of its 95% interval."""

NEW = "li_zhang_huang"
SCALABLE = ["american_put", "geiger_kanzow", "obstacle"]
QS = ["q=1", "q=2", "q=log n"]
RULES = ["alpha_tilde", "alpha_bar", "line_search", "boundary_fraction"]


def load(name: str) -> pd.DataFrame:
    """The runs with `steps`, in which a failure is charged, and with q and θ as text."""
    runs = load_runs(name).query("not superseded")
    small = labels.setting(runs, "theta_rule") != ""
    large = labels.setting(runs, "tau_rule") != ""
    theta = "θ=" + labels.setting(runs, "theta")
    return runs.assign(
        steps=runs.iterations.where(runs.status == "solved").fillna(
            Comparison(runs).penalty(STEPS)
        ),
        q=("q=" + labels.setting(runs, "q")).str.replace(r"=.*log.*", "=log n", regex=True),
        updates=theta.mask(large, "large updates").mask(small, "small updates"),
        unseeded=labels.instances(runs, without=["seed"]),
    )


def ratio(runs: pd.DataFrame, base: pd.DataFrame) -> Estimate:
    """One method's mean steps over another's, on the instances that both have."""
    both = runs.merge(base, on=["instance", "unseeded"], validate="1:1").sort_values("instance")
    steps = both[["steps_x", "steps_y"]].to_numpy(float)
    mean = statistics.shifted_mean(steps, STEPS.shift)
    samples = statistics.shifted_mean(steps, STEPS.shift, statistics.resample(both.unseeded))
    return mean[0] / mean[1], *statistics.interval(samples[:, 0] / samples[:, 1])


def shown(estimate: Estimate, form: str = "z.2f") -> str:
    return "{:{f}} ({:{f}} to {:{f}})".format(*estimate, f=form)


def spread(values: pd.Series, form: str = "z.2f") -> str:
    """For three problems or seeds, the bootstrap interval is their range."""
    return shown((values.mean(), values.min(), values.max()), form)


def table(title: str, corner: str, rows: dict[str, dict[str, str]]) -> None:
    frame = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")
    lines = [[corner, *frame], ["---"] * (1 + frame.shape[1]), *frame.reset_index().to_numpy()]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n")


def settings(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for stepper in RULES:
        for updates, group in runs[runs.stepper == stepper].groupby("updates"):
            yield f"{stepper}, {updates}", group


def against_log(runs: pd.DataFrame) -> dict[str, dict[str, Estimate]]:
    return {
        name: {
            q: ratio(new, group[group.kernel == "log"])
            for q, new in group[group.kernel == NEW].groupby("q")
        }
        for name, group in settings(runs)
    }


def steps_of_log(runs: pd.DataFrame) -> dict[str, str]:
    return {
        name: f"{statistics.shifted_mean(group.steps.to_numpy(float), STEPS.shift).item():,.0f}"
        for name, group in settings(runs[runs.kernel == "log"])
    }


def log_n_against_fixed_q(sizes: pd.DataFrame) -> dict[str, dict[str, str]]:
    return {
        f"{name}, against {q}": {
            f"n={n}": shown(ratio(runs[runs.q == "q=log n"], runs[runs.q == q]))
            for n, runs in group.groupby("n")
        }
        for name, group in settings(sizes)
        for q in ("q=1", "q=2")
    }


def growth(runs: pd.DataFrame, size: str, series: str) -> dict[str, dict[str, str]]:
    """The p of the least-squares fit steps ∝ sizeᵖ to each series, and the bound over the steps."""

    def exponents(group: pd.DataFrame, key: str) -> str:
        logs = np.log(group[[size, key]].astype(float)).groupby(group[series])
        return spread(pd.Series([np.polyfit(each[size], each[key], 1)[0] for _, each in logs]))

    rows = {}
    for name, setting in settings(runs):
        for q, group in setting.groupby("q"):
            row = rows[f"{name}, {q}"] = {
                "Steps": f"{group.steps.min():,} to {group.steps.max():,}",
                "Exponent": exponents(group, "steps"),
            }
            if group.iteration_bound.notna().all():
                slack = group.iteration_bound / group.steps
                row["Bound's exponent"] = exponents(group, "iteration_bound")
                row["Bound ÷ steps"] = f"{slack.min():,.0f} to {slack.max():,.0f}"
    return rows


def ranking(runs: pd.DataFrame) -> dict[str, dict[str, str]]:
    """The best kernel method, the best with `log` and with the new kernel, and the baselines."""
    means, methods = Comparison(runs).means, dict(list(runs.groupby("method")))
    kernels = runs.groupby("method").kernel.first()[means.index].dropna()
    best = kernels.index[0]
    chosen = {best, *(kernels.index[kernels == k][0] for k in ("log", NEW)), "mty", "mehrotra"}
    solved = {name: group[group.status == "solved"] for name, group in methods.items()}
    return {
        name: {
            "Solved": f"{row.solved:.0f}/{row.instances:.0f}",
            "Factorizations": shown(
                (row.iterations, row.iterations_low, row.iterations_high), ".1f"
            ),
            "Ratio": shown(ratio(methods[name], methods[best])),
            "Ratio where both solve": shown(ratio(solved[name], solved[best])),
        }
        for name, row in means.iterrows()
        if name in chosen
    }


def objective_errors(public: pd.DataFrame) -> pd.Series:
    """How far each solved run is from the optimum that comes with its problem."""
    files = Path(os.environ["LCPLAB_DATA"]).glob("*/optima.csv")
    optima = pd.concat(pd.read_csv(file, index_col="name").objective for file in files)
    solved = public[public.status == "solved"]
    optimum = solved["problem.path"].map(lambda path: optima[Path(path).name.split(".")[0]])
    return (solved.objective - optimum).abs() / (1 + optimum.abs())


def ratio_figure(ratios: dict[str, dict[str, Estimate]], scale: dict[str, str]) -> Figure:
    figure = Figure((7.6, 4.4), layout="constrained")
    axes = figure.add_subplot(xscale="log")
    for i, q in enumerate(QS):
        value, low, high = np.array([row[q] for row in ratios.values()]).T
        y = np.arange(len(ratios)) + 0.22 * (i - 1)
        look = {"color": figures.COLOURS[i], "fmt": "os^"[i], "markersize": 4}
        axes.errorbar(value, y, xerr=[value - low, high - value], label=q, **look)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(ratios)), list(ratios))
    axes.set_xticks(ticks := [0.4, 0.5, 0.7, 1, 1.5, 2], map(str, ticks))
    axes.minorticks_off()
    axes.invert_yaxis()
    right = axes.secondary_yaxis("right", ylabel="mean steps of log")
    right.set_ticks(range(len(ratios)), [scale[name] for name in ratios])
    axes.set_title(f"Newton steps of {NEW} ÷ those of log, with 95% intervals")
    axes.set_xlabel(f"left of 1, {NEW} is better; right of 1, log is")
    axes.legend(loc="lower left", frameon=False)
    return figure


def growth_figure(sizes: pd.DataFrame, handicaps: pd.DataFrame) -> Figure:
    figure = Figure((8, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, runs, key in zip(panels, (sizes, handicaps), ("n", "1 + 2κ"), strict=True):
        for name, group in settings(runs[runs.q == "q=2"]):
            logs = np.log(group[["steps", "iteration_bound"]].astype(float))
            means = np.exp(logs.groupby(group[key].astype(float)).mean())
            look = {"linestyle": "-" if "large" in name else "--", "marker": "o", "markersize": 3}
            if guaranteed := name.startswith("alpha_tilde"):
                bound = name.replace("alpha_tilde", "Theorem 4.14")
                axes.plot(means.iteration_bound, color="black", label=bound, **look)
            axes.plot(means.steps, color=figures.COLOURS[guaranteed], label=name, **look)
        axes.set(xlabel=key, xscale="log", yscale="log")
        axes.set_xticks(means.index, [f"{value:g}" for value in means.index])
        axes.minorticks_off()
    panels[0].set(ylabel="Newton steps", title=", ".join(SCALABLE))
    panels[1].set(title="handicap, n=16")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right", frameon=False)
    return figure


def save(png: bytes, file: Path) -> None:
    """With a palette, which takes a third of the space."""
    Image.open(io.BytesIO(png)).convert("RGB").quantize(128).save(file, optimize=True)


def main(report: Path, images: Path) -> None:
    benchmark, theory, public = map(load, ("benchmark", "theory", "public"))
    new = theory[theory.kernel == NEW].assign(**{"1 + 2κ": lambda runs: 1 + 2 * runs.kappa})
    new = new[new.stepper != "alpha_bar"]
    sizes = new[new.problem.isin(SCALABLE)]
    handicaps = new[(new.problem == "handicap") & (new.q == "q=2")]
    moderate = handicaps[handicaps.kappa < 100]

    ratios = against_log(theory) | against_log(benchmark)
    scale = steps_of_log(theory) | steps_of_log(benchmark)
    rows = {
        name: {"Steps of log": scale[name]} | {q: shown(row[q]) for q in QS}
        for name, row in ratios.items()
    }
    table(f"1. Steps of {NEW} over those of log", "Step rule", rows)
    table(
        "2. Steps with q = log n over those with a fixed q",
        "Step rule",
        log_n_against_fixed_q(sizes),
    )
    table("3. Growth with n", "Step rule", growth(sizes, "n", "problem"))
    table("3. Growth with 1 + 2κ", "Step rule", growth(moderate, "1 + 2κ", "seed"))
    extreme = handicaps[handicaps.kappa >= 100].steps
    print(f"\nThe line search with κ of 1e3 and 1e6: {extreme.min()} to {extreme.max()} steps")
    table("4. The generated problems", "Method", ranking(benchmark))
    table("4. The public LPs and QPs", "Method", ranking(public))
    errors = objective_errors(public)
    print(f"\nOf {len(errors)} solved runs, {(errors <= 1e-6).sum()} have the optimum to 1e-6.")
    print(f"The largest relative error is {errors.max():.1e}.")

    images.mkdir(parents=True, exist_ok=True)
    with figures.style():
        drawn = {"kernels": ratio_figure(ratios, scale), "growth": growth_figure(sizes, moderate)}
        for name, figure in drawn.items():
            save(figures.encoded(figure)["png"], images / f"study-{name}.png")
    for name in ("heat-map", "profiles"):
        save((report / f"{name}.png").read_bytes(), images / f"study-{name}.png")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
