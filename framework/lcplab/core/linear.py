"""Solving (M + diag(d))z = b reliably: a back end with regularization and refinement."""

import math
from functools import cached_property

from lcplab.core import backends
from lcplab.core.arrays import Mask, Matrix, Vector, norm_inf
from lcplab.core.backends.base import Backend, Breakdown, Structure
from lcplab.core.budget import Budget
from lcplab.core.scaling import symmetric_scale
from lcplab.core.stepper import Stalled

# Diagonal shifts, relative to the equilibrated matrix. Without pivoting, a smaller one is unstable.
_SHIFTS_WITHOUT_PIVOTING = [1e-10, 1e-8]
_SHIFTS_WITH_PIVOTING = [1e-13, 1e-8, 1e-4]
# Relative residuals. The next iteration corrects what one solve leaves, so they can be loose.
_GOOD, _TOLERABLE = 1e-5, 1e-2


class LinearSolver:
    """A breakdown is retried with a larger diagonal shift, and then with a back end that pivots.

    `singular` says to expect a singular matrix, as with free variables, and always to shift.
    """

    def __init__(
        self, structure: Structure, backend: type[Backend], budget: Budget, singular: bool = False
    ) -> None:
        self.M: Matrix = structure.M
        self._structure, self._budget, self._singular = structure, budget, singular
        self._kind = backend

    @property
    def backend(self) -> str:
        return self._kind.name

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
            if self._shift or not self._kind.stable:
                z, usable = self._refine(z, b)
            else:
                usable = math.isfinite(z.dot(z))
            if usable:
                return z
            self._attempt()

    def use_pivoting(self) -> None:
        """From the next factorization on, use a back end that takes any matrix."""
        if not self._kind.general:
            self._kind = backends.general(self._structure)
            vars(self).pop("_backend", None)

    @cached_property
    def _backend(self) -> Backend:
        return self._kind(self._structure)

    def _ladder(self) -> list[float]:
        """The shifts to try with this back end."""
        general = self._kind.general
        unshifted = not self._singular and (general or self._structure.symmetric)
        return [0.0] * unshifted + (_SHIFTS_WITH_PIVOTING if general else _SHIFTS_WITHOUT_PIVOTING)

    def _attempt(self) -> None:
        """Factor with the next shift that does not break down."""
        while self._shifts:
            self._shift = shift = self._shifts.pop(0)
            try:
                d = self._d + shift / self.scale**2 if shift else self._d
                return self._backend.factor(d, self._keep)
            except Breakdown:
                self._budget.seconds_left()
        if self._kind.general or self._keep is not None:  # a submatrix may just be a poor guess
            raise Stalled("the Newton system is singular")
        self.use_pivoting()
        self._shifts = self._ladder()
        return self._attempt()

    def _refine(self, z: Vector, b: Vector) -> tuple[Vector, bool]:
        """Iterative refinement toward the unshifted system, and whether the result is usable."""
        # Rows with a huge diagonal have a huge right side, which must not hide errors in the rest.
        weights = 1 / (1 / self.scale + self._d * self.scale)
        weights = weights if self._keep is None else weights * self._keep
        r = b - self.M @ z - self._d * z
        size, error = norm_inf(weights * b), norm_inf(weights * r)
        if error <= _GOOD * size:
            return z, True
        # If the shifted system was solved well, then M is singular, and no other shift does better.
        shifted_error = norm_inf(weights * (r - self._shift / self.scale**2 * z))
        for _ in range(5):
            better = z + self._backend.solve(r)
            r = b - self.M @ better - self._d * better
            last, new = error, norm_inf(weights * r)
            if new < last:
                z, error = better, new
            if not _GOOD * size < error < last / 2:
                break
        if self._kind.stable:
            return z, math.isfinite(error)
        return z, min(error, shifted_error) <= _TOLERABLE * size
