"""The problem: a linear complementarity problem, with bounds if wanted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcplab import require
from lcplab.core.arrays import Mask, Matrix, Vector, as_bound, as_matrix, as_vector, norm_inf
from lcplab.core.pairs import Pairs
from lcplab.require import InputError


@dataclass(frozen=True)
class Program:
    """Marks a problem as the optimality conditions of an LP or QP.

    The first `variables` unknowns are the program's x and the rest are multipliers. With P and c
    the leading blocks of M and q, the objective is sense·(½xᵀPx + cᵀx) + constant.
    """

    variables: int
    constant: float = 0.0
    sense: int = 1  # −1 if the file maximises


class Problem:
    """Find x ≥ 0 with s = Mx + q ≥ 0 and xᵀs = 0.

    With bounds, find lower ≤ x ≤ upper such that sᵢ > 0 only at a lower bound and sᵢ < 0 only
    at an upper one. `lower` defaults to 0 and `upper` to +inf. Each is one number or n of them,
    and an entry of None or ±inf is no bound.

    `x0` is a strictly feasible start, `kappa` a κ for which M is P*(κ), and `solution` a known
    solution. All three are optional. The data are copied, and a sparse M stays sparse.
    """

    _program: Program | None = None

    def __init__(
        self,
        M: Any,
        q: ArrayLike,
        x0: ArrayLike | None = None,
        kappa: float | None = None,
        lower: Any = None,
        upper: Any = None,
        *,
        solution: ArrayLike | None = None,
    ) -> None:
        self.M: Matrix = as_matrix("M", M)
        self.n: int = self.M.shape[0]
        self.q = as_vector("q", q, self.n)
        self.x0 = None if x0 is None else as_vector("x0", x0, self.n)
        self.kappa = None if kappa is None else require.real("kappa", kappa, at_least=0)
        self.lower = np.zeros(self.n)
        self.upper = np.full(self.n, np.inf)
        if lower is not None:
            self.lower = as_bound("lower", lower, self.n, -np.inf)
        if upper is not None:
            self.upper = as_bound("upper", upper, self.n, np.inf)
        self.solution = None if solution is None else as_vector("solution", solution, self.n)
        if (crossed := np.flatnonzero(self.lower > self.upper)).size:
            i = crossed[0]
            raise InputError(
                f"lower[{i}]={self.lower[i]:g} exceeds upper[{i}]={self.upper[i]:g}: "
                "bounds need lower <= upper, and lower is 0 unless given"
            )
        if self.x0 is not None:
            with np.errstate(all="ignore"):
                self._require_strictly_feasible(self.x0)

    def __repr__(self) -> str:
        storage = "dense" if isinstance(self.M, np.ndarray) else "sparse"
        return f"<Problem: n={self.n}, {storage}{'' if self._standard else ', with bounds'}>"

    def residual(self, x: ArrayLike) -> float:
        """‖x − clip(x − (Mx + q), lower, upper)‖∞, which is ‖min(x, Mx + q)‖∞ without bounds."""
        x = as_vector("x", x, self.n)
        return norm_inf(self._violation(x, self._value(x)))

    @cached_property
    def _standard(self) -> bool:
        return not self.lower.any() and bool(np.isinf(self.upper).all())

    @cached_property
    def _free(self) -> Mask:
        return np.isinf(self.lower) & np.isinf(self.upper)

    @cached_property
    def _pairs(self) -> Pairs:
        return Pairs(self.lower, self.upper)

    @cached_property
    def _origin(self) -> Vector:
        """The point within the bounds that is nearest to zero."""
        return self._clip(np.zeros(self.n))

    @cached_property
    def _corner(self) -> Vector:
        """Each unknown at its lower bound, or else at its upper one, or else at zero."""
        return np.where(np.isinf(self.lower), np.where(self._free, 0.0, self.upper), self.lower)

    def _value(self, x: Vector) -> Vector:
        """Mx + q."""
        if x is self._origin and self._standard:
            return self.q.copy()
        value = self.M.dot(x)
        value += self.q
        return value

    def _clip(self, x: Vector) -> Vector:
        x = np.maximum(x, self.lower)
        return x if self._standard else np.minimum(x, self.upper)

    def _objective(self, x: Vector) -> float | None:
        if (program := self._program) is None:
            return None
        own = np.where(np.arange(self.n) < program.variables, x, 0.0)
        return program.sense * float(own @ (0.5 * (self.M @ own) + self.q)) + program.constant

    def _gap(self, x: Vector, s: Vector) -> float:
        """xᵀs, with x measured from its nearest bound."""
        if self._standard:
            return float(x @ s)
        bound = np.where(x - self.lower <= self.upper - x, self.lower, self.upper)
        return float((x - np.where(np.isfinite(bound), bound, 0.0)) @ s)

    def _violation(self, x: Vector, s: Vector) -> Vector:
        """The signed residual by row, in a form in which a huge x cannot absorb s by rounding."""
        if self._standard:
            return np.minimum(x, s)
        return np.maximum(np.minimum(x - self.lower, s), x - self.upper)

    def _wrong_sign(self, s: Vector) -> Vector:
        """|sᵢ| where no bound could make up for its sign, and elsewhere 0."""
        return np.where(np.isinf(np.where(s < 0, self.upper, self.lower)), abs(s), 0.0)

    def _require_strictly_feasible(self, x: Vector) -> None:
        s, lower, upper = self._value(x), self.lower, self.upper
        inside = np.where(lower == upper, x == lower, (lower < x) & (x < upper))
        side = np.isfinite(lower).astype(int) - np.isfinite(upper)
        if not inside.all():
            i = np.argmin(inside)
            fault = f"x0[{i}]={x[i]:g} must lie in ({lower[i]:g}, {upper[i]:g})"
        elif (wrong := np.flatnonzero((side != 0) & ~(side * s > 0))).size:
            i = wrong[0]
            fault = f"(M x0 + q)[{i}]={s[i]:g} must be {'>' if side[i] > 0 else '<'} 0"
        else:
            return
        raise InputError(f"x0 is not strictly feasible, as {fault}: change x0 or leave it out")
