"""Run the paper's algorithm, and test its inequalities at every step."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lcplab import registry, require
from lcplab.analysis import bounds
from lcplab.analysis._lemmas import LEMMAS, Needs, Sides, Step
from lcplab.analysis._samples import GRID, evaluate
from lcplab.analysis.sufficiency import handicap
from lcplab.core.kernel import Kernel
from lcplab.core.problem import Problem
from lcplab.core.result import Result, Status
from lcplab.core.step_rule import Line, StepRule
from lcplab.core.stepper import Iterate, Stepper
from lcplab.require import InputError
from lcplab.solver.run import run

_TOLERANCE = 1e-7  # several lemmas are sharp, so a margin of 0 comes with rounding


@dataclass
class Finding:
    """How one inequality fared."""

    statement: str
    skipped: str = ""
    """Why it was never tested, if it was not."""
    tests: int = 0
    violations: int = 0
    margin: float = math.inf
    """The least (larger side − smaller side)/max(|sides|). Below −1e-7 it is a violation."""
    step: int | None = None
    """The step with that margin, from 1. Step 0 is before the run."""

    def __str__(self) -> str:
        if not self.tests:
            return f"not tested: {self.skipped}"
        verdict = f"VIOLATED in {self.violations} of" if self.violations else "holds in all"
        margin = self.margin if abs(self.margin) > 1e-12 else 0.0
        return f"{margin:>9.2g} {self.step:>6}  {verdict} {self.tests}"


@dataclass(frozen=True)
class Audit:
    """The findings by the paper's names, and the run that they come from."""

    findings: Mapping[str, Finding]
    result: Result
    kappa: float | None

    @property
    def violations(self) -> list[str]:
        return [name for name, finding in self.findings.items() if finding.violations]

    @property
    def passed(self) -> bool:
        """Whether the run solved the problem, section 4 was put to the test, and all of it held."""
        tested = self.findings["Lemma 4.10"].tests > 0
        return tested and not self.violations and self.result.status == Status.solved

    def __str__(self) -> str:
        lines = [f"{'':<58}{'margin':>9} {'step':>6}"]
        for name, finding in self.findings.items():
            width = 37 + sum(map(finding.statement.count, "\u0303"))  # α̃ is two characters
            lines.append(f"{name:<20} {finding.statement:<{width}}{finding}")
        tested = sum(finding.tests > 0 for finding in self.findings.values())
        if self.violations:
            verdict = f"FAILED. Violated: {'; '.join(self.violations)}."
        elif self.passed:
            verdict = (
                f"Passed: {tested} of {len(self.findings)} inequalities were tested, and hold."
            )
        elif self.result.status != Status.solved:
            verdict = f"FAILED. No violation, but the run did not finish. {self.result.message}"
        else:
            verdict = "FAILED. No violation, but the guaranteed decrease could not be tested."
        kappa = "estimated at each step" if self.kappa is None else f"= {self.kappa:g}"
        summary = f"{self.result.status} after {self.result.iterations} steps, with κ {kappa}"
        return "\n".join([*lines, "", f"The run ended as {summary}.", verdict])


def audit(
    problem: Problem,
    kernel: Kernel | None = None,
    stepper: Stepper | None = None,
    *,
    kappa: float | None = None,
    theta: float = 0.99,
    tau: float = 2.5,
    eps: float = 1e-6,
    callback: Callable[[Iterate], object] | None = None,
    **options: Any,
) -> Audit:
    """Call `lcplab.run`, and test each inequality at every step where its hypotheses hold.

    The kernel defaults to the paper's and the stepper to α̃. `kappa` replaces the problem's κ, for
    the stepper and for the inequalities. Other arguments are those of `run`.
    """
    kernel = registry.kernel("li_zhang_huang") if kernel is None else kernel
    stepper = registry.stepper("alpha_tilde") if stepper is None else stepper
    if not (isinstance(problem, Problem) and isinstance(kernel, Kernel)):
        raise InputError("audit needs a Problem and a Kernel: see lcplab.problem and lcplab.kernel")
    if not isinstance(stepper, StepRule):
        raise InputError(
            f"the lemmas are about step rules, and {type(stepper).__name__} is not one: "
            "use a stepper such as alpha_tilde"
        )
    if kappa is None:
        kappa = bounds.claimed_kappa(problem, stepper)
    else:
        problem = copy.copy(problem)
        kappa = problem.kappa = require.real("kappa", kappa, at_least=0)
    settings = {
        "theta": require.real("theta", theta, above=0, below=1),
        "tau": require.real("tau", tau, above=0),
        "eps": require.real("eps", eps, above=0),
    }
    unmet = _unmet(problem, kernel, stepper, kappa, tau, options.get("stop", "n_mu"))
    watcher = _Watcher(problem, kernel, kappa, unmet, **settings)

    def watch(iterate: Iterate) -> None:
        watcher.see(iterate)
        if callback:
            callback(iterate)

    everything: dict[str, Any] = settings | options
    result = run(problem, kernel, stepper, callback=watch, **everything)
    return Audit(watcher.finish(result), result, kappa)


def _unmet(
    problem: Problem, kernel: Kernel, stepper: Stepper, kappa: float | None, tau: float, stop: str
) -> set[Needs]:
    with np.errstate(all="ignore"):
        flat = (evaluate(kernel, 2, GRID) < 1 - 1e-12).any()
    met = {
        Needs.eligible: bounds.is_eligible(kernel),
        Needs.curved: not flat,
        Needs.paper: bounds.paper_bounds(kernel, 0.0) is not None,
        Needs.kappa: kappa is not None,
        Needs.guarantee: bounds.guarantees_decrease(stepper),
        Needs.length: getattr(stepper, "scale", 1) >= 1,
        Needs.tau: tau >= 2,
        Needs.start: problem.x0 is not None and problem._standard and stop == "n_mu",
    }
    return {hypothesis for hypothesis, holds in met.items() if not holds}


@dataclass
class _Watcher:
    """Sees the run through its callback, and keeps the tightest margin of each inequality."""

    problem: Problem
    kernel: Kernel
    kappa: float | None
    unmet: set[Needs]
    theta: float
    tau: float
    eps: float
    findings: dict[str, Finding] = field(init=False)
    steps: int = 0
    mu: float = math.nan  # of the inner loop under way, which began after this step at this Ψ:
    began: tuple[int, float] = (0, math.nan)

    def __post_init__(self) -> None:
        self.findings = {}
        for name, lemma in LEMMAS.items():
            missing = next((need.value for need in lemma.needs if need in self.unmet), None)
            self.findings[name] = Finding(lemma.statement, f"needs {missing}" if missing else "")
        self.paper = bounds.paper_bounds(self.kernel, self.kappa or 0.0)

    def see(self, iterate: Iterate) -> None:
        self.steps += 1
        line = iterate.line
        if line is None or not math.isfinite(line.psi + line.delta):
            return
        kappa = line.kappa if self.kappa is None else self.kappa
        paper = self.paper and bounds.PaperBounds(self.paper.q, kappa)
        step = Step(line, iterate.alpha, iterate.psi, kappa, self.theta, paper)
        with np.errstate(all="ignore"):
            self._record(step.kernel_lemmas(), self.steps)
            if not line.point.infeasibility:  # section 4 assumes Δs = MΔx
                self._record(step.direction_lemmas(), self.steps)
                if Needs.eligible not in self.unmet:
                    self._record(step.step_lemmas(), self.steps)
                    self._record(self._inner_loop(line), self.steps)

    def finish(self, result: Result) -> dict[str, Finding]:
        self._record(self._constants(), 0)
        self._record(self._totals(), self.steps)
        if result.status == Status.stalled and "boundary" in result.message:
            # No step up to ᾱ reaches the boundary, and the callback never saw this one.
            self._record(iter([("Lemma 4.6, step", math.inf, 1.0)]), self.steps + 1)
        for finding in self.findings.values():
            if not (finding.tests or finding.skipped):
                finding.skipped = "no step met its hypotheses"
        return self.findings

    def _inner_loop(self, line: Line) -> Iterator[Sides]:
        if line.mu != self.mu:
            self.mu, self.began = line.mu, (self.steps - 1, line.psi)
            if self.kernel.proximity(line.v * math.sqrt(1 - self.theta)) <= self.tau:
                yield "(14)", line.psi, self._peak(len(line.v))
        if self.paper:
            yield "Lemma 4.13", self.steps - self.began[0], self.paper.lemma_4_13(self.began[1])

    def _constants(self) -> Iterator[Sides]:
        n = self.problem.n
        if self.kappa is not None:
            yield "P*(κ) for M", 1 + 4 * handicap(self.problem).bound, 1 + 4 * self.kappa
        if self.paper and n:
            large, small = self.paper.lemma_4_2(n, theta=self.theta, tau=self.tau)
            yield "Lemma 4.2(i)", self._peak(n), large
            yield "Lemma 4.2(ii)", self._peak(n), small

    def _totals(self) -> Iterator[Sides]:
        settings = {"theta": self.theta, "tau": self.tau, "eps": self.eps}
        for name, paper in (("Theorem 4.14", self.paper), ("Numerical bound", None)):
            if self.kappa is not None and self.steps and not self.findings[name].skipped:
                bound = bounds.run_bound(self.problem, self.kernel, self.kappa, paper, **settings)
                if bound is not None:
                    yield name, self.steps, bound

    def _peak(self, n: int) -> float:
        return bounds.proximity_bound(self.kernel, n, theta=self.theta, tau=self.tau)

    def _record(self, inequalities: Iterator[Sides], step: int) -> None:
        for name, smaller, larger in inequalities:
            finding = self.findings[name]
            if finding.skipped or math.isnan(margin := _margin(smaller, larger)):
                continue
            finding.tests += 1
            finding.violations += margin < -_TOLERANCE
            if margin < finding.margin:
                finding.margin, finding.step = margin, step


def _margin(smaller: Any, larger: Any) -> float:
    """The least relative margin, or NaN if there is nothing to compare."""
    if isinstance(smaller, np.ndarray):
        margins = (larger - smaller) / np.maximum(abs(smaller), abs(larger))
        return float(np.fmin.reduce(margins, initial=np.nan))
    gap = float(larger) - float(smaller)
    if math.isinf(gap):
        return math.copysign(1.0, gap)
    return gap and gap / float(max(abs(smaller), abs(larger)))
