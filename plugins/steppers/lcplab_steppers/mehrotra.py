"""Mehrotra's predictor-corrector method, the baseline of practical solvers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from lcplab import Iterate, NewtonSystem, Point, Settings, Stalled, Stepper

GONDZIO = 0
LEAD = 1.0
GAMMA = 1e-3


@dataclass(frozen=True)
class Mehrotra(Stepper):
    """Mehrotra's predictor-corrector method, safeguarded. One factorization serves both."""

    def iterates(self, system: NewtonSystem, start: Point, settings: Settings) -> Iterator[Iterate]:
        point = start
        yield Iterate(point, point.mu, 0)
        for outer in count(1):
            mu, products = point.mu, point.x * point.s
            system.factor(point)
            affine = system.direction(-products)
            reach = min(1.0, point.boundary(affine))
            sigma = min(1.0, point.moved(affine, reach).mu / mu) ** 3 if mu else 0.0
            removing = 1 - LEAD * sigma
            rhs = sigma * mu - products - affine.x * affine.s
            direction = system.direction(rhs, removing)
            alpha = _step(point, direction)
            if alpha < 0.1:  # the second-order term misleads when the predictor is short
                rhs2 = max(sigma, 0.1) * mu - products - reach**2 * affine.x * affine.s
                plain = system.direction(rhs2, removing)
                if (longer := _step(point, plain)) > alpha:
                    direction, alpha, rhs = plain, longer, rhs2
            for _ in range(GONDZIO):
                if alpha > 0.7:
                    break
                trial = point.moved(direction, min(1.0, 1.5 * alpha + 0.2))
                p, target = trial.x * trial.s, max(sigma, 0.01) * mu
                rhs = rhs + np.maximum(np.clip(p, 0.1 * target, 10 * target) - p, -10 * target)
                corrected = system.direction(rhs, removing)
                if (longer := _step(point, corrected)) < 1.01 * alpha:
                    break
                direction, alpha = corrected, longer
            if alpha < 1e-10:
                raise Stalled("the steps have become too short")
            point = point.moved(direction, alpha)
            yield Iterate(point, point.mu, outer, alpha=alpha)


def _step(point: Point, direction: Point) -> float:
    """A long step that keeps every product xᵢsᵢ above a small share of their mean."""
    share = min(GAMMA, (point.x * point.s).min() / point.mu / 2)
    boundary = point.boundary(direction)
    for fraction in (0.999, 0.99, 0.9, 0.7, 0.5, 0.2, 0.05, 1e-3):
        alpha = min(1.0, fraction * boundary) if fraction > 0.8 else fraction * min(1.0, boundary)
        products = (point.x + alpha * direction.x) * (point.s + alpha * direction.s)
        if products.min() >= share * products.mean():
            return alpha
    return 0.0
