"""The figures of one comparison. Each function returns None if the runs give it nothing to show."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, PercentFormatter

from lcplab.experiments.report import labels, statistics
from lcplab.experiments.report.comparison import COSTS, STEPS, Comparison

# Okabe and Ito's colours, less the yellow, with dashes for print and for curves that coincide.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#7f3c8d")
DASHES = ("-", "--", "-.", ":")
GREY = "#d0d0d0"
WIDTH = 10
MOST_PANELS = 12
MOST_CURVE_PANELS = 6
HEAT_MAP_LIMITS = {"panel": 6, "row": 60, "theta": 12}


@contextmanager
def style() -> Iterator[None]:
    """The same look whatever the user's matplotlibrc says."""
    settings = {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.color": "#ececec",
        "axes.grid": True,
        "figure.constrained_layout.hspace": 0.06,
        "figure.constrained_layout.wspace": 0.05,
        "axes.axisbelow": True,
        "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def encoded(figure: Figure) -> dict[str, bytes]:
    """The contents of the PNG and the PDF file, by suffix."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=150)
    figure.set_layout_engine("none")  # laying out is half the cost, and is done
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def profiles(comparison: Comparison) -> Figure | None:
    if len(comparison.means) < 2:
        return None
    looks = _looks(comparison)
    others = comparison.means.index.drop(list(looks))
    key = looks | ({f"{len(others)} more": {"color": GREY}} if len(others) else {})
    figure, panels = _panels(len(COSTS), columns=2, height=3.4, key=key)
    for axes, cost in zip(panels, COSTS, strict=True):
        ratios = comparison.ratios(cost)
        end = 1.1 * ratios.values[np.isfinite(ratios.values)].max()
        for method in [*others, *reversed(looks)]:
            factors = np.unique([1, *ratios[method].clip(upper=end), end])
            look = looks.get(method, {"color": GREY, "linewidth": 0.6})
            shares = statistics.profile(ratios[method].values, factors)
            axes.plot(factors, shares, drawstyle="steps-post", **look)
        axes.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02))
        axes.set(title=cost.title.removesuffix(" (ms)"), xlabel="factor over the best method")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        _plain_log_ticks(axes.xaxis)
    panels[0].set_ylabel("instances solved within that factor")
    return figure


def heat_map(comparison: Comparison) -> Figure | None:
    """A row for each kernel and q, a column for each θ, and a panel for each stepper."""
    methods = comparison.runs.drop_duplicates("method").set_index("method")
    stepper = labels.setting(methods, "stepper")
    cells = comparison.means.assign(
        panel=methods.stepper_part.mask(methods.stepper_part == labels.NONE, stepper),
        row=methods.kernel_part,
        kernel=labels.setting(methods, "kernel"),
        theta=labels.setting(methods, "theta"),
    )
    cells = cells[cells.theta != ""]
    for key, most in HEAT_MAP_LIMITS.items():  # the means are in order of merit
        cells = cells[cells[key].isin(cells[key].drop_duplicates()[:most])]
    if len(cells) < 2:
        return None
    names, rows = labels.in_order(cells.panel), labels.in_order(cells.row)
    ticks = [_text(row, 90, lines=1) for row in rows]
    across = max(1.7, 0.6 * cells.groupby("panel").theta.nunique().max())
    size = (0.3 + 0.07 * max(map(len, ticks)) + across * len(names), 0.9 + 0.21 * len(rows))
    figure = Figure(size, layout="constrained")
    shade = LogNorm(cells.iterations.min(), 1.01 * cells.iterations.max())
    kernels = cells.groupby("row").kernel.first()[rows].values
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        panel = cells[cells.panel == name]
        thetas = labels.in_order(panel.theta)
        steps = panel.pivot(index="row", columns="theta", values="iterations")
        steps = steps.reindex(index=rows, columns=thetas)
        axes.imshow(steps, norm=shade, cmap="YlGnBu", aspect="auto", interpolation="none")
        for cell in panel.itertuples():
            axes.text(
                thetas.index(cell.theta),
                rows.index(cell.row),
                f"{cell.iterations:.{int(cell.iterations < 100)}f}"
                + "*" * (cell.solved < cell.instances),
                color="white" if shade(cell.iterations) > 0.55 else "black",
                ha="center",
                va="center_baseline",
                in_layout=False,
            )
        for edge in np.flatnonzero(kernels[1:] != kernels[:-1]):
            axes.axhline(edge + 0.5, color="white", linewidth=2)
        axes.set_xticks(
            range(len(thetas)), [_text(theta, int(13 * across / len(thetas))) for theta in thetas]
        )
        axes.set_yticks(*((range(len(rows)), ticks) if name == names[0] else ([],)))
        axes.set(title=_text(name, int(13 * across)), xlabel="θ")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(False)
    return figure


def growth(comparison: Comparison) -> Figure | None:
    sizes = comparison.runs.groupby("family").n.nunique()
    families = labels.in_order(sizes[sizes > 1].nlargest(MOST_PANELS).index)
    if not families:
        return None
    looks = _looks(comparison)
    failure = {"color": "black", "marker": "x", "linestyle": ""}
    failed = not comparison.solved[list(looks)].all(axis=None)
    key = looks | ({"failed on at least one seed": failure} if failed else {})
    figure, panels = _panels(len(families), columns=3, height=2.4, key=key)
    for axes, family in zip(panels, families, strict=True):
        runs = comparison.runs[comparison.runs.family == family]
        for method, look in reversed(looks.items()):
            points = {
                n: _mean_steps(seeds) for n, seeds in runs[runs.method == method].groupby("n")
            }
            axes.plot(list(points), list(points.values()), marker="o", markersize=3, **look)
            # A failure has no count, so it is marked at the top, in a row per method.
            lost = [n for n, steps in points.items() if math.isnan(steps)]
            row = [0.97 - 0.035 * list(looks).index(method)] * len(lost)
            axes.plot(lost, row, "x", color=look["color"], transform=axes.get_xaxis_transform())
        axes.set(title=_text(family, 44), xlabel="n", ylabel=STEPS.title, xscale="log")
        low, high = axes.dataLim.intervaly if np.isfinite(axes.dataLim.y0) else (1, 10)
        marked = (runs.status[runs.method.isin(looks)] != "solved").any()
        room = (1.3 * high / low) ** 0.45 if marked else 1
        axes.set(ylim=(low / 1.15, high * 1.15 * room), yscale="log")
        axes.set_xlim(runs.n.min() / 1.2, runs.n.max() * 1.2)
        _plain_log_ticks(axes.xaxis, dense=False)
        _plain_log_ticks(axes.yaxis)
    return figure


def convergence(comparison: Comparison, gaps: Callable[[str], pd.Series]) -> Figure | None:
    looks = _looks(comparison)
    runs = comparison.runs[comparison.runs.method.isin(looks)]
    # The largest instance of each problem, then the second largest, and so on.
    by_size = runs.sort_values(["n", "instance"], ascending=[False, True])
    by_size = by_size.drop_duplicates("unseeded")
    turn = by_size.groupby("problem", dropna=False).cumcount()
    chosen = by_size.instance.iloc[np.argsort(turn.values, kind="stable")[:MOST_CURVE_PANELS]]
    curves: dict[str, dict[str, pd.Series]] = {}
    for run in runs[runs.instance.isin(chosen)].itertuples():
        gap = gaps(run.run_id)
        if (gap > 0).any():
            curves.setdefault(run.instance, {})[run.method] = gap[gap > 0].clip(1e-99, 1e99)
    if not curves:
        return None
    figure, panels = _panels(len(curves), columns=3, height=2.4, key=looks)
    for axes, instance in zip(panels, labels.in_order(curves), strict=True):
        for method in reversed(looks):
            if (gap := curves[instance].get(method)) is not None:
                axes.plot(gap, marker="o", markersize=3, markevery=[-1], **looks[method])
        axes.set(title=_text(instance, 44), xlabel="Newton step", ylabel="gap", yscale="log")
        axes.minorticks_off()
        axes.yaxis.set_major_formatter("{x:.0e}")  # as in the tables; typeset powers are slow
        lengths = [gap.index[-1] for gap in curves[instance].values()]
        if max(lengths) > 20 * max(min(lengths), 1):
            axes.set_xscale("symlog", linthresh=1, linscale=0.3)
            axes.set_xlim(left=0)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure


def _mean_steps(seeds: pd.DataFrame) -> float:
    if (seeds.status != "solved").any():
        return math.nan
    steps = seeds.iterations.astype(float).clip(lower=STEPS.floor).values
    return statistics.shifted_mean(steps, STEPS.shift).item()


def _looks(comparison: Comparison) -> dict[str, dict[str, Any]]:
    """Broken lines lie above solid ones, so that both show where they coincide."""
    return {
        method: {"color": COLOURS[i], "linestyle": DASHES[i % 4], "zorder": 2 + i % 4 / 10}
        for i, method in enumerate(comparison.leaders(len(COLOURS)))
    }


def _panels(
    count: int, columns: int, height: float, key: dict[str, dict[str, Any]]
) -> tuple[Figure, list[Axes]]:
    """A grid of panels over a legend."""
    width = WIDTH * min(1, (count + 3) / (columns + 3))
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    names = [_text(name, 70) for name in key]
    across = max(1, min(4, int(width / (0.7 + 0.07 * min(70, max(map(len, names), default=0))))))
    lines = math.ceil(sum(1 + name.count("\n") for name in names) / across)
    figure = Figure((width, rows * height + 0.2 * lines + 0.1), layout="constrained")
    if key:
        handles = [Line2D([], [], **look) for look in key.values()]
        figure.legend(
            handles, names, loc="outside lower center", ncols=across, frameon=False, handlelength=3
        )
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _plain_log_ticks(axis: Axis, dense: bool = True) -> None:
    """20 and 50 rather than 2×10¹, as densely as the range has room for."""
    low, high = axis.get_view_interval()
    span = high / low
    crowd = span if dense else 3 * span
    subs = (1, 1.5, 2, 3, 5, 7) if crowd < 10 else (1, 2, 5) if crowd < 300 else (1,)
    linear = MaxNLocator(5, steps=[1, 2, 5, 10])
    axis.set_major_locator(linear if span < 3 else LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_ticks([], minor=True)


def _text(label: str, width: int, lines: int = 3) -> str:
    """A user's text, wrapped, and not read as Matplotlib's mathematics."""
    wrapped = textwrap.fill(label, width, max_lines=lines, placeholder="…")
    # Before version 3.10 a legend hides a label that starts with an underscore.
    return ("\u200b" * label.startswith("_") + wrapped).replace("$", r"\$")
