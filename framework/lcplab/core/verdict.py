"""Whether a point solves the caller's problem."""

from functools import cached_property

import numpy as np

from lcplab.core.arrays import Vector, norm_inf
from lcplab.core.problem import Problem
from lcplab.core.scaling import row_scale

_EPS = float(np.finfo(float).eps)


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
        s = problem.M @ x + problem.q
        error = norm_inf(problem._violation(x, s)) / self.size
        if error <= tol:
            error = max(error, self._equilibrated_error(x, s, tol))
        if error <= tol and problem._program is not None:
            error = max(error, self._objective_error(x, s))
        return error if error >= 0 else np.inf

    def _equilibrated_error(self, x: Vector, s: Vector, tol: float) -> float:
        """The residual with equilibrated rows, relative to that of the point nearest to zero.

        No 1 is added to that unit, so tiny data cannot pass for zero.
        """
        violation = self.problem._violation(x, self.rows * s)
        if not (worst := norm_inf(violation)):
            return 0.0
        unit = self._unit
        if worst > tol * unit:
            # Rounding in Mx is forgiven, but never so much of it that a huge x gains by it.
            noise = 8 * _EPS * self.rows * (abs(self.problem.M) @ abs(x))
            worst = float((violation - np.minimum(noise, 1e-3 * unit)).max(initial=0))
        return worst / unit

    @cached_property
    def _unit(self) -> float:
        problem = self.problem
        x = problem._origin
        s = self.rows * (problem.M @ x + problem.q if x.any() else problem.q)
        return norm_inf(problem._violation(x, s)) or norm_inf(s) or 1.0

    def _objective_error(self, x: Vector, s: Vector) -> float:
        """A first-order bound on the relative error of an LP's or QP's objective, over 10."""
        problem = self.problem
        nearest = np.clip(x - s, problem.lower, problem.upper)
        anchor = np.where(nearest == x - s, 0.0, nearest)
        return float(abs(x - anchor) @ abs(s)) / (1 + abs(problem._objective(x) or 0.0)) / 10


class Best:
    """The best of the points that were offered."""

    def __init__(self, judge: Judge, tol: float) -> None:
        self._judge, self._tol = judge, tol
        self.x, self.error = judge.problem._origin, np.inf

    @property
    def passes(self) -> bool:
        return self.error <= self._tol

    def offer(self, x: Vector) -> float:
        x = self._judge.problem._clip(x)
        if (error := self._judge.error(x, self._tol)) < self.error:
            self.x, self.error = x, error
        return error
