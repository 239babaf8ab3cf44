"""Starting points."""

import numpy as np

from lcplab.core.arrays import Vector, norm_inf
from lcplab.core.newton import Point
from lcplab.core.pairs import Pairs
from lcplab.core.problem import Problem

BIG = 10.0


def given_start(problem: Problem, z: Vector) -> Point:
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
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    return Point(x, s, z, float(value[free].any()))


def large_start(problem: Problem, scale: Vector, factor: float = 1.0) -> Point:
    """A centred, infeasible point that is large for the equilibrated problem."""
    z = np.clip(0.0, problem.lower, problem.upper)
    value = scale * (problem.M @ z + problem.q)
    size = factor * BIG * (norm_inf(value[problem.lower < problem.upper]) or 1.0)
    if problem._standard:
        x = size * scale
        return Point(x, size / scale, x, 1.0)
    pairs = Pairs(problem)
    x = np.maximum(pairs.slack(z), size * scale[pairs.index])
    return Point(x, size**2 / x, z, 1.0)
