"""Bounds as complementary pairs, so that every method sees only x > 0 and s > 0."""

import numpy as np

from lcplab.core.arrays import Vector


class Pairs:
    """Each finite bound of an unknown z gives a pair: its slack x and its multiplier s.

    With E the signed selection of the bounded unknowns, the problem is Mz + q = Eᵀs and
    x = Ez − offset. A boxed unknown has two pairs, and a free or a fixed one has none. Slacks are
    variables of their own, so a bound of −1e15 costs z no digits.
    """

    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.fixed = lower == upper
        below, above = (np.flatnonzero(np.isfinite(b) & ~self.fixed) for b in (lower, upper))
        self.index = np.concatenate([below, above])
        self.sign = np.repeat([1.0, -1.0], [len(below), len(above)])
        self.offset = np.concatenate([lower[below], -upper[above]])

    def select(self, z: Vector) -> Vector:
        """Ez."""
        return self.sign * z[self.index]

    def slack(self, z: Vector) -> Vector:
        return self.select(z) - self.offset

    def total(self, values: Vector) -> Vector:
        """For each unknown, the sum of `values` over its pairs."""
        return np.bincount(self.index, values, len(self.fixed)).astype(float, copy=False)
