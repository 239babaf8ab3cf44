import pickle

import mpmath
import numpy as np
import pytest

import lcplab
from lcplab import InputError

G = "(t^2-1)/2"
PAPER = f"{G} + (e-1)^(q+1)/(q*e*(e^t-1)^q) - (e-1)/(q*e)"
POWER = f"{G} + (t^(1-q)-1)/(q-1)"
METHODS = ("psi", "dpsi", "d2psi", "d3psi")
TWINS = [
    ("log", None, {"psi": "(t**2-1)/2 - ln(t)"}),
    ("log", None, {"dpsi": "t - 1/t"}),
    ("li_zhang_huang", 2, {"psi": PAPER}),
    ("li_zhang_huang", 7.5, {"psi": PAPER}),
    ("peng_power", 1, {"psi": POWER}),
    ("peng_power", 3, {"psi": POWER}),
    ("peng_self_regular", 1, {"psi": f"{G} + t^(1-q)/(q*(q-1)) - 1/(q*(q-1)) - (q-1)/q*(t-1)"}),
    ("achache", 2, {"psi": f"{G} + (q^(1/t-1)-1)/log(q)"}),
    ("trigonometric", None, {"psi": f"{G} + 6/pi*tan(pi*(1-t)/(4*t+2))"}),
    ("bai_guo_roos", 2, {"dpsi": "t - exp(q*(1/t-1))"}),
    ("fathi_hafshejani", 2.5, {"dpsi": "t - ((e-1)/(e^t-1))^q"}),
]


def formula(psi=None, **parameters):
    return lcplab.kernel("formula", psi=psi, **parameters)


def nested(pattern, times):
    return pattern.replace("X", nested(pattern, times - 1)) if times else "t"


@pytest.mark.parametrize(("name", "q", "text"), TWINS)
def test_it_has_the_values_and_takes_the_steps_of_its_twin(name, q, text):
    ours, twin = formula(q=q, **text), lcplab.kernel(name, **({} if q is None else {"q": q}))
    t = np.geomspace(1e-5, 1e12, 60)
    for method in METHODS:
        expected = getattr(twin, method)(t)
        np.testing.assert_allclose(getattr(ours, method)(t), expected, rtol=1e-8, atol=1e-12)
    for problem, rule, theta, eps in [
        (lcplab.problem("harker_pang", n=20), "line_search", 0.99, 1e-6),
        (lcplab.problem("lee"), "alpha_tilde", 0.5, 0.1),
    ]:
        a, b = (
            lcplab.run(problem, kernel, lcplab.stepper(rule), theta=theta, eps=eps)
            for kernel in (ours, twin)
        )
        assert (a.status, a.iterations) == ("solved", b.iterations)
        np.testing.assert_allclose(a.history.gap, b.history.gap, rtol=1e-4)


@pytest.mark.parametrize(
    "name",
    "exp log sqrt sin cos tan csc sec cot sinh cosh tanh csch sech coth "  # noqa: SIM905
    "asin acos atan asinh acosh atanh".split(),
)
def test_each_function_has_the_derivatives_that_mpmath_finds(name):
    shift = int(name == "acosh")
    kernel = formula(f"{name}(t^5/3 + {shift})")
    with mpmath.workdps(30):
        truth = mpmath.diffs(lambda t: getattr(mpmath, name)(t**5 / 3 + shift), 0.7, 3)
        truth = [float(value) for value in truth]
    np.testing.assert_allclose([getattr(kernel, m)(0.7) for m in METHODS], truth, rtol=1e-10)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-t^2", -9),
        ("2^t^2", 512),
        ("2*t^-1", 2 / 3),
        ("1/2*t", 1.5),
        ("t − π·0", 3),
        ("1e1*t", 30),
    ],
)
def test_it_reads_as_mathematics(text, value):
    assert formula(text).psi(3.0) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        {"psi": PAPER, "q": 50},
        {"psi": f"{G} + sinh(1)^2*(exp(coth(t)-coth(1))-1)"},
        {"psi": f"{G} + exp(exp(1/t-1)-1) - 1"},
        {"dpsi": "t - (sinh(1)/sinh(t))^q"},
    ],
)
def test_overflow_gives_the_right_infinity_and_never_nan(text):
    kernel, t = formula(**text), np.geomspace(1e-12, 1e12, 50)
    assert (kernel.psi(t) > 0).all()
    assert (np.sign(kernel.dpsi(t)) == np.sign(t - 1)).all()
    assert (kernel.d2psi(t) >= 1).all()


@pytest.mark.parametrize(
    "text", ["tanh((t+1)^500)", "sqrt(((t+1)^500+1)^3)", "asin(sin(exp(600)))*t"]
)
def test_what_sympy_would_expand_for_minutes_is_compiled(text):
    assert np.isfinite(formula(text).dpsi(1e-3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot read"),
        ("2t", "write every product"),
        ("(t-1)(t+1)", "write every product"),
        ("x^2", "unknown name 'x'"),
        ("Log(t)", "did you mean 'log'"),
        ("print(t)", "unknown function"),
        ("__import__('os')", "the character '_'"),
        ("t.real", "cannot contain"),
        ("t if t else 1", "cannot contain"),
        ("1j*t", "cannot contain"),
        ("log(-1)*t", "complex"),
        ("t/0", "undefined"),
        ("t/(q-2)", "undefined at q=2"),
        ("t+" * 600 + "t", "1201 characters"),
        ("-" * 900 + "t", "deep"),
        ("(" * 300 + "t" + ")" * 300, "cannot read"),
        ("9^9^9^9", "huge power"),
        ("t^t^t^t^t", "huge power"),
        ("exp(exp(exp(exp(10))))", "huge power"),
        ("(9^9999)^9999", "beyond 1e±300"),
        (nested("tanh(X)", 40), "too large"),
        ("*".join(f"sin({k}*t)" for k in range(1, 45)), "too large"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_formula_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        formula(text)


@pytest.mark.parametrize("parameters", [{}, {"psi": "t", "dpsi": "1"}, {"psi": 2}])
def test_it_takes_exactly_one_text(parameters):
    with pytest.raises(InputError, match="either psi or dpsi"):
        formula(**parameters)


def test_a_run_refuses_what_is_no_kernel():
    with pytest.raises(InputError, match="not a kernel"):
        lcplab.run(lcplab.problem("lee"), formula("t^2"))


def test_it_is_a_value():
    kernel = formula(dpsi="t - t^-q", q=3)
    kernel.psi(2.0)
    copy = pickle.loads(pickle.dumps(kernel))
    assert len({kernel, copy, formula(dpsi="t - t^-q")}) == 2
    assert copy.psi(2.0) == pytest.approx(1.125)
    assert formula(dpsi="t - 1/t", q=3).q is None
