"""Interior points and the Newton system that every method solves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lcplab.core.arrays import Vector, least
from lcplab.core.backends.base import PINNED
from lcplab.core.linear import LinearSolver
from lcplab.core.problem import Problem


@dataclass(slots=True)
class Point:
    """An iterate, or a direction from one. Its arrays are never changed."""

    x: Vector
    """The distances to the bounds. Without bounds, the unknowns themselves."""
    s: Vector
    """Their complements."""
    z: Vector
    """The problem's unknowns."""
    infeasibility: float
    """The share of the start's residual in s = Mx + q that remains: 0 on the feasible set."""

    @property
    def mu(self) -> float:
        """xᵀs/n."""
        return float(self.x.dot(self.s)) / max(len(self.x), 1)

    def v(self, mu: float) -> Vector:
        """√(xs/μ), which is all ones at the μ-centre."""
        return np.sqrt(self.x * self.s / mu)

    def moved(self, direction: Point, alpha: float) -> Point:
        x = self.x + alpha * direction.x
        z = x if self.z is self.x else self.z + alpha * direction.z
        infeasibility = self.infeasibility + alpha * direction.infeasibility
        return Point(x, self.s + alpha * direction.s, z, infeasibility)

    def boundary(self, direction: Point) -> float:
        """The step length at which x or s first reaches zero. It may be inf."""
        rate = min(least(direction.x / self.x), least(direction.s / self.s))
        return -1 / rate if rate < 0 else math.inf


class NewtonSystem:
    """sΔx + xΔs = rhs with Δs = MΔx + r, where r = Mx + q − s.

    It is solved as (M + diag(s/x))Δx = rhs/x − r. Bounds change only the diagonal and the right
    side, so M keeps its size and structure.
    """

    def __init__(self, problem: Problem, linear: LinearSolver) -> None:
        self._problem, self._linear = problem, linear

    def factor(self, point: Point) -> None:
        """Factor the system at `point`. This is what counts as an iteration."""
        self._point, self._ratio = point, point.s / point.x
        value = self._problem._value(point.z)
        if self._problem._standard:
            self._r = value - point.s
            self._linear.factor(self._ratio)
        else:
            pairs = self._problem._pairs
            self._r = value - pairs.total(pairs.sign * point.s)
            self._r[pairs.fixed] = 0
            self._r_bounds = pairs.slack(point.z) - point.x
            self._linear.factor(pairs.total(self._ratio) + PINNED * pairs.fixed)

    def direction(self, rhs: Vector, removing: float = 1.0) -> Point:
        """The direction at the factored point. A full step removes that share of r."""
        w = rhs / self._point.x
        r = self._r if removing == 1 else removing * self._r
        if self._problem._standard:
            dx = dz = self._linear.solve(w - r)
        else:
            pairs, r_bounds = self._problem._pairs, removing * self._r_bounds
            dz = self._linear.solve(pairs.total(pairs.sign * (w - self._ratio * r_bounds)) - r)
            dz[pairs.fixed] = 0
            dx = pairs.select(dz) + r_bounds
        # From the complementarity row, not from MΔx, so that a tiny sᵢ keeps its digits.
        return Point(dx, w - self._ratio * dx, dz, -removing * self._point.infeasibility)
