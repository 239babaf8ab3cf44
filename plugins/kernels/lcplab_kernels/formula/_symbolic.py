"""Differentiate a formula with SymPy, and turn the results into programs."""

import ast
from contextlib import suppress
from functools import lru_cache
from typing import Any

import mpmath
import sympy

from lcplab import InputError
from lcplab_kernels.formula._functions import DIGITS, FUNCTIONS, RECIPROCALS, Shield
from lcplab_kernels.formula._parser import (
    Q,
    T,
    expression,
    number,
    require_moderate,
    syntax_tree,
)
from lcplab_kernels.formula._program import OPERATIONS, Program, Step

_MAX_NODES = 5000  # four times what the largest kernels in the literature need
_UNDEFINED = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds)


@lru_cache(maxsize=128)
def compile_derivatives(
    text: str, order: int, q: float
) -> tuple[dict[tuple[int, ...], Program], bool]:
    """Programs by the orders of the derivatives that they return, and whether `text` has a q."""
    tree = syntax_tree(text)
    uses_q = any(isinstance(node, ast.Name) and node.id == "q" for node in ast.walk(tree))
    expr = expression(tree, number(q))
    if uses_q and expr.has(*_UNDEFINED):  # as (t^(1−q) − 1)/(q − 1) is at q = 1
        expr = _limit(expression(tree, Q), number(q))
    if expr.has(*_UNDEFINED):
        where = f" at q={q:g}" if uses_q else ""
        raise InputError(f"the formula is undefined{where}: look for a division by zero")
    derivatives = {order: expr}
    for k in range(order, 3):
        derivatives[k + 1] = _derivative(derivatives[k], T)
    groups = [*((k,) for k in derivatives), (1, 2), tuple(derivatives)]
    return {group: _program([derivatives[k] for k in group]) for group in groups}, uses_q


def _derivative(expr: Any, symbol: Any) -> Any:
    if _sizes(expr)[1] > _MAX_NODES:
        raise InputError("the formula's derivatives are too large: simplify it")
    return expr.diff(symbol)


def _sizes(expr: Any) -> tuple[int, int]:
    """The number of nodes in `expr`, and about how many its derivative has."""
    parts = [_sizes(argument) for argument in expr.args]
    size = 1 + sum(own for own, _ in parts)
    copied = 0 if expr.is_Add else size  # by the product rule and the chain rule
    return size, int(expr.is_Symbol) + sum(slope + copied for _, slope in parts if slope)


def _limit(expr: Any, q: Any) -> Any:
    """The limit at q by L'Hôpital's rule, or NaN. Unlike `sympy.limit`, it always ends soon."""
    top, bottom = expr.as_numer_denom()
    for _ in range(3):
        if not (_vanishes(top, q) and _vanishes(bottom, q)):
            break
        top, bottom = _derivative(top, Q), _derivative(bottom, Q)
    return sympy.nan if _vanishes(bottom, q) else top.xreplace({Q: q}) / bottom.xreplace({Q: q})


def _vanishes(expr: Any, q: Any) -> bool:
    """Whether `expr` is 0 at q, for an arbitrary t on each side of 1."""
    if (expr := expr.xreplace({Q: q})).has(*_UNDEFINED):
        return False
    program = _program([expr])
    with mpmath.workdps(DIGITS), suppress(OverflowError):
        return all(abs(program.precise(t)[0]) < 1e-60 for t in (0.7319, 1.4651))
    return False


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
        if isinstance(expr, Shield):
            return slot(expr.args[0])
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
        if name in RECIPROCALS:
            direct = FUNCTIONS[RECIPROCALS[name]](*expr.args)
            return step("pow", slot(direct), slot(sympy.S.NegativeOne))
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
    value = require_moderate(expr.evalf(DIGITS))
    if not value.is_Float and not value.is_zero:
        raise InputError("the formula has an undefined constant: check its powers and logarithms")
    with mpmath.workdps(DIGITS):
        return mpmath.mpf(sympy.Float(value, DIGITS))
