"""From text to a SymPy expression, through an allow-list. Nothing is evaluated as Python."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

import sympy

from lcplab import InputError, require
from lcplab_kernels.formula._functions import DIGITS, FUNCTIONS, power

T, Q = sympy.symbols("t q")

_MAX_LENGTH = 1000
_MAX_DEPTH = 50
_MAX_TOWER = 3  # as in exp(exp(exp(t)))
_MAX_EXPONENT = 10_000
_MAX_BITS = 1000

_SPELLINGS = str.maketrans({"^": "**", "−": "-", "–": "-", "·": "*", "×": "*", "π": "pi"})
_NAMES = {"t": T, "q": Q, "e": sympy.E, "pi": sympy.pi}
_EXPONENTIALS = [FUNCTIONS[name] for name in ("exp", "sinh", "cosh", "csch", "sech")]
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


def syntax_tree(text: str) -> ast.expr:
    """The tree of `text`, read with Python's grammar once ^ is a power."""
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters: use at most {_MAX_LENGTH}")
    source = " ".join(text.translate(_SPELLINGS).split())
    if stray := re.search(r"[^A-Za-z0-9 .+*/()-]", source):
        raise InputError(
            f"the formula has the character {stray[0]!r}: "
            "use numbers, t, q, e, pi, functions of one argument, ( ) and + - * / ^"
        )
    try:
        return ast.parse(source, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read the formula {_excerpt(source)!r}: "
            "write every product with *, and match the brackets"
        ) from None


def expression(node: ast.expr, q: Any, depth: int = 0) -> Any:
    """The expression for `node`, with `q` (a number, or the symbol) in place of the name q."""
    if depth > _MAX_DEPTH:
        raise InputError(f"the formula is more than {_MAX_DEPTH} operations deep: simplify it")
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return require_moderate(number(float(min(value, 1e308))))
        case ast.Name(id=name):
            return _NAMES[require.choice("name", name, _NAMES)].subs(Q, q)
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.BinOp(op=op, left=left, right=right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name not in _NAMES:
            function, operands = FUNCTIONS[require.choice("function", name, FUNCTIONS)], [operand]
        case _:
            raise InputError(
                f"the formula cannot contain {_excerpt(ast.unparse(node))!r}: "
                "write every product with *, and give each function one argument"
            )
    arguments = [expression(operand, q, depth + 1) for operand in operands]
    if function in (power, *_EXPONENTIALS):
        _require_moderate_exponent(arguments[-1])  # before SymPy sets out to compute the power
    try:
        return require_moderate(function(*arguments))
    except ZeroDivisionError:  # of decimals; exact numbers give zoo themselves
        return sympy.zoo


def number(value: float) -> Any:
    """`value` as it was typed: 0.1 is a tenth, not the nearest double."""
    return sympy.Integer(int(value)) if value.is_integer() else sympy.Float(repr(value), DIGITS)


def _require_moderate_exponent(exponent: Any) -> None:
    sizes = [abs(n) for n in (exponent, *exponent.atoms(sympy.Number)) if n.is_comparable]
    if any(size > _MAX_EXPONENT for size in sizes) or _height(exponent) >= _MAX_TOWER:
        raise InputError(
            f"the formula has a huge power: keep exponents within {_MAX_EXPONENT} "
            f"and towers within {_MAX_TOWER} levels"
        )


def _height(expr: Any) -> int:
    """How many levels of powers with t in the exponent `expr` has."""
    rises = expr.func in (sympy.Pow, *_EXPONENTIALS)
    heights = [_height(argument) for argument in expr.args]
    if rises and expr.args[-1].has(T):
        heights[-1] += 1
    return max(heights, default=0)


def require_moderate(expr: Any) -> Any:
    """Return `expr`, if all its numbers fit in doubles."""
    if expr.has(sympy.I):
        raise InputError("the formula has a complex constant: check its roots and logarithms")
    for n in expr.atoms(sympy.Rational, sympy.Float):
        size = max(abs(n.p), n.q) if n.is_Rational else max(abs(n), 1 / abs(n or 1))
        if size > 2**_MAX_BITS:
            raise InputError("the formula has a number beyond 1e±300: use smaller powers")
    return expr


def _excerpt(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
