"""The paper's algorithm, with the step length left open."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from lcplab.core.arrays import Vector
from lcplab.core.kernel import Kernel, rho_from
from lcplab.core.newton import NewtonSystem, Point
from lcplab.core.stepper import Iterate, Settings, Stalled, Stepper


@dataclass(slots=True)
class Line:
    """The line point + α·direction, on which a step rule picks α. All values are at α = 0."""

    kernel: Kernel
    point: Point
    direction: Point
    mu: float
    v: Vector
    psi: float
    delta: float
    _kappa: float | None
    _last_rho: float

    @property
    def dx(self) -> Vector:
        """The scaled direction vΔx/x of (3)."""
        return self.v * self.direction.x / self.point.x

    @property
    def ds(self) -> Vector:
        """The scaled direction vΔs/s of (3)."""
        return self.v * self.direction.s / self.point.s

    @property
    def boundary(self) -> float:
        """The α at which x or s first reaches zero. It may be inf."""
        return self.point.boundary(self.direction)

    @property
    def kappa(self) -> float:
        """The problem's κ. Without one, or off the feasible set, an estimate.

        The estimate is the least κ for which Lemma 4.3 holds on this line, which is all that the
        guaranteed decrease needs.
        """
        if self._kappa is not None and not self.point.infeasibility:
            return self._kappa
        return max(self._kappa or 0.0, -float(self.dx @ self.ds) / (4 * self.delta**2))

    def psi_at(self, alpha: float) -> float:
        """Ψ after a step of length α, which must be short of the boundary."""
        return self.kernel.proximity(self.point.moved(self.direction, alpha).v(self.mu))

    def rho(self, s: float) -> float:
        """The kernel's ρ(s), warm-started from the last call of the run."""
        self._last_rho = rho_from(self.kernel, s, self._last_rho)
        return self._last_rho


class StepRule(Stepper):
    """Figure 1 of the paper. A subclass supplies the step length."""

    uses = frozenset({"kernel", "theta", "tau"})

    @abstractmethod
    def step_length(self, line: Line) -> float:
        """An α with 0 < α < line.boundary. Off the feasible set, no more than 1 of it is used."""

    def iterates(self, system: NewtonSystem, start: Point, settings: Settings) -> Iterator[Iterate]:
        kernel, theta, tau = settings.kernel, settings.theta, settings.tau
        point, mu, rho = start, start.mu, 1.0
        for outer in count(1):
            yield Iterate(point, mu, outer - 1)
            mu *= 1 - theta
            share = (1 - theta) ** outer  # μ/μ⁰, with which the infeasibility must keep pace
            v = point.v(mu)
            psi = kernel.proximity(v)
            while not psi <= tau or point.infeasibility > LAG * share:
                gradient = kernel.slopes(v)[0]
                delta = 0.5 * math.sqrt(gradient @ gradient)
                system.factor(point)
                direction = system.direction(-mu * v * gradient, _removing(point, share))  # (5)
                line = Line(kernel, point, direction, mu, v, psi, delta, settings.kappa, rho)
                alpha = self.step_length(line) if psi > tau else _toward_feasibility(line, tau)
                alpha = min(alpha, 1.0) if point.infeasibility else alpha
                point, rho = point.moved(direction, alpha), line._last_rho
                v = point.v(mu)
                psi = kernel.proximity(v)
                yield Iterate(point, mu, outer, False, alpha, psi, delta, line)


LAG = 10
LEAD = 0.1


def _removing(point: Point, share: float) -> float:
    """The share of the residual that a step should remove.

    Without an interior, iterates grow like μ over the residual, so it must not run far ahead of μ.
    """
    return max(0.0, 1 - LEAD * share / point.infeasibility) if point.infeasibility else 1.0


def _toward_feasibility(line: Line, tau: float) -> float:
    """A long step for a point that is centred but too infeasible, where Ψ has nothing to gain."""
    alpha = min(1.0, 0.9 * line.boundary)
    while line.psi_at(alpha) > 10 * (tau + len(line.v)) and alpha > 1e-10:
        alpha /= 2
    return alpha
