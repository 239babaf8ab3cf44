"""A kernel's values on a grid, each with a bound on its error, so that noise is never a verdict."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from lcplab.core.arrays import Vector
from lcplab.core.kernel import Kernel

# From 1e-6 to 1e6, with t = 1 in the middle: 0.5% apart there, and 15% apart at the ends.
GRID = np.exp(np.sinh(np.arange(-400, 401) / 400 * np.arcsinh(2 * np.log(1e6))) / 2)
ONE = len(GRID) // 2
METHODS = ("psi", "dpsi", "d2psi", "d3psi")
DIGITS = 60

_H = 1e-4  # the relative spacing of the nine points that are sampled around each t


@dataclass(frozen=True)
class Estimate:
    """Values with error bounds: doubles, or mpmath numbers in object arrays. NaN is unknown."""

    value: Any
    error: Any

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.error + other.error)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + -other

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.error)

    def __mul__(self, other: "Estimate") -> "Estimate":
        error = abs(self.value) * other.error + self.error * (abs(other.value) + other.error)
        return Estimate(self.value * other.value, error)


T = Estimate(GRID, 0.0)


def evaluate(kernel: Kernel, order: int, t: Vector) -> Vector:
    """A derivative at the points `t`, with NaN where Python's own arithmetic overflows."""
    try:
        return np.zeros(len(t)) + getattr(kernel, METHODS[order])(t.copy())
    except (OverflowError, ZeroDivisionError):
        if len(t) == 1:
            return np.full(1, np.nan)
        return np.concatenate([evaluate(kernel, order, half) for half in np.array_split(t, 2)])


def in_doubles(kernel: Kernel) -> tuple[list[Estimate], list[Estimate]]:
    """ψ to ψ‴ as they are coded, and the slope of each from differences."""
    points = GRID[:, None] * (1 + _H * np.arange(-4, 5))
    stencils = [evaluate(kernel, k, points.ravel()).reshape(points.shape) for k in range(4)]
    stencils = [np.where(abs(f) < 1e250, f, np.nan) for f in stencils]  # some code clips there
    values, slopes = [], []
    for f, size in zip(stencils, _sizes([f[:, 4] for f in stencils]), strict=True):
        # Sixth differences leave only rounding noise. Neighbours vouch for a lucky stencil.
        noise = abs(np.diff(f, 6)).max(axis=1) / size
        noise = size * (1e-14 + maximum_filter1d(np.nan_to_num(noise, nan=np.inf), 7))
        values.append(Estimate(f[:, 4], noise + 1e-10 * abs(f[:, 4])))
        near, far = ((f[:, 4 + k] - f[:, 4 - k]) / (2 * k * _H * GRID) for k in (1, 2))
        slopes.append(Estimate(near, abs(near - far) + 1e-6 * abs(near) + noise / (_H * GRID)))
    return values, slopes


def in_high_precision(kernel: Any) -> list[Estimate]:
    """ψ to ψ‴ from the kernel's `precise` method. Call it under mpmath.workdps(DIGITS)."""
    rows = np.full((4, len(GRID)), np.nan, dtype=object)
    for i, t in enumerate(GRID):
        try:
            rows[:, i] = kernel.precise(float(t))
        except OverflowError:
            continue
    sizes = _sizes([np.zeros(len(GRID)), *rows[1:]])  # no condition involves ψ, which may be NaN
    return [Estimate(f, 10.0 ** (-DIGITS // 2) * size) for f, size in zip(rows, sizes, strict=True)]


def is_trustworthy(kernel: Kernel, *points: float) -> bool:
    """Whether the kernel's code gets through these points without overflow or underflow."""
    try:
        with np.errstate(all="raise", invalid="ignore"):
            for method in METHODS:
                getattr(kernel, method)(np.array(points))
    except ArithmeticError:
        return False
    return True


def _sizes(values: list[Any]) -> list[Any]:
    """How large the terms may be that cancel in each derivative."""
    curvature = abs(values[2][ONE])
    unit = curvature if curvature > 0 else 1.0
    lower = [0.0, *(abs(f) / GRID for f in values[:-1])]
    return [abs(f) + below + unit for f, below in zip(values, lower, strict=True)]
