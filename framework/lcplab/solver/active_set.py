"""Block pivots: guess which bounds are active, solve for the other unknowns, correct the guess."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lcplab.core.arrays import Vector, norm_inf
from lcplab.core.linear import LinearSolver
from lcplab.core.newton import Point
from lcplab.core.pairs import Pairs
from lcplab.core.problem import Problem
from lcplab.core.stepper import Stalled

Sides = NDArray[np.int8]
"""For each unknown: −1 at its lower bound, 1 at its upper bound, 0 between them."""

_MAX_PIVOTS = 50
FAST = 0.75


class ActiveSet:
    """Newton's method on the residual: exact and quick near a solution, and unreliable far away.

    `visit` is given each point, and says whether it is exact to rounding.
    """

    def __init__(
        self, problem: Problem, linear: LinearSolver, visit: Callable[[Vector], bool]
    ) -> None:
        self._problem, self._linear, self._visit = problem, linear, visit

    def sides_at(self, x: Vector) -> Sides:
        """The bounds that a projected step from x would reach."""
        problem = self._problem
        step = problem._value(x)
        if x.any():  # from the origin, the length of the step hardly matters
            step *= self._linear.scale**2
        at_lower, at_upper = x - problem.lower <= step, x - problem.upper >= step
        return np.where(at_lower, np.int8(-1), at_upper.view(np.int8))

    def sides_between(self, before: Point, after: Point) -> Sides:
        """Tapia's indicator: a bound is active if its slack falls faster than its multiplier."""
        active = after.x * before.s < after.s * before.x
        if self._problem._standard:
            return -active.view(np.int8)
        pairs = self._pairs
        return np.where(pairs.fixed, -1, -pairs.total(pairs.sign * active)).astype(np.int8)

    def pivot(self, near: Vector, sides: Sides, patience: int) -> None:
        """Pivot until the guess is right, or has improved only slowly more than `patience` times."""
        fewest = math.inf
        with suppress(Stalled):
            for _ in range(_MAX_PIVOTS):
                x, s = self._solve_on_face(near, sides)
                guess, sides = sides, self._corrected(sides, x, s)
                changes = np.count_nonzero(sides != guess)
                if DEBUG:
                    print("   changes", changes)
                if self._visit(x) or not changes:
                    return
                if changes > FAST * fewest and (patience := patience - 1) < 0:
                    return
                fewest = min(fewest, changes)

    def _solve_on_face(self, near: Vector, sides: Sides) -> tuple[Vector, Vector]:
        """Make s vanish where x is between its bounds. If many x do that, take one `near`."""
        problem, between = self._problem, sides == 0
        x = np.where(between, near, np.where(sides < 0, problem.lower, problem.upper))
        s = problem._value(x)
        self._linear.factor(np.zeros(problem.n), between)
        r = between * s
        first = error = norm_inf(r)
        for _ in range(5):
            x = x - between * self._linear.solve(r)
            s = problem._value(x)
            r = between * s
            last, error = error, norm_inf(r)
            if not 1e-14 * first < error < last / 10:
                break
        return x, s

    def _corrected(self, sides: Sides, x: Vector, s: Vector) -> Sides:
        """Hold what crossed a bound, and release what pulls away from one."""
        lower, upper = self._problem.lower, self._problem.upper
        crossed = (x > upper).view(np.int8) - (x < lower).view(np.int8)
        return sides * ((sides * s <= 0) | (lower == upper)) + crossed

    @cached_property
    def _pairs(self) -> Pairs:
        return Pairs(self._problem)


DEBUG = 0
