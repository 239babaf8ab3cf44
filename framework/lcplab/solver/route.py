"""The order in which `solve` tries its methods, and how it passes from one to the next."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice

import numpy as np

from lcplab import registry
from lcplab.core import backends, certificates, start
from lcplab.core.arrays import Vector
from lcplab.core.backends.base import Structure
from lcplab.core.budget import Budget, Exhausted
from lcplab.core.driver import Driver
from lcplab.core.linear import LinearSolver
from lcplab.core.newton import NewtonSystem, Point
from lcplab.core.problem import Problem
from lcplab.core.result import Ending, Result, Status
from lcplab.core.scaling import balanced
from lcplab.core.stepper import Iterate, Settings, Stalled, Stepper
from lcplab.core.stopping import Progress
from lcplab.core.verdict import Best, Judge
from lcplab.solver import lemke
from lcplab.solver.active_set import ActiveSet, Sides

_SOLVED = Ending(Status.solved, "the residual is within the tolerance")
_EXACT = 1e-13
SETTLED = 0.02
BACKOFF = 1e-3
FIRST = 1
FIN = 0


class Route:
    """One call of `solve`. Each method offers its points, and the best of them is the answer."""

    def __init__(self, problem: Problem, tol: float, budget: Budget, backend: str) -> None:
        judge = Judge(problem)
        self._problem, self._budget = problem, budget
        self._best, self._driver = Best(judge, tol), Driver(problem, budget)
        self._working, structure = balanced(problem, judge.rows, Structure(problem.M))
        chosen = backends.choose(structure, backend)
        self._linear = LinearSolver(structure, chosen, budget, problem._free.any())
        self._active_set = ActiveSet(self._working, self._linear, self._visit)
        self._method = self._best_method = "active_set"

    def follow(self, guess: Vector | None) -> Result:
        try:
            ending = self._try_each(guess)
        except Exhausted as limit:
            ending = _SOLVED if self._best.passes else limit.ending
        return self._driver.result(self._best.x, ending, self._best_method, self._linear.backend)

    def _try_each(self, guess: Vector | None) -> Ending:
        if self._block_pivots(guess) or self._mehrotra():
            return _SOLVED
        if infeasible := certificates.infeasible(self._problem, self._budget):
            return infeasible
        if self._kernel_method() or self._lemke():
            return _SOLVED
        return certificates.not_sufficient(self._problem, [self._driver.x]) or Ending(
            Status.stalled, "no method found a solution, or a proof that there is none"
        )

    def _block_pivots(self, guess: Vector | None) -> bool:
        """Often done in a few factorizations, if there is a guess or the diagonal is positive."""
        problem, pivots = self._working, self._active_set
        x = problem._origin if guess is None else guess
        if self._offer(x) <= _EXACT and self._best.passes:
            return True
        if guess is not None or (problem.M.diagonal() > 0).all():
            pivots.pivot(x, pivots.sides_at(x), patience=FIRST)
        return self._best.passes

    def _mehrotra(self) -> bool:
        method = self._method_of("mehrotra")
        iterates = start.from_large_starts(method, self._working, self._linear.scale)
        return self._interior("mehrotra", islice(iterates, 200), Progress(15, 0.5))

    def _kernel_method(self) -> bool:
        self._linear.use_pivoting()
        iterates = start.iterates(self._method_of("line_search"), self._working, self._linear)
        return self._interior(
            "kernel", islice(iterates, 500 + 2 * self._problem.n), Progress(40, 0.1)
        )

    def _lemke(self) -> bool:
        self._method = "lemke"
        for x in lemke.candidates(self._working, self._budget):
            if self._offer(x) > _EXACT:
                self._active_set.pivot(x, self._active_set.sides_at(x), patience=1)
            if self._best.passes:
                return True
        return False

    def _method_of(self, name: str) -> start.Method:
        stepper, settings = _plugins(name)
        return start.method(stepper, self._working, self._linear, settings)

    def _interior(self, name: str, iterates: Iterator[Iterate], progress: Progress) -> bool:
        """Follow an interior-point method, and try to finish by pivots once its bounds settle."""
        self._method = name
        before: Point | None = None
        sides: Sides | None = None
        retry_below, failures = math.inf, 0

        def done(iterate: Iterate) -> bool:
            nonlocal before, sides, retry_below, failures
            point, last = iterate.point, sides
            error = self._offer(point.z)
            sides = None if before is None else self._active_set.sides_between(before, point)
            before = point
            if sides is None or error <= _EXACT:
                return self._best.passes
            changes = math.inf if last is None else np.count_nonzero(sides != last)
            if DEBUG:
                print(
                    f"{name} mu {point.mu:.1e} a {iterate.alpha:.2f} err {error:.1e} ch {changes}"
                )
            if self._best.passes or (changes <= SETTLED * len(sides) and point.mu < retry_below):
                self._active_set.pivot(point.z, sides, patience=FIN)
                retry_below = BACKOFF * point.mu
            return self._best.passes

        with suppress(Stalled):
            self._driver.follow(iterates, done, progress)
        return self._best.passes

    def _offer(self, x: Vector) -> float:
        least = self._best.error
        error = self._best.offer(x)
        if error < least:
            self._best_method = self._method
        return error

    def _visit(self, x: Vector) -> bool:
        self._driver.record_pivot()
        return self._offer(x) <= _EXACT and self._best.passes


@cache
def _plugins(stepper: str) -> tuple[Stepper, Settings]:
    settings = Settings(kernel=registry.kernel("log"), theta=0.9, tau=2.5, kappa=None)
    return registry.stepper(stepper), settings


DEBUG = 0
