"""Whether a point solves the caller's problem."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from lcplab.core.arrays import Index, Vector, norm_inf
from lcplab.core.problem import Problem
from lcplab.core.scaling import row_scale

_ROUNDING = 8 * float(np.finfo(float).eps)


class Judge:
    """Measures a point against the caller's data, as they are and with equilibrated rows."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.size = 1 + norm_inf(problem.q)

    @cached_property
    def rows(self) -> Vector:
        return row_scale(self.problem.M, self.problem.q)

    def error(self, x: Vector, tol: float) -> float:
        """The least tolerance at which x passes. Above `tol`, only a lower bound on that."""
        problem = self.problem
        s = problem._value(x)
        error = norm_inf(problem._violation(x, s)) / self.size
        if error <= tol:
            error = max(self._equilibrated_error(x, s, tol), error)
        if error <= tol:
            error = max(self.objective_error(x, s), error)
        return error if error >= 0 else np.inf

    def _equilibrated_error(self, x: Vector, s: Vector, tol: float) -> float:
        """The residual with equilibrated rows, relative to that of the point nearest to zero.

        No 1 is added to that unit, so tiny data cannot pass for zero. Rounding in Mx is forgiven,
        but never so much of it that a huge x gains by it.
        """
        problem, unit = self.problem, self._unit
        forgivable = 1e-4 * unit
        worst = norm_inf(problem._violation(x, self.rows * s))
        if worst > forgivable + tol * unit or max(worst, _ROUNDING * norm_inf(x)) <= tol * unit:
            return worst / unit
        noise = _ROUNDING * self.rows * (abs(problem.M) @ abs(x))
        doubtful = np.flatnonzero((noise > forgivable) & (abs(self.rows * s) <= 2 * noise))
        s = s.copy()
        s[doubtful] = _exact_rows(problem, x, doubtful)
        excess = abs(problem._violation(x, self.rows * s)) - np.minimum(noise, forgivable)
        return float(excess.max(initial=0)) / unit

    @cached_property
    def _unit(self) -> float:
        problem = self.problem
        s = self.rows * problem._value(problem._origin)
        return norm_inf(problem._violation(problem._origin, s)) or norm_inf(s) or 1.0

    def objective_error(self, x: Vector, s: Vector) -> float:
        """A first-order bound on the relative error of an LP's or QP's objective, over 10."""
        problem = self.problem
        if problem._program is None:
            return 0.0
        nearest = problem._clip(x - s)
        anchor = np.where(nearest == x - s, 0.0, nearest)
        return float(abs(x - anchor) @ abs(s)) / (1 + abs(problem._objective(x) or 0.0)) / 10


def _exact_rows(problem: Problem, x: Vector, rows: Index) -> list[float]:
    """Some entries of Mx + q, in rational arithmetic."""
    A = sparse.csr_array(problem.M[rows])
    products = [Fraction(a) * Fraction(b) for a, b in zip(A.data, x[A.indices], strict=True)]
    spans = zip(A.indptr, A.indptr[1:], problem.q[rows], strict=False)
    return [float(sum(products[i:j], Fraction(q))) for i, j, q in spans]
