"""Solving (M + diag(d))z = b reliably: a back end with regularization and refinement."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lcplab.core import backends
from lcplab.core.arrays import Mask, Matrix, Vector, norm_inf
from lcplab.core.backends.base import Backend, Breakdown, Structure
from lcplab.core.budget import Budget
from lcplab.core.scaling import symmetric_scale
from lcplab.core.stepper import Stalled

REG = 1e-10
REG_LU = 1e-13
REFINE = 5
REFTOL = 1e-10
ACCEPT = 1e-4


class LinearSolver:
    """A breakdown is retried with a larger diagonal shift, and then with a back end that pivots."""

    def __init__(self, structure: Structure, backend: type[Backend], budget: Budget) -> None:
        self.M: Matrix = structure.M
        self._structure, self._budget = structure, budget
        self._backend = backend(structure)
        self.singular = False
        """Whether to expect a singular matrix, as with free variables, and always shift."""

    @property
    def backend(self) -> str:
        return self._backend.name

    @cached_property
    def scale(self) -> Vector:
        """The natural size of each unknown, relative to the others."""
        return symmetric_scale(self.M)

    def factor(self, d: Vector, keep: Mask | None = None) -> None:
        """Factor M + diag(d), or its principal submatrix on `keep`. Counts as an iteration."""
        self._budget.spend()
        self._d, self._keep, self._shifts = d, keep, self._ladder()
        self._attempt()

    def solve(self, b: Vector) -> Vector:
        while True:
            z = self._backend.solve(b)
            if self._shift or not self._backend.stable:
                z, accurate = self._refine(z, b)
            else:
                accurate = math.isfinite(z @ z)
            if accurate:
                return z
            self._attempt()

    def pivot(self) -> None:
        """From now on, use a back end that pivots."""
        if not self._backend.general:
            self._backend = backends.general(self._structure)(self._structure)

    def _ladder(self) -> Iterator[float]:
        """The shifts to try, relative to the equilibrated matrix."""
        if not self._backend.general:
            if self._structure.symmetric and not self.singular:
                yield 0.0
            yield from (REG, 100 * REG)
            self.pivot()
        if not self.singular:
            yield 0.0
        yield from (REG_LU, 1e-8, 1e-4)

    def _attempt(self) -> None:
        for self._shift in self._shifts:  # noqa: B020
            try:
                d = self._d + self._shift / self.scale**2 if self._shift else self._d
                return self._backend.factor(d, self._keep)
            except Breakdown:
                self._budget.seconds_left()
        raise Stalled("the Newton system is singular")

    def _refine(self, z: Vector, b: Vector) -> tuple[Vector, bool]:
        """Iterative refinement toward the unshifted system, and whether the factors are sound."""
        weights = self.scale if self._keep is None else self.scale * self._keep
        size = norm_inf(weights * b)
        r = b - self.M @ z - self._d * z
        error = norm_inf(weights * r)
        if error <= REFTOL * size:
            return z, True
        sound = norm_inf(weights * (r - self._shift / self.scale**2 * z)) <= ACCEPT * size
        for _ in range(REFINE):
            better = z + self._backend.solve(r)
            r = b - self.M @ better - self._d * better
            last, error = error, norm_inf(weights * r)
            if not error < last:
                error = last
                break
            z = better
            if error <= REFTOL * size or error > last / 2:
                break
        return z, sound or error <= ACCEPT * size or (self._backend.stable and math.isfinite(error))
