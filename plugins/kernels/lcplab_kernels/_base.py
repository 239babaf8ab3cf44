"""What the built-in kernels share: the growth term, and accuracy near t = 1."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike, NDArray

import lcplab
from lcplab import require

Array: TypeAlias = NDArray[np.float64]


class BarrierKernel(lcplab.Kernel):
    """ψ(t) = (t² − 1)/2 + b(t) − b(1), for a barrier term b.

    A subclass writes three plain formulas, and they may cancel near t = 1 and warn. It puts small
    factors inside powers and exponentials, so that nothing overflows before the result does.
    """

    @abstractmethod
    def _barrier(self, t: Array) -> Array:
        """b(t) on a vector, up to a constant. NaN is taken for an overflow."""

    @abstractmethod
    def slopes(self, t: Array) -> tuple[Array, Array]:
        """ψ′(t) and ψ″(t)."""

    @abstractmethod
    def _third(self, t: Array) -> Array:
        """ψ‴(t)."""

    def proximity(self, v: Array) -> float:
        total = float(0.5 * v.dot(v) + np.add.reduce(self._barrier(v))) - v.size * self._offset
        return total if math.isfinite(total) else math.inf

    def psi(self, t: ArrayLike) -> Array:
        def psi(t: Array) -> Array:
            plain = 0.5 * t * t + self._barrier(t) - self._offset
            return self._mend(np.where(np.isnan(plain) & (t >= 0), np.inf, plain), t, integrals=2)

        return _apply(psi, t)

    def dpsi(self, t: ArrayLike) -> Array:
        return _apply(lambda t: self._mend(self.slopes(t)[0], t, integrals=1), t)

    def d2psi(self, t: ArrayLike) -> Array:
        return _apply(lambda t: self.slopes(t)[1], t)

    def d3psi(self, t: ArrayLike) -> Array:
        return _apply(self._third, t)

    def _require_q(self, **limits: float) -> None:
        """Check the field q and make it a float. A steeper barrier would be lost in rounding."""
        vars(self)["q"] = require.real("q", vars(self)["q"], **limits, at_most=1e6)

    @cached_property
    def _offset(self) -> float:
        return 0.5 + float(self._barrier(np.ones(1))[0])

    def _mend(self, values: Array, t: Array, integrals: int) -> Array:
        """Replace the values near t = 1 by the series of ψ″, integrated once or twice."""
        radius, series = self._series
        if (near := np.abs(t - 1) < radius).any():
            values[near] = series[integrals](t[near] - 1)
        return values

    @cached_property
    def _series(self) -> tuple[float, list[Polynomial]]:
        """ψ″, ψ′ and ψ as polynomials in t − 1, and the radius within which they hold."""
        radius = float(0.25 / (1 + abs(self.d3psi(1) / self.d2psi(1))))
        domain = (-radius, radius)
        fit = Chebyshev.interpolate(lambda d: self.d2psi(1 + d), 12, domain)
        return radius, [fit.convert(domain, Polynomial).integ(k) for k in range(3)]


def _apply(formula: Callable[[Array], Array], t: ArrayLike) -> Array:
    t = np.asarray(t, dtype=float)
    with np.errstate(all="ignore"):
        return formula(t.ravel()).reshape(t.shape)[()]
