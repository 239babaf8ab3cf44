"""What `run` and `solve` return."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from lcplab.core.arrays import Vector


class Status(StrEnum):
    """Why the method ended. The first three are checked against the caller's own data."""

    solved = "solved"
    infeasible = "infeasible"
    not_sufficient = "not_sufficient"
    stalled = "stalled"
    iteration_limit = "iteration_limit"
    time_limit = "time_limit"


class Ending(NamedTuple):
    status: Status
    message: str
    certificate: Vector | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The last iterate, the verdict on it, and what it cost."""

    status: Status
    message: str
    """The status, explained in a sentence."""
    x: Vector
    """For an LP or QP, the program's own variables."""
    s: Vector
    """Mx + q. For an LP or QP, the reduced costs."""
    residual: float
    gap: float
    """The true xᵀs. With bounds, x is measured from its nearest bound."""
    n_mu: float
    """nμ, which the paper prints as "Gap"."""
    iterations: int
    """Newton steps, that is factorizations."""
    outer_iterations: int
    """Updates of μ."""
    cpu_time: float
    wall_time: float
    method: str
    """The method that gave x."""
    backend: str
    """The linear algebra that solved the Newton systems."""
    history: np.recarray[Any, Any] = field(repr=False)
    """A record per step: mu, gap, psi, delta, alpha, and x on request. NaN where none applies."""
    certificate: Vector | None = None
    """For `infeasible` and `not_sufficient`, the vector that proves it."""
    objective: float | None = None
    """For an LP or QP that is not `infeasible`, its value at x."""
    multipliers: Vector | None = None
    """For an LP or QP, the problem's remaining unknowns: the multipliers of the constraints."""
