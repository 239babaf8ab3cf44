"""From named arrays, as in a .npz, .mat or JSON file, to a problem."""

import json
from difflib import get_close_matches
from typing import Any

import numpy as np
from scipy import sparse

from lcplab import require
from lcplab.core.arrays import Matrix, as_bound, as_matrix, as_vector
from lcplab.core.problem import Problem
from lcplab.io.program import optimality_conditions
from lcplab.io.source import parsing
from lcplab.io.words import number
from lcplab.require import InputError

_OPTIONAL = ("lower", "upper", "x0", "kappa")
_BOUNDS = {"l": "lower", "lb": "lower", "lo": "lower", "u": "upper", "ub": "upper", "hi": "upper"}
_INFINITY = 1e19  # in the Maros–Mészáros files


def read_json(text: str) -> dict[str, Any]:
    """An object's members by name, or a lone array."""

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError("a JSON object has the same key twice: keep one")
        return {name: value for name, value in found.items() if value is not None}

    with parsing("JSON"):
        try:
            value = json.loads(text, object_pairs_hook=members)
        except json.JSONDecodeError as error:
            where = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"{where} is not valid JSON ({error.msg}): correct it") from None
    return value if isinstance(value, dict) else {"array": value}


def problem_from(arrays: dict[str, Any]) -> Problem:
    if "M" not in arrays and arrays.keys() >= {"P", "q", "A", "l", "u"}:
        return _program(arrays)
    M, q = entry(arrays, "M"), entry(arrays, "q")
    for name in arrays:  # a bound that was passed over would give a wrong answer
        meant = _BOUNDS.get(name.lower()) or "".join(
            get_close_matches(name.lower(), _OPTIONAL[:2], 1, 0.62)
        )
        if meant and not find(arrays, meant):
            raise InputError(f"{name!r} looks like a bound: name it {meant!r}, or remove it")
    options = {name: _option(entry(arrays, name)) for name in _OPTIONAL if find(arrays, name)}
    return Problem(M.reshape(1, 1) if M.shape in ((), (1,)) else M, q, **options)


def find(arrays: dict[str, Any], name: str) -> str | None:
    """The key that is `name`, in this case or else in another."""
    return name if name in arrays else next((k for k in arrays if k.lower() == name.lower()), None)


def entry(arrays: dict[str, Any], name: str) -> Matrix:
    if (key := find(arrays, name)) is None:
        held = ", ".join(repr(key[:20]) for key in list(arrays)[:8]) or "nothing"
        raise InputError(f"there is no {name}, only {held}: name the matrix M and the vector q")
    value = arrays[key]
    if value is None or isinstance(value, dict):
        raise InputError(f"{name} is not an array of real numbers: save it as one")
    if isinstance(value, np.ndarray) or sparse.issparse(value):
        return value
    with parsing("JSON"):
        value = np.array(value, dtype=object)  # keeps null apart from NaN
    items = value.ravel()
    for k, item in enumerate(items):
        if isinstance(item, list):
            raise InputError(f"{name} has rows of different lengths: make them equal")
        if isinstance(item, str) and (parsed := number(item)) is not None:  # as in R's "Inf"
            items[k] = parsed
    return value


def _option(value: Matrix) -> Any:
    """MATLAB and R write a number as an array of one entry, and "none" as an empty one."""
    if sparse.issparse(value) or value.size > 1:
        return value
    if not value.size:
        return None
    return value if value.item() is None else value.item()  # [null] is one missing bound


def _program(arrays: dict[str, Any]) -> Problem:
    """Minimise ½xᵀPx + qᵀx + r subject to l ≤ Ax ≤ u, where A may end in the identity."""
    P, A = sparse.csr_array(as_matrix("P", entry(arrays, "P"))), entry(arrays, "A")
    n = P.shape[0]
    if A.ndim != 2 or A.shape[1] != n or A.dtype.kind not in "biufO":
        raise InputError(f"A has shape {A.shape}: it must be real with {n} columns, as P has")
    with parsing("constraint"):
        A = sparse.csr_array(A.astype(float))
    m = A.shape[0]
    low, high = (_side(arrays, name, m, sign) for name, sign in (("l", -1), ("u", 1)))
    bounds = np.full(n, -np.inf), np.full(n, np.inf)
    if m >= n and not (A[m - n :] - sparse.eye_array(n)).count_nonzero():
        m -= n
        bounds = low[m:], high[m:]
    c = as_vector("q", entry(arrays, "q"), n)
    r = require.real("r", _option(entry(arrays, "r")) or 0) if "r" in arrays else 0.0
    return optimality_conditions(P, c, A[:m], (low[:m], high[:m]), bounds, r)


def _side(arrays: dict[str, Any], name: str, m: int, sign: int) -> Matrix:
    side = as_bound(name, entry(arrays, name), m, sign * np.inf) if m else np.empty(0)
    return np.where(sign * side >= _INFINITY, sign * np.inf, side)
