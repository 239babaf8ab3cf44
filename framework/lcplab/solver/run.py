"""`run`: exactly the method that was asked for."""

from collections.abc import Callable

import numpy as np

from lcplab import registry, require
from lcplab.core import backends, certificates, stopping
from lcplab.core.backends.base import Structure
from lcplab.core.budget import Budget, Exhausted
from lcplab.core.driver import Driver
from lcplab.core.kernel import Kernel
from lcplab.core.linear import LinearSolver
from lcplab.core.newton import NewtonSystem
from lcplab.core.problem import Problem
from lcplab.core.result import Result, Status
from lcplab.core.start import given_start, large_start
from lcplab.core.stepper import Iterate, Settings, Stalled, Stepper
from lcplab.core.verdict import Judge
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
    kernel = registry.kernel("li_zhang_huang") if kernel is None else kernel
    stepper = registry.stepper("line_search") if stepper is None else stepper
    for kind, value in zip(registry.KINDS, (kernel, problem, stepper), strict=True):
        if not isinstance(value, registry.KINDS[kind]):
            got = type(value).__name__
            raise InputError(f"{kind} is a {got}: pass an object such as lcplab.{kind}(NAME)")
    settings = Settings(
        kernel=kernel,
        theta=require.real("theta", theta, above=0, below=1),
        tau=require.real("tau", tau, above=0),
        kappa=problem.kappa,
    )
    eps, judge = require.real("eps", eps, above=0), Judge(problem)
    done: stopping.StoppingRule = stopping.Residual(judge, eps)
    if require.choice("stop", stop, ("n_mu", "residual")) == "n_mu":
        done = stopping.n_mu(judge, eps, settings.tau)
    structure = Structure(problem.M)
    chosen = backends.choose(structure, backend)

    with limited_threads(threads), np.errstate(all="ignore"):
        limit = stepper.iteration_limit if max_iterations is None else max_iterations
        budget = Budget(limit, time_limit)
        linear = LinearSolver(structure, chosen, budget)
        linear.singular = bool((np.isinf(problem.lower) & np.isinf(problem.upper)).any())
        driver = Driver(problem, budget, keep_x, callback)
        if problem.x0 is None:
            start = large_start(problem, linear.scale)
        else:
            start = given_start(problem, problem.x0)
        progress = stopping.Progress(200, 20 / max(limit, stepper.iteration_limit))
        status, message, certificate = Status.solved, f"stop={stop} is met", None
        try:
            try:
                driver.follow(stepper.iterates(NewtonSystem(problem, linear), start, settings), done, progress)
            except Stalled as reason:
                status, message = Status.stalled, str(reason)
                if start.infeasibility and (certificate := certificates.infeasibility(problem, budget)) is not None:
                    status, message = Status.infeasible, certificates.INFEASIBLE
                elif (certificate := certificates.insufficiency(problem, [driver.x])) is not None:
                    status, message = Status.not_sufficient, certificates.NOT_SUFFICIENT
        except Exhausted as limit_reached:
            status, message = limit_reached.status, str(limit_reached)
        return driver.result(status, message, type(stepper).__name__, linear.backend, certificate)
