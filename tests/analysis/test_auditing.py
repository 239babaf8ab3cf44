from dataclasses import dataclass

import numpy as np
import pytest

import lcplab
from lcplab.analysis import audit

LEE = lcplab.problem("lee")
SHORT = {"theta": 0.5, "eps": 0.1}


@pytest.mark.parametrize(
    ("name", "parameters", "settings"),
    [
        ("lee", {}, {}),
        ("harker_pang", {"n": 10}, {}),
        ("geiger_kanzow", {"n": 10}, {}),
        ("handicap", {"kappa": 1}, {"theta": 0.5, "eps": 1e-2}),
        ("handicap", {"kappa": 10}, SHORT),
    ],
)
def test_every_inequality_is_tested_and_holds(name, parameters, settings):
    found = audit(lcplab.problem(name, **parameters), **settings)
    assert found.passed
    assert all(finding.tests for finding in found.findings.values())
    assert found.findings["Lemma 4.10, step"].tests == found.result.iterations > 1000


def test_the_margin_and_its_step_are_those_of_the_run():
    steps = []
    finding = audit(LEE, callback=steps.append, **SHORT).findings["Lemma 4.10, step"]
    margins = [1 - s.alpha * s.delta**2 / (s.line.psi - s.psi) for s in steps]
    assert finding.margin == pytest.approx(min(margins))
    assert finding.step == np.argmin(margins) + 1


@pytest.mark.parametrize("stepper", ["alpha_bar", "line_search"])
@pytest.mark.parametrize("name", ["log", "achache", "fathi_hafshejani", "trigonometric"])
def test_other_kernels_are_spared_the_closed_forms(name, stepper):
    found = audit(LEE, lcplab.kernel(name), lcplab.stepper(stepper), **SHORT)
    assert found.passed
    assert found.findings["Lemma 4.8"].skipped == "needs the kernel li_zhang_huang"


def test_a_kappa_that_is_too_small_is_a_violation():
    assert {"P*(κ) for Δx", "Lemma 4.3"} <= set(audit(LEE, kappa=0, **SHORT).violations)
    assert LEE.kappa == 0.25
    nearly = audit(lcplab.problem("handicap", kappa=10), kappa=9.9, max_iterations=5)
    assert nearly.violations == ["P*(κ) for M"]


@pytest.mark.parametrize(
    ("stepper", "scale", "violations"),
    [
        ("alpha_bar", 1.001, ["Lemma 4.6, step"]),
        ("alpha_tilde", 1e4, ["Lemma 4.6, step", "Lemma 4.10, step", "Figure 1"]),
    ],
)
def test_a_step_that_is_too_long_is_a_violation(stepper, scale, violations):
    found = audit(LEE, stepper=lcplab.stepper(stepper, scale=scale), **SHORT)
    assert (found.passed, found.violations) == (False, violations)


def test_a_rule_that_promises_nothing_must_still_lower_psi():
    @dataclass(frozen=True)
    class Reckless(lcplab.StepRule):
        def step_length(self, line):
            return 0.9999 * line.boundary

    assert audit(LEE, stepper=Reckless(), max_iterations=5).violations == ["Figure 1"]


def test_rounding_in_the_newton_system_is_no_violation():
    skew = lcplab.problem("random_monotone", n=30, rank=0)  # on which Lemma 4.3 is an equation
    found = audit(skew, stepper=lcplab.stepper("boundary_fraction"), eps=1e-11, tau=1e-3)
    assert found.findings["Lemma 4.3"].tests > 20
    assert not found.violations


def test_without_a_kappa_each_step_has_its_own():
    found = audit(lcplab.problem("csizmadia", n=4), **SHORT)
    assert found.passed
    assert found.findings["Theorem 4.14"].skipped == "needs a known κ"


@pytest.mark.parametrize(
    "options", [{"max_iterations": 3}, {"kernel": lcplab.kernel("finite_barrier")}]
)
def test_what_was_not_put_to_the_test_does_not_pass(options):
    found = audit(LEE, **SHORT | options)
    assert (found.passed, found.violations) == (False, [])
