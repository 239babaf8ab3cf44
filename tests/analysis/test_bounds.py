import math

import numpy as np
import pytest

import lcplab
from lcplab import InputError
from lcplab.analysis import PaperBounds, iteration_bound, proximity_bound
from lcplab.analysis.bounds import logged_bound

SETTINGS = {"theta": 0.5, "tau": 2.5, "eps": 1e-2}


def test_the_proximity_bound_is_reached_by_equal_components():
    n, t = 7, 1.5
    tau = n * ((t**2 - 1) / 2 - math.log(t))
    peak = n * ((4 * t**2 - 1) / 2 - math.log(2 * t))
    assert proximity_bound(lcplab.kernel("log"), n, theta=0.75, tau=tau) == pytest.approx(peak)


def test_the_closed_forms_at_values_worked_out_on_paper():
    paper = PaperBounds(q=2, kappa=1)  # (1 + 2κ)(2q + 1) = 15, and the exponent is 2/3
    assert paper.lemma_4_2(16, theta=0.5, tau=2) == pytest.approx((28, 96))
    assert paper.lemma_4_8(7 / 4) == pytest.approx(1 / (60 * 16))
    assert paper.lemma_4_13(27) == pytest.approx(1680 * 9)
    totals = paper.theorem_4_14(16, theta=0.5, tau=2, eps=16 * math.exp(-10))
    assert totals == pytest.approx((1680 * 28 ** (2 / 3) * 20, 1680 * 96 ** (2 / 3) * 20))


@pytest.mark.parametrize(("q", "kappa"), [(1, 0), (2, 0.25), (10, 5)])
def test_the_numerical_bound_lies_between_the_count_and_the_theorem(q, kappa):
    kernel, n = lcplab.kernel("li_zhang_huang", q=q), 4
    centred = lcplab.Problem(np.eye(n), np.zeros(n), x0=np.ones(n), kappa=kappa)
    settings = SETTINGS | {"eps": 0.4}
    steps = lcplab.run(centred, kernel, lcplab.stepper("alpha_tilde"), **settings).iterations
    bound = iteration_bound(kernel, n, kappa=kappa, **settings)
    assert 0 < steps <= bound <= min(PaperBounds(q, kappa).theorem_4_14(n, **settings))


@pytest.mark.parametrize("name", ["li_zhang_huang", "log", "achache"])
def test_the_logged_bound_pays_for_a_start_far_from_the_centre(name):
    kernel, stepper = lcplab.kernel(name), lcplab.stepper("alpha_bar")
    near, far = (lcplab.Problem(np.eye(2), [0, 0], x0, 0) for x0 in ([1, 1], [2**0.5, 0.01]))
    usual, bound = (logged_bound(problem, kernel, stepper, **SETTINGS) for problem in (near, far))
    assert usual < bound
    assert lcplab.run(far, kernel, stepper, **SETTINGS).iterations <= bound


@pytest.mark.parametrize(
    ("problem", "kernel", "stepper", "parameters"),
    [
        ("lee", "log", "line_search", {}),
        ("lee", "log", "alpha_bar", {"scale": 2}),
        ("lee", "log", "alpha_tilde", {"kappa": 0}),
        ("lee", "finite_barrier", "alpha_tilde", {}),
        ("csizmadia", "log", "alpha_tilde", {}),
    ],
)
def test_no_bound_is_logged_where_theory_gives_none(problem, kernel, stepper, parameters):
    plugins = lcplab.problem(problem), lcplab.kernel(kernel), lcplab.stepper(stepper, **parameters)
    assert logged_bound(*plugins, **SETTINGS) is None


def test_unmet_hypotheses_are_refused():
    with pytest.raises(InputError, match="eligible"):
        iteration_bound(lcplab.kernel("finite_barrier"), 10, **SETTINGS)
    with pytest.raises(InputError, match="theta"):
        proximity_bound(lcplab.kernel("log"), 10, theta=1, tau=1)
    with pytest.raises(InputError, match="tau >= 2"):
        PaperBounds(2).theorem_4_14(10, theta=0.5, tau=1, eps=1e-6)
