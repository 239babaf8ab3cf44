"""Where a method starts: at the problem's x0, or at a large infeasible point."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lcplab.core.arrays import Vector, norm_inf
from lcplab.core.linear import LinearSolver
from lcplab.core.newton import NewtonSystem, Point
from lcplab.core.pairs import Pairs
from lcplab.core.problem import Problem
from lcplab.core.stepper import Iterate, Settings, Stepper

Method = Callable[[Point], Iterator[Iterate]]

SIZES = (1e0, 1e3, 1e6, 1e9)
OUT = 5


def method(stepper: Stepper, problem: Problem, linear: LinearSolver, settings: Settings) -> Method:
    """The stepper, ready for a start. With no bound to keep away from, all are Newton's method."""
    system = NewtonSystem(problem, linear)

    def newton(point: Point) -> Iterator[Iterate]:
        yield Iterate(point, 0.0, 0)
        for _ in range(20):
            system.factor(point)
            point = point.moved(system.direction(point.x), 1.0)
            yield Iterate(point, 0.0, 0, alpha=1.0)

    if (problem._free | (problem.lower == problem.upper)).all():
        return newton
    return partial(stepper.iterates, system, settings=settings)


def iterates(method: Method, problem: Problem, linear: LinearSolver) -> Iterator[Iterate]:
    if problem.x0 is None:
        return from_large_starts(method, problem, linear.scale)
    return method(_given_start(problem, problem.x0))


def _given_start(problem: Problem, z: Vector) -> Point:
    """The point that belongs to a strictly feasible z."""
    value = problem.M @ z + problem.q
    if problem._standard:
        return Point(z, value, z, 0.0)
    pairs = Pairs(problem)
    x, s = pairs.slack(z), pairs.select(value)
    # A boxed unknown has two multipliers, of which only the difference is given.
    boxed = np.isfinite(problem.upper - problem.lower)[pairs.index]
    mu = float(np.abs(x * s).sum()) / max(len(x), 1) or 1.0
    s = np.where(boxed, np.maximum(s, 0) + mu / pairs.total(x)[pairs.index], s)
    return Point(x, s, z, float(value[problem._free].any()))


def from_large_starts(method: Method, problem: Problem, scale: Vector) -> Iterator[Iterate]:
    """The iterates of `method` from an infeasible start, which grows while it proves too small."""
    updates = 0
    for size in SIZES:
        start, before = _large_start(problem, scale, size), updates
        for iterate in method(start):
            updates = before + iterate.outer_iterations
            yield replace(iterate, outer_iterations=updates) if before else iterate
            if size < SIZES[-1] and _outgrown(start, iterate.point):
                break
        else:
            return


def _large_start(problem: Problem, scale: Vector, size: float) -> Point:
    """A centred, infeasible point, `size` times as large as q in the equilibrated problem."""
    z = problem._origin
    value = scale * problem._value(z)
    size *= norm_inf(value[problem.lower < problem.upper]) or 1.0
    if problem._standard:
        x = size * scale
        return Point(x, size / scale, x, 1.0)
    pairs = Pairs(problem)
    x = np.maximum(pairs.slack(z), size * scale[pairs.index])
    return Point(x, size**2 / x, z, 1.0)


def _outgrown(start: Point, point: Point) -> bool:
    """Whether `point` shows that no solution lies below the start.

    If one did and M were monotone, the share ν of the infeasibility that remains would satisfy
    ν(x⁰ᵀs + s⁰ᵀx) ≤ xᵀs + 2ν·x⁰ᵀs⁰. Steps shrink quickly once this fails by a wide margin.
    """
    if not (share := point.infeasibility):
        return False
    cross = start.x @ point.s + start.s @ point.x
    return bool(share * cross > OUT * (point.x @ point.s + share * (start.x @ start.s)))
