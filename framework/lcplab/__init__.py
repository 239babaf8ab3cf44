"""Solve linear complementarity problems, and compare interior-point methods on them."""

from lcplab.core.kernel import Kernel
from lcplab.core.line import Line
from lcplab.core.newton import NewtonSystem, Point
from lcplab.core.problem import Problem
from lcplab.core.result import Result, Status
from lcplab.core.step_rule import StepRule
from lcplab.core.stepper import Iterate, Settings, Stalled, Stepper
from lcplab.io.read import read
from lcplab.registry import kernel, problem, stepper
from lcplab.require import InputError
from lcplab.solver.run import run
from lcplab.solver.solve import solve

__all__ = [
    "InputError",
    "Iterate",
    "Kernel",
    "Line",
    "NewtonSystem",
    "Point",
    "Problem",
    "Result",
    "Settings",
    "Stalled",
    "Status",
    "StepRule",
    "Stepper",
    "kernel",
    "problem",
    "read",
    "run",
    "solve",
    "stepper",
]
