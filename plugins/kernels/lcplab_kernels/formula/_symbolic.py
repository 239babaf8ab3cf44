"""Differentiate a formula with SymPy, and turn the results into programs."""

import ast
from functools import lru_cache
from itertools import islice
from typing import Any

import mpmath
import sympy

from lcplab import InputError
from lcplab_kernels.formula._parser import (
    DIGITS,
    Q,
    T,
    expression,
    number,
    require_moderate,
    syntax_tree,
)
from lcplab_kernels.formula._program import OPERATIONS, Program, Step

_MAX_NODES = 5000  # a larger expression takes seconds to differentiate
_UNDEFINED = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds, sympy.Limit)
_RECIPROCALS = {
    sympy.csc: sympy.sin,
    sympy.sec: sympy.cos,
    sympy.cot: sympy.tan,
    sympy.csch: sympy.sinh,
    sympy.sech: sympy.cosh,
    sympy.coth: sympy.tanh,
}


@lru_cache(maxsize=128)
def compile_derivatives(
    text: str, order: int, q: float
) -> tuple[dict[tuple[int, ...], Program], bool]:
    """Programs by the orders of the derivatives that they return, and whether `text` has a q."""
    tree = syntax_tree(text)
    uses_q = any(isinstance(node, ast.Name) and node.id == "q" for node in ast.walk(tree))
    expr = expression(tree, number(q))
    if uses_q and expr.has(*_UNDEFINED):  # as (t^(1−q) − 1)/(q − 1) is at q = 1
        expr = _limit(expression(tree, Q), q)
    if expr.has(*_UNDEFINED):
        where = f" at q={q:g}" if uses_q else ""
        raise InputError(f"the formula is undefined{where}: look for a division by zero")
    derivatives = {order: expr}
    for k in range(order, 3):
        if any(True for _ in islice(sympy.preorder_traversal(derivatives[k]), _MAX_NODES, None)):
            raise InputError("the formula's derivatives are too large: simplify it")
        derivatives[k + 1] = derivatives[k].diff(T)
    groups = [*((k,) for k in derivatives), (1, 2), tuple(derivatives)]
    return {group: _program([derivatives[k] for k in group]) for group in groups}, uses_q


def _limit(expr: Any, q: float) -> Any:
    exact, t = sympy.Rational(repr(q)), sympy.Dummy(positive=True)
    expr = expr.xreplace({T: t} | {n: sympy.Rational(str(n)) for n in expr.atoms(sympy.Float)})
    try:
        return sympy.limit(expr, Q, exact).xreplace({t: T})
    except (NotImplementedError, ValueError, sympy.PoleError):
        return sympy.nan


def _program(expressions: list[Any]) -> Program:
    """The steps that compute `expressions`, with each shared part computed once."""
    slots: dict[Step, int] = {("t", ()): 0}
    seen = {T: 0}

    def step(operation: str, *operands: Any) -> int:
        return slots.setdefault((operation, operands), len(slots))

    def slot(expr: Any) -> int:
        if expr not in seen:
            seen[expr] = lower(expr)
        return seen[expr]

    def lower(expr: Any) -> int:
        name = type(expr).__name__.lower()
        if not expr.has(T):
            return step("constant", _constant(expr))
        if expr.is_Add and (split := _as_expm1(expr)):
            return step("mul", slot(split[0]), step("expm1", slot(split[1])))
        if expr.is_Add or expr.is_Mul:
            constant, varying = expr.as_independent(T, as_Add=expr.is_Add)
            first, *rest = map(slot, expr.make_args(varying))
            for other in rest if constant is expr.identity else [*rest, slot(constant)]:
                first = step(name, first, other)
            return first
        if expr.is_Pow and expr.exp.has(T):
            return step("exp", slot(expr.exp * sympy.log(expr.base)))
        if expr.func in _RECIPROCALS:
            return step("pow", slot(_RECIPROCALS[expr.func](*expr.args)), slot(sympy.S.NegativeOne))
        if name not in OPERATIONS:
            raise InputError(f"the formula leads to the function {name}: write it another way")
        return step(name, *map(slot, expr.args))

    outputs = tuple(map(slot, expressions))
    return Program(tuple(slots)[1:], outputs)


def _as_expm1(expr: Any) -> tuple[Any, Any] | None:
    """(c, x) if `expr` is c·exp(x) − c, which would lose its digits for small x."""
    constant, varying = expr.as_independent(T, as_Add=True)
    factor, function = varying.as_independent(T, as_Add=False)
    if isinstance(function, sympy.exp) and (factor + constant).is_zero:
        return factor, function.exp
    return None


def _constant(expr: Any) -> Any:
    value = expr.evalf(DIGITS)
    if not value.is_Number:
        raise InputError("the formula has a complex constant: check its roots and logarithms")
    require_moderate(value)
    with mpmath.workdps(DIGITS):
        return mpmath.mpf(sympy.Float(value, DIGITS))
