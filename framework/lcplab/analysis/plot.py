"""A kernel and its derivatives, drawn beside the logarithmic kernel."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from lcplab import registry, require
from lcplab.analysis._samples import evaluate
from lcplab.core.kernel import Kernel
from lcplab.require import InputError

_PANELS = {"ψ": (-0.5, 8), "ψ′": (-10, 5), "ψ″": (-1, 15), "ψ‴": (-30, 3)}  # with their y ranges


def plot_kernel(kernel: Kernel, label: str, path: Path) -> None:
    require.choice("plot format", path.suffix.lower(), (".png", ".svg", ".pdf"))
    t = np.linspace(0.01, 4, 600)
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for order, (title, limits) in enumerate(_PANELS.items()):
        axes = figure.add_subplot(1, 4, order + 1)
        with np.errstate(all="ignore"):
            axes.plot(
                t, evaluate(kernel, order, t).clip(-1e3, 1e3), label=textwrap.fill(label, 110)
            )
        axes.plot(t, evaluate(registry.kernel("log"), order, t), "--", color="0.4", label="log")
        axes.set(title=title, xlabel="t", xlim=(0, 4), ylim=limits)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=150)
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}): choose another file") from None
