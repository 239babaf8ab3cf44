"""`run`: exactly the method that was asked for."""

from collections.abc import Callable

import numpy as np

from lcplab import registry, require
from lcplab.core import backends, certificates, start, stopping
from lcplab.core.backends.base import Structure
from lcplab.core.budget import Budget, Exhausted
from lcplab.core.driver import Driver
from lcplab.core.kernel import Kernel
from lcplab.core.linear import LinearSolver
from lcplab.core.problem import Problem
from lcplab.core.result import Ending, Result, Status
from lcplab.core.stepper import Iterate, Settings, Stalled, Stepper
from lcplab.require import InputError
from lcplab.solver.threads import limited_threads


def run(
    problem: Problem,
    kernel: Kernel | None = None,
    stepper: Stepper | None = None,
    *,
    theta: float = 0.99,
    tau: float = 2.5,
    eps: float = 1e-6,
    stop: str = "n_mu",
    max_iterations: int | None = None,
    time_limit: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
    keep_x: bool = False,
    callback: Callable[[Iterate], object] | None = None,
) -> Result:
    """Run one method on `problem`, with no shortcut and no fallback.

    The defaults are `li_zhang_huang` with q=2 and `line_search`. `stop="n_mu"` is the paper's rule
    nμ < eps, and `stop="residual"` waits for residual ≤ eps·(1 + ‖q‖∞). `callback` gets the
    `Iterate` after every Newton step, off the clock. `keep_x` adds x to the history.
    """
    if not isinstance(problem, Problem):
        got = type(problem).__name__
        raise InputError(f"problem is a {got}: pass lcplab.Problem(M, q) or lcplab.problem(NAME)")
    kernel = registry.kernel("li_zhang_huang") if kernel is None else kernel
    stepper = registry.stepper("line_search") if stepper is None else stepper
    for kind, value, base in (("kernel", kernel, Kernel), ("stepper", stepper, Stepper)):
        if not isinstance(value, base):
            got = type(value).__name__
            raise InputError(f"{kind} is a {got}: pass an object such as lcplab.{kind}(NAME)")
    if callback is not None and not callable(callback):
        raise InputError(f"callback is a {type(callback).__name__}: pass a function of one Iterate")
    theta, tau = require.real("theta", theta, above=0, below=1), require.real("tau", tau, above=0)
    settings = Settings(kernel=kernel, theta=theta, tau=tau, kappa=problem.kappa)
    done = stopping.rule(stop, problem, require.real("eps", eps, above=0), tau)
    limit = stepper.iteration_limit if max_iterations is None else max_iterations
    limit = require.integer("max_iterations", limit)
    # A method that is allowed a million steps may gain as little as a millionth in each.
    progress = stopping.Progress(200, gain=200 / max(limit, stepper.iteration_limit, 20_000))
    structure = Structure(problem.M)
    chosen = backends.choose(structure, backend)

    with limited_threads(threads), np.errstate(all="ignore"):
        budget = Budget(limit, time_limit, threads)
        linear = LinearSolver(problem, structure, chosen, budget)
        method = start.method(stepper, problem, linear, settings)
        driver = Driver(problem, budget, keep_x, callback)
        try:
            driver.follow(start.iterates(method, problem, linear), done, progress)
            ending = Ending(Status.solved, f"stop={stop} is met")
        except Exhausted as reached:
            ending = reached.ending
        except Stalled as reason:
            ending = _diagnose(problem, driver, budget) or Ending(Status.stalled, str(reason))
        return driver.result(driver.x, ending, registry.name_of("stepper", stepper), linear.backend)


def _diagnose(problem: Problem, driver: Driver, budget: Budget) -> Ending | None:
    """A proof of why the method stalled, if one is found in time."""
    try:
        infeasible = problem.x0 is None and certificates.infeasible(problem, budget)
    except Exhausted:
        return None
    return infeasible or certificates.not_sufficient(problem, [driver.x])
