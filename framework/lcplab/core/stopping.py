"""When to stop: because the iterate is good enough, or because it will not get better."""

import math
from collections.abc import Callable

from lcplab.core.arrays import Vector
from lcplab.core.stepper import Iterate, Stalled
from lcplab.core.verdict import Judge

StoppingRule = Callable[[Iterate], bool]


class Residual:
    """Stop when the judge passes the point. Remembers the best point that it saw."""

    def __init__(self, judge: Judge, tol: float) -> None:
        self._judge, self._tol = judge, tol
        self.best: Vector = judge.problem._origin
        self.error = math.inf
        self._mark = math.inf, 0.0

    def __call__(self, iterate: Iterate) -> bool:
        x = self._judge.problem._clip(iterate.point.z)
        error = self._judge.error(x, self._tol)
        if error < self.error:
            self.best, self.error = x, error
        marked_error, marked_mu = self._mark
        if error < marked_error / 2 or iterate.mu > marked_mu:
            self._mark = error, iterate.mu
        elif iterate.mu < 1e-30 * marked_mu and error > self._tol:
            raise Stalled("μ falls but the residual does not")
        return error <= self._tol


def n_mu(judge: Judge, eps: float, tau: float) -> StoppingRule:
    """The paper's rule nμ < ε, at a point that is also feasible to ε and passes the judge.

    Ψ ≤ τ gives only min(xᵢ, sᵢ) ≤ vᵢ√μ, so the judge's tolerance is of the order of √ε. It prolongs
    a run only where nμ misleads, as with tiny data.
    """
    passes = Residual(judge, math.sqrt(eps) * (1 + math.sqrt(2 * tau)))

    def done(iterate: Iterate) -> bool:
        if not (iterate.centred and len(iterate.point.x) * iterate.mu < eps):
            return False
        return passes(iterate)

    return done


class Progress:
    """Ends a method that gains less than `rate` in `window` steps: in μ, Ψ and infeasibility."""

    def __init__(self, window: int, rate: float) -> None:
        self._window, self._factor = window, 1 - rate
        self._steps = 0
        self._mark = math.inf, math.inf, math.inf

    def check(self, iterate: Iterate) -> None:
        mu, psi, infeasibility = self._mark
        self._steps += 1
        if iterate.mu < self._factor * mu:
            mu, psi = iterate.mu, iterate.psi
        elif iterate.psi < self._factor * psi:
            psi = iterate.psi
        elif iterate.point.infeasibility < self._factor * infeasibility and infeasibility > 1e-30:
            infeasibility = iterate.point.infeasibility
        elif self._steps < self._window:
            return
        else:
            raise Stalled(f"no progress in {self._window} steps")
        self._steps, self._mark = 0, (mu, psi, infeasibility)
